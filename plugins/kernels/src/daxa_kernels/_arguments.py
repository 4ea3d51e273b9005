"""Checking a call's arguments against the fields of the push constant, and packing them."""

from __future__ import annotations

import keyword
import math
import numbers
import struct
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

import daxa_core as daxa
from daxa_core import checks

from ._array import Array, converted
from ._call import Call, HostArgument
from ._image import Image, as_pixels, format_for

_pack_u32, _pack_u64 = struct.Struct("=I").pack_into, struct.Struct("=Q").pack_into


class Signature:
    """The arguments that a compiled shader takes. `reserved` names are a call's own options."""

    def __init__(self, shader: daxa.CompiledShader, name: str, reserved: Collection[str]) -> None:
        self._block = shader.push_block()
        self._name = name
        self._fields = _Struct(self._block, self._block.fields, name, "", reserved)

    def __str__(self) -> str:
        fields = (f"{field.name}: {field.type_name}" for field in self._block.fields)
        return f"{self._name}({', '.join(fields)})"

    def bind(self, device: daxa.Device, positional: Sequence[Any], named: dict[str, Any]) -> Call:
        if positional:
            raise daxa.UsageError(
                f"{self} takes its arguments by name. To record it into a recorder, call its "
                "record(cmd, ...)."
            )
        call = Call(device, self._block.size)
        self._fields.write_named(call, named, 0)
        return call


class _Parameter:
    """Writes one field. `shift` is how far an element of an array lies behind the first."""

    def write(self, call: Call, value: Any, shift: int) -> None:
        raise NotImplementedError


def _parameter(block: daxa.PushBlock, field: daxa.BlockField, kernel: str, path: str) -> _Parameter:
    what, use = f"'{path}' of {kernel}", block.use(field)
    element: _Parameter
    if field.kind == "struct":
        element = _Struct(block, field.fields, kernel, path, ())
    elif field.kind == "pointer" or (field.kind == "number" and use.as_address):
        element = _Pointer(field, use, what)
    elif field.kind == "number":
        return _Numbers(field, what)
    elif field.id_type is daxa.BufferId:
        element = _BufferId(field, use, what)
    elif field.id_type is daxa.ImageViewId:
        element = _ImageId(field, use, what)
    else:
        element = _Id(field, use, what)
    for length, stride in zip(field.shape[::-1], field.strides[::-1], strict=True):
        element = _Elements(element, length, stride, what)
    return element


class _Struct(_Parameter):
    def __init__(
        self,
        block: daxa.PushBlock,
        fields: Sequence[daxa.BlockField],
        kernel: str,
        path: str,
        reserved: Collection[str],
    ) -> None:
        self._what = f"'{path}' of {kernel}" if path else kernel
        self._members = {
            field.name + "_" * (field.name in reserved or keyword.iskeyword(field.name)): (
                _parameter(block, field, kernel, f"{path}.{field.name}" if path else field.name)
            )
            for field in fields
        }

    def write(self, call: Call, value: Any, shift: int) -> None:
        if isinstance(value, daxa.Struct):
            value = {field.name: _field_of(value, field) for field in type(value).layout.fields}
        elif not isinstance(value, Mapping):
            raise daxa.UsageError(
                f"{self._what} takes a shared struct's value or a dict of its fields, not "
                f"{checks.show(value)}."
            )
        self.write_named(call, value, shift)

    def write_named(self, call: Call, named: Mapping[str, Any], shift: int) -> None:
        members = self._members
        if named.keys() != members.keys():
            named = self._respelled(named)
        for name, member in members.items():
            member.write(call, named[name], shift)

    def _respelled(self, named: Mapping[Any, Any]) -> dict[str, Any]:
        """The same with `in` as `in_`, if that gives every field and no other."""
        members = self._members
        given = {
            f"{name}_" if name not in members and f"{name}_" in members else name: value
            for name, value in named.items()
        }
        listed = f" Its fields: {', '.join(members)}." if members else " It has none."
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


class _Address(int):
    """An address from a shared struct's value, which its maker has vouched for."""


def _field_of(value: daxa.Struct, field: daxa.Field) -> Any:
    found = getattr(value, field.name)
    return _Address(found) if type(found) is int and field.type.name == "pointer" else found


