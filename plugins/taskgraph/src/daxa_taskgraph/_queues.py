"""The pure passes that order the work of several queues, by cutting it into submissions."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from daxa_core import Queue

from ._schedule import Order, Phase, Phases, Uses

_MAIN = Queue.MAIN
# The batch that stands for all that was submitted before an execution.
_BEFORE = -1
# A batch and a queue: those tasks of the one that run on the other.
Group = tuple[int, Queue]
Lifetimes = dict[int, tuple[int, int]]


class Run(NamedTuple):
    """One submission: its queue's tasks of these batches, and the earlier runs that it awaits."""

    queue: Queue
    batches: list[int]
    waits: tuple[int, ...]


def followers(queues: Sequence[Queue], orders: Sequence[Order]) -> set[int]:
    """The tasks of the main queue that must wait for another queue, directly or not."""
    held = {task for task, queue in enumerate(queues) if queue is not _MAIN}
    for earlier, later in sorted(orders, key=lambda order: order[1][0]) if held else ():
        if not held.isdisjoint(earlier):
            held.update(later)
    return {task for task in held if queues[task] is _MAIN}


def on_queue(phases: Phases, queues: Sequence[Queue], queue: Queue) -> Phases:
    """Each history with only one queue's tasks. Semaphores order those with the others."""
    if all(each is queue for each in queues):
        return phases

    def narrowed(phase: Phase) -> Phase:
        places = [place for place, task in enumerate(phase.tasks) if queues[task] is queue]
        tasks, scopes = [phase.tasks[n] for n in places], [phase.scopes[n] for n in places]
        return Phase(phase.mode, tasks, scopes)

    return {
        cell: [phase for phase in map(narrowed, history) if phase.tasks]
        for cell, history in phases.items()
    }


class Waits:
    """Which queue waits for which, and when.

    An execution begins and ends on the main queue, so that it is ordered as if it had no other.

    Attributes:
        runs: In an order in which they can be submitted. The main queue's may have no batches.
    """

    def __init__(
        self, queues: Sequence[Queue], batches: Sequence[int], orders: Sequence[Order]
    ) -> None:
        self._queues, self._batches = queues, batches
        self._end = max(batches, default=_BEFORE) + 1
        needs = self._needs(orders if len(set(queues)) > 1 else ())
        # For each group: the latest batch of each other queue that has finished when it starts.
        self._finished: dict[Group, dict[Queue, int]] = {}
        latest: defaultdict[Queue, dict[Queue, int]] = defaultdict(dict)
        waits: dict[Group, list[Group]] = {}
        for group in sorted(needs, key=lambda group: group[0]):
            known, waits[group] = latest[group[1]], []
            # The latest first, since that may itself have waited for the other.
            for queue, batch in sorted(needs[group].items(), key=lambda need: -need[1]):
                if batch > known.get(queue, _BEFORE - 1):
                    waits[group].append((batch, queue))
                    learned = {**self._finished[batch, queue], queue: batch}
                    known = known | {q: max(b, known.get(q, b)) for q, b in learned.items()}
            self._finished[group] = latest[group[1]] = known
        self._main_batches = [batch for batch, queue in waits if queue is _MAIN]
        self.runs = self._cut(waits)

    def _needs(self, orders: Sequence[Order]) -> dict[Group, dict[Queue, int]]:
        """For each group, the latest batch of each other queue that it must follow."""
        queues, batches = self._queues, self._batches
        needs: dict[Group, dict[Queue, int]] = {(_BEFORE, _MAIN): {}}
        for group in dict.fromkeys(zip(batches, queues, strict=True)):
            needs[group] = {} if group[1] is _MAIN else {_MAIN: _BEFORE}

        def follow(group: Group, batch: int, queue: Queue) -> None:
            if queue is not group[1]:
                needs[group][queue] = max(batch, needs[group].get(queue, batch))

        for earlier, later in orders:
            last = {queues[t]: batches[t] for t in sorted(earlier, key=batches.__getitem__)}
            for task in later:
                for queue, batch in last.items():
                    follow((batches[task], queues[task]), batch, queue)
        needs[self._end, _MAIN] = {}
        for batch, queue in list(needs):
            follow((self._end, _MAIN), batch, queue)
        return needs

    def _cut(self, waits: Mapping[Group, list[Group]]) -> list[Run]:
        """A semaphore is waited for only where a run starts, and signalled only where one ends."""
        awaited = {each for groups in waits.values() for each in groups}
        runs: list[Run] = []
        run_of: dict[Group, int] = {}
        unfinished: dict[Queue, int] = {}
        for group, groups in waits.items():
            batch, queue = group
            if groups or queue not in unfinished:
                unfinished[queue] = len(runs)
                runs.append(Run(queue, [], tuple(run_of[each] for each in groups)))
            run_of[group] = unfinished.pop(queue) if group in awaited else unfinished[queue]
            if _BEFORE < batch < self._end:
                runs[run_of[group]].batches.append(batch)
        return runs

    def pools(
        self, tasks: Uses, lifetimes: Lifetimes, images: Container[int]
    ) -> dict[Queue, Lifetimes]:
        """The transients that may share memory, with their lifetimes in one queue's batches.

        Batches of different queues may run in any order. So a transient of one queue shares only
        with its like, and one of several is alive for all of the main queue's batches that its
        uses can overlap.
        """
        if len(self.runs) == 1:
            return {_MAIN: lifetimes}
        users: defaultdict[int, set[Group]] = defaultdict(set)
        for task, uses in enumerate(tasks):
            for use in uses:
                users[use.resource].add((self._batches[task], self._queues[task]))
        pools: defaultdict[Queue, Lifetimes] = defaultdict(dict)
        for resource, lifetime in lifetimes.items():
            queue, *others = {queue for _, queue in users[resource]}
            if others:
                firsts, lasts = zip(*map(self._on_main, users[resource]), strict=True)
                queue, lifetime = _MAIN, (min(firsts), max(lasts))
                # An image that shares is discarded before its first use, and here no task could.
                if lifetime[0] == _BEFORE and resource in images:
                    lifetime = _BEFORE, self._end
            pools[queue][resource] = lifetime
        return pools

    def _on_main(self, group: Group) -> tuple[int, int]:
        """The main queue's last batch that is sure to be before it, and the first to be after."""
        batch, queue = group
        if queue is _MAIN:
            return batch, batch
        place = bisect_left(
            self._main_batches, batch, key=lambda b: self._finished[b, _MAIN].get(queue, _BEFORE)
        )
        return self._finished[group][_MAIN], self._main_batches[place]
