"""The fields that name a resource: pointers, images and other ids."""

from __future__ import annotations

import math
import numbers
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

import daxa_core as daxa
from daxa_core import checks

from ._array import Array
from ._call import Call, HostArgument
from ._image import Image, as_pixels, format_for

_pack_u32, _pack_u64 = struct.Struct("=I").pack_into, struct.Struct("=Q").pack_into
# As they stand in GLSL's type names.
_VIEW_TYPES = {
    daxa.ImageViewType.REGULAR_1D: "1D",
    daxa.ImageViewType.REGULAR_2D: "2D",
    daxa.ImageViewType.REGULAR_3D: "3D",
    daxa.ImageViewType.CUBE: "Cube",
    daxa.ImageViewType.REGULAR_1D_ARRAY: "1DArray",
    daxa.ImageViewType.REGULAR_2D_ARRAY: "2DArray",
    daxa.ImageViewType.CUBE_ARRAY: "CubeArray",
}
_NOUNS = {"image": daxa.ImageUsage.SHADER_STORAGE, "texture": daxa.ImageUsage.SHADER_SAMPLED}


class Address(int):
    """An address from a shared struct's value. A bare integer is more likely a mistake."""


class IdField:
    """An id, or its index. It is also the base of the fields that take more than ids."""

    def __init__(self, field: daxa.BlockField, use: daxa.FieldUse, what: str) -> None:
        self._field, self._use, self._what, self._offset = field, use, what, field.offset
        self._address_at = field.offset if field.kind in ("pointer", "number") else None

    def write(self, call: Call, value: Any) -> None:
        kind = self._field.id_type or daxa.Id
        if _is_null(value):
            self._allow_null()
        elif isinstance(value, kind):
            self._write_id(call, value)
        else:
            raise self._refusal(f"a {kind.__name__}", value)

    def _allow_null(self) -> None:
        if self._use.always:
            raise daxa.UsageError(
                f"{self._what} is null, and the shader uses it on every path. Pass a resource, or "
                "have the shader test it."
            )

    def _write_id(self, call: Call, id: daxa.Id) -> None:
        call.ids.append(id)
        if self._field.kind == "index":
            _pack_u32(call.push, self._offset, id.index)
        else:
            _pack_u64(call.push, self._offset, id)

    def _refusal(self, wanted: str, value: Any) -> daxa.UsageError:
        is_list = isinstance(value, list | tuple)
        advice = " For numbers, state the type: np.array(x, np.float32)." if is_list else ""
        return daxa.UsageError(
            f"{self._what} takes {wanted} or None, not {checks.show(value)}.{advice}"
        )

    def _unknown_id(self, call: Call, error: daxa.InvalidIdError) -> daxa.InvalidIdError:
        return daxa.InvalidIdError(
            f"{self._what}: {error} The call runs on {call.device}; Kernel(device=) names another."
        )

    def _keep(self, call: Call, value: Array | Image) -> None:
        if value.device is not call.device:
            raise daxa.UsageError(
                f"{self._what} is on {value.device}, and the call runs on {call.device}. Give "
                "the kernel and all its arguments the same device=."
            )
        call.kept.append(value)

    def _upload_later(
        self, call: Call, value: Any, data: NDArray[Any], format: daxa.Format | None
    ) -> None:
        is_written = self._use.may_write
        if is_written and data.size and not _can_update(value, data):
            maker = "dk.array" if format is None else "dk.image"
            raise daxa.UsageError(
                f"{self._what} is read-only or gives only copies of itself, and the shader may "
                f"write it. Pass np.array(...) or {maker}(...) of it, and read the result there."
            )
        if is_written and 0 in data.strides and _repeats_elements(data):
            raise daxa.UsageError(
                f"{self._what} is broadcast, so its elements share their memory, and the shader "
                "may write it. Pass its copy()."
            )
        call.on_host.append(
            HostArgument(data, self._what, is_written, format, self.write, self._address_at)
        )