class _Elements(_Parameter):
    """An array of anything but numbers."""

    def __init__(self, element: _Parameter, length: int, stride: int, what: str) -> None:
        self._element, self._length, self._stride, self._what = element, length, stride, what

    def write(self, call: Call, value: Any, shift: int) -> None:
        for index, item in enumerate(checks.items(value, self._what, self._length, self._length)):
            self._element.write(call, item, shift + index * self._stride)


class _Numbers(_Parameter):
    def __init__(self, field: daxa.BlockField, what: str) -> None:
        self._field, self._what, self._offset = field, f"{what} ({field.type_name})", field.offset
        self._dtype = dtype = np.dtype(field.dtype)
        # One of Python's own numbers needs no numpy.
        self._plain = () if field.shape else (float, int) if dtype.kind == "f" else (int,)
        code = {"i8": "q", "u8": "Q"}.get(dtype.str[1:], dtype.char)
        self._pack = struct.Struct(f"={code}").pack_into

    def write(self, call: Call, value: Any, shift: int) -> None:
        if type(value) in self._plain:
            try:
                return self._pack(call.push, self._offset + shift, value)
            except (struct.error, OverflowError):
                pass
        field = self._field
        wanted = f"the shape {field.shape}" if field.shape else "one number"
        if value is None or isinstance(value, str | daxa.Id | Array | Image):
            raise daxa.UsageError(f"{self._what} takes {wanted}, not {checks.show(value)}.")
        given = converted(value, self._dtype, self._what)
        if given.shape != field.shape:
            raise daxa.UsageError(f"{self._what} takes {wanted}, not the shape {given.shape}.")
        place = call.push, self._offset + shift, field.strides
        np.ndarray(field.shape, self._dtype, *place)[...] = given


class _Id(_Parameter):
    """An id, or its index. It is also the base of the parameters that take more than ids."""

    def __init__(self, field: daxa.BlockField, use: daxa.FieldUse, what: str) -> None:
        self._field, self._use, self._what, self._offset = field, use, what, field.offset

    def write(self, call: Call, value: Any, shift: int) -> None:
        kind = self._field.id_type or daxa.Id
        if _is_null(value):
            return
        if not isinstance(value, kind):
            raise self._refusal(f"a {kind.__name__}", value)
        self._write_id(call, value, shift)

    def _write_id(self, call: Call, id: daxa.Id, shift: int) -> None:
        call.ids.append(id)
        if self._field.kind == "index":
            _pack_u32(call.push, self._offset + shift, id.index)
        else:
            _pack_u64(call.push, self._offset + shift, id)

    def _refusal(self, wanted: str, value: Any) -> daxa.UsageError:
        is_list = isinstance(value, list | tuple)
        advice = " For numbers, state the type: np.array(x, np.float32)." if is_list else ""
        return daxa.UsageError(
            f"{self._what} takes {wanted} or None, not {checks.show(value)}.{advice}"
        )

    def _keep(self, call: Call, value: Array | Image) -> None:
        if value.device is not call.device:
            raise daxa.UsageError(
                f"{self._what} is on {value.device}, and the call runs on {call.device}. Give "
                "the kernel and all its arguments the same device=."
            )
        call.kept.append(value)

    def _upload_later(
        self, call: Call, value: Any, data: NDArray[Any], form: daxa.Format | None, shift: int
    ) -> None:
        is_written = self._use.may_write
        if is_written and data.size and not _can_update(value, data):
            maker = "dk.array" if form is None else "dk.image"
            raise daxa.UsageError(
                f"{self._what} is read-only or gives only copies of itself, and the shader may "
                f"write it. Pass np.array(...) or {maker}(...) of it, and read the result there."
            )
        call.on_host.append(HostArgument(data, self._what, is_written, form, self.write, shift))


def _is_null(value: Any) -> bool:
    return value is None or (isinstance(value, int) and value == 0)


def _can_update(value: Any, data: NDArray[Any]) -> bool:
    if not data.flags.writeable:
        return False
    return value is data or np.may_share_memory(data, checks.array(value))


