"""Work that was handed to the device."""

from __future__ import annotations

from ... import _checks as checks
from ..values.enums import Queue
from .device_queue import DeviceQueue
from .queues import DeviceWithQueues


class Submission:
    """Work that was handed to the device. Work on another queue can list it in `wait=`."""

    __slots__ = ("_device", "_number", "_queue")

    def __init__(
        self, device: DeviceWithQueues, number: int, queue: DeviceQueue | None = None
    ) -> None:
        self._device = device
        self._number = number
        self._queue = queue or device._queues.main

    def wait(self, timeout: float | None = None) -> bool:
        """Wait until it is done, or for `timeout` seconds. Returns whether it is done."""
        queues = self._device._queues
        if queues.uploads.steps:
            queues.send_uploads()
        return self._queue.wait(self._number, checks.timeout(timeout))

    @property
    def done(self) -> bool:
        """Whether it has finished."""
        return self.wait(0)

    @property
    def queue(self) -> Queue:
        """The queue that runs it."""
        return self._queue.kind
