"""Which submissions come before which, through queues, semaphores and the host's waits."""

from __future__ import annotations

from collections import OrderedDict, deque
from collections.abc import Sequence

from daxa_core.watching import Point

Clock = dict[int, int]
"""For each queue's semaphore, the value up to which its submissions come before something."""

_REMEMBERED_SIGNALS, _REMEMBERED_SEMAPHORES = 1024, 1024


def _joined(first: Clock, second: Clock) -> Clock:
    return {**first, **{key: max(value, first.get(key, 0)) for key, value in second.items()}}


def covers(clock: Clock, point: Point) -> bool:
    return clock.get(point[0], 0) >= point[1]


class Order:
    """`host` is what the host has waited for. The device's lock guards it all."""

    def __init__(self) -> None:
        self.host: Clock = {}
        # For each semaphore, the last values that submissions signal, each with its clock.
        self._signals: OrderedDict[int, deque[tuple[int, Clock]]] = OrderedDict()
        # The clock of each queue's last submission.
        self._queues: dict[int, Clock] = {}

    def _before(self, point: Point) -> Clock:
        """What is done once a semaphore has this value. A binary one has its last signal."""
        semaphore, value = point
        signals = self._signals.get(semaphore, deque())
        if semaphore not in self._queues and not value:
            return signals[-1][1] if signals and not signals[-1][0] else {}
        # A signal may jump over the value, and then it is the one that was waited for.
        found: Clock = {}
        for signalled, clock in reversed(signals):
            if signalled < value:
                return found or clock
            found = clock
        if semaphore in self._queues and signals and signals[0][0] > value:
            return {semaphore: value}
        return found

    def submit(self, point: Point, waits: Sequence[Point], signals: Sequence[Point]) -> Clock:
        clock = _joined(self._queues.get(point[0], {}), self.host)
        for each in waits:
            clock = _joined(clock, self._before(each))
        clock[point[0]] = point[1]
        self._queues[point[0]] = clock
        for semaphore, value in (point, *signals):
            listed = self._signals.setdefault(semaphore, deque(maxlen=_REMEMBERED_SIGNALS))
            listed.append((value, clock))
            self._signals.move_to_end(semaphore)
        if len(self._signals) > _REMEMBERED_SEMAPHORES:
            self._signals.popitem(last=False)
        return clock

    def reach(self, point: Point) -> None:
        """The host has seen this value, so only signals up to it are known to be done."""
        done = (
            clock
            for value, clock in reversed(self._signals.get(point[0], deque()))
            if 0 < value <= point[1]
        )
        self.host = _joined(self.host, next(done, {}))
