"""Small buffers that were destroyed or made ahead, kept for the next of about their size."""

from __future__ import annotations

from typing import Any

from ..driver.quick import Quick
from .allocator import Allocator
from .blocks import Allocation

LARGEST_SPARE = 64 << 10
_MAX_SPARES = 256
# Buffers are made ahead once this many of one kind were wanted, and at most this many at a time.
_LOAD_BEGINS, _MOST_AHEAD = 8, 32

# The `VkBuffer`'s size, the purpose, and whether it has a name, which tools would go on showing.
Kind = tuple[int, str, bool]
# The `VkBuffer` as a number and as an argument, its memory, and its host and device addresses.
Spare = tuple[int, Any, Allocation, int, int]


def size_class(size: int) -> int:
    """A size rounded up by at most an eighth, or to 64 bytes: there are 64 such up to 64 KiB."""
    step = 1 << (size - 1).bit_length() - 4 if size > 512 else 64
    return size + -size % step


class SpareBuffers:
    """A program makes much the same buffers in every frame, and this saves it four native calls.

    The device's lock guards it.
    """

    def __init__(self, quick: Quick, allocator: Allocator) -> None:
        self._quick = quick
        self._allocator = allocator
        # The spares of each kind, and their number in all.
        self._by_kind: dict[Kind, list[Spare]] = {}
        self._count = 0
        # How many of each kind had to be made since the last `clear`.
        self._made: dict[Kind, int] = {}

    def take(self, kind: Kind) -> Spare | None:
        if spares := self._by_kind.get(kind):
            self._count -= 1
            return spares.pop()
        return None

    def wanted_ahead(self, kind: Kind) -> int:
        """Note that one had to be made, and say how many more are likely to be asked for."""
        if len(self._made) > _MAX_SPARES:
            self._made.clear()
        made = self._made[kind] = self._made.get(kind, 0) + 1
        if made < _LOAD_BEGINS:
            return 0
        ahead = min(made, _MOST_AHEAD, (_MAX_SPARES - self._count) // 2)
        self._made[kind] += ahead
        return ahead

    def keep_all(self, kind: Kind, spares: list[Spare]) -> None:
        """At most as many as `wanted_ahead` said."""
        self._by_kind.setdefault(kind, []).extend(reversed(spares))
        self._count += len(spares)

    def keep(self, kind: Kind, spare: Spare) -> None:
        # All go at once, so that sizes which never come back cannot keep their places.
        if self._count == _MAX_SPARES or len(self._by_kind) > _MAX_SPARES:
            self.clear()
        self._by_kind.setdefault(kind, []).append(spare)
        self._count += 1

    def clear(self) -> None:
        spares, self._by_kind, self._count = self._by_kind, {}, 0
        self._made.clear()
        for same_kind in spares.values():
            for _, argument, allocation, _, _ in same_kind:
                self._quick.destroy_buffer(self._quick.device, argument, None)
                self._allocator.free(allocation)
