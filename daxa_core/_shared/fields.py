"""Checking the numbers and ids that go into the fields of a shared struct."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _arrays
from .. import _checks as checks
from .._errors import InvalidIdError, UsageError
from .._ids import (
    INDEX_MASK,
    BufferId,
    Id,
    ImageId,
    ImageViewId,
    SamplerId,
    address_of,
    fits,
    id_advice,
    issued_range,
    live_type,
)
from .layout import Array, Number, Reference, StructLayout, Type, stride_of, unwrap

# A struct keeps a list with an entry for each place that can hold an id. An entry is the id, or
# zero for nothing to check, or else one of these marks, which are negative and so never alive:
# LEFT_OUT for a pointer or a sampler that was not given, and what `plain_address` returns.
LEFT_OUT = -1
# What `zero` gives for such a place.
_NOT_GIVEN = object()


def plain_address(address: int) -> int:
    """The mark of a pointer that was given as a number, or of a null that was asked for."""
    return -2 - address


def count_ids(kind: Type) -> int:
    """How many ids a value of this type can hold."""
    base, shape = unwrap(kind)
    if isinstance(base, StructLayout):
        return math.prod(shape) * sum(count_ids(field.type) for field in base.fields)
    return math.prod(shape) * isinstance(base, Reference)


def references(kind: Type, path: str = "", offset: int = 0) -> Iterator[tuple[str, Reference, int]]:
    """The path, type and offset of each place for an id, in the order of a struct's id list."""
    if isinstance(kind, Reference):
        yield path, kind, offset
    elif isinstance(kind, Array) and count_ids(kind):
        for index in range(kind.length):
            yield from references(
                kind.element, f"{path}[{index}]", offset + index * stride_of(kind.element)
            )
    elif isinstance(kind, StructLayout):
        for field in kind.fields:
            inner = f"{path}.{field.name}" if path else field.name
            yield from references(field.type, inner, offset + field.offset)


def number_view(data: Any, offset: int, base: Number, shape: tuple[int, ...]) -> NDArray[Any]:
    """Numbers in place, with each matrix as the mathematical (rows, columns)."""
    stored: NDArray[Any] = np.ndarray(shape + base.shape[::-1], base.code, data, offset)
    return stored.swapaxes(-1, -2) if len(base.shape) == 2 else stored


def _numbers_in(value: Any, what: str) -> NDArray[Any] | None:
    """The numbers of any library's array."""
    if isinstance(value, bytes) or (array := _arrays.view_of(value, what)) is None:
        return None
    array = _arrays.widened(array)
    return array if array.dtype.kind in "fiub" else None


def checked_numbers(base: Number, shape: tuple[int, ...], value: Any, what: str) -> NDArray[Any]:
    shape += base.shape
    array = None if isinstance(value, list | tuple | int | float) else _numbers_in(value, what)
    if array is None:
        try:
            # As objects, since numpy would turn large integers beside small ones into floats.
            array = np.array(value, dtype=object)
        except ValueError:
            raise UsageError(f"{what} takes the shape {shape}, not {checks.show(value)}.") from None
    if array.shape != shape:
        wanted = f"the shape {shape}" if shape else "one number"
        rule = " A matrix is (rows, columns)." if len(base.shape) == 2 else ""
        raise UsageError(
            f"{what} ({base.name}) takes {wanted}, not {array.shape or checks.show(value)}.{rule}"
        )
    is_float = base.code[0] == "f"
    for item in array.flat if array.dtype == object else array.flat[:1]:
        if isinstance(item, Id):
            raise UsageError(
                f"{what} is a plain {base.name}, and got {item!r}. Declare it as an id or a "
                "pointer, or pass the id's index or int(id)."
            )
        if not (
            isinstance(item, numbers.Integral | np.bool_) or (is_float and checks.is_real(item))
        ):
            wanted = "numbers" if is_float else "integers"
            raise UsageError(f"{what} ({base.name}) takes {wanted}, not {checks.show(item)}.")
    if not is_float:
        limits = np.iinfo(base.code)
        for extreme in (array.min(), array.max()):
            checks.integer(int(extreme), f"{what} ({base.name})", limits.min, limits.max)
        return array.astype(base.code)
    try:
        with np.errstate(over="raise"):
            return array.astype(np.float64).astype(base.code)
    except (FloatingPointError, OverflowError):
        raise UsageError(f"{what} is {checks.show(value)}, too large for {base.name}.") from None


def checked_reference(kind: Reference, value: Any, what: str) -> tuple[int, int]:
    """The number that goes into the bytes, and the id or the mark that a push must check."""
    number, id = _number_and_id(kind, value, what)
    if not id and (kind.form == "pointer" or (kind.kind is SamplerId and not number)):
        return number, LEFT_OUT if value is _NOT_GIVEN else plain_address(number)
    return number, id


def _number_and_id(kind: Reference, value: Any, what: str) -> tuple[int, int]:
    if value is None or value is _NOT_GIVEN:
        return 0, 0
    if not isinstance(value, numbers.Integral) or isinstance(value, bool):
        wanted = (
            "a BufferId or a device address"
            if kind.form == "pointer"
            else checks.a(kind.kind.__name__)
        )
        raise UsageError(f"{what} takes {wanted}, not {checks.show(value)}.{id_advice(value)}")
    number = checks.integer(int(value), what, 0, checks.U64_MAX)
    first, end = issued_range()
    typed = isinstance(value, Id)
    if not typed and not first <= number < end:
        if kind.form == "id":
            return number, number
        return checks.integer(number, what, 0, INDEX_MASK) if kind.form == "index" else number, 0
    actual = type(value) if isinstance(value, Id) else live_type(number)
    if kind.form == "pointer":
        address = address_of(number)
        # A dead id passes here, so that the push can say what became of it.
        if address or (
            live_type(number) is None and actual in (None, BufferId, *_plugin_kind(actual))
        ):
            return address, value if isinstance(value, Id) else number
        raise InvalidIdError(
            f"{what} is a pointer, so it takes a BufferId or an address, not {value!r}."
        )
    is_default_view = (actual, kind.kind) == (ImageId, ImageViewId)
    if not (actual in (None, kind.kind) or is_default_view) or not fits(number, kind.kind):
        raise InvalidIdError(
            f"{what} takes {checks.a(kind.kind.__name__)}, not {(actual or Id)(number)!r}."
        )
    return number & INDEX_MASK if kind.form == "index" else number, number


def _plugin_kind(kind: type[Id] | None) -> tuple[type[Id], ...]:
    return () if kind is None or kind.__module__ == Id.__module__ else (kind,)


def zero(kind: Type) -> Any:
    """The value of a field that was left out."""
    base, shape = unwrap(kind)
    if isinstance(base, Number):
        return np.zeros(shape + base.shape, base.code)
    if isinstance(kind, Array):
        return [zero(kind.element)] * kind.length
    empty: Mapping[str, Any] = {}
    return _NOT_GIVEN if isinstance(kind, Reference) else empty
