"""From what people have (arrays, structs, bytes) to the bytes that a device gets."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _arrays
from ... import _checks as checks
from ..._errors import InvalidIdError, UsageError
from ..._ids import ID_TYPES, BufferId, Id, address_of, fits, issued_range
from ..._shared.struct import Struct, id_fields
from .registry import Registry

_WITHOUT_DTYPE = Struct, bytes, bytearray, list, tuple


def check_struct(registry: Registry, value: Struct) -> None:
    if max(set(value._daxa_ids) - registry.alive, default=0) > 0:
        for path, kind, id in id_fields(value):
            if id not in registry.alive:
                cause = registry.why_invalid(id, kind)
                raise InvalidIdError(f"field '{path}' of {type(value).__name__} holds {cause}")


def checked_dtype(dtype: Any) -> np.dtype[Any]:
    return _arrays.dtype(np.uint8 if dtype is None else dtype)


def as_bytes(registry: Registry, data: Any, named: list[int] | None = None) -> NDArray[np.uint8]:
    """The bytes of `data` in C order and native byte order, with no copy where none is needed.

    For a push, `named` collects the ids in an array's id fields, which are checked too.
    """
    if isinstance(data, Struct):
        check_struct(registry, data)
        return np.frombuffer(bytes(data), np.uint8)
    if isinstance(data, list | tuple):
        return _sequence_bytes(registry, data)
    if isinstance(data, bytes | bytearray):
        return np.frombuffer(data, np.uint8)
    array = as_array(data)
    if not (array.flags.c_contiguous and array.dtype.isnative and array.dtype.names is None):
        array = _contiguous(array)
        if array.dtype.names:
            array = _resolve_fields(registry, array, named)
    return array.reshape(-1).view(np.uint8)


def dtype_of(data: Any) -> np.dtype[Any] | None:
    """The type of the numbers in data that `as_bytes` has taken. Bytes and structs have none."""
    if type(data) is not np.ndarray:
        if isinstance(data, _WITHOUT_DTYPE):
            return None
        data = as_array(data)
    dtype: np.dtype[Any] = data.dtype
    if not dtype.isnative:
        dtype = dtype.newbyteorder("=")
    return dtype if dtype.names or (dtype.kind in "fiu" and dtype.itemsize > 1) else None


def pushed_dtype(data: Any) -> np.dtype[Any] | None:
    """As `dtype_of`, but a list of ids or of structs counts as an array of them."""
    if isinstance(data, list | tuple) and data:
        first = data[0]
        return type(first).dtype if isinstance(first, Struct) else np.dtype(np.uint64)
    return dtype_of(data)


def as_array(data: Any) -> NDArray[Any]:
    if isinstance(data, type | dict):
        raise UsageError(
            f"data cannot be {checks.show(data)}. For a shared struct, call its class with the "
            "fields: shared.Name(field=...)."
        )
    array = data if type(data) is np.ndarray else _arrays.view_of(data, "data")
    if array is None:
        raise _not_data(data)
    _arrays.dtype(array.dtype)
    return array


def _not_data(data: Any) -> UsageError:
    return UsageError(
        "data must be a numpy array, bytes, a shared struct's value, or a list of ids or of such "
        f"values, not {checks.show(data)}. For numbers, state the type: np.array(x, np.float32)."
    )


def _sequence_bytes(registry: Registry, items: list[Any] | tuple[Any, ...]) -> NDArray[np.uint8]:
    if all(isinstance(item, Id) for item in items):
        registry.check_ids(items, "data")
        return np.array(items, np.uint64).view(np.uint8)
    if not isinstance(items[0], Struct) or any(
        type(item).__name__ != type(items[0]).__name__ for item in items
    ):
        raise _not_data(items)
    for item in items:
        check_struct(registry, item)
    return np.frombuffer(b"".join(map(bytes, items)), np.uint8)


def _contiguous(array: NDArray[Any]) -> NDArray[Any]:
    native = array.dtype.newbyteorder("=")
    if array.flags.c_contiguous and native == array.dtype:
        return array
    # Zeros, since copying a structured array skips its padding.
    copy = np.zeros(array.shape, native)
    copy[...] = array
    return copy


def _marked_fields(dtype: np.dtype[Any]) -> Iterator[tuple[tuple[str, ...], Any]]:
    for name in dtype.names or ():
        base = dtype[name].base
        if base.metadata and "daxa" in base.metadata:
            yield (name,), base.metadata["daxa"]
        for path, mark in _marked_fields(base):
            yield (name, *path), mark


def _column(array: NDArray[Any], path: tuple[str, ...]) -> NDArray[Any]:
    for name in path:
        array = array[name]
    return array


def _resolve_fields(
    registry: Registry, array: NDArray[Any], named: list[int] | None
) -> NDArray[Any]:
    """numpy stores an id in a pointer field as a number. Put its address there, in a copy."""
    original = array
    first, end = map(np.uint64, issued_range())
    for path, mark in _marked_fields(array.dtype):
        column, what = _column(original, path), f"field '{'.'.join(path)}' of the array"
        if mark == "pointer":
            is_id = (column >= first) & (column < end)
            if not is_id.any():
                continue
            unique, positions = np.unique(column[is_id], return_inverse=True)
            ids = unique.tolist()
            registry.check_ids(ids, what)
            if not all(addresses := [address_of(id) for id in ids]):
                raise InvalidIdError(f"{what} is a pointer, so it takes a {BufferId.__name__}.")
            if array is original:
                array = (
                    array.reshape(-1).view(np.uint8).copy().view(array.dtype).reshape(array.shape)
                )
            _column(array, path)[is_id] = np.array(addresses, np.uint64)[positions]
        elif named is not None:
            ids = column.reshape(-1).tolist()
            registry.check_ids(ids, what)
            if any(id and not fits(id, ID_TYPES[mark]) for id in ids):
                raise InvalidIdError(f"{what} holds an id that is no {mark}.")
        if named is not None:
            named += ids
    return array
