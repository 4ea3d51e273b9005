"""All the queues of a device, and the order of the core's own commands among them.

Those commands prepare new resources, and read and write for the host. They run on the main queue,
before all that is submitted later to any queue. If they touch what is not new, they also run
after all that was submitted earlier.
"""

from __future__ import annotations

import contextlib
import math
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from ... import vk
from ..driver.logical import LogicalDevice
from ..lifetime.garbage import Garbage
from ..lifetime.handle import DeviceBase
from ..resources.images import Image
from ..resources.pools import Resources
from ..values import barriers
from ..values.enums import Queue
from . import first_use
from .device_queue import DeviceQueue, Points
from .handover import Handover
from .recording import Recording
from .staging import Staging
from .uploads import Uploads
from .waits import wait_for
from .watched import surrounded

# A host that runs further ahead of a queue than this waits, so that memory stays bounded.
_MAX_IN_FLIGHT = 64


class HostWait(NamedTuple):
    """A submission that waits for a `value` which only the host can give a semaphore.

    Earlier submissions raise that semaphore as far as `after`, and the host must not pass them.
    """

    queue: DeviceQueue
    number: int
    semaphore: int
    value: int
    after: int


class Queues:
    """The device's lock guards it. Methods that may wait take that themselves.

    Attributes:
        main: The main queue. The others are made on first use, and `all` has them by kind.
        open_recordings: Those of all queues that still take commands.
        staging: The memory through which transfers go.
        uploads: Writes that go to the device before the next submission or wait.
        deferred: Functions that submit work which a plugin or a handover has kept back.
        host_waits: In the order of submission. While there is one, nothing may wait by itself.
    """

    def __init__(
        self,
        logical: LogicalDevice,
        garbage: Garbage,
        resources: Resources,
        open_recordings: dict[Recording, None],
    ) -> None:
        self._logical = logical
        self._garbage = garbage
        self._resources = resources
        self._fresh = resources.registry.fresh
        self.open_recordings = open_recordings
        self.main = DeviceQueue(logical, garbage, open_recordings, Queue.MAIN)
        self.all = {Queue.MAIN: self.main}
        self.staging = Staging(resources.buffers)
        self.uploads = Uploads(logical, self.staging)
        self.deferred: deque[Callable[[], object]] = deque()
        self.host_waits: list[HostWait] = []
        # Whether a deferred function is running. Its submission never waits for a queue that is
        # far behind, since an error or Ctrl-C there would lose its work.
        self._running_deferred = False
        # The main queue's number for the last of the core's own submissions.
        self._last_own = 0

    def get(self, kind: Queue) -> DeviceQueue:
        if kind not in self.all:
            queue = DeviceQueue(self._logical, self._garbage, self.open_recordings, kind)
            # A new dictionary, since waiting threads go through the old one without the lock.
            self.all = {**self.all, kind: queue}
            if queue.family != self.main.family:
                self._resources.images.shared = True
        return self.all[kind]

    def run_deferred(self) -> None:
        with self._logical:
            # A deferred function's own submission must not let the later ones go first.
            if self._running_deferred:
                return
            try:
                self._running_deferred = True
                while self.deferred:
                    self.deferred.popleft()()
            finally:
                self._running_deferred = False

    def before_submit(self, queue: DeviceQueue) -> None:
        """Let work that a plugin kept back go first, and wait if the queue is too far behind."""
        if self.deferred:
            self.run_deferred()
        is_behind = queue.submitted - queue.completed > _MAX_IN_FLIGHT
        if is_behind and not self.host_waits and not self._running_deferred:
            queue.wait(queue.submitted - _MAX_IN_FLIGHT)

    def submit(
        self,
        queue: DeviceQueue,
        recordings: Sequence[Recording],
        waits: Points = (),
        signals: Points = (),
        exclusive: Collection[Image] = (),
    ) -> int:
        """Under the lock: submit a user's work, which may touch the `exclusive` images."""
        watcher = self._logical.watcher
        if (self._garbage.dropped or self._garbage.busy) and not watcher:
            self._garbage.collect_before(recordings)
        if self._fresh or self.uploads.steps:
            self.send_waiting()
        if watcher:
            for each in self.all.values():
                each.poll()
            with surrounded(watcher, queue, recordings) as listed:
                number = self._submit_ordered(queue, listed, waits, signals, exclusive)
            # Only now, since these commands may use what was dropped, and a watcher would take
            # that for a use of something destroyed. Nothing that can fail may follow a submission.
            self._garbage.retire_dropped()
            return number
        if queue is self.main and recordings and not exclusive:
            return queue.submit(recordings, waits, signals)
        return self._submit_ordered(queue, recordings, waits, signals, exclusive)

    def _submit_ordered(
        self,
        queue: DeviceQueue,
        recordings: Sequence[Recording],
        waits: Points,
        signals: Points,
        exclusive: Collection[Image],
    ) -> int:
        main = self.main
        if queue is not main and self._last_own:
            waits = _highest([*waits, (main.semaphore, self._last_own)])
        if exclusive:
            handover = Handover(self._logical.vk, main, queue, exclusive, self.deferred)
            return handover.submit(recordings, waits, signals)
        if recordings or not waits:
            return queue.submit(recordings, waits, signals)
        # A wait holds back later submissions only through the barrier that ends a recording.
        with queue.own_recording() as empty:
            empty.end()
            return queue.submit([empty], waits, signals)

    def send_waiting(self) -> None:
        """Under the lock: prepare the new resources, and then make the writes that wait."""
        fresh, uploads = self._fresh, self.uploads
        first_use.write_descriptors(self._resources.table, fresh)
        buffers, images = first_use.unprepared(fresh)
        if buffers or images or uploads.steps:
            # A placed image takes over memory that earlier work may still use.
            in_use = uploads.overwrites or any(image.parent for image in images)
            with self.own_commands(after_all=in_use) as recording:
                first_use.prepare(self._logical.vk, recording, buffers, images)
                if uploads.steps and (buffers or images):
                    self._logical.quick.barrier(recording.argument, barriers.FULL)
                uploads.record(recording)
        fresh.clear()
        uploads.clear()

    def send_uploads(self) -> None:
        """Hand the device the writes that wait, if any do."""
        if self.uploads.steps:
            with self._logical:
                # The caller may never wait for these, and their command buffers would pile up.
                self.main.poll()
                self.send_waiting()

    @contextlib.contextmanager
    def own_commands(self, after_all: bool) -> Iterator[Recording]:
        """Under the lock: record and submit commands of the core's own."""
        main = self.main
        others = [each for each in self.all.values() if each is not main and each.submitted]
        waits = [(each.semaphore, each.submitted) for each in others] if after_all else ()
        with main.own_recording() as recording:
            yield recording
            recording.end()
            self._last_own = main.submitted + 1
            try:
                main.submit([recording], waits)
            finally:
                self._last_own = main.submitted

    @contextlib.contextmanager
    def in_order_with_all(self) -> Iterator[None]:
        """Under the lock: what the main queue is given meanwhile counts as the core's own."""
        if len(self.all) > 1:
            with self.own_commands(after_all=True):
                pass
        yield
        self._last_own = self.main.submitted

    def wait_idle(self) -> None:
        """Wait for all the work so far, also for what had not yet been handed to the device."""
        # Another thread may have taken the deferred work, and not yet have submitted it.
        if self.deferred or self._running_deferred:
            self.run_deferred()
        if self.uploads.steps:
            self.send_uploads()
        for queue in self.all.values():
            queue.wait(queue.submitted)
        if self._logical.watcher:
            self._logical.watcher.check()

    def drain(self) -> None:
        """Under the lock, when out of room: let the work end that holds destroyed resources."""
        self.run_deferred()
        self.send_uploads()
        self._garbage.collect()
        if not self.host_waits:
            for queue in self.all.values():
                if queue.in_flight:
                    queue.wait(queue.submitted)

    def free_staging(self) -> None:
        self.uploads.release_chunk()
        self.staging.free_spares()

    def finish(self) -> None:
        """For closing: let work that waits for the host go on, and wait for all of it."""
        logical = self._logical
        while self.host_waits:
            queue, number, semaphore, value, after = self.host_waits[0]
            wait_for(logical, queue.semaphore, number - 1, math.inf, closing=True)
            wait_for(logical, semaphore, after, math.inf, closing=True)
            if not wait_for(logical, semaphore, value, 0, closing=True):
                signal = vk.SemaphoreSignalInfo(semaphore, value)
                logical.vk.vkSignalSemaphore(logical.handle, signal)
            del self.host_waits[0]
        for queue in self.all.values():
            wait_for(logical, queue.semaphore, queue.submitted, math.inf, closing=True)

    def release_work(self) -> None:
        """For closing, when the device is idle or lost: release all that work still holds."""
        self.deferred.clear()
        self.uploads.clear()
        for queue in self.all.values():
            queue.completed = queue.submitted
            queue.release_completed()

    def free_spares(self) -> None:
        self.free_staging()
        for queue in self.all.values():
            queue.recordings.free_spares()


def _highest(points: Points) -> Points:
    """Each semaphore once, with the highest of its values."""
    return list(dict(sorted(points)).items())


class DeviceWithQueues(DeviceBase):
    _queues: Queues
