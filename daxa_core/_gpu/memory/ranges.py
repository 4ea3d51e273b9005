"""A best-fit free list that merges neighbours. It knows nothing of Vulkan."""

from __future__ import annotations

from bisect import bisect_left, insort

# After this many gaps that alignment spoils, go straight to one that must fit.
_MAX_MISFITS = 8


class FreeRanges:
    """The unused parts of `size` bytes."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.used = 0
        # The gaps, three ways: as sorted (length, start), by their start, and by their end.
        self._by_size = [(size, 0)]
        self._end_of = {0: size}
        self._start_of = {size: 0}

    def take(self, size: int, alignment: int) -> int | None:
        """The offset of `size` bytes that are now in use, or None if no gap holds them."""
        gaps = self._by_size
        position = bisect_left(gaps, (size, 0))
        misfits = 0
        while position < len(gaps):
            length, start = gaps[position]
            offset = start + -start % alignment
            end = start + length
            if offset + size <= end:
                del gaps[position], self._end_of[start], self._start_of[end]
                if offset > start:
                    self._add(start, offset)
                if offset + size < end:
                    self._add(offset + size, end)
                self.used += size
                return offset
            misfits += 1
            position += 1
            if misfits == _MAX_MISFITS:
                position = bisect_left(gaps, (size + alignment - 1, 0), position)
        return None

    def take_at(self, start: int, size: int) -> bool:
        """Take `size` bytes from the gap that begins at `start`, if there is such a gap."""
        end = self._end_of.get(start, start)
        if start + size > end:
            return False
        del self._by_size[bisect_left(self._by_size, (end - start, start))]
        del self._end_of[start], self._start_of[end]
        if start + size < end:
            self._add(start + size, end)
        self.used += size
        return True

    def give_back(self, offset: int, size: int) -> None:
        gaps = self._by_size
        start, end = offset, offset + size
        if (before := self._start_of.pop(start, None)) is not None:
            del gaps[bisect_left(gaps, (start - before, before))]
            start = before
        if (after := self._end_of.pop(end, None)) is not None:
            del gaps[bisect_left(gaps, (after - end, end))]
            end = after
        self._add(start, end)
        self.used -= size

    def _add(self, start: int, end: int) -> None:
        self._end_of[start] = end
        self._start_of[end] = start
        insort(self._by_size, (end - start, start))
