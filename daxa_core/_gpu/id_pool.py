"""Slots of the bindless table, and the ids that name what is in them."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from .. import _checks as checks
from .. import vk
from .._errors import InvalidIdError, OutOfMemoryError
from .._ids import INDEX_MASK, Id, id_advice, next_version_bits, why_invalid
from .lifetime import Lifetime

if TYPE_CHECKING:
    from .context import Context


class Resource(Lifetime):
    """What an id names."""

    __slots__ = ("context", "id", "name")
    context: Context
    id: Any
    name: str

    def descriptors(self) -> list[vk.WriteDescriptorSet]:
        """Its entries in the table, which are written before the next submit."""
        return []

    def __str__(self) -> str:
        return f"{self.id.kind} {self.id & INDEX_MASK}" + (f" '{self.name}'" if self.name else "")


R = TypeVar("R", bound=Resource)


class Slots:
    """Free indices. Slot 0 stays empty, so that a zeroed id or index names nothing."""

    def __init__(self, context: Context, capacity: int, full: str) -> None:
        self._context = context
        self.capacity = capacity
        self._full = full
        self._free: list[int] = []
        self._used = 0
        self.give_back = self._free.append

    def take(self) -> int:
        if not self._free:
            if self._used < self.capacity:
                self._used += 1
                return self._used
            self._context.reclaim()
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
    """The live resources of one kind on one device."""

    def __init__(self, context: Context, kind: type[Id], slots: Slots) -> None:
        self._context = context
        self.kind = kind
        self.slots = slots
        self.records: dict[int, R] = {}
        context.pools[kind] = self

    def add(self, record: R, index: int, address: int = 0) -> Any:
        record.id = id = self.kind(next_version_bits() | index)
        self.records[id] = record
        self.kind._live[id] = address
        self._context.alive.add(id)
        self._context.fresh[record] = None
        return id

    def get(self, id: Any, what: str) -> R:
        if isinstance(id, int) and (record := self.records.get(id)) is not None:
            return record
        raise self.refusal(id, what)

    def refusal(self, id: Any, what: str) -> InvalidIdError:
        self._context.check()
        wanted = checks.a(self.kind.__name__)
        if not isinstance(id, int):
            return InvalidIdError(f"{what} must be {wanted}, not {checks.show(id)}.{id_advice(id)}")
        kind = type(id) if isinstance(id, Id) else self.kind
        if kind is not self.kind and {kind.kind, self.kind.kind} != {"image", "image view"}:
            return InvalidIdError(f"{what} must be {wanted}, not {id!r}.")
        return InvalidIdError(f"{what} is {self._context.why_invalid(id, self.kind)}")

    def remove(self, record: R) -> None:
        """Kill the id now. The record is freed when nothing can use it any more."""
        context, id = self._context, record.id
        del self.records[id], self.kind._live[id]
        context.alive.remove(id)
        context.lately_destroyed.appendleft(id)
        context.destroyed_count += 1
        if record.name:
            context.remember_name(id, record.name)
        context.retire(record)


def describe_invalid(id: int, kind: type[Id], name: str | None) -> str:
    text = why_invalid(id, kind)
    return text.replace(", which", f" '{name}', which", 1) if name else text
