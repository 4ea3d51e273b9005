"""The passes that put tasks into batches. They are pure, and know tasks and resources by number."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from ._masks import Effect, Mode, Scope

_NONE, _EXCLUSIVE = int(Mode.NONE), int(Mode.EXCLUSIVE)


class Use(NamedTuple):
    """An attachment, with its ranges known. A buffer has one mip level and one layer."""

    resource: int
    mips: range
    layers: range
    effect: Effect


Uses = Sequence[Sequence[Use]]
# A resource, and the first mip level and layer of a part that every use takes whole or not at all.
Cell = tuple[int, int, int]


class Phase(NamedTuple):
    """Tasks that use a cell one after another as declared, and need no order among them."""

    mode: int
    tasks: list[int]
    scopes: list[tuple[Scope, ...]]


Phases = Mapping[Cell, Sequence[Phase]]
# All of the first tasks come before any of the second. Pairs of single tasks would be quadratic.
Order = tuple[Sequence[int], Sequence[int]]


def split_into_cells(tasks: Uses) -> list[list[Sequence[Cell]]]:
    """The cells of each use of each task."""
    ranges: defaultdict[int, set[tuple[range, range]]] = defaultdict(set)
    for uses in tasks:
        for use in uses:
            ranges[use.resource].add((use.mips, use.layers))
    cells: dict[tuple[int, range, range], Sequence[Cell]] = {}
    for resource, parts in ranges.items():
        mip_edges = _edges(mips for mips, _ in parts)
        layer_edges = _edges(layers for _, layers in parts)
        for mips, layers in parts:
            starts = _within(layer_edges, layers)
            cells[resource, mips, layers] = tuple(
                (resource, mip, layer) for mip in _within(mip_edges, mips) for layer in starts
            )
    return [[cells[use[:3]] for use in uses] for uses in tasks]


def _edges(spans: Iterable[range]) -> list[int]:
    return sorted({edge for span in spans for edge in (span.start, span.stop)})


def _within(edges: list[int], span: range) -> list[int]:
    return edges[bisect_left(edges, span.start) : bisect_left(edges, span.stop)]


def find_unwritten_read(
    tasks: Uses, cells: Sequence[Sequence[Sequence[Cell]]], transients: Container[int]
) -> tuple[int, int, Cell] | None:
    """The first task and use that only reads a transient's cell which no earlier task writes."""
    written: set[Cell] = set()
    for task, uses in enumerate(tasks):
        for place, (resource, _, _, effect) in enumerate(uses):
            if resource in transients and effect.reads and not effect.writes:
                for cell in cells[task][place]:
                    if cell not in written:
                        return task, place, cell
        for use, touched in zip(uses, cells[task], strict=True):
            if use.effect.writes:
                written.update(touched)
    return None


def find_phases(tasks: Uses, cells: Sequence[Sequence[Sequence[Cell]]]) -> dict[Cell, list[Phase]]:
    """The history of each cell. Each phase must finish before the next one starts."""
    phases: defaultdict[Cell, list[Phase]] = defaultdict(list)
    for task, uses in enumerate(tasks):
        merged: dict[Cell, tuple[int, tuple[Scope, ...]]] = {}
        for use, touched in zip(uses, cells[task], strict=True):
            if use.effect.mode != _NONE:
                for cell in touched:
                    mode, scopes = merged.get(cell, (_NONE, ()))
                    merged[cell] = mode | use.effect.mode, scopes + use.effect.scopes
        for cell, (mode, scopes) in merged.items():
            history = phases[cell]
            if history and history[-1].mode == mode != _EXCLUSIVE:
                history[-1].tasks.append(task)
                history[-1].scopes.append(scopes)
            else:
                history.append(Phase(mode, [task], [scopes]))
    return dict(phases)


def find_orders(phases: Phases, after: Sequence[Sequence[int]]) -> list[Order]:
    """All that must come before what: by the resources, and by `after`."""
    orders: list[Order] = [
        (history[step - 1].tasks, history[step].tasks)
        for history in phases.values()
        for step in range(1, len(history))
    ]
    return orders + [(earlier, (task,)) for task, earlier in enumerate(after) if earlier]


def earliest_batches(count: int, orders: Sequence[Order]) -> list[int]:
    """The batch of each task, as early as it can be, which makes the fewest batches."""
    starting = _by_task(count, orders, side=1)
    batches = [0] * count
    for task in range(count):
        for earlier, later in starting[task]:
            least = 1 + max(batches[each] for each in earlier)
            for each in later:
                batches[each] = max(batches[each], least)
    return batches


def delay(batches: Sequence[int], orders: Sequence[Order], late: Container[int]) -> list[int]:
    """Move these tasks as late as adds no batch, and moves no other task."""
    delayed, last = list(batches), max(batches, default=0)
    latest = [last] * len(batches)
    ending = _by_task(len(batches), orders, side=0)
    for task in reversed(range(len(batches))):
        for earlier, later in ending[task]:
            most = min(delayed[each] for each in later) - 1
            for each in earlier:
                latest[each] = min(latest[each], most)
        if task in late:
            delayed[task] = latest[task]
    return delayed


def _by_task(count: int, orders: Sequence[Order], side: int) -> list[list[Order]]:
    """Each order under the last task of its first group, or the first task of its second."""
    filed: list[list[Order]] = [[] for _ in range(count)]
    for order in orders:
        filed[order[1][0] if side else max(order[0])].append(order)
    return filed


def memory_growth(tasks: Uses, sizes: Mapping[int, int]) -> list[int]:
    """For each task, the bytes of the transients that it uses first, less those it uses last."""
    growth = [0] * len(tasks)
    for resource, (first, last) in find_lifetimes(tasks, range(len(tasks)), sizes).items():
        growth[first] += sizes[resource]
        growth[last] -= sizes[resource]
    return growth


def find_lifetimes(
    tasks: Uses, batches: Sequence[int], transients: Container[int]
) -> dict[int, tuple[int, int]]:
    """The first and the last batch of each transient."""
    lifetimes: dict[int, tuple[int, int]] = {}
    for uses, batch in zip(tasks, batches, strict=True):
        for use in uses:
            if use.resource in transients:
                first, last = lifetimes.get(use.resource, (batch, batch))
                lifetimes[use.resource] = min(first, batch), max(last, batch)
    return lifetimes


def order_tasks(batches: Sequence[int], static: Sequence[bool]) -> list[list[int]]:
    """The tasks of each batch, with static ones together, also across the ends of batches."""
    members: list[list[int]] = [[] for _ in range(max(batches, default=-1) + 1)]
    for task, batch in enumerate(batches):
        members[batch].append(task)
    is_static = bool(members) and static[members[0][0]]
    for tasks in members:
        tasks.sort(key=static.__getitem__, reverse=is_static)
        is_static = static[tasks[-1]]
    return members
