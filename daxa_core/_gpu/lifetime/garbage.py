"""What Python objects own on a device, and freeing it once no command can use it."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Sequence
from typing import Protocol

from .holds import Cleanup, Holder, Lifetime


class BusyQueue(Protocol):
    """A queue with work in flight: each submission's number, and what that one holds."""

    in_flight: deque[tuple[int, list[Lifetime]]]

    def poll(self) -> None: ...


class IdOwner(Cleanup):
    """Its function destroys an id. That retires the resource, so this need not be retired first."""

    __slots__ = ()


class Garbage:
    """The device's lock guards all fields but `dropped`.

    Attributes:
        owned: What an `Owned` or a recorder holds. Closing the device releases it all.
        host_views: The holds of numpy views, which outlive even the device's closing.
        dropped: Members of those two whose Python object is gone. A finalizer may run on any
            thread, in the middle of anything, so it only appends here.
        busy: The queues with work in flight. Each enters and leaves by itself.
        _submitting: Recordings that have ended, and are about to reach their queue.
    """

    def __init__(self, open_recordings: Collection[Holder]) -> None:
        self._open_recordings = open_recordings
        self.owned: dict[Lifetime, None] = {}
        self.host_views: dict[Lifetime, None] = {}
        self.dropped: deque[Lifetime] = deque()
        self.busy: dict[BusyQueue, None] = {}
        self._submitting: Sequence[Holder] = ()

    def retire(self, lifetime: Lifetime) -> None:
        """Release the owner's hold, and leave the object to open recordings and submitted work."""
        recordings = self._open_recordings
        for recording in (*recordings, *self._submitting) if self._submitting else recordings:
            lifetime.holds += 1
            recording.held.append(lifetime)
        for queue in self.busy:
            lifetime.holds += 1
            queue.in_flight[-1][1].append(lifetime)
        lifetime.release()

    def collect(self) -> None:
        """Free all that nothing can use any more."""
        for queue in tuple(self.busy):
            queue.poll()
        if self.dropped:
            self.retire_dropped()

    def collect_before(self, submitting: Sequence[Holder]) -> None:
        """The same, but these recordings may use what was dropped, so they hold it."""
        self._submitting = submitting
        try:
            self.collect()
        finally:
            self._submitting = ()

    def retire_dropped(self) -> None:
        while self.dropped:
            lifetime = self.dropped.popleft()
            if isinstance(lifetime, Holder):
                lifetime.close()
            elif lifetime in self.host_views:
                del self.host_views[lifetime]
                lifetime.release()
            elif lifetime in self.owned:
                del self.owned[lifetime]
                if isinstance(lifetime, IdOwner):
                    lifetime.release()
                else:
                    self.retire(lifetime)

    def close_recordings(self) -> None:
        for holder in [each for each in self.owned if isinstance(each, Holder)]:
            holder.close()

    def release_owned(self) -> None:
        """For closing, when no work is left. The newest goes first."""
        while self.owned:
            self.owned.popitem()[0].release()


class Owned:
    """Ties a native object to a Python reference. See `NativeDevice.own`."""

    __slots__ = ("__weakref__", "_dropped", "_lifetime")

    def __init__(self, context: Garbage, lifetime: Lifetime) -> None:
        self._dropped = context.dropped
        self._lifetime = lifetime
        context.owned[lifetime] = None

    def release(self) -> None:
        """Give it up now. It is destroyed once no recording or submitted work can use it."""
        self._dropped.append(self._lifetime)

    __del__ = release

    def __reduce__(self) -> str:
        raise TypeError("a native object cannot be copied or pickled: create one on each device")