class PointerField(IdField):
    """A pointer, or a 64-bit integer that the shader turns into one."""

    # The latest dtype and shape that passed, since a loop passes the same again.
    _fitting: tuple[Any, ...] = ()
    # What the shader takes the address to be a multiple of.
    alignment = 1

    def write(self, call: Call, value: Any) -> None:
        if type(value) is Array:
            if (value.dtype, value.shape) != self._fitting:
                self._check_elements(call, value.dtype, value.shape)
            self._keep(call, value)
            self._write_buffer(call, value.id, value.address, value.offset)
        elif type(value) is np.ndarray and (value.dtype, value.shape) == self._fitting:
            self._upload_later(call, value, value, None)
        elif _is_null(value):
            self._allow_null()
        elif type(value) is daxa.BufferId:
            try:
                address = call.device.get_buffer_device_address(value)
            except daxa.InvalidIdError as error:
                raise self._unknown_id(call, error) from None
            self._warn_of_wide_numbers(call.device, value)
            self._write_buffer(call, value, address, 0)
        elif self._is_address(value):
            _pack_u64(call.push, self._offset, checks.integer(value, self._what, 0, 2**64 - 1))
        elif isinstance(value, numbers.Number | np.generic | str | list | tuple | Image):
            raise self._refusal("an Array, a numpy array, a BufferId", value)
        else:
            data = checks.array(value, self._what)
            if (data.dtype, data.shape) != self._fitting:
                self._check_elements(call, data.dtype, data.shape)
            self._upload_later(call, value, data, None)

    def _warn_of_wide_numbers(self, device: daxa.Device, id: daxa.BufferId) -> None:
        """All that is known of a plain buffer's dtype. The core cannot tell, as it gets bytes."""
        pointee = self._field.pointee
        if not pointee or not (wide := device.native.wide_numbers(id)):
            return
        inside, is_float = _numbers_in(pointee), wide == "float64"
        if inside and not any(n.itemsize == 8 and (n.kind == "f") == is_float for n in inside):
            device.native.warn(
                f"{self._what} points to {pointee.type_name}, and its buffer was filled with "
                f"{wide}. Convert the array first, as with astype(np.{inside[0]}); or use view() "
                "if you mean its bits."
            )

    def _is_address(self, value: Any) -> bool:
        is_integer = self._field.kind == "number" and isinstance(value, numbers.Integral)
        return is_integer or type(value) is Address

    def _write_buffer(self, call: Call, id: daxa.Id, address: int, start: int) -> None:
        if start % self.alignment:
            raise daxa.UsageError(
                f"{self._what} got a part that starts at byte {start} of its array, and the "
                f"shader takes its address for a multiple of {self.alignment}. Start at a whole "
                "element, or declare a smaller alignment."
            )
        call.ids.append(id)
        _pack_u64(call.push, self._offset, address)

    def _check_elements(self, call: Call, dtype: np.dtype[Any], shape: tuple[int, ...]) -> None:
        field = self._field
        if field.pointee and any(0 in each.shape for each in field.pointee.fields):
            # No dtype describes a block that ends in an array of no length. Bytes may be anything.
            numbers = _numbers_in(field.pointee)
            if not dtype.names and dtype.newbyteorder("=") not in (*numbers, np.uint8):
                raise daxa.UsageError(
                    f"{self._what} points to {field.pointee.type_name}, which has only "
                    f"{' and '.join(map(str, numbers))}, and the array has {dtype}. Make the array "
                    "with the shader's type, or pass its bytes as uint8."
                )
        elif field.pointee:
            if difference := field.mismatch(dtype.newbyteorder("=")):
                raise daxa.UsageError(
                    f"the dtype of {self._what} does not fit: {difference}. Make the array with "
                    "the shader's type, or convert it with astype."
                )
            count = field.pointee_stride // dtype.itemsize
            if not _holds_whole_elements(shape, count, field.pointee.kind == "struct"):
                raise daxa.UsageError(
                    f"{self._what} points to {field.pointee.type_name}, which takes {count} of "
                    f"{dtype}, and the array has the shape {shape}. Give its last axis the "
                    f"length {count}."
                )
            if moved := _moved_member(field.pointee, dtype):
                call.device.native.warn(
                    f"{self._what} points to {field.pointee.type_name}, which has {moved}. Fields "
                    "are matched by their places, so give the dtype the struct's order."
                )
        self._fitting = dtype, shape


