"""Submissions, semaphores and timestamps."""

from __future__ import annotations

import functools
from collections import deque
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _checks as checks
from .. import vk
from .._errors import UsageError
from .handle import Handle, owned_by
from .lifetime import Cleanup, Owned
from .timeline import timeline_semaphore_info

if TYPE_CHECKING:
    from .context import Context
    from .device import Device

# The least `maxTimelineSemaphoreValueDifference` that the specification allows.
_MAX_STEP = 2**31 - 1


class Submission:
    """Work that was handed to the device."""

    __slots__ = ("_device", "_number")

    def __init__(self, device: Device, number: int) -> None:
        self._device = device
        self._number = number

    def wait(self, timeout: float | None = None) -> bool:
        """Wait until it is done, or for `timeout` seconds. Returns whether it is done."""
        return self._device._context.timeline.wait(self._number, checks.timeout(timeout))

    @property
    def done(self) -> bool:
        """Whether it has finished."""
        return self.wait(0)


class SemaphoreInfo(NamedTuple):
    """What a semaphore's `info()` returns."""

    name: str
    initial_value: int = 0


class QueryPoolInfo(NamedTuple):
    """What `TimestampQueryPool.info()` returns."""

    name: str
    query_count: int


class _Simple(Handle):
    def _create(self, kind: str, object_type: int, info: vk.Struct) -> None:
        context = self.device._context
        with context:
            context.collect()
            self._handle = context.create(f"vkCreate{kind}", info)
            destroy = functools.partial(context.destroy, f"vkDestroy{kind}", self._handle)
            self._owned = Owned(context, Cleanup(destroy))
            context.set_name(object_type, self._handle, self.name)

    @property
    def native(self) -> int:
        """The Vulkan handle."""
        return self._handle


class BinarySemaphore(_Simple):
    """Signalled by one submission, then waited for by one."""

    def __init__(self, device: Device, name: str) -> None:
        super().__init__(device, name)
        self._signalled = False
        self._create("Semaphore", vk.OBJECT_TYPE_SEMAPHORE, vk.SemaphoreCreateInfo())

    def info(self) -> SemaphoreInfo:
        """Its name."""
        return SemaphoreInfo(self.name)


class TimelineSemaphore(_Simple):
    """A counter that only grows, which the host and submissions can signal and wait for."""

    def __init__(self, device: Device, initial_value: int, name: str) -> None:
        super().__init__(device, name)
        self._initial = checks.integer(initial_value, "initial_value", 0, checks.U64_MAX)
        # The highest value that a signal, done or submitted, or a submitted wait has named.
        self._highest = self._initial
        self._pending: deque[int] = deque()
        info = timeline_semaphore_info(self._initial)
        self._create("Semaphore", vk.OBJECT_TYPE_SEMAPHORE, info)

    def info(self) -> SemaphoreInfo:
        """Its name and first value."""
        return SemaphoreInfo(self.name, self._initial)

    @property
    def value(self) -> int:
        """Its value now."""
        context, value = self.device._context, vk.u64()
        with context:
            context.vk.vkGetSemaphoreCounterValue(context.handle, self._handle, value)
            while self._pending and self._pending[0] <= value.value:
                self._pending.popleft()
        return value.value

    def _reachable(self, value: Any, low: int = 0) -> int:
        high = min(self.value + _MAX_STEP, checks.U64_MAX)
        return checks.integer(value, f"the value for {self}, which only grows,", low, high)

    def signal(self, value: int) -> None:
        """Raise it to `value` from the host."""
        context = self.device._context
        with context:
            value = self._reachable(value, self.value + 1)
            if self._pending and value >= self._pending[0]:
                raise UsageError(
                    f"a submission has yet to raise {self} to {self._pending[0]}, so the host "
                    f"cannot raise it to {value}. Wait for that submission first."
                )
            context.vk.vkSignalSemaphore(
                context.handle, vk.SemaphoreSignalInfo(self._handle, value)
            )
            self._highest = max(self._highest, value)
            waits = context.timeline.host_waits
            waits[:] = [wait for wait in waits if wait[1] != self._handle or wait[2] > value]

    def wait(self, value: int, timeout: float | None = None) -> bool:
        """Wait until it reaches `value`, or for `timeout` seconds. Returns whether it did."""
        timeline = self.device._context.timeline
        return timeline.wait_for(self._handle, self._reachable(value), checks.timeout(timeout))


