"""Small buffers that were destroyed, kept for the next of about their size."""

from __future__ import annotations

from typing import Any

from ..driver.quick import Quick
from .allocator import Allocator
from .blocks import Allocation

LARGEST_SPARE = 64 << 10
_MAX_SPARES = 256

# The `VkBuffer`'s size, the purpose, and whether it has a name, which tools would go on showing.
Kind = tuple[int, str, bool]
# The `VkBuffer` as a number and as an argument, its memory, and its host and device addresses.
Spare = tuple[int, Any, Allocation, int, int]


def size_class(size: int) -> int:
    """A size rounded up by at most an eighth, or to 64 bytes: there are 64 such up to 64 KiB."""
    step = 1 << (size - 1).bit_length() - 4 if size > 512 else 64
    return size + -size % step


class SpareBuffers:
    """A program makes much the same buffers in every frame, and this saves it four native calls."""

    def __init__(self, quick: Quick, allocator: Allocator) -> None:
        self._quick = quick
        self._allocator = allocator
        self._by_kind: dict[Kind, list[Spare]] = {}
        self._count = 0

    def take(self, kind: Kind) -> Spare | None:
        if spares := self._by_kind.get(kind):
            self._count -= 1
            return spares.pop()
        return None

    def keep(self, kind: Kind, spare: Spare) -> None:
        # All go at once, so that sizes which never come back cannot keep their places.
        if self._count == _MAX_SPARES or len(self._by_kind) > _MAX_SPARES:
            self.clear()
        self._by_kind.setdefault(kind, []).append(spare)
        self._count += 1

    def clear(self) -> None:
        spares, self._by_kind, self._count = self._by_kind, {}, 0
        for same_kind in spares.values():
            for _, argument, allocation, _, _ in same_kind:
                self._quick.destroy_buffer(self._quick.device, argument, None)
                self._allocator.free(allocation)