class BufferIdField(PointerField):
    def _write_buffer(self, call: Call, id: daxa.Id, address: int, start: int) -> None:
        if start:
            raise daxa.UsageError(
                f"{self._what} is an id, which names a whole buffer, and got a part of one. "
                "Declare it as a pointer, or pass the whole array."
            )
        self._write_id(call, id)


class ImageField(IdField):
    # The latest view that passed.
    _fitting = 0

    def write(self, call: Call, value: Any) -> None:
        if type(value) is Image:
            self._keep(call, value)
            value = value.id
        if _is_null(value):
            self._allow_null()
        elif isinstance(value, daxa.ImageId | daxa.ImageViewId):
            if value != self._fitting:
                self._check_view(call, value)
            self._write_id(call, value)
        elif isinstance(value, numbers.Number | list | tuple | Array):
            raise self._refusal("an Image, pixels, an ImageId, an ImageViewId", value)
        else:
            pixels = as_pixels(value, self._what)
            as_integers = any(name.startswith("u") for name in self._use.images)
            self._upload_later(call, value, pixels, format_for(pixels, as_integers))

    def _check_view(self, call: Call, id: daxa.ImageId | daxa.ImageViewId) -> None:
        try:
            view = call.device.info_image_view(id)
        except daxa.InvalidIdError as error:
            raise self._unknown_id(call, error) from None
        is_stencil = view.aspect is daxa.ImageAspect.STENCIL
        is_depth = view.aspect is daxa.ImageAspect.DEPTH
        name = view.format.name
        number = (
            "u" if is_stencil or ("_UINT" in name and not is_depth) else "i" * ("_SINT" in name)
        )
        fitting = [
            f"{number}{noun}{_VIEW_TYPES[view.type]}"
            for noun, usage in _NOUNS.items()
            if usage in view.usage
        ]
        used = {each.replace("MS", "").replace("64", "") for each in self._use.images}
        if used and used.isdisjoint(fitting):
            raise daxa.UsageError(
                f"the shader uses {self._what} as {' and '.join(sorted(self._use.images))}, and "
                f"this {name} image can be {' or '.join(fitting) or 'nothing to a shader'}. "
                "Change the shader, or pass dk.image(pixels, format=)."
            )
        if self._use.reads_without_format and not call.device.reads_without_format(view.format):
            raise daxa.FeatureError(
                f"the shader reads {self._what} as a storage image with no format, which this "
                f"device cannot do for {name}. Read it as a texture, or declare its format."
            )
        self._fitting = id


def _is_null(value: Any) -> bool:
    return value is None or (isinstance(value, int) and value == 0)


def _repeats_elements(data: NDArray[Any]) -> bool:
    axes = zip(data.shape, data.strides, strict=True)
    return data.size > 0 and any(length > 1 and not stride for length, stride in axes)


def _can_update(value: Any, data: NDArray[Any]) -> bool:
    if not data.flags.writeable:
        return False
    return value is data or np.may_share_memory(data, checks.array(value))


def _numbers_in(field: daxa.BlockField) -> list[np.dtype[Any]]:
    if field.dtype is not None:
        return [field.dtype]
    return list(dict.fromkeys(dtype for each in field.fields for dtype in _numbers_in(each)))


def _moved_member(pointee: daxa.BlockField, dtype: np.dtype[Any]) -> str:
    """A name that a struct and a dtype both have, in different places."""
    places = {name: each[1] for name, each in (dtype.fields or {}).items()}
    for member in pointee.fields:
        own = member.offset - pointee.offset
        if (given := places.get(member.name, own)) != own:
            return f"'{member.name}' at byte {own}, and the array has it at byte {given}"
    return ""


def _holds_whole_elements(shape: tuple[int, ...], count: int, is_struct: bool) -> bool:
    """Whether the last axes are one element, or the last one is a row of vectors."""
    if count <= 1 or any(math.prod(shape[axis:]) == count for axis in range(len(shape))):
        return True
    return bool(shape) and not is_struct and shape[-1] % count == 0
