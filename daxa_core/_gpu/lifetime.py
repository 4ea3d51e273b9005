"""Native objects that are freed when their last holder lets go."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .context import Context
    from .id_pool import Resource


class Lifetime:
    """Counts holds: its owner, open recordings, work in flight, numpy views, other objects.

    All of this happens under the device's lock.
    """

    __slots__ = ("holds",)

    def __init__(self) -> None:
        self.holds = 1

    def free(self) -> None:
        raise NotImplementedError

    def hold(self) -> None:
        self.holds += 1

    def release(self) -> None:
        self.holds -= 1
        if not self.holds:
            self.free()


class Cleanup(Lifetime):
    """Calls a function when it is freed, and until then holds other objects."""

    __slots__ = ("_destroy", "_held")

    def __init__(self, destroy: Callable[[], object], held: Iterable[Lifetime] = ()) -> None:
        self.holds = 1
        self._destroy = destroy
        self._held = tuple(held)
        for other in self._held:
            other.hold()

    def free(self) -> None:
        self._destroy()
        for other in self._held:
            other.release()


class Owned:
    """Ties a native object to a Python reference. See `NativeDevice.own`."""

    __slots__ = ("__weakref__", "_context", "_lifetime")

    def __init__(self, context: Context, lifetime: Lifetime) -> None:
        self._context = context
        self._lifetime = lifetime
        context.owned[lifetime] = None

    def release(self) -> None:
        """Let go now. The object is destroyed once no recording or submitted work can use it."""
        self._context.dropped.append(self._lifetime)

    __del__ = release

    def __reduce__(self) -> str:
        raise TypeError("a native object cannot be copied or pickled: create one on each device")


class Borrowed:
    """Keeps the device open and `held` alive through slow work outside the lock.

    Create it under the lock, and enter it at once.
    """

    __slots__ = ("_context", "_held", "_thread")

    def __init__(self, context: Context, *held: Resource) -> None:
        self._thread = context.enter_unlocked()
        self._context = context
        self._held = held
        for record in held:
            record.holds += 1

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        with self._context.lock:
            for record in self._held:
                # Another thread may have destroyed it before the work here was submitted.
                if record.id in self._context.alive:
                    record.holds -= 1
                else:
                    self._context.retire(record)
            self._context.leave_unlocked(self._thread)
