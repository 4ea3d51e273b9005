"""Which submissions come before which, through queues, semaphores and the host's waits."""

from __future__ import annotations

from collections import OrderedDict, deque
from collections.abc import Sequence
from typing import TypeVar

from daxa_core.watching import Point

T = TypeVar("T")
Clock = dict[int, int]
"""For each queue's semaphore, the value up to which its submissions come before something."""

_Signals = deque[tuple[int, Clock]]
_REMEMBERED_SIGNALS, _REMEMBERED_SEMAPHORES = 1024, 1024


def _joined(first: Clock, second: Clock) -> Clock:
    return {**first, **{key: max(value, first.get(key, 0)) for key, value in second.items()}}


def covers(clock: Clock, point: Point) -> bool:
    return clock.get(point[0], 0) >= point[1]


class Order:
    """`host` is what the host has waited for. The device's lock guards it all."""

    def __init__(self) -> None:
        self.host: Clock = {}
        # The last values that submissions signal, each with its clock: for the queues' own
        # semaphores, and for the others.
        self._queues: dict[int, _Signals] = {}
        self._signals: OrderedDict[int, _Signals] = OrderedDict()
        # For each timeline semaphore, the last value that the host gave it.
        self._from_host: OrderedDict[int, int] = OrderedDict()

    def _before(self, point: Point) -> Clock:
        """What is done once a semaphore has this value. A binary one has its last signal."""
        semaphore, value = point
        is_queue = semaphore in self._queues
        signals = (self._queues if is_queue else self._signals).get(semaphore, deque())
        if not value:
            return signals[-1][1] if signals and not signals[-1][0] else {}
        # A signal may jump over the value, and then it is the one that was waited for.
        may_jump = not is_queue and value > self._from_host.get(semaphore, 0)
        found: Clock = {semaphore: value} if is_queue else {}
        for signalled, clock in reversed(signals):
            if signalled <= value:
                return found if found and may_jump and signalled < value else clock
            found = clock if may_jump else found
        return found

    def submit(self, point: Point, waits: Sequence[Point], signals: Sequence[Point]) -> Clock:
        """The clock of a new submission. `signal` may yet add to it."""
        queue = self._queues.setdefault(point[0], deque(maxlen=_REMEMBERED_SIGNALS))
        clock = _joined(queue[-1][1] if queue else {}, self.host)
        for each in waits:
            clock = _joined(clock, self._before(each))
        clock[point[0]] = point[1]
        queue.append((point[1], clock))
        for semaphore, value in signals:
            listed = self._signals.get(semaphore)
            # Values only grow, so otherwise it is binary, or a new one has an old one's handle.
            if not listed or listed[-1][0] >= value:
                listed = deque(maxlen=_REMEMBERED_SIGNALS)
            listed.append((value, clock))
            _remember(self._signals, semaphore, listed)
        return clock

    def reach(self, point: Point) -> None:
        """The host has seen this value."""
        if point[1]:
            self.host = _joined(self.host, self._before(point))

    def signal(self, point: Point, released: Sequence[Point]) -> None:
        """The host has given this value, so what it has waited for comes before the `released`."""
        _remember(self._from_host, *point)
        for queue in self._queues.values() if released else ():
            for _, clock in reversed(queue):
                if not any(covers(clock, each) for each in released):
                    break
                clock.update(_joined(clock, self.host))


def _remember(recent: OrderedDict[int, T], semaphore: int, value: T) -> None:
    recent[semaphore] = value
    recent.move_to_end(semaphore)
    if len(recent) > _REMEMBERED_SEMAPHORES:
        recent.popitem(last=False)
