"""The queue: submissions numbered in order, and what each one holds until it is done."""

from __future__ import annotations

import ctypes
import math
import time
from collections import deque
from collections.abc import Sequence
from typing import TYPE_CHECKING

from .. import vk
from .barriers import ALL
from .lifetime import Lifetime
from .quick import wide

if TYPE_CHECKING:
    from .context import Context
    from .recording import Recording

# A wait returns to Python this often, to notice Ctrl-C and a closed device.
_SLICE_SECONDS = 0.05
_SLICE = wide(int(_SLICE_SECONDS * 1e9))
# A host that runs further ahead than this waits, so that memory stays bounded.
_MAX_IN_FLIGHT = 64


def timeline_semaphore_info(value: int) -> vk.SemaphoreCreateInfo:
    return vk.SemaphoreCreateInfo().chain(
        vk.SemaphoreTypeCreateInfo(vk.SEMAPHORE_TYPE_TIMELINE, value)
    )


class _Wait:
    """The arguments of one wait, kept for reuse since building them costs microseconds."""

    def __init__(self) -> None:
        self.semaphore, self.value = vk.handle(), vk.u64()
        pointers = ctypes.pointer(self.semaphore), ctypes.pointer(self.value)
        self.info = ctypes.byref(vk.SemaphoreWaitInfo(0, 1, *pointers))


class Timeline:
    def __init__(self, context: Context) -> None:
        self._context = context
        queue = vk.void_p()
        context.vk.vkGetDeviceQueue(context.handle, context.physical.queue_family, 0, queue)
        self.queue = queue.value or 0
        self.semaphore = context.create_permanent("Semaphore", timeline_semaphore_info(0))
        self.submitted = 0
        self.completed = 0
        self.in_flight: deque[tuple[int, list[Lifetime]]] = deque()
        # Submissions that wait for the host: their number, the semaphore and the value.
        self.host_waits: list[tuple[int, int, int]] = []
        self._signal = vk.SemaphoreSubmitInfo(self.semaphore, 0, ALL)
        self._only = vk.CommandBufferSubmitInfo()
        pointers = ctypes.pointer(self._only), 1, ctypes.pointer(self._signal)
        self._plain = ctypes.byref(vk.SubmitInfo2(0, 0, None, 1, *pointers))
        self._queue = wide(self.queue)
        self._counter = vk.u64()
        self._poll = context.quick.device, wide(self.semaphore), ctypes.byref(self._counter)
        self._spare_waits: list[_Wait] = []

    def submit(
        self,
        recordings: Sequence[Recording],
        waits: Sequence[tuple[int, int]] = (),
        signals: Sequence[tuple[int, int]] = (),
    ) -> int:
        """Submit under the lock. Semaphores come as (handle, value)."""
        number = self.submitted + 1
        if len(recordings) == 1 and not waits and not signals:
            info = self._plain
            self._only.commandBuffer = recordings[0].handle
            self._signal.value = number
        else:
            buffers = (recording.submit_info for recording in recordings)
            batch = vk.SubmitInfo2(
                0,
                *_semaphore_infos(waits),
                len(recordings),
                vk.array(vk.CommandBufferSubmitInfo, buffers),
                *_semaphore_infos([*signals, (self.semaphore, number)]),
            )
            info = ctypes.byref(batch)
        # Holds come first, so that Ctrl-C can at worst leak what it interrupts, and never free it.
        held: list[Lifetime] = []
        for recording in recordings:
            held.append(recording)
            held += recording.zombies
        for lifetime in held:
            lifetime.holds += 1
        quick, result = self._context.quick, 0
        try:
            result = quick.submit(self._queue, 1, info, None)
        finally:
            # Also on Ctrl-C, which arrives after the driver has taken the work.
            if not result:
                self.submitted = number
                self.in_flight.append((number, held))
                for recording in recordings:
                    while recording.zombies:
                        recording.zombies.pop().release()
                    for notify in recording.on_submit:
                        notify()
        if result:
            for lifetime in held:
                lifetime.release()
            quick.check("vkQueueSubmit2", result)
        return number

    def poll(self) -> None:
        """Release, under the lock, what finished submissions held."""
        if self.completed < self.submitted:
            quick = self._context.quick
            if result := quick.get_counter(*self._poll):
                quick.check("vkGetSemaphoreCounterValue", result)
            self.completed = self._counter.value
        self.release_completed()

    def release_completed(self) -> None:
        in_flight = self.in_flight
        while in_flight and in_flight[0][0] <= self.completed:
            for lifetime in in_flight.popleft()[1]:
                lifetime.release()

    def wait(self, number: int, timeout: float = math.inf) -> bool:
        context = self._context
        if number > self.completed and not self.wait_for(self.semaphore, number, timeout):
            return False
        with context.lock:
            if context.failure:
                context.check()
            if number > self.completed:
                self.completed = number
            self.release_completed()
        if context.messages:
            context.raise_messages()
        return True

    def throttle(self, most: int | None = None) -> None:
        most = most or _MAX_IN_FLIGHT
        if self.submitted - self.completed > most and not self.host_waits:
            self.wait(self.submitted - most)

    def wait_for(self, semaphore: int, value: int, timeout: float, closing: bool = False) -> bool:
        """Wait for any timeline semaphore, with neither the lock nor the GIL."""
        context, quick = self._context, self._context.quick
        deadline = time.monotonic() + timeout
        with context.lock:
            wait = self._spare_waits.pop() if self._spare_waits else _Wait()
            thread = context.enter_unlocked(closing)
        try:
            wait.semaphore.value, wait.value.value = semaphore, value
            while True:
                nanoseconds = _SLICE if timeout > _SLICE_SECONDS else wide(int(timeout * 1e9))
                if not (result := quick.wait(quick.device, wait.info, nanoseconds)):
                    return True
                quick.check("vkWaitSemaphores", result)
                if not closing:
                    context.check()
                if (timeout := deadline - time.monotonic()) <= 0:
                    return False
        finally:
            self._spare_waits.append(wait)
            context.leave_unlocked(thread)

    def finish(self) -> None:
        """For closing: let work that waits for the host go on, and wait for all of it."""
        context = self._context
        while self.host_waits:
            number, semaphore, value = self.host_waits[0]
            self.wait_for(self.semaphore, number - 1, math.inf, closing=True)
            if not self.wait_for(semaphore, value, 0, closing=True):
                context.vk.vkSignalSemaphore(
                    context.handle, vk.SemaphoreSignalInfo(semaphore, value)
                )
            del self.host_waits[0]
        self.wait_for(self.semaphore, self.submitted, math.inf, closing=True)


def _semaphore_infos(pairs: Sequence[tuple[int, int]]) -> tuple[int, object]:
    infos = (vk.SemaphoreSubmitInfo(handle, value, ALL) for handle, value in pairs)
    return len(pairs), vk.array(vk.SemaphoreSubmitInfo, infos)
