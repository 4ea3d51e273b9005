"""One queue: submissions numbered in order, and what each one holds until it is done."""

from __future__ import annotations

import contextlib
import ctypes
import math
from collections import deque
from collections.abc import Iterator, Sequence

from ... import vk
from ..driver.logical import LogicalDevice
from ..driver.quick import wide
from ..lifetime.garbage import Garbage
from ..lifetime.holds import Lifetime
from ..values.barriers import ALL
from ..values.enums import Queue
from .recording import Recording, Recordings
from .waits import timeline_semaphore_info, wait_for

# Semaphores as the driver takes them: each one's handle and value.
Points = Sequence[tuple[int, int]]


class DeviceQueue:
    """Several may share one `VkQueue`, each with a timeline of its own. The lock guards it.

    Attributes:
        handle: The `VkQueue`, of the family `family`.
        semaphore: Its timeline, which each submission raises to its own number.
        submitted: The number of the last submission.
        completed: The highest number that is known to be done.
        in_flight: For each submission that is not known to be done, its number and what it holds.
    """

    def __init__(
        self, logical: LogicalDevice, garbage: Garbage, open: dict[Recording, None], kind: Queue
    ) -> None:
        self._logical = logical
        self._busy = garbage.busy
        self.kind = kind
        self.family, number = logical.physical.queue_places[kind]
        self.recordings = Recordings(logical, garbage, open, self.family)
        queue = vk.void_p()
        logical.vk.vkGetDeviceQueue(logical.handle, self.family, number, queue)
        self.handle = queue.value or 0
        self.semaphore = logical.create_permanent("Semaphore", timeline_semaphore_info(0))
        self.submitted = 0
        self.completed = 0
        self.in_flight: deque[tuple[int, list[Lifetime]]] = deque()
        # The arguments of the usual submit and of a poll, built once.
        self._signal = vk.SemaphoreSubmitInfo(self.semaphore, 0, ALL)
        self._only = vk.CommandBufferSubmitInfo()
        pointers = ctypes.pointer(self._only), 1, ctypes.pointer(self._signal)
        self._plain = ctypes.byref(vk.SubmitInfo2(0, 0, None, 1, *pointers))
        self._argument = wide(self.handle)
        self._counter = vk.u64()
        self._poll = logical.quick.device, wide(self.semaphore), ctypes.byref(self._counter)

    def submit(
        self, recordings: Sequence[Recording], waits: Points = (), signals: Points = ()
    ) -> int:
        """Hand work to the driver, and return its number."""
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
            held += recording.held
        for lifetime in held:
            lifetime.holds += 1
        quick, result = self._logical.quick, 0
        try:
            result = quick.submit(self._argument, 1, info, None)
        finally:
            # Also on Ctrl-C, which arrives after the driver has taken the work.
            if not result:
                self.submitted = number
                # No call stands between these two, so Ctrl-C cannot.
                self._busy[self] = None
                self.in_flight.append((number, held))
                for recording in recordings:
                    while recording.held:
                        recording.held.pop().release()
                    for notify in recording.on_submit:
                        notify()
                if watcher := self._logical.watcher:
                    lists = [each.watcher for each in recordings if each.watcher]
                    watcher.submitted(lists, (self.semaphore, number), waits, signals)
        if result:
            for lifetime in held:
                lifetime.release()
            quick.check("vkQueueSubmit2", result)
        return number

    @contextlib.contextmanager
    def own_recording(self) -> Iterator[Recording]:
        """For the core's own commands. End it and submit it inside the block."""
        recording = self.recordings.begin()
        try:
            yield recording
        finally:
            recording.close()

    def poll(self) -> None:
        """Release what finished submissions held."""
        if self.completed < self.submitted:
            quick = self._logical.quick
            if result := quick.get_counter(*self._poll):
                quick.check("vkGetSemaphoreCounterValue", result)
            self.completed = max(self.completed, self._counter.value)
        self.release_completed()

    def release_completed(self) -> None:
        in_flight = self.in_flight
        while in_flight and in_flight[0][0] <= self.completed:
            if in_flight[0] is in_flight[-1]:
                del self._busy[self]
            for lifetime in in_flight.popleft()[1]:
                lifetime.release()

    def wait(self, number: int, timeout: float = math.inf) -> bool:
        """Wait for a submission. It takes the lock itself, and only once that is done."""
        logical = self._logical
        if number > self.completed and not wait_for(logical, self.semaphore, number, timeout):
            return False
        with logical.lock:
            if logical.failure:
                logical.check()
            if number > self.completed:
                self.completed = number
            self.release_completed()
            if logical.watcher:
                logical.watcher.reached((self.semaphore, number))
        if logical.messages:
            logical.raise_messages()
        return True


def _semaphore_infos(points: Points) -> tuple[int, object]:
    infos = (vk.SemaphoreSubmitInfo(handle, value, ALL) for handle, value in points)
    return len(points), vk.array(vk.SemaphoreSubmitInfo, infos)
