"""Native objects that are freed when their last hold is released."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from ..driver.logical import LogicalDevice


class Lifetime:
    """Counts holds: its owner, open recordings, work in flight, numpy views, other objects.

    The device's lock guards the count.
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


class Holder(Lifetime):
    """Commands that are not yet submitted. `held` lists what they keep from being freed."""

    __slots__ = ("held",)
    held: list[Lifetime]

    def close(self) -> None:
        """Its owner is done with it. Work in flight has holds of its own."""
        raise NotImplementedError


class Borrowed:
    """Keeps the device open and `held` alive through slow work outside the lock.

    Create it under the lock, and enter it at once.
    """

    __slots__ = ("_held", "_logical", "_thread")

    def __init__(self, logical: LogicalDevice, *held: Lifetime) -> None:
        self._thread = logical.enter_unlocked()
        self._logical = logical
        self._held = held
        for lifetime in held:
            lifetime.holds += 1

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        with self._logical.lock:
            for lifetime in self._held:
                lifetime.release()
            self._logical.leave_unlocked(self._thread)