class SemaphoreUse:
    """The semaphores of one submission: checked first, and noted once the queue has taken it."""

    def __init__(self, context: Context, wait: Any, signal: Any) -> None:
        self._context = context
        self._waits = self._pairs(wait, "wait")
        self._signals = self._pairs(signal, "signal")
        self.waits = [(semaphore._handle, value) for semaphore, value in self._waits]
        self.signals = [(semaphore._handle, value) for semaphore, value in self._signals]
        awaited = dict(self._waits)
        for semaphore, _ in self._waits:
            if isinstance(semaphore, BinarySemaphore):
                if not semaphore._signalled:
                    raise UsageError(f"nothing has signalled {semaphore}. Submit its signal first.")
                if context.timeline.host_waits:
                    raise UsageError(
                        f"{semaphore} cannot be waited for while a submission waits for the "
                        "host. Signal that one's timeline semaphore first."
                    )
        for semaphore, value in self._signals:
            if isinstance(semaphore, TimelineSemaphore):
                semaphore._reachable(value, max(semaphore._highest, awaited.get(semaphore, 0)) + 1)
            elif semaphore._signalled and semaphore not in awaited:
                raise UsageError(f"{semaphore} is already signalled. Submit a wait for it first.")

    def _pairs(self, entries: Any, what: str) -> list[tuple[Any, int]]:
        alone = isinstance(entries, Handle) or (
            isinstance(entries, tuple) and entries and isinstance(entries[0], TimelineSemaphore)
        )
        pairs: list[tuple[Any, int]] = []
        for entry in [entries] if alone else checks.items(entries, what):
            if isinstance(entry, BinarySemaphore):
                pairs.append((owned_by(self._context, entry, BinarySemaphore, what), 0))
            else:
                label = f"each {what}, unless it is a BinarySemaphore,"
                semaphore, value = checks.items(entry, f"(semaphore, value) for {label}", 2, 2)
                timeline = owned_by(self._context, semaphore, TimelineSemaphore, label)
                pairs.append((timeline, timeline._reachable(value)))
        if len(dict(pairs)) < len(pairs):
            raise UsageError(f"{what} lists a semaphore twice. List each once.")
        return pairs

    def submitted(self, number: int) -> None:
        for semaphore, value in self._waits:
            if isinstance(semaphore, BinarySemaphore):
                semaphore._signalled = False
            elif value > max([semaphore.value, *semaphore._pending]):
                self._context.timeline.host_waits.append((number, semaphore._handle, value))
                semaphore._highest = max(semaphore._highest, value)
        for semaphore, value in self._signals:
            if isinstance(semaphore, BinarySemaphore):
                semaphore._signalled = True
            else:
                semaphore._highest = value
                semaphore._pending.append(value)


class TimestampQueryPool(_Simple):
    """Slots for `CommandRecorder.write_timestamp`."""

    def __init__(self, device: Device, count: int, name: str) -> None:
        super().__init__(device, name)
        context = device._context
        context.features.require("timestamps", "a timestamp query pool")
        self._count = checks.integer(count, "count", 1, 1 << 20)
        info = vk.QueryPoolCreateInfo(0, vk.QUERY_TYPE_TIMESTAMP, self._count)
        with context:
            self._create("QueryPool", vk.OBJECT_TYPE_QUERY_POOL, info)
            context.vk.vkResetQueryPool(context.handle, self._handle, 0, self._count)

    def info(self) -> QueryPoolInfo:
        """Its name and size."""
        return QueryPoolInfo(self.name, self._count)

    def read(self) -> NDArray[np.float64]:
        """Wait for all submitted work, and return nanoseconds, with NaN where none was written."""
        context = self.device._context
        context.timeline.wait(context.timeline.submitted)
        results = np.zeros((self._count, 2), np.uint64)
        flags = vk.QUERY_RESULT_64_BIT | vk.QUERY_RESULT_WITH_AVAILABILITY_BIT
        with context:
            place = results.nbytes, results.ctypes.data, results.strides[0]
            context.vk.vkGetQueryPoolResults(
                context.handle, self._handle, 0, self._count, *place, flags
            )
        return np.where(results[:, 1], results[:, 0] * context.limits.timestamp_period, np.nan)
