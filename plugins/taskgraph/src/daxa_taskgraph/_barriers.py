"""The pure passes that derive barriers. Images have no layouts, so nearly all are global."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from ._masks import EVERYTHING, WRITE_BITS, Mode, Scope
from ._schedule import Phase, Phases

# Source stages and access, then destination stages and access.
Masks = tuple[int, int, int, int]
_READ = int(Mode.READ)
FULL: Masks = (EVERYTHING[0], EVERYTHING[1] & WRITE_BITS, *EVERYTHING)


class Dependency(NamedTuple):
    """What must be ordered before a batch. `image` is one that takes over its memory there."""

    batch: int
    masks: Masks
    image: int | None = None


class Barrier(NamedTuple):
    """One barrier command."""

    memory: list[Masks]
    discards: list[tuple[int, Masks]]


def _union(scopes: Iterable[Scope]) -> Scope:
    stages = access = 0
    for more_stages, more_access in scopes:
        stages |= more_stages
        access |= more_access
    return stages, access


def _source(phases: Iterable[Phase]) -> Scope:
    """What to wait for. Only writes need their access named."""
    stages, access = _union(scope for phase in phases for each in phase.scopes for scope in each)
    return stages, access & WRITE_BITS


def _first_batches(phase: Phase, batches: Sequence[int]) -> dict[Scope, int]:
    """A barrier serves later batches too, so a scope needs one only where it first occurs."""
    first: dict[Scope, int] = {}
    for task, scopes in zip(phase.tasks, phase.scopes, strict=True):
        for scope in scopes:
            first[scope] = min(first.get(scope, batches[task]), batches[task])
    return first


def hazard_dependencies(phases: Phases, batches: Sequence[int]) -> Iterator[Dependency]:
    """Order each use after the last write, and each write after the reads since."""
    for history in phases.values():
        written: Scope = (0, 0)
        read_stages = 0
        visible: set[Scope] = set()
        for phase in history:
            first = _first_batches(phase, batches)
            for scope, batch in first.items():
                # Also where reads came between, since those may have taken only some of the bytes.
                if written[0] and scope not in visible:
                    yield Dependency(batch, written + scope)
                if read_stages and phase.mode != _READ:
                    yield Dependency(batch, (read_stages, 0, scope[0], 0))
            stages, access = _union(first)
            if phase.mode == _READ:
                read_stages |= stages
                visible.update(first)
            elif stages:
                written, read_stages, visible = (stages, access & WRITE_BITS), 0, set()


def explicit_dependencies(
    after: Sequence[Sequence[int]], batches: Sequence[int]
) -> Iterator[Dependency]:
    """`after` stands for uses that the graph cannot see, so it orders everything."""
    latest = 0
    waits = ((batches[t], max(batches[each] for each in after[t])) for t in _nonempty(after))
    for batch, awaited in sorted(waits):
        if latest <= awaited:
            latest = batch
            yield Dependency(batch, FULL)


def _nonempty(groups: Sequence[Sequence[int]]) -> Iterator[int]:
    return (number for number, group in enumerate(groups) if group)


def aliasing_dependencies(
    phases: Phases,
    lifetimes: Mapping[int, tuple[int, int]],
    predecessors: Mapping[int, set[int]],
    images: Container[int],
    first_batch: int,
) -> Iterator[Dependency]:
    """Order each transient after those that had its memory, and discard the images that share."""
    histories: defaultdict[int, list[Sequence[Phase]]] = defaultdict(list)
    for (resource, _, _), history in phases.items():
        histories[resource].append(history)
    succeeded = {each for earlier in predecessors.values() for each in earlier}
    # One that is attached and never accessed must still pass the order on.
    leaving = {
        r: _source(h[-1] for h in histories[r]) if histories[r] else FULL[:2] for r in succeeded
    }
    for resource, earlier in predecessors.items():
        scopes = {scope for h in histories[resource] for each in h[0].scopes for scope in each}
        target = _union(scopes or [EVERYTHING])
        if earlier:
            source, batch = _union(leaving[each] for each in earlier), lifetimes[resource][0]
            for scope in scopes or [EVERYTHING]:
                yield Dependency(batch, source + scope)
            if resource in images:
                yield Dependency(batch, source + target, resource)
        elif resource in images and resource in succeeded:
            # The last execution left another transient here. It ended with a barrier to all
            # stages, so any source stage orders this after it.
            yield Dependency(first_batch, (target[0], 0, *target), resource)


def merge_barriers(dependencies: Iterable[Dependency]) -> dict[int, Barrier]:
    """The one barrier command before each batch that needs any."""
    memory: defaultdict[int, dict[tuple[int, int, int], int]] = defaultdict(dict)
    barriers: dict[int, Barrier] = {}
    for batch, masks, image in dependencies:
        if batch not in barriers:
            barriers[batch] = Barrier([], [])
        if image is None:
            memory[batch][masks[:3]] = memory[batch].get(masks[:3], 0) | masks[3]
        else:
            barriers[batch].discards.append((image, masks))
    for batch, merged in memory.items():
        listed = [(*key, access) for key, access in merged.items()]
        barriers[batch].memory.extend(
            masks for masks in listed if not any(_covers(other, masks) for other in listed)
        )
    return barriers


def _covers(wide: Masks, narrow: Masks) -> bool:
    return wide != narrow and (
        wide == FULL or all(not few & ~many for many, few in zip(wide, narrow, strict=True))
    )
