"""Struct classes and their values."""

from __future__ import annotations

import copyreg
import ctypes
import functools
import keyword
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .. import _checks as checks
from .._errors import InvalidIdError, UsageError
from .._ids import BufferId, Id, why_invalid
from . import fields
from .layout import (
    Array,
    Field,
    Number,
    Reference,
    StructLayout,
    Type,
    dtype_of,
    nesting,
    stride_of,
    unwrap,
)
from .packer import MISSING, compile_constructor, quick_setter


class StructType(type):
    """The type of struct classes. Its names belong to the class, so a field may have any name."""

    _daxa_layout: StructLayout

    @property
    def layout(cls) -> StructLayout:
        """Its offsets and sizes."""
        return cls._daxa_layout

    @property
    def dtype(cls) -> np.dtype[Any]:
        """Its numpy dtype, through which the class itself serves as one."""
        return _dtype(cls)

    def __repr__(cls) -> str:
        if not hasattr(cls, "_daxa_layout"):
            return super().__repr__()
        members = "".join(f" {field.type.name} {field.name};" for field in cls._daxa_layout.fields)
        return f"<struct {cls.__name__} {{{members} }}>"

    def from_bytes(cls, data: Any) -> Any:
        """A value from bytes, or from one element of an array of this struct."""
        layout = cls._daxa_layout
        if isinstance(data, np.ndarray | np.void):
            data = data.tobytes()
        if not isinstance(data, bytes | bytearray) or not layout.size <= len(data) <= layout.stride:
            raise UsageError(f"{layout.name} takes {layout.stride} bytes, not {checks.show(data)}.")
        value = _restore(cls, bytes(data), [])
        for path, kind, offset in fields.references(layout):
            end = offset + stride_of(kind)
            number, id = int.from_bytes(data[offset:end], "little"), 0
            if kind.form != "index" or not number:
                number, id = fields.checked_reference(
                    kind, number, f"field '{path}' of {layout.name}"
                )
            value._daxa_data[offset:end] = number.to_bytes(end - offset, "little")
            value._daxa_ids.append(id)
        return value


@functools.lru_cache(maxsize=1024)
def _dtype(cls: StructType) -> np.dtype[Any]:
    return dtype_of(cls._daxa_layout)


class Struct(metaclass=StructType):
    """The base of the classes that `load_shared` gives.

    A value is built with keywords, and a field that is left out has its default, or zero. Fields
    can be read and assigned. Vectors, matrices, arrays of numbers and nested structs come as
    views, so `push.color[0] = 1` changes `push`. `bytes(value)` and `np.asarray(value)` work.
    """

    __slots__ = ("_daxa_data", "_daxa_ids")
    _daxa_layout: ClassVar[StructLayout]
    _daxa_storage: ClassVar[Any]
    # What a push sends: whole words, without the padding that only arrays need.
    _daxa_size: ClassVar[int]
    _daxa_data: Any
    _daxa_ids: Any

    def __bytes__(self) -> bytes:
        layout = self._daxa_layout
        if max(self._daxa_ids, default=0) > 0:
            for (path, kind, offset), id in zip(
                fields.references(layout), self._daxa_ids, strict=True
            ):
                if (
                    id > 0
                    and kind.form == "pointer"
                    and not any(self._daxa_data[offset : offset + 8])
                ):
                    raise InvalidIdError(
                        f"field '{path}' of {layout.name} holds {why_invalid(id, BufferId)}"
                    )
        return bytes(self._daxa_data[: layout.size]).ljust(layout.stride, b"\0")

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[Any]:
        return np.ndarray((), type(self).dtype, bytearray(bytes(self)))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Struct) or other._daxa_layout != self._daxa_layout:
            return NotImplemented
        size = self._daxa_layout.size
        return bool(self._daxa_data[:size] == other._daxa_data[:size])

    def __repr__(self) -> str:
        values = ((field.name, getattr(self, field.name)) for field in self._daxa_layout.fields)
        shown = (f"{n}={v.tolist() if isinstance(v, np.ndarray) else v!r}" for n, v in values)
        return f"{type(self).__name__}({', '.join(shown)})"

    def __reduce__(self) -> tuple[Any, ...]:
        layout = self._daxa_layout
        return _restore, (
            struct_class(layout),
            self._daxa_data[: layout.size],
            list(self._daxa_ids),
        )


def _restore(cls: Any, data: bytes, ids: list[int]) -> Struct:
    value: Struct = cls.__new__(cls)
    value._daxa_data = cls._daxa_storage()
    size = cls._daxa_layout.size
    value._daxa_data[:size] = data[:size]
    value._daxa_ids = ids
    return value


def id_fields(value: Struct) -> Iterator[tuple[str, type[Id], int]]:
    """The path, the type and the value of each id in a struct."""
    places = fields.references(value._daxa_layout)
    for (path, kind, _), id in zip(places, value._daxa_ids, strict=True):
        own = isinstance(id, Id) and kind.form == "pointer"
        yield path, type(id) if own else kind.kind, max(id, 0)


def as_struct(layout: StructLayout, value: Any, what: str) -> Struct:
    """A value of this layout, from one, from a dict of its fields, or from a numpy record."""
    if isinstance(value, Struct) and value._daxa_layout == layout:
        return value
    cls = struct_class(layout)
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return cls(**value)  # type: ignore[no-any-return]
    if isinstance(value, np.void) and value.dtype.fields == cls.dtype.fields:
        return cls.from_bytes(value)  # type: ignore[no-any-return]
    raise UsageError(
        f"{what} takes a {layout.name} or a dict of its fields, not {checks.show(value)}."
    )


