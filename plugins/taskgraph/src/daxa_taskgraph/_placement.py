"""The pure passes that lay transients out in memory."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from typing import NamedTuple

from daxa_core import MemoryRequirements

# Looking at no more gaps than this keeps a fragmented block from making the pass quadratic.
_MAX_GAPS_TRIED = 64


class Place(NamedTuple):
    block: int
    offset: int
    size: int


class _Block:
    """Free space as the sorted edges of gaps: start, end, start, end. The last gap is the rest."""

    def __init__(self, first: MemoryRequirements, capacity: int) -> None:
        # What the block must offer, for all that has been placed in it so far.
        self.needs = first._replace(size=0)
        self._edges = [0, max(capacity, first.size)]

    def take(self, needs: MemoryRequirements) -> int | None:
        edges, types = self._edges, self.needs.memory_types & needs.memory_types
        if not types or not edges:
            return None
        for gap in (*range(0, min(len(edges), 2 * _MAX_GAPS_TRIED), 2), len(edges) - 2):
            offset = edges[gap] + -edges[gap] % needs.alignment
            if offset + needs.size <= edges[gap + 1]:
                self.flip(offset, needs.size)
                size = max(self.needs.size, offset + needs.size)
                alignment = max(self.needs.alignment, needs.alignment)
                self.needs = MemoryRequirements(size, alignment, types)
                return offset
        return None

    def flip(self, offset: int, size: int) -> None:
        """Turn a free range into a used one, or back. Two edges that meet cancel."""
        for edge in (offset, offset + size):
            at = bisect_left(self._edges, edge)
            if self._edges[at : at + 1] == [edge]:
                del self._edges[at]
            else:
                self._edges.insert(at, edge)


def place_transients(
    needs: Mapping[int, MemoryRequirements], lifetimes: Mapping[int, tuple[int, int]], capacity: int
) -> tuple[dict[int, Place], list[MemoryRequirements]]:
    """The place of each transient, in the order of their first use, and what each block needs."""
    blocks: list[_Block] = []
    places: dict[int, Place] = {}
    leaving = sorted(lifetimes, key=lambda each: -lifetimes[each][1])
    # Among those that start together, the lasting go first, so that the others leave one gap.
    for resource in sorted(lifetimes, key=lambda r: (lifetimes[r][0], -lifetimes[r][1])):
        while lifetimes[leaving[-1]][1] < lifetimes[resource][0]:
            gone = places[leaving.pop()]
            blocks[gone.block].flip(gone.offset, gone.size)
        wanted, number = needs[resource], 0
        while resource not in places:
            if number == len(blocks):
                blocks.append(_Block(wanted, capacity))
            if (offset := blocks[number].take(wanted)) is not None:
                places[resource] = Place(number, offset, wanted.size)
            number += 1
    return places, [block.needs for block in blocks]


def find_predecessors(places: Mapping[int, Place]) -> dict[int, set[int]]:
    """For each transient, those that were the last to have some of its bytes."""
    # Of each stretch of memory: where it starts, and who had it last.
    starts: list[tuple[int, int]] = [(0, 0)]
    owners: list[int | None] = [None]
    predecessors = {}
    for resource, (block, offset, size) in places.items():
        start, end = (block, offset), (block, offset + size)
        low, high = bisect_left(starts, start), bisect_right(starts, end)
        overlapped = owners[bisect_right(starts, start) - 1 : bisect_left(starts, end)]
        predecessors[resource] = {owner for owner in overlapped if owner is not None}
        owners[low:high] = resource, owners[high - 1]
        starts[low:high] = start, end
    return predecessors
