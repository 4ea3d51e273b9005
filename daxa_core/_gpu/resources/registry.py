"""Which ids of a device are alive, and why another is not."""

from __future__ import annotations

import functools
from collections import OrderedDict, deque
from collections.abc import Iterable
from typing import Any

import numpy as np

from ... import vk
from ..._errors import InvalidIdError
from ..._ids import INDEX_MASK, Id, live_type, why_invalid
from ..driver.logical import LogicalDevice
from ..lifetime.holds import Lifetime
from ..values.watching import Placement

_REMEMBERED_NAMES = _REMEMBERED_IDS = 1024
# What numpy makes of Python's numbers, and shaders seldom take.
_WIDE = np.dtype(np.float64), np.dtype(np.int64)


class Resource(Lifetime):
    """What an id names."""

    __slots__ = ("id", "name")
    id: Any
    name: str

    def descriptors(self) -> list[vk.WriteDescriptorSet]:
        """Its entries in the table, which are written before the next submit."""
        return []

    def placement(self) -> Placement | None:
        """Where it lies, if that is in a `MemoryBlock`."""
        return None

    def __str__(self) -> str:
        return f"{self.id.kind} {self.id & INDEX_MASK}" + (f" '{self.name}'" if self.name else "")


class Registry:
    """The device's lock guards all changes. The quick paths read `alive` without it.

    Attributes:
        alive: The live ids of every kind, and zero, which may stand in any struct.
        pools: The `IdPool` of each kind of id.
        fresh: Resources whose descriptors and first content wait for the next submission.
        destroyed_count: How many ids have died. A command list is checked again when it moves.
        lately_destroyed: The last ids that died, the newest first.
        wide: The buffers that were last filled with float64 or int64, and perhaps some dead ones.
        orphans: The last views that died with their image. Each may still be destroyed, once.
    """

    def __init__(self, logical: LogicalDevice) -> None:
        self._logical = logical
        self.alive: set[int] = {0}
        self.pools: dict[type[Id], Any] = {}
        self.fresh: dict[Resource, None] = {}
        self.destroyed_count = 0
        self.lately_destroyed: deque[int] = deque(maxlen=_REMEMBERED_IDS)
        self.wide: dict[int, np.dtype[Any]] = {}
        self.orphans: OrderedDict[int, None] = OrderedDict()
        # The names of the last destroyed resources, for messages.
        self._names: dict[int, str] = {}

    def remember_name(self, id: int, name: str) -> None:
        if len(self._names) >= 2 * _REMEMBERED_NAMES:
            self._names = dict(list(self._names.items())[_REMEMBERED_NAMES:])
        self._names[id] = name

    def note_data(self, buffer: int, dtype: np.dtype[Any] | None, offset: int) -> None:
        """Remember a buffer's dtype if it is a wide one. None is data that has no dtype."""
        if dtype is None or (wide := _wide_number(dtype)) is None:
            self.wide.pop(buffer, None)
        elif not offset:
            self.wide[buffer] = wide
            if len(self.wide) > 2 * len(self.alive):
                for dead in self.wide.keys() - self.alive:
                    del self.wide[dead]

    def why_invalid(self, id: int, kind: type[Id]) -> str:
        """The end of a sentence. If the cause is a closed or lost device, that is raised."""
        self._logical.check()
        if id in self.orphans:
            return f"image view {Id(id).index}, which was destroyed with its image."
        text, name = why_invalid(id, kind), self._names.get(id)
        return text.replace(", which", f" '{name}', which", 1) if name else text

    def check_ids(self, ids: Iterable[int], what: str) -> None:
        for id in ids:
            if id not in self.alive:
                kind = type(id) if isinstance(id, Id) else live_type(id) or Id
                raise InvalidIdError(f"{what} names {self.why_invalid(id, kind)}")


@functools.lru_cache(256)
def _wide_number(dtype: np.dtype[Any]) -> np.dtype[Any] | None:
    """float64 or int64, if it has no other numbers. For fields of both kinds, the first's."""
    if not dtype.names:
        return dtype if dtype in _WIDE else None
    found = [_wide_number(dtype[name].base) for name in dtype.names]
    return None if any(each is None for each in found) else found[0]
