"""Checking a call's arguments against the fields of the push constant, and packing them."""

from __future__ import annotations

import keyword
import math
import struct
from collections.abc import Collection, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

import daxa_core as daxa
from daxa_core import checks
from daxa_core.spirv import MemoryAccess, Module, Op

from ._array import Array, converted
from ._call import Call
from ._image import Image
from ._resources import Address, BufferIdField, IdField, ImageField, PointerField

_ID_FIELDS: dict[Any, type[IdField]] = {daxa.BufferId: BufferIdField, daxa.ImageViewId: ImageField}
_NO_FIELDS = (
    " It uses none, and a compiler drops a push constant that is never read. Pass no fields."
)


class Signature:
    """The arguments that a compiled shader takes. `reserved` names are a call's own options."""

    def __init__(self, shader: daxa.CompiledShader, name: str, reserved: Collection[str]) -> None:
        self._block, self._name = shader.push_block(), name
        self._size, self._alignment = self._block.size, _largest_alignment(shader.spirv)
        named = _named(self._block.fields).items()
        self._fields = _Struct(
            {_spelled(own, reserved): self._field(field, own) for own, field in named}, name
        )

    def __str__(self) -> str:
        fields = (f"{own}: {_type_of(field)}" for own, field in _named(self._block.fields).items())
        return f"{self._name}({', '.join(fields)})"

    def bind(self, device: daxa.Device, positional: Sequence[Any], named: dict[str, Any]) -> Call:
        if positional:
            raise daxa.UsageError(
                f"{self} takes its arguments by name. To record it into a recorder, call its "
                "record(cmd, ...)."
            )
        call = Call(device, self._size)
        self._fields.write_named(call, named)
        return call

    def _field(self, field: daxa.BlockField, path: str) -> _Field:
        what, use = f"'{path}' of {self._name}", self._block.use(field)
        if field.kind == "number" and not (use.as_address and field.dtype == np.uint64):
            return _Numbers(field, what)
        if field.shape:
            first = field._replace(shape=field.shape[1:], strides=field.strides[1:])
            places = ((i, _moved(first, i * field.strides[0])) for i in range(field.shape[0]))
            return _Elements([self._field(each, f"{path}[{i}]") for i, each in places], what)
        if field.kind == "struct":
            named = _named(field.fields).items()
            return _Struct({_spelled(n): self._field(f, f"{path}.{n}") for n, f in named}, what)
        if field.kind in ("pointer", "number"):
            pointer = PointerField(field, use, what)
            pointer.alignment = math.gcd(field.pointee_stride or 1, self._alignment)
            return pointer
        return _ID_FIELDS.get(field.id_type, IdField)(field, use, what)


def _named(fields: Sequence[daxa.BlockField]) -> dict[str, daxa.BlockField]:
    """SPIR-V that was stripped has no names, so there each field has its number."""
    return {field.name or f"field{index}": field for index, field in enumerate(fields)}


def _type_of(field: daxa.BlockField) -> str:
    return f"{field.pointee.type_name}*" if field.pointee else field.type_name


def _largest_alignment(spirv: bytes) -> int:
    """The most that any load or store takes its address to be a multiple of."""
    masks = (
        args[3 if op == Op.Load else 2 :]
        for op, args in Module(spirv).code
        if op in (Op.Load, Op.Store)
    )
    return max((mask[1] for mask in masks if mask and mask[0] & MemoryAccess.Aligned), default=1)


def _spelled(name: str, reserved: Collection[str] = ()) -> str:
    return f"{name}_" if name in reserved or keyword.iskeyword(name) else name


def _moved(field: daxa.BlockField, by: int) -> daxa.BlockField:
    members = tuple(_moved(each, by) for each in field.fields)
    return field._replace(offset=field.offset + by, fields=members)


class _Field(Protocol):
    def write(self, call: Call, value: Any) -> None:
        """Check a value, and put it into the call's push constant."""


class _Struct:
    def __init__(self, members: dict[str, _Field], what: str) -> None:
        self._members, self._what = members, what

    def write(self, call: Call, value: Any) -> None:
        if isinstance(value, daxa.Struct):
            value = {field.name: _field_of(value, field) for field in type(value).layout.fields}
        elif not isinstance(value, Mapping):
            raise daxa.UsageError(
                f"{self._what} takes a shared struct's value or a dict of its fields, not "
                f"{checks.show(value)}."
            )
        self.write_named(call, value)

    def write_named(self, call: Call, named: Mapping[str, Any]) -> None:
        members = self._members
        if named.keys() != members.keys():
            named = self._respelled(named)
        for name, member in members.items():
            member.write(call, named[name])

    def _respelled(self, named: Mapping[Any, Any]) -> dict[str, Any]:
        """The same with `in` as `in_`, if that gives every field and no other."""
        members = self._members
        given = {
            f"{name}_" if name not in members and f"{name}_" in members else name: value
            for name, value in named.items()
        }
        listed = f" Its fields: {', '.join(members)}." if members else _NO_FIELDS
        for name in given:
            if name not in members:
                advice = checks.suggestion(str(name), members) or listed
                raise daxa.UsageError(f"{self._what} has no field {checks.show(name)}.{advice}")
        if missing := [f"'{name}'" for name in members if name not in given]:
            raise daxa.UsageError(
                f"{self._what} got no {', '.join(missing)}. Pass every field, with None for a "
                "null pointer or id."
            )
        return given


def _field_of(value: daxa.Struct, field: daxa.Field) -> Any:
    found = getattr(value, field.name)
    return Address(found) if type(found) is int and field.type.name == "pointer" else found


class _Elements:
    """An array of anything but numbers."""

    def __init__(self, elements: list[_Field], what: str) -> None:
        self._elements, self._what = elements, what

    def write(self, call: Call, value: Any) -> None:
        count = len(self._elements)
        items = checks.items(value, self._what, count, count)
        for element, item in zip(self._elements, items, strict=True):
            element.write(call, item)


class _Numbers:
    def __init__(self, field: daxa.BlockField, what: str) -> None:
        self._field, self._what, self._offset = field, f"{what} ({field.type_name})", field.offset
        self._dtype = dtype = np.dtype(field.dtype)
        # One of Python's own numbers needs no numpy.
        self._plain = () if field.shape else (float, int) if dtype.kind == "f" else (int,)
        code = {"i8": "q", "u8": "Q"}.get(dtype.str[1:], dtype.char)
        self._format = f"={code}"

    def write(self, call: Call, value: Any) -> None:
        if type(value) in self._plain:
            try:
                return struct.pack_into(self._format, call.push, self._offset, value)
            except (struct.error, OverflowError):
                pass
        field = self._field
        wanted = f"the shape {field.shape}" if field.shape else "one number"
        if value is None or isinstance(value, str | complex | daxa.Id | Array | Image):
            raise daxa.UsageError(f"{self._what} takes {wanted}, not {checks.show(value)}.")
        if self._dtype.kind in "iu" and not field.shape and isinstance(value, float | np.floating):
            raise daxa.UsageError(
                f"{self._what} takes an integer, not {value}. Convert it with int(), or divide "
                "with //."
            )
        if self._dtype.kind in "iu" and not field.shape and type(value) is int:
            limits = np.iinfo(self._dtype.name)
            checks.integer(value, self._what, limits.min, limits.max)
        given = converted(value, self._dtype, self._what)
        if given.shape != field.shape:
            raise daxa.UsageError(f"{self._what} takes {wanted}, not the shape {given.shape}.")
        np.ndarray(field.shape, self._dtype, call.push, self._offset, field.strides)[...] = given