def _write(kind: Type, value: Any, data: Any, offset: int, ids: list[int], what: str) -> None:
    """Check `value`, put its bytes at `offset`, and append its ids."""
    base, shape = unwrap(kind)
    if isinstance(base, Number):
        numbers = fields.checked_numbers(base, shape, value, what)
        fields.number_view(data, offset, base, shape)[...] = numbers
    elif isinstance(kind, Reference):
        number, id = fields.checked_reference(kind, value, what)
        size = stride_of(kind)
        data[offset : offset + size] = number.to_bytes(size, "little")
        ids.append(id)
    elif isinstance(kind, Array):
        stride = stride_of(kind.element)
        for index, item in enumerate(checks.items(value, what, kind.length, kind.length)):
            place = f"element {index} of {what}"
            _write(kind.element, item, data, offset + index * stride, ids, place)
    else:
        assert isinstance(kind, StructLayout)
        inner = as_struct(kind, value, what)
        data[offset : offset + kind.size] = inner._daxa_data[: kind.size]
        ids += inner._daxa_ids


def _packed(owner: str, field: Field, value: Any) -> tuple[bytes, list[int]]:
    if value is MISSING:
        if field.default is None and isinstance(unwrap(field.type)[0], Number):
            return bytes(field.size), []
        value = fields.zero(field.type) if field.default is None else field.default
    data, ids = bytearray(field.size), list[int]()
    _write(field.type, value, data, 0, ids, f"field '{field.name}' of {owner}")
    return bytes(data), ids


def _construct(self: Struct, positional: tuple[Any, ...], named: dict[str, Any]) -> None:
    layout = self._daxa_layout
    names = [field.name for field in layout.fields]
    if positional:
        raise UsageError(f"{layout.name} takes its fields by name: {', '.join(names)}.")
    given = {}
    for name, value in named.items():
        if name not in names and keyword.iskeyword(name[:-1]) and name.endswith("_"):
            name = name[:-1]
        if name not in names:
            raise _unknown_field(layout, name)
        given[name] = value
    data, ids = self._daxa_storage(), []
    for field in layout.fields:
        packed, inner = _packed(layout.name, field, given.get(field.name, MISSING))
        data[field.offset : field.offset + field.size] = packed
        ids += inner
    self._daxa_data, self._daxa_ids = data, ids


def _unknown_field(layout: StructLayout, name: str) -> UsageError:
    names = [field.name for field in layout.fields]
    advice = checks.suggestion(name, names) or f" Its fields: {', '.join(names)}."
    return UsageError(f"{layout.name} has no field '{name}'.{advice}")


class _IdWindow:
    """The part of an outer struct's id list that a nested struct sees."""

    def __init__(self, ids: Any, start: int, count: int) -> None:
        self._ids, self._start, self._count = ids, start, count

    def __iter__(self) -> Iterator[int]:
        return (self[index] for index in range(self._count))

    def __getitem__(self, index: int) -> Any:
        return self._ids[self._start + index]

    def __setitem__(self, index: int, id: int) -> None:
        self._ids[self._start + index] = id


def _read(kind: Type, data: Any, offset: int, ids: Any, slot: int) -> Any:
    base, shape = unwrap(kind)
    if isinstance(base, Number):
        view = fields.number_view(data, offset, base, shape)
        return view if view.ndim else bool(view) if base.is_bool else view.item()
    if isinstance(kind, Array):
        stride, each = stride_of(kind.element), fields.count_ids(kind.element)
        return tuple(
            _read(kind.element, data, offset + i * stride, ids, slot + i * each)
            for i in range(kind.length)
        )
    if isinstance(kind, Reference):
        id = max(ids[slot], 0)
        if kind.form == "id":
            return kind.kind(id)
        if id:
            return id if isinstance(id, Id) else kind.kind(id)
        return int.from_bytes(data[offset : offset + stride_of(kind)], "little")
    assert isinstance(kind, StructLayout)
    cls = struct_class(kind)
    inner = cls.__new__(cls)
    inner._daxa_data = cls._daxa_storage.from_buffer(data, offset)
    inner._daxa_ids = _IdWindow(ids, slot, fields.count_ids(kind))
    return inner


def _accessor(owner: str, field: Field, slot: int) -> property:
    def get(self: Struct) -> Any:
        return _read(field.type, self._daxa_data, field.offset, self._daxa_ids, slot)

    def set_checked(self: Struct, value: Any) -> None:
        packed, ids = _packed(owner, field, value)
        self._daxa_data[field.offset : field.offset + field.size] = packed
        for index, id in enumerate(ids):
            self._daxa_ids[slot + index] = id

    return property(get, quick_setter(field, slot, set_checked), doc=field.type.name)


@functools.lru_cache(maxsize=4096)
def struct_class(layout: StructLayout) -> Any:
    size = layout.size + -layout.size % 4
    # Room for a nested struct's view, which is whole words too, at any offset.
    storage = ctypes.c_char * (size + 4 * nesting(layout))
    members: dict[str, Any] = {
        "__slots__": (),
        "__hash__": None,
        "__init__": compile_constructor(
            layout, storage, _construct, functools.partial(_packed, layout.name)
        ),
        "_daxa_layout": layout,
        "_daxa_storage": storage,
        "_daxa_size": size or -1,
    }
    slot = 0
    for field in layout.fields:
        members[field.name] = _accessor(layout.name, field, slot)
        if keyword.iskeyword(field.name):
            members.setdefault(f"{field.name}_", members[field.name])
        slot += fields.count_ids(field.type)
    return StructType(layout.name, (Struct,), members)


def _reduce_class(cls: StructType) -> Any:
    return "Struct" if cls is Struct else (struct_class, (cls._daxa_layout,))


copyreg.pickle(StructType, _reduce_class)
