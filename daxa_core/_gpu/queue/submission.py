"""Work that was handed to the device."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

from ... import _checks as checks
from ..values.enums import Queue
from .device_queue import DeviceQueue
from .queues import DeviceWithQueues

# A wait on another thread cannot be cancelled, so it is kept this short.
_AWAIT_SECONDS = 0.05


class Submission:
    """Work that was handed to the device.

    Work on another queue can list it in `wait=`, and an asyncio task can `await` it.
    """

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
        done = self._queue.wait(self._number, checks.timeout(timeout))
        if watcher := self._device._logical.watcher:
            watcher.check()
        return done

    def __await__(self) -> Generator[Any, None, None]:
        import asyncio

        while not self.done:
            yield from asyncio.to_thread(self.wait, _AWAIT_SECONDS).__await__()

    @property
    def done(self) -> bool:
        """Whether it has finished."""
        return self.wait(0)

    @property
    def queue(self) -> Queue:
        """The queue that runs it."""
        return self._queue.kind
