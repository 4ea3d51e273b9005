"""Semaphores, and the checks of what one submission waits for and signals."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..lifetime.handle import Handle, owned_by
from .device_queue import DeviceQueue, Points
from .queues import DeviceWithQueues, HostWait
from .submission import Submission
from .waits import timeline_semaphore_info, wait_for

# The least `maxTimelineSemaphoreValueDifference` that the specification allows.
_MAX_STEP = 2**31 - 1


class SemaphoreInfo(NamedTuple):
    """What a semaphore's `info()` returns."""

    name: str
    initial_value: int = 0


class _Semaphore(Handle):
    def __init__(self, device: DeviceWithQueues, name: str, info: vk.Struct) -> None:
        super().__init__(device, name)
        self._logical, self._queues = device._logical, device._queues
        self._handle, self._owned = device._create_owned(
            "Semaphore", vk.OBJECT_TYPE_SEMAPHORE, info, self.name
        )
        # The queue and number of the submission that the next signal must not overtake.
        self._last_use: tuple[DeviceQueue, int] | None = None

    @property
    def native(self) -> int:
        """The Vulkan handle."""
        return self._handle


class BinarySemaphore(_Semaphore):
    """Signalled by one submission, then waited for by one."""

    def __init__(self, device: DeviceWithQueues, name: str) -> None:
        super().__init__(device, name, vk.SemaphoreCreateInfo())
        self._signalled = False

    def info(self) -> SemaphoreInfo:
        """Its name."""
        return SemaphoreInfo(self.name)


class TimelineSemaphore(_Semaphore):
    """A counter that only grows, which the host and submissions can signal and wait for."""

    def __init__(self, device: DeviceWithQueues, initial_value: int, name: str) -> None:
        self._initial = checks.integer(initial_value, "initial_value", 0, checks.U64_MAX)
        super().__init__(device, name, timeline_semaphore_info(self._initial))
        # The highest value that a signal, done or submitted, or a submitted wait has named.
        self._highest = self._initial
        # The values that submissions have yet to signal. The device's lock guards both.
        self._pending: deque[int] = deque()
        if watcher := self._logical.watcher:
            with self._logical:
                watcher.signalled((self._handle, self._initial), ())

    def info(self) -> SemaphoreInfo:
        """Its name and first value."""
        return SemaphoreInfo(self.name, self._initial)

    @property
    def value(self) -> int:
        """Its value now."""
        value = self._read()
        self._tell_watcher(value)
        return value

    def _tell_watcher(self, value: int) -> None:
        """What the user has seen done comes before all that is submitted from now on."""
        if watcher := self._logical.watcher:
            with self._logical:
                watcher.reached((self._handle, value))

    def _read(self) -> int:
        logical, value = self._logical, vk.u64()
        with logical:
            logical.vk.vkGetSemaphoreCounterValue(logical.handle, self._handle, value)
            while self._pending and self._pending[0] <= value.value:
                self._pending.popleft()
        return value.value

    def _reachable(self, value: Any, low: int = 0) -> int:
        high = min(self._read() + _MAX_STEP, checks.U64_MAX)
        return checks.integer(value, f"the value for {self}, which only grows,", low, high)

    def signal(self, value: int) -> None:
        """Raise it to `value` from the host."""
        logical = self._logical
        with logical:
            value = self._reachable(value, self._read() + 1)
            if self._pending and value >= self._pending[0]:
                raise UsageError(
                    f"a submission has yet to raise {self} to {self._pending[0]}, so the host "
                    f"cannot raise it to {value}. Wait for that submission first."
                )
            signal = vk.SemaphoreSignalInfo(self._handle, value)
            logical.vk.vkSignalSemaphore(logical.handle, signal)
            self._highest = max(self._highest, value)
            waits = self._queues.host_waits
            released = [w for w in waits if w.semaphore == self._handle and w.value <= value]
            waits[:] = [w for w in waits if w not in released]
            if logical.watcher:
                points = [(each.queue.semaphore, each.number) for each in released]
                logical.watcher.signalled((self._handle, value), points)

    def wait(self, value: int, timeout: float | None = None) -> bool:
        """Wait until it reaches `value`, or for `timeout` seconds. Returns whether it did."""
        value = self._reachable(value)
        self._queues.send_uploads()
        reached = wait_for(self._logical, self._handle, value, checks.timeout(timeout))
        if reached and self._logical.watcher:
            self._tell_watcher(value)
            self._logical.watcher.check()
        return reached


Signal: TypeAlias = BinarySemaphore | tuple[TimelineSemaphore, int]
Signals: TypeAlias = Signal | Iterable[Signal]
Waits: TypeAlias = Signal | Submission | Iterable[Signal | Submission]


