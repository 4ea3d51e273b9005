"""Checked copies of the user's arrays, so that no later edit can undo a check."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from daxa_core import Id, UsageError, checks


def _numbers(value: Any, what: str, kinds: str, expected: str) -> NDArray[Any]:
    try:
        array = np.asarray(None if isinstance(value, Id) else value)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind not in kinds and (array.size or array.dtype.kind != "f"):
        raise UsageError(f"{what} must be {expected}, not {checks.show(value)}.")
    return array


def _first(what: str, array: NDArray[Any], wrong: NDArray[np.bool_]) -> str:
    place = tuple(np.argwhere(wrong)[0].tolist())
    return f"{what}{list(place) if place else ''} is {array[place]}"


def floats(value: Any, what: str, *shapes: tuple[int, ...]) -> NDArray[np.float32]:
    """Finite float32 with one axis before one of `shapes`. A lone element gets that axis."""
    array = _numbers(value, what, "fiu", "an array of numbers")
    if array.shape == (0,):
        array = array.reshape(0, *shapes[0])
    if array.shape[1:] not in shapes and array.shape not in shapes:
        wanted = " or ".join(f"(n, {', '.join(map(str, shape))})" for shape in shapes)
        raise UsageError(f"{what} must have the shape {wanted}, not {array.shape}.")
    with np.errstate(over="ignore"):
        copy = array.astype(np.float32, order="C")
    if not (finite := np.isfinite(copy)).all():
        raise UsageError(
            f"{_first(what, array, ~finite)}, but must be finite as a float32. "
            "Mend it, or leave that element out."
        )
    return copy if array.shape[1:] in shapes else copy[np.newaxis]


def integers(value: Any, what: str, high: int) -> NDArray[np.uint32]:
    array = _numbers(value, what, "iu", "an integer or an array of integers")
    if array.size and (int(array.min()) < 0 or int(array.max()) > high):
        wrong = (array < 0) | (array.astype(np.uint64) > high)
        raise UsageError(f"{_first(what, array, wrong)}, but must be from 0 to {high}.")
    return array.astype(np.uint32, order="C")


def one_or_many(value: Any, kinds: Any, what: str, expected: str) -> tuple[Any, ...]:
    found = tuple(value) if isinstance(value, list | tuple) else (value,)
    for each in found:
        if not isinstance(each, kinds):
            raise UsageError(f"{what} must be {expected}, or a list, not {checks.show(each)}.")
    return found
