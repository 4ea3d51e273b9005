"""Slots of the bindless table, and the ids that name what is in them."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import Any, Generic, NamedTuple, TypeVar

from ... import _checks as checks
from ..._errors import InvalidIdError, OutOfMemoryError
from ..._ids import INDEX_MASK, Id, id_advice, next_version_bits
from ..driver.logical import LogicalDevice
from ..lifetime.garbage import Garbage
from .registry import Registry, Resource
from .table import Table

R = TypeVar("R", bound=Resource)


class PoolParts(NamedTuple):
    """What every pool of a device works with. `reclaim` waits for work to give slots back."""

    logical: LogicalDevice
    garbage: Garbage
    registry: Registry
    table: Table
    reclaim: Callable[[], None]


class Slots:
    """Free indices. Slot 0 stays empty, so that a zeroed id or index names nothing."""

    def __init__(self, capacity: int, full: str, reclaim: Callable[[], None]) -> None:
        self.capacity = capacity
        self._full = full
        self._reclaim = reclaim
        # Indices that were given back, and the highest that was ever taken.
        self._free: list[int] = []
        self._used = 0
        self.give_back = self._free.append

    def take(self) -> int:
        if not self._free:
            if self._used < self.capacity:
                self._used += 1
                return self._used
            self._reclaim()
            if not self._free:
                raise OutOfMemoryError(
                    f"the table is full: all {self.capacity} slots for {self._full} A destroyed "
                    "resource keeps its slot while a recording or a host array is open."
                )
        return self._free.pop()

    @contextlib.contextmanager
    def taking(self) -> Iterator[int]:
        """An index that is given back if the block fails."""
        index = self.take()
        try:
            yield index
        except BaseException:
            self.give_back(index)
            raise


class IdPool(Generic[R]):
    """The live resources of one kind, as `records` by id. The device's lock guards all changes."""

    def __init__(self, parts: PoolParts, kind: type[Id], slots: Slots) -> None:
        self.logical, self._garbage, self.registry, self.table, _ = parts
        self.kind = kind
        self.slots = slots
        self.records: dict[int, R] = {}
        self.registry.pools[kind] = self

    def add(self, record: R, index: int, address: int = 0) -> Any:
        record.id = id = self.kind(next_version_bits() | index)
        self.records[id] = record
        self.kind._live[id] = address
        self.registry.alive.add(id)
        self.registry.fresh[record] = None
        if self.logical.watcher:
            self.logical.watcher.created(id, record.name, record.placement())
        return id

    def get(self, id: Any, what: str) -> R:
        if isinstance(id, int) and (record := self.records.get(id)) is not None:
            return record
        raise self._refusal(id, what)

    def _refusal(self, id: Any, what: str) -> InvalidIdError:
        self.logical.check()
        wanted = checks.a(self.kind.__name__)
        if not isinstance(id, int):
            return InvalidIdError(f"{what} must be {wanted}, not {checks.show(id)}.{id_advice(id)}")
        kind = type(id) if isinstance(id, Id) else self.kind
        if kind is not self.kind and {kind.kind, self.kind.kind} != {"image", "image view"}:
            return InvalidIdError(f"{what} must be {wanted}, not {id!r}.")
        return InvalidIdError(f"{what} is {self.registry.why_invalid(id, self.kind)}")

    def destroy(self, record: R) -> None:
        """Kill the id now, and retire the record."""
        registry, id = self.registry, record.id
        if self.logical.watcher and not self.logical.failure:
            self.logical.watcher.destroying(id)
        del self.records[id], self.kind._live[id]
        registry.alive.remove(id)
        registry.lately_destroyed.appendleft(id)
        registry.destroyed_count += 1
        if record.name:
            registry.remember_name(id, record.name)
        self._garbage.retire(record)

    def free_slot(self, record: R) -> None:
        """For a record that is being freed."""
        self.registry.fresh.pop(record, None)
        self.slots.give_back(record.id & INDEX_MASK)
