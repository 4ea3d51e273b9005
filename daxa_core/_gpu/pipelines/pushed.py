"""What a recorder remembers of its last push, until a pipeline runs with it."""

from __future__ import annotations

import functools
from typing import Any


class Pushed:
    """It never changes.

    Attributes:
        kind: The struct class, or an array's dtype and length. None for bytes, which are taken
            as they are.
        size: In bytes.
        ids: A struct's list of ids, with its marks for nulls and plain addresses.
        data: The bytes. Empty where it stands for every value of its class that has only live ids.
    """

    __slots__ = ("data", "ids", "kind", "size")

    def __init__(self, kind: Any, size: int, ids: tuple[int, ...] = (), data: bytes = b"") -> None:
        self.kind, self.size, self.ids, self.data = kind, size, ids, data


NO_PUSH = Pushed(None, 0)


@functools.lru_cache(maxsize=4096)
def usual_push(cls: Any) -> Pushed:
    """The one `Pushed` that stands for the usual values of a struct class."""
    return Pushed(cls, cls._daxa_size)
