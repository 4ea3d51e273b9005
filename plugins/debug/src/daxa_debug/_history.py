"""Finished submissions, held against their declarations, their barriers and each other."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from daxa_core import Queue
from daxa_core.watching import Point

from ._commands import Barrier
from ._footprints import Footprint
from ._hazards import Footprints, between_submissions, within_submission
from ._misuses import hazard_report, undeclared_report
from ._order import Clock, covers
from ._reports import Report
from ._resources import Resources

_REMEMBERED_SUBMISSIONS = 256
# One missing barrier in a loop gives a hazard for each round, and the first few say it all.
_MOST_HAZARDS = 256

Steps = Sequence[Barrier | Sequence[Footprint]]
"""A submission's barriers, and the footprints of each of its commands, in order."""


@dataclass(eq=False)
class Work:
    """One of the user's submissions.

    Attributes:
        guarded: What each declaration's `resources` gave.
        serial: Its place among the submissions to all queues.
        point: Its queue's semaphore and value, and `clock` what comes before it.
    """

    queue: Queue
    guarded: dict[Any, Mapping[int, str]]
    serial: int
    point: Point = (0, 0)
    clock: Clock = field(default_factory=dict)

    def may_overlap(self, other: Work) -> bool:
        return not covers(self.clock, other.point) and not covers(other.clock, self.point)


class History:
    """The device's lock guards it."""

    def __init__(self, resources: Resources) -> None:
        self._resources = resources
        # The finished submissions that may have overlapped one which is yet to be looked into.
        self._done: deque[tuple[Work, Footprints]] = deque()

    def findings(self, work: Work, steps: Steps, running: Sequence[Work]) -> Iterator[Report]:
        """`running` are the submissions that are yet to be looked into."""
        resources = self._resources
        used = [each for step in steps if not isinstance(step, Barrier) for each in step]
        for each in used:
            if declaration := each.command.declaration:
                guarded = work.guarded[declaration.resources]
                if report := undeclared_report(each, guarded, resources):
                    yield report
        for hazard in itertools.islice(within_submission(steps, resources), _MOST_HAZARDS):
            yield hazard_report(hazard, resources)
        overlapping = [each for each in self._done if each[0].may_overlap(work)]
        if overlapping or any(map(work.may_overlap, running)):
            ours = work, Footprints(resources, used)
            for theirs in overlapping:
                first, second = sorted((ours, theirs), key=lambda each: each[0].serial)
                hazards = between_submissions(first[1], second[1])
                for hazard in itertools.islice(hazards, _MOST_HAZARDS):
                    yield hazard_report(hazard, resources, (first[0].queue, second[0].queue))
            self._done.append(ours)
        # Work that is submitted later comes after all that is done, since the host has waited.
        kept = (each for each in self._done if any(map(each[0].may_overlap, running)))
        self._done = deque(kept, _REMEMBERED_SUBMISSIONS)