class SemaphoreUse:
    """What one submission waits for and signals: checked first, and noted once it is submitted.

    Attributes:
        waits: The semaphores to wait for, also those of other queues, as the driver takes them.
        signals: Likewise, those to signal.
    """

    def __init__(
        self, device: DeviceWithQueues, queue: DeviceQueue, wait: Any, signal: Any
    ) -> None:
        self._device = device
        self._queue = queue
        waits = _entries(wait, "wait")
        self._waits = self._pairs([w for w in waits if not isinstance(w, Submission)], "wait")
        self._signals = self._pairs(_entries(signal, "signal"), "signal")
        self._check_waits()
        self._check_signals()
        earlier = [self._place_of(each) for each in waits if isinstance(each, Submission)]
        earlier += [each._last_use for each, _ in self._signals if each._last_use]
        latest = dict(sorted((on.semaphore, number) for on, number in earlier if on is not queue))
        self.waits: Points = [*((each._handle, v) for each, v in self._waits), *latest.items()]
        self.signals: Points = [(each._handle, value) for each, value in self._signals]

    def _place_of(self, submission: Submission) -> tuple[DeviceQueue, int]:
        if submission._device is not self._device:
            raise UsageError(
                "wait lists a submission of another device. Call its wait() on the host instead."
            )
        return submission._queue, submission._number

    def _pairs(self, entries: Iterable[Any], what: str) -> list[tuple[Any, int]]:
        logical = self._device._logical
        pairs: list[tuple[Any, int]] = []
        for entry in entries:
            if isinstance(entry, BinarySemaphore):
                pairs.append((owned_by(logical, entry, BinarySemaphore, what), 0))
            else:
                others = "a BinarySemaphore" + " or a Submission" * (what == "wait")
                label = f"each {what}, unless it is {others},"
                semaphore, value = checks.items(entry, f"(semaphore, value) for {label}", 2, 2)
                timeline = owned_by(logical, semaphore, TimelineSemaphore, label)
                pairs.append((timeline, timeline._reachable(value)))
        if len(dict(pairs)) < len(pairs):
            raise UsageError(f"{what} lists a semaphore twice. List each once.")
        return pairs

    def _check_waits(self) -> None:
        for semaphore, _ in self._waits:
            if isinstance(semaphore, BinarySemaphore):
                if not semaphore._signalled:
                    raise UsageError(f"nothing has signalled {semaphore}. Submit its signal first.")
                if self._device._queues.host_waits:
                    raise UsageError(
                        f"{semaphore} cannot be waited for while a submission waits for the "
                        "host. Signal that one's timeline semaphore first."
                    )

    def _check_signals(self) -> None:
        awaited = dict(self._waits)
        for semaphore, value in self._signals:
            if isinstance(semaphore, TimelineSemaphore):
                for wait in self._device._queues.host_waits:
                    if wait.semaphore == semaphore._handle and wait.queue is not self._queue:
                        raise UsageError(
                            f"the {wait.queue.kind.value} queue already waits for {semaphore}, "
                            "and a device with one real queue would never reach this signal. "
                            "Submit a signal before its wait, or signal from the host."
                        )
                semaphore._reachable(value, max(semaphore._highest, awaited.get(semaphore, 0)) + 1)
            elif semaphore._signalled and semaphore not in awaited:
                raise UsageError(f"{semaphore} is already signalled. Submit a wait for it first.")

    def submitted(self, number: int) -> None:
        for semaphore, value in self._waits:
            if isinstance(semaphore, BinarySemaphore):
                semaphore._signalled = False
                semaphore._last_use = self._queue, number
            elif value > (coming := max([semaphore._read(), *semaphore._pending])):
                wait = HostWait(self._queue, number, semaphore._handle, value, coming)
                self._device._queues.host_waits.append(wait)
                semaphore._highest = max(semaphore._highest, value)
        for semaphore, value in self._signals:
            if isinstance(semaphore, BinarySemaphore):
                semaphore._signalled = True
            else:
                semaphore._highest = value
                semaphore._pending.append(value)
                semaphore._last_use = self._queue, number


def check_early(owner: Any, wait: Any, signal: Any) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
    """Check the semaphores for the main queue of `owner`, and return both lists as tuples."""
    waits, signals = _entries(wait, "wait"), _entries(signal, "signal")
    semaphores = [each for each in waits if not isinstance(each, Submission)]
    SemaphoreUse(owner, owner._queues.main, semaphores, signals)
    return waits, signals


def _entries(entries: Any, what: str) -> tuple[Any, ...]:
    alone = isinstance(entries, Handle | Submission) or (
        isinstance(entries, tuple) and entries and isinstance(entries[0], TimelineSemaphore)
    )
    return (entries,) if alone else checks.items(entries, what)
