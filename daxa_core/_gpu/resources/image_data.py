"""How a numpy array's shape and dtype meet an image's size and format."""

from __future__ import annotations

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _arrays
from ... import _checks as checks
from ..._errors import UsageError
from ..values.enums import ImageAspect
from ..values.formats import Format, format_for, is_compressed, texel
from .host_data import as_array
from .regions import Region


def complete_options(data: Any, options: dict[str, Any]) -> None:
    """Fill in the format, size and layers that `create_image` was not told, from its data."""
    format = options["format"]
    if format is not None and options["size"] is not None:
        return
    if isinstance(data, bytes | bytearray):
        raise UsageError("bytes have no shape, so the image needs format= and size=.")
    array = as_array(data)
    if format is None:
        dtype = _arrays.widened(np.empty(0, array.dtype)).dtype
        format = format_for(dtype, array.shape[-1] if array.ndim > 2 else 1)
        if format is None:
            raise UsageError(
                f"no format matches {array.dtype} of the shape {array.shape}. Pass format=."
            )
    format = options["format"] = checks.member(format, Format, "format")
    if options["size"] is not None:
        return
    if is_compressed(format):
        raise UsageError(f"{format.name} is compressed, so the image needs size=.")
    channels, shape = texel(format, format.aspects[0]).channels, array.shape
    if channels > 1 or (array.ndim > 2 and shape[-1] == 1):
        if shape[-1:] != (channels,):
            raise _wrong_shape(shape, f"(height, width, {channels})", format)
        shape = shape[:-1]
    layers = options["array_layers"]
    if options["cube"] is True or (isinstance(layers, numbers.Integral) and layers != 1):
        if layers is None and shape:
            options["array_layers"] = shape[0]
        shape = shape[1:]
    if not 1 <= len(shape) <= 3:
        raise _wrong_shape(array.shape, f"(height, width, {channels})", format)
    options["size"] = shape[::-1]


def _wrong_shape(shape: tuple[int, ...], wanted: object, format: Format) -> UsageError:
    alpha = " Add an alpha channel, as Pillow's convert('RGBA') does." if shape[-1:] == (3,) else ""
    return UsageError(f"data has the shape {shape}, but {format.name} here takes {wanted}.{alpha}")


def outer_shape(part: Region) -> tuple[int, ...]:
    """(height, width, channels), after the layers of an array or the depth of a volume."""
    layers, depth, *rest = part.shape
    if part.image.info.dimensions == 3:
        return depth, *rest
    return (layers, *rest) if layers > 1 else tuple(rest)


def texel_bytes(part: Region, data: Any) -> NDArray[np.uint8]:
    format, unit = part.image.info.format, part.texel
    array = np.frombuffer(data, np.uint8) if isinstance(data, bytes | bytearray) else as_array(data)
    if isinstance(data, bytes | bytearray) or is_compressed(format):
        if array.nbytes != part.byte_size:
            raise UsageError(
                f"data has {array.nbytes:,} bytes, but {part.size} texels of {format.name} in "
                f"{len(part.layers)} layer(s) take {part.byte_size:,}."
            )
        array = np.ascontiguousarray(array, array.dtype.newbyteorder("="))
        return array.reshape(-1).view(np.uint8)
    if [n for n in array.shape if n != 1] != [n for n in part.shape if n != 1]:
        raise _wrong_shape(array.shape, outer_shape(part), format)
    array = _arrays.widened(array)
    if array.dtype.kind not in ("fiub" if unit.dtype.kind == "f" else "iub"):
        raise UsageError(
            f"data is {array.dtype}, but {format.name} holds {unit.dtype}. Scale and convert it, "
            "or choose a format that matches."
        )
    if unit.dtype.kind != "f" and not np.can_cast(array.dtype, unit.dtype):
        limits = np.iinfo(unit.dtype)
        if int(array.min()) < limits.min or int(array.max()) > limits.max:
            raise UsageError(
                f"data has values outside {limits.min} to {limits.max}, the range of {format.name}."
            )
    is_depth = part.aspect is ImageAspect.DEPTH and unit.dtype.kind == "f"
    if is_depth and not (array.min() >= 0 and array.max() <= 1):
        raise UsageError("depth values must be from 0 to 1.")
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(array, unit.dtype).reshape(-1).view(np.uint8)