class _Pointer(_Id):
    # The latest dtype and shape that passed, since a loop passes the same again.
    _fitting: tuple[Any, ...] = ()

    def write(self, call: Call, value: Any, shift: int) -> None:
        if type(value) is Array:
            if (value.dtype, value.shape) != self._fitting:
                self._check_elements(value.dtype, value.shape)
            self._keep(call, value)
            self._write_buffer(call, value.id, value.address, value.offset, shift)
        elif type(value) is daxa.BufferId and value:
            self._write_buffer(call, value, self._address_of(call, value), 0, shift)
        elif _is_null(value):
            pass
        elif self._is_address(value):
            address = checks.integer(value, self._what, 0, 2**64 - 1)
            _pack_u64(call.push, self._offset + shift, address)
        elif isinstance(value, numbers.Number | np.generic | str | list | tuple | Image):
            raise self._refusal("an Array, a numpy array, a BufferId", value)
        else:
            data = checks.array(value, self._what)
            if (data.dtype, data.shape) != self._fitting:
                self._check_elements(data.dtype, data.shape)
            self._upload_later(call, value, data, None, shift)

    def _is_address(self, value: Any) -> bool:
        is_integer = self._field.kind == "number" and isinstance(value, numbers.Integral)
        return is_integer or type(value) is _Address

    def _address_of(self, call: Call, buffer: daxa.BufferId) -> int:
        try:
            return call.device.get_buffer_device_address(buffer)
        except daxa.InvalidIdError as error:
            raise daxa.InvalidIdError(
                f"{self._what}: {error} The call runs on {call.device}; Kernel(device=) names "
                "another."
            ) from None

    def _write_buffer(self, call: Call, id: daxa.Id, address: int, start: int, shift: int) -> None:
        call.ids.append(id)
        _pack_u64(call.push, self._offset + shift, address)

    def _check_elements(self, dtype: np.dtype[Any], shape: tuple[int, ...]) -> None:
        field = self._field
        # A block that ends in an array of no length has no dtype to compare with.
        if field.pointee and not any(0 in each.shape for each in field.pointee.fields):
            name = field.pointee.type_name
            if difference := field.mismatch(dtype.newbyteorder("=")):
                raise daxa.UsageError(
                    f"the dtype of {self._what} does not fit: {difference}. Make the array with "
                    "the shader's type, or convert it with astype."
                )
            count = field.pointee_stride // dtype.itemsize
            if not _holds_whole_elements(shape, count, field.pointee.kind == "struct"):
                raise daxa.UsageError(
                    f"{self._what} points to {name}, which takes {count} of {dtype}, and the "
                    f"array has the shape {shape}. Give its last axis the length {count}."
                )
        self._fitting = dtype, shape


def _holds_whole_elements(shape: tuple[int, ...], count: int, is_struct: bool) -> bool:
    """Whether the last axes are one element, or the last one is a row of vectors."""
    if count <= 1 or any(math.prod(shape[axis:]) == count for axis in range(len(shape))):
        return True
    return bool(shape) and not is_struct and shape[-1] % count == 0


class _BufferId(_Pointer):
    def _write_buffer(self, call: Call, id: daxa.Id, address: int, start: int, shift: int) -> None:
        if start:
            raise daxa.UsageError(
                f"{self._what} is an id, which names a whole buffer, and got a part of one. "
                "Declare it as a pointer, or pass the whole array."
            )
        self._write_id(call, id, shift)


class _ImageId(_Id):
    def write(self, call: Call, value: Any, shift: int) -> None:
        if type(value) is Image:
            self._check_type(value.format, value.shape)
            self._keep(call, value)
            self._write_id(call, value.id, shift)
        elif isinstance(value, daxa.ImageId | daxa.ImageViewId):
            self._write_id(call, value, shift)
        elif _is_null(value):
            pass
        elif isinstance(value, numbers.Number | list | tuple | Array):
            raise self._refusal("an Image, pixels, an ImageId, an ImageViewId", value)
        else:
            pixels = as_pixels(value, self._what)
            form = format_for(pixels, any(name[0] == "u" for name in self._use.images))
            self._check_type(form, pixels.shape)
            self._upload_later(call, value, pixels, form, shift)

    def _check_type(self, format: daxa.Format, shape: tuple[int, ...]) -> None:
        prefix = {"UINT": "u", "SINT": "i"}.get(format.name[-4:], "")
        sides = "3D" if len(shape) == 4 else "2D"
        fitting = f"{prefix}image{sides}", f"{prefix}texture{sides}"
        used = self._use.images
        if used and fitting[0] not in used and fitting[1] not in used:
            raise daxa.UsageError(
                f"the shader uses {self._what} as {' and '.join(sorted(used))}, and these pixels "
                f"are {format.name}, which is {' or '.join(fitting)}. Change the shader, or pass "
                "dk.image(pixels, format=)."
            )
