"""Which buffer a device address lies in."""

from __future__ import annotations

import bisect
import itertools
import weakref
from collections.abc import Iterable

from ..lifetime.garbage import Owned
from ..lifetime.holds import Lifetime
from .buffers import Buffer


class Addresses:
    """Under the device's lock. It costs the making of a buffer nothing, and sorts only on demand.

    Attributes:
        plugins_own: The buffers that have no id, each for as long as its owner lives.
    """

    def __init__(self, live: dict[int, Buffer]) -> None:
        self._live = live
        self.plugins_own: weakref.WeakKeyDictionary[Owned, Buffer] = weakref.WeakKeyDictionary()
        # The address and the id of each buffer that was alive at the last sorting.
        self._sorted: list[tuple[int, int]] = []
        # The highest of those ids. Later buffers have higher ones.
        self._newest_sorted = 0
        # How many buffers were searched one by one since then.
        self._searched = 0

    def buffer_at(self, address: int, held: Iterable[Lifetime]) -> Buffer | None:
        """The buffer that has this address, or ends just before it.

        A destroyed one counts if it is among what the asking recording has `held`.
        """
        live = self._live
        if self._searched > 4 * len(live):
            self._sorted = sorted((buffer.address, id) for id, buffer in live.items())
            self._searched, self._newest_sorted = 0, max(live, default=0)
        place = bisect.bisect(self._sorted, (address + 1,))
        nearest = live.get(self._sorted[place - 1][1]) if place else None
        if nearest and address < nearest.address + nearest.size:
            return nearest
        newer = itertools.takewhile(self._is_unsorted, reversed(live.values()))
        likely = itertools.chain(newer, self.plugins_own.values(), [nearest] if nearest else ())
        # Only a wrong address, a destroyed buffer or placed buffers that overlap get this far.
        rest = itertools.chain(live.values(), (each for each in held if isinstance(each, Buffer)))
        return self._search(address, likely) or self._search(address, rest)

    def _is_unsorted(self, buffer: Buffer) -> bool:
        return bool(buffer.id > self._newest_sorted)

    def _search(self, address: int, buffers: Iterable[Buffer]) -> Buffer | None:
        at_the_end = None
        for buffer in buffers:
            self._searched += 1
            if 0 <= address - buffer.address < buffer.size:
                return buffer
            if address == buffer.address + buffer.size:
                at_the_end = buffer
        return at_the_end
