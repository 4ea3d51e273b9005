"""Submitting with debugging on: the watcher's own commands go around each list."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence

from ..values.watching import Watcher
from .device_queue import DeviceQueue
from .recording import Recording


@contextlib.contextmanager
def surrounded(
    watcher: Watcher, queue: DeviceQueue, recordings: Sequence[Recording]
) -> Iterator[list[Recording]]:
    """Under the lock: the recordings to submit inside the block."""
    with contextlib.ExitStack() as stack:

        def record(write: Callable[[int], object]) -> Recording:
            recording = stack.enter_context(queue.own_recording())
            write(recording.handle)
            recording.end()
            return recording

        arounds = watcher.submitting(queue.kind, [each.watcher for each in recordings])
        listed = []
        for recording, around in zip(recordings, arounds, strict=True):
            listed += [record(around[0]), recording, record(around[1])] if around else [recording]
        yield listed
