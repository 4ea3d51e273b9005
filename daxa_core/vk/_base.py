"""The C types and the struct base class that the binding, and a plugin's part of it, build on."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable
from typing import Any, ClassVar, TypeVar

S = TypeVar("S", bound="Struct")

u8, u32, u64 = ctypes.c_uint8, ctypes.c_uint32, ctypes.c_uint64
i32, f32, size_t = ctypes.c_int32, ctypes.c_float, ctypes.c_size_t
char, string, void_p = ctypes.c_char, ctypes.c_char_p, ctypes.c_void_p
bool32 = u32
enum = i32
handle = u64
"""A non-dispatchable handle. Instances, devices, queues and command buffers are `void_p`."""
ptr: Any = ctypes.POINTER


def fields(**members: Any) -> list[tuple[str, Any]]:
    """The `_fields_` of a struct."""
    return list(members.items())


def chained(**members: Any) -> list[tuple[str, Any]]:
    """The `_fields_` of a struct that starts with `sType` and `pNext`."""
    return fields(sType=enum, pNext=void_p, **members)


def each(kind: Any, names: str) -> dict[str, Any]:
    """A run of members of one type."""
    return dict.fromkeys(names.split(), kind)


class Struct(ctypes.Structure):
    """A Vulkan struct. It fills in its `sType`, and keeps alive whatever it points to."""

    STYPE: ClassVar[int | None] = None
    pNext: int | None

    def __init__(self, *values: Any, **members: Any) -> None:
        if self.STYPE is None:
            ctypes.Structure.__init__(self, *values, **members)
        else:
            ctypes.Structure.__init__(self, self.STYPE, None, *values, **members)
        # ctypes would keep a misspelled member as a Python attribute, in silence.
        if members and self.__dict__:
            raise TypeError(f"{type(self).__name__} has no member {', '.join(self.__dict__)}")

    def chain(self: S, *others: Struct) -> S:
        """Put structs into this one's `pNext` chain, and return it."""
        for other in others:
            last = other
            while last.pNext:
                last = _Link.from_address(last.pNext)
            last.pNext = self.pNext
            self.pNext = ctypes.addressof(other)
        self.__dict__.setdefault("_chained", []).extend(others)
        return self


class _Link(Struct):
    _fields_ = chained()


def array(kind: Any, items: Iterable[Any]) -> Any:
    """A C array that keeps its items, and so all that they point to, alive."""
    kept = tuple(items)
    # ctypes never frees an array type, so there is one for each power of two, not each length.
    made = (kind * (1 << max(len(kept) - 1, 0).bit_length()))(*kept)
    made.kept = kept
    return made
