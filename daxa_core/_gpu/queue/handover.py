"""Letting another queue family use images that the main one owns, for one submission."""

from __future__ import annotations

import contextlib
from collections import deque
from collections.abc import Callable, Collection, Sequence

from ... import vk
from ..._errors import OutOfMemoryError
from ..resources.images import Image
from ..values import barriers
from .device_queue import DeviceQueue, Points
from .recording import Recording


class Handover:
    """Under the device's lock. It serves one submission.

    Shaders on the main queue may reach any image, so that queue waits until it has them back.
    If the driver refuses a step, the way back joins `deferred`, and so precedes all later work.
    """

    def __init__(
        self,
        functions: vk.Functions,
        main: DeviceQueue,
        queue: DeviceQueue,
        images: Collection[Image],
        deferred: deque[Callable[[], object]],
    ) -> None:
        self._main, self._queue, self._deferred = main, queue, deferred
        there, back = (main.family, queue.family), (queue.family, main.family)
        with contextlib.ExitStack() as stack:

            def change(on: DeviceQueue, families: tuple[int, int]) -> Recording:
                recording = stack.enter_context(on.own_recording())
                changes = [barriers.change_family(i.handle, i.whole(), families) for i in images]
                functions.vkCmdPipelineBarrier2(recording.handle, barriers.dependency((), changes))
                for image in images:
                    image.hold()
                    recording.held.append(image)
                recording.end()
                return recording

            # All four are recorded first, so that running out of memory here changes nothing.
            self._give, self._take = change(main, there), change(queue, there)
            self._give_back, self._take_back = change(queue, back), change(main, back)
            self._recordings = stack.pop_all()
        # Each queue's last submission before this. One that has moved on has had its step.
        self._main_before, self._queue_before = main.submitted, queue.submitted

    def submit(self, recordings: Sequence[Recording], waits: Points, signals: Points) -> int:
        """Submit work on the other queue, which owns the images meanwhile."""
        try:
            self._main.submit([self._give])
            return self._lend(recordings, waits, signals)
        finally:
            # Work that the driver took has succeeded, however long the way back takes.
            with contextlib.suppress(OutOfMemoryError):
                self._bring_back()

    def _lend(self, recordings: Sequence[Recording], waits: Points, signals: Points) -> int:
        given = self._main.semaphore, self._main_before + 1
        others = [point for point in waits if point[0] != given[0]]
        listed = [self._take, *recordings, self._give_back]
        return self._queue.submit(listed, [*others, given], signals)

    def _bring_back(self) -> None:
        main, queue = self._main, self._queue
        try:
            if main.submitted > self._main_before:
                if queue.submitted == self._queue_before:
                    self._lend((), (), ())
                main.submit([self._take_back], [(queue.semaphore, queue.submitted)])
        except OutOfMemoryError:
            self._deferred.appendleft(self._bring_back)
            raise
        self._recordings.close()
