"""Ids of a plugin's own type."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Protocol

from ... import _checks as checks
from ... import vk
from ..._ids import INDEX_MASK, Id
from ..lifetime.garbage import Owned
from ..lifetime.holds import Cleanup, Lifetime
from .id_pool import IdPool, Slots
from .pools import Resources
from .registry import Resource


class HasOwned(Protocol):
    """An object such as a semaphore."""

    _owned: Owned


Held = Id | Owned | HasOwned


def lifetimes(resources: Resources, holds: Iterable[Held]) -> list[Lifetime]:
    owners = [getattr(each, "_owned", each) for each in holds]
    found = [
        each._lifetime if isinstance(each, Owned) else resources.record(each) for each in owners
    ]
    # A default view lives and dies with its image.
    return [resources.images.records.get(getattr(each, "id", 0), each) for each in found]


class _Entry(Resource):
    __slots__ = ("cleanup", "descriptor", "handle", "pool", "value")
    cleanup: Cleanup
    descriptor: tuple[int, vk.Struct] | None
    handle: int
    pool: IdPool[_Entry]
    value: Any

    def descriptors(self) -> list[vk.WriteDescriptorSet]:
        if self.descriptor is None:
            return []
        binding, info = self.descriptor
        info.pNext = None
        return [self.pool.table.entry(binding, self.id & INDEX_MASK, info)]

    def free(self) -> None:
        self.cleanup.release()
        self.pool.free_slot(self)


class IdTable:
    """Ids of a plugin's type, with all the checks and the deferred destruction of the core's.

    Indices run from 1 to the capacity, so its array in the bindless table needs one more.
    """

    def __init__(self, context: Resources, kind: type[Id], capacity: int, remedy: str) -> None:
        self._resources, parts = context, context.parts
        self._logical, self._garbage = parts.logical, parts.garbage
        capacity = checks.integer(capacity, "capacity", 1, INDEX_MASK)
        slots = Slots(
            capacity, f"{kind.__name__} are in use. {remedy or 'Destroy some.'}", parts.reclaim
        )
        self._pool: IdPool[_Entry] = IdPool(parts, kind, slots)

    def add(
        self,
        value: Any,
        destroy: Callable[[], object],
        *,
        name: str = "",
        handle: int = 0,
        address: int = 0,
        holds: Iterable[Held] = (),
        descriptor: tuple[int, vk.Struct] | None = None,
    ) -> Any:
        """Issue an id for `value`. If this raises, `destroy` is not called.

        Args:
            value: What `get` returns. Like `destroy`, it must not refer to the `Device`.
            destroy: Called as for `NativeDevice.own`.
            name: For messages.
            handle: What `NativeDevice.handle_of` gives for the id.
            address: What a pointer field gets when it is given the id.
            holds: What must not be freed before this is.
            descriptor: A binding of the bindless table, and the struct that describes the entry.
        """
        with self._logical:
            self._garbage.collect()
            entry = _Entry()
            entry.name, entry.pool = checks.text(name), self._pool
            entry.value, entry.handle, entry.descriptor = value, handle, descriptor
            with self._pool.slots.taking() as index:
                entry.cleanup = Cleanup(destroy, lifetimes(self._resources, holds))
            return self._pool.add(entry, index, address)

    def get(self, id: Id, what: str = "the id") -> Any:
        """The value of a live id. `what` names the argument in the `InvalidIdError`."""
        with self._logical:
            return self._pool.get(id, what).value

    def destroy(self, id: Id) -> None:
        """Kill the id now, and free what it names when nothing can use it."""
        if self._logical.has_nothing_to_destroy:
            return
        with self._logical:
            self._pool.destroy(self._pool.get(id, "the id to destroy"))
            self._garbage.collect()
