"""Arrays in a device's memory."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any, NoReturn, SupportsIndex

import numpy as np
from numpy.typing import NDArray

import daxa_core as daxa
from daxa_core import checks

from ._device import device_or_default, make_room

_MAX_LENGTH = 1 << 62


class Array:
    """A buffer that knows its shape and dtype, and is freed when it is dropped.

    `array` and `zeros` make one. Indexing gives a contiguous part of the same memory, and
    `a[...] = values` writes to it.

    Attributes:
        device: The device that has it.
        id: Its buffer, valid while the array or a part of it lives.
        offset: Where it starts in that buffer, in bytes. Only a part's is not 0.
        address: Its device address, for a pointer in a struct.
        shape: As in numpy. Elements are in C order.
        dtype: As in numpy.
        name: For messages and debug tools.
    """

    def __init__(
        self,
        device: daxa.Device,
        shape: tuple[int, ...],
        dtype: np.dtype[Any],
        data: NDArray[Any] | None,
        name: str,
    ) -> None:
        self.device, self.shape, self.dtype, self.name = device, shape, dtype, name
        make_room(device, self.nbytes)
        # Vulkan has no empty buffer.
        self.id = device.create_buffer(max(self.nbytes, 1), data=data, name=name)
        self._owned = device.native.own_id(self.id)
        self.offset = 0
        self.address = device.get_buffer_device_address(self.id)

    @property
    def ndim(self) -> int:
        """The number of axes."""
        return len(self.shape)

    @property
    def size(self) -> int:
        """The number of elements."""
        return math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        """The number of bytes."""
        return self.size * self.dtype.itemsize

    def numpy(self) -> NDArray[Any]:
        """Wait for all earlier calls, and return a copy."""
        out = np.empty(self.shape, self.dtype)
        return self.device.read_buffer(self.id, offset=self.offset, out=out)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return host_copy(self, dtype, copy)

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError(f"{self} has no axis, and so no length.")
        return self.shape[0]

    def __iter__(self) -> Iterator[Any]:
        return iter(self.numpy())

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        part = f", offset={self.offset}" if self.offset else ""
        return f"Array({name}shape={self.shape}, dtype={self.dtype}, buffer={self.id.index}{part})"

    def __reduce__(self) -> NoReturn:
        refuse_to_copy(self)

    def __getitem__(self, key: Any) -> Any:
        """A part of the same memory. One element comes as a numpy scalar, which waits."""
        part = self._part(key)
        return part if part.shape or key is ... else part.numpy()[()]

    def __setitem__(self, key: Any, values: Any) -> None:
        """Write an array, or what numpy would broadcast to one, after all earlier calls."""
        part = self._part(key)
        if isinstance(values, Array) and part._can_copy_on_device(values):
            with self.device.record() as cmd:
                cmd.copy_buffer_to_buffer(
                    values.id,
                    part.id,
                    src_offset=values.offset,
                    dst_offset=part.offset,
                    size=part.nbytes,
                )
            return
        data = converted(values, self.dtype, f"what is assigned to {self}")
        try:
            data = np.broadcast_to(data, part.shape)
        except ValueError:
            raise daxa.UsageError(
                f"values of the shape {data.shape} do not fit this part of {self}, which has "
                f"the shape {part.shape}."
            ) from None
        self.device.write_buffer(part.id, data, offset=part.offset)

    def _can_copy_on_device(self, source: Array) -> bool:
        alike = (source.device, source.shape, source.dtype) == (self.device, self.shape, self.dtype)
        return alike and 0 < self.nbytes <= abs(source.address - self.address)

    def _part(self, key: Any) -> Array:
        keys = list(key) if isinstance(key, tuple) else [key]
        if keys and keys[-1] is ...:
            keys.pop()
        if len(keys) > self.ndim:
            raise _IndexError(f"{self} has {self.ndim} axes, and got {len(keys)} indices.")
        keys += [slice(None)] * (self.ndim - len(keys))
        shape: list[int] = []
        start = end = 0
        is_forward = True
        for each, length in zip(keys, self.shape, strict=True):
            chosen = self._along(each, length)
            if isinstance(chosen, int):
                chosen = range(chosen, chosen + 1)
            else:
                shape.append(len(chosen))
            if chosen:
                start, end = start * length + chosen[0], end * length + chosen[-1]
                is_forward &= chosen[0] <= chosen[-1]
        if all(shape) and not (is_forward and end - start + 1 == math.prod(shape)):
            raise _IndexError(
                f"[{checks.show(key)}] is not a contiguous part of {self}. Slice only the first "
                "axis, with no step, or take numpy() first."
            )
        part = object.__new__(Array)
        vars(part).update(vars(self), shape=tuple(shape))
        step = start * self.dtype.itemsize if part.size else 0
        part.offset, part.address = self.offset + step, self.address + step
        return part

    def _along(self, key: Any, length: int) -> int | range:
        try:
            if isinstance(key, bool | np.bool_):
                raise TypeError
            chosen: int | range = range(length)[key]
        except IndexError:
            raise _IndexError(f"index {key} is outside an axis of {length} of {self}.") from None
        except (TypeError, ValueError):
            raise _IndexError(
                f"an Array takes integers and slices as indices, not {checks.show(key)}. For "
                "anything else, take numpy() first."
            ) from None
        return chosen


class _IndexError(daxa.UsageError, IndexError):
    """Also an `IndexError`, as numpy's is."""


