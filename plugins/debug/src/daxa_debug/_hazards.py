"""Finding commands that use the same bytes or texels with nothing to order them."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from daxa_core import BufferId
from daxa_core.watching import Placement

from ._commands import Barrier
from ._footprints import Area, Footprint, Plane, Share
from ._protocol import Mode
from ._resources import Resources
from ._spans import Spans, first_shared, span, union
from ._stages import DEPTH_TESTS, Masks, Progress, orders_everything

# Areas that are not known exactly cannot be merged, so a plane keeps only its last few.
_MOST_INEXACT = 16


class Hazard(NamedTuple):
    """Two uses of the same memory, through one resource or two that share it.

    Attributes:
        place: The first byte or texel of the later one's plane that both use, if that is known.
        has_barrier: Whether there is one between them that is too narrow.
    """

    earlier: Footprint
    later: Footprint
    place: int | None
    has_barrier: bool = False


class _Pile:
    """The footprints of one plane and mode. Only when it is asked does it look at their areas."""

    def __init__(self) -> None:
        self.unsorted: list[Footprint] = []
        self._exact: list[Footprint] = []
        self._inexact: deque[Footprint] = deque(maxlen=_MOST_INEXACT)
        # The exact areas together. Each part has under half the spans of the one before, so a
        # question takes a few steps however many commands there are.
        self._parts: list[Spans] = []

    def footprints(self) -> list[Footprint]:
        return [*self._exact, *self._inexact, *self.unsorted]

    def _sort(self) -> None:
        for each in self.unsorted:
            (self._exact if each.area.share is Share.ALL else self._inexact).append(each)
        if new := [each.area.spans for each in self.unsorted if each.area.share is Share.ALL]:
            self._parts.append(union(new))
        while len(self._parts) > 1 and 2 * self._parts[-1].size >= self._parts[-2].size:
            self._parts[-2:] = [union(self._parts[-2:])]
        self.unsorted.clear()

    def meeting(self, area: Area) -> tuple[Footprint, int | None] | None:
        """The last footprint that is certain to meet an area, and where, if that is known."""
        self._sort()
        is_exact = area.share is Share.ALL
        meets = any(first_shared(area.spans, part) is not None for part in self._parts)
        if meets and (is_exact or area.must_meet(union(self._parts))):
            for each in reversed(self._exact):
                if (place := first_shared(area.spans, each.area.spans)) is not None:
                    return each, place if is_exact else None
        met = (each for each in self._inexact if is_exact and each.area.must_meet(area.spans))
        return next(((each, None) for each in met), None)

    def last(self) -> Footprint:
        return (self.unsorted or self._exact or self._inexact)[-1]


class Footprints:
    """Footprints by plane and mode."""

    def __init__(self, resources: Resources, footprints: Iterable[Footprint] = ()) -> None:
        self._resources = resources
        self._piles: dict[Plane, defaultdict[Mode, _Pile]] = {}
        # The planes of placed resources, by their memory.
        self._placed: defaultdict[int, dict[Plane, Placement]] = defaultdict(dict)
        self.count = 0
        for each in footprints:
            self.add(each)

    def __iter__(self) -> Iterator[Footprint]:
        piles = (pile for by_mode in self._piles.values() for pile in by_mode.values())
        return (each for pile in piles for each in pile.footprints())

    def _placement(self, plane: Plane) -> Placement | None:
        resource = self._resources.find(plane.id)
        return resource.placed if resource else None

    def add(self, footprint: Footprint) -> None:
        plane = footprint.plane
        if plane not in self._piles:
            self._piles[plane] = defaultdict(_Pile)
            if placed := self._placement(plane):
                self._placed[placed.memory][plane] = placed
        self._piles[plane][footprint.mode].unsorted.append(footprint)
        self.count += 1

    def hazard(self, later: Footprint, modes: Sequence[Mode]) -> Hazard | None:
        """One with a footprint of one of these modes."""
        for pile in self._piles_of(later.plane, modes):
            if found := pile.meeting(later.area):
                return Hazard(found[0], later, found[1])
        if ours := self._placed and self._placement(later.plane):
            for plane, theirs in self._placed[ours.memory].items():
                overlaps = -theirs.size < theirs.offset - ours.offset < ours.size
                if overlaps and plane.id != later.plane.id:
                    for pile in self._piles_of(plane, modes):
                        if earlier := _meeting_alias(later, ours, pile, theirs):
                            return Hazard(earlier, later, None)
        return None

    def _piles_of(self, plane: Plane, modes: Sequence[Mode]) -> list[_Pile]:
        piles = self._piles.get(plane)
        return [piles[mode] for mode in modes if mode in piles] if piles else []


def _meeting_alias(
    later: Footprint, ours: Placement, pile: _Pile, theirs: Placement
) -> Footprint | None:
    """For two resources that share memory. An image's texels may lie anywhere in its part."""
    is_buffer = isinstance(later.plane.id, BufferId)
    spans, share = later.area if is_buffer else Area(span(0, ours.size))
    area, earlier = Area(spans + ours.offset - theirs.offset, share), pile.last()
    if isinstance(earlier.plane.id, BufferId):
        return found[0] if (found := pile.meeting(area)) else None
    image = span(0, theirs.size)
    if share is Share.ALL:
        return None if first_shared(area.spans, image) is None else earlier
    return earlier if area.must_meet(image) else None


_CONFLICTS = {mode: [each for each in Mode if each.conflicts_with(mode)] for mode in Mode}


class _Earlier:
    """A submission's footprints since its last full barrier, by what other barriers have done."""

    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        # The flag says whether any barrier has followed them.
        self._groups: dict[tuple[Progress, bool], Footprints] = {}

    def add(self, footprint: Footprint) -> None:
        key = Progress(footprint.stages), False
        if key not in self._groups:
            self._groups[key] = Footprints(self._resources)
        self._groups[key].add(footprint)

    def barrier(self, masks: Sequence[Masks]) -> None:
        before, self._groups = self._groups, {}
        if orders_everything(masks):
            return
        for (progress, _), group in sorted(before.items(), key=lambda each: -each[1].count):
            larger = self._groups.setdefault((progress.after(masks), True), group)
            for each in group if larger is not group else ():
                larger.add(each)

    def hazard(self, later: Footprint) -> Hazard | None:
        for (progress, has_barrier), group in reversed(self._groups.items()):
            modes = [
                mode
                for mode in _CONFLICTS[later.mode]
                if not progress.is_before(mode.writes, later.stages, later.mode.writes)
            ]
            if found := modes and group.hazard(later, modes):
                return found._replace(has_barrier=has_barrier)
        return None


def within_submission(
    steps: Iterable[Barrier | Sequence[Footprint]], resources: Resources
) -> Iterator[Hazard]:
    """Each step is a barrier or one command's footprints."""
    earlier = _Earlier(resources)
    # The draws of a pass may read its depth target, which is stored only as the pass ends.
    depth: list[Footprint] = []
    for step in filter(None, steps):
        if depth and (isinstance(step, Barrier) or step[0].command.in_pass is not depth[0].command):
            while depth:
                earlier.add(depth.pop())
        if isinstance(step, Barrier):
            earlier.barrier(step.masks)
            continue
        yield from filter(None, map(earlier.hazard, step))
        for each in step:
            (depth.append if each.stages == DEPTH_TESTS else earlier.add)(each)


def between_submissions(first: Footprints, second: Footprints) -> Iterator[Hazard]:
    return filter(None, (first.hazard(later, _CONFLICTS[later.mode]) for later in second))
