"""Finding commands that use the same bytes or texels with nothing to order them."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ._commands import Barrier
from ._footprints import Footprint, Plane
from ._stages import Barriers, orders_everything

# A command is compared with this many earlier writers of a plane, and as many readers.
_LOOK_BACK = 64


class Hazard(NamedTuple):
    """`place` is the first byte or texel that both use."""

    earlier: Footprint
    later: Footprint
    place: int
    has_barrier: bool = False


def _conflict(earlier: Footprint, later: Footprint) -> int | None:
    first, second = earlier.command, later.command
    if not earlier.mode.conflicts_with(later.mode):
        return None
    # Vulkan orders a pass's draws with its own use of the targets.
    if first.in_pass and first.in_pass is second.in_pass and first is first.in_pass:
        return None
    return earlier.first_shared(later)


def within_submission(steps: Iterable[Barrier | Sequence[Footprint]]) -> Iterator[Hazard]:
    """Each step is a barrier or one command's footprints."""
    barriers = Barriers()
    # For each plane, its earlier readers and its earlier writers, with their positions.
    seen: defaultdict[tuple[Plane, bool], deque[tuple[int, Footprint]]]
    seen = defaultdict(lambda: deque(maxlen=_LOOK_BACK))
    for step in steps:
        if isinstance(step, Barrier):
            if orders_everything(step.masks):
                barriers = Barriers()
                seen.clear()
            else:
                barriers.add(step.masks)
            continue
        for later in step:
            readers = seen[later.plane, False] if later.mode.writes else ()
            for position, earlier in (*reversed(seen[later.plane, True]), *reversed(readers)):
                if barriers.order(position, earlier.stages, later.stages):
                    continue
                if (place := _conflict(earlier, later)) is not None:
                    yield Hazard(earlier, later, place, position < barriers.position)
                    break
        for each in step:
            barriers.note(each.stages)
            seen[each.plane, each.mode.writes].append((barriers.position, each))


def by_plane(footprints: Iterable[Footprint]) -> dict[Plane, list[Footprint]]:
    found = defaultdict(list)
    for each in footprints:
        found[each.plane].append(each)
    return found


def between_submissions(
    first: dict[Plane, list[Footprint]], second: dict[Plane, list[Footprint]]
) -> Iterator[Hazard]:
    """One hazard for each plane that has any."""
    for plane in (each for each in second if each in first):
        hazards = (
            Hazard(earlier, later, place)
            for later in second[plane][:_LOOK_BACK]
            for earlier in first[plane][-_LOOK_BACK:]
            if (place := _conflict(earlier, later)) is not None
        )
        if hazard := next(hazards, None):
            yield hazard