def host_copy(source: Any, dtype: Any, copy: bool | None) -> NDArray[Any]:
    """numpy's `__array__`, for what has `numpy()`."""
    if copy is False:
        raise ValueError(f"{source} is on a device, so numpy can only have a copy of it.")
    return np.asarray(source.numpy(), dtype)


def refuse_to_copy(source: object) -> NoReturn:
    raise daxa.UsageError(f"{source} cannot be copied or pickled. Take its numpy().")


def converted(values: Any, dtype: np.dtype[Any], what: str) -> NDArray[Any]:
    """`values` as `dtype`. A number may lose precision, but not its kind or its magnitude."""
    try:
        if isinstance(values, list | tuple) and dtype.names:
            records = [np.asarray(v)[()] if isinstance(v, daxa.Struct) else v for v in values]
            return np.array(records, dtype)
        is_plain = isinstance(values, int | float | list | tuple)
        given = np.asarray(values) if is_plain else checks.array(values, what)
        if given.dtype == dtype or not given.size:
            return given.astype(dtype, copy=False)
        are_integers = given.dtype.kind in "iu" and dtype.kind in "iu"
        with np.errstate(over="raise"):
            found = given.astype(dtype, casting="unsafe" if are_integers else "same_kind")
        if are_integers and not np.array_equal(found, given):
            raise OverflowError("a number is out of its range")
    except (TypeError, ValueError, ArithmeticError) as error:
        if isinstance(error, daxa.DaxaError):
            raise
        raise daxa.UsageError(
            f"{what} cannot become {dtype}: {error}. Convert it first, with numpy's astype."
        ) from None
    return found


def array(
    data: Any, dtype: Any = None, *, device: daxa.Device | None = None, name: str = ""
) -> Array:
    """Copy an array to a device.

    Args:
        data: What offers `__array__`, the buffer protocol or DLPack on the CPU; a list of a shared
            struct's values; or, with `dtype`, a list of numbers.
        dtype: What to convert it to: a numpy dtype or a shared struct. By default its own.
        device: By default `default_device()`.
        name: For messages and debug tools.
    """
    if dtype is None and isinstance(data, list | tuple) and data:
        dtype = type(data[0]) if isinstance(data[0], daxa.Struct) else None
    host = (
        checks.array(data) if dtype is None else converted(data, checks.dtype(dtype).base, "data")
    )
    return Array(device_or_default(device), host.shape, _native(host.dtype), host, name)


def zeros(
    shape: SupportsIndex | Sequence[SupportsIndex],
    dtype: Any = np.float32,
    *,
    device: daxa.Device | None = None,
    name: str = "",
) -> Array:
    """An array of zeros. `dtype` is a numpy dtype or a shared struct."""
    lengths = checks.items(shape, "shape", 0, 32) if np.iterable(shape) else (shape,)
    checked = tuple(
        checks.integer(each, "each length of shape", 0, _MAX_LENGTH) for each in lengths
    )
    # As in numpy, the axes of a dtype such as a shared file's vector become the last ones.
    element = checks.dtype(dtype)
    return Array(
        device_or_default(device), checked + element.shape, _native(element.base), None, name
    )


def _native(dtype: np.dtype[Any]) -> np.dtype[Any]:
    swapped = dtype.newbyteorder("=")
    return dtype if swapped == dtype else swapped
