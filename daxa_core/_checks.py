"""Argument checks that raise `UsageError` with the argument's name."""

from __future__ import annotations

import enum
import functools
import math
import numbers
import operator
import os
import reprlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from ._errors import UsageError
from ._ids import Id

T = TypeVar("T")
E = TypeVar("E", bound=enum.Enum)

U32_MAX = 2**32 - 1
U64_MAX = 2**64 - 1
F32_MAX = 3.4028234663852886e38
_MAX_LISTED = 20
_SHORT = reprlib.Repr()
_SHORT.maxother = 60


def show(value: object) -> str:
    """A short form of any value, for messages."""
    if isinstance(value, Id | enum.Enum):
        return repr(value)
    if isinstance(value, int) and value.bit_length() > 128:
        return f"an integer of {value.bit_length()} bits"
    if isinstance(value, type):
        return f"the class {value.__name__}"
    if type(value).__repr__ is object.__repr__:
        return a(type(value).__name__)
    return _SHORT.repr(value)


def a(noun: str) -> str:
    """The noun with its article."""
    return f"{'an' if noun[:1] in tuple('AEIOaeio') else 'a'} {noun}"


def integer(value: Any, what: str, low: int = 0, high: int = U32_MAX, *, multiple: int = 1) -> int:
    """Return `value` as an int from `low` to `high`. Floats and ids are refused."""
    if type(value) is not int:
        try:
            if isinstance(value, Id):
                raise TypeError
            value = int(operator.index(value))
        except TypeError:
            advice = " Pass each number by itself." if isinstance(value, tuple) else ""
            raise UsageError(f"{what} must be an integer, not {show(value)}.{advice}") from None
    if not low <= value <= high:
        raise UsageError(f"{what} is {show(value)}, but must be from {low} to {high}.")
    if value % multiple:
        raise UsageError(f"{what} is {value}, but must be a multiple of {multiple}.")
    return value  # type: ignore[no-any-return]


def is_real(value: object) -> bool:
    """Whether `value` is one real number. bfloat16 and its like are no `numbers.Real`."""
    if isinstance(value, numbers.Real):
        return True
    import numpy as np  # Not at the top, since compile workers start without it.

    is_added = isinstance(value, np.generic) and value.dtype.isbuiltin == 2
    return is_added and np.can_cast(type(value), np.float32)


def number(value: Any, what: str, low: float = -F32_MAX, high: float = F32_MAX) -> float:
    """Return `value` as a float from `low` to `high`."""
    if not is_real(value) or isinstance(value, Id):
        raise UsageError(f"{what} must be a number, not {show(value)}.")
    if not low <= (float(value) if hasattr(value, "dtype") else value) <= high:
        raise UsageError(f"{what} is {show(value)}, but must be from {low:g} to {high:g}.")
    return float(value)


def timeout(value: Any) -> float:
    """Return a timeout in seconds, with None as forever."""
    return math.inf if value is None else number(value, "timeout", 0, math.inf)


def boolean(value: Any, what: str) -> bool:
    """Return `value` as a bool. Only True, False and their numpy and integer forms pass."""
    if getattr(value, "ndim", 0) == 0 and value in (True, False):
        return bool(value)
    raise UsageError(f"{what} must be True or False, not {show(value)}.")


def instance(value: Any, kind: type[T], what: str) -> T:
    """Return `value` if it is a `kind`."""
    if not isinstance(value, kind):
        raise UsageError(f"{what} must be {a(kind.__name__)}, not {show(value)}.")
    return value


def member(value: Any, kind: type[E], what: str) -> E:
    """Return a member of the enum `kind`, given itself or its name in any case."""
    if isinstance(value, kind):
        if isinstance(value, enum.Flag) and value.value & ~_known_bits(kind):
            raise UsageError(f"{what} has bits that are no {kind.__name__}: {value.value:#x}.")
        return value
    members = _members_in_upper_case(kind)
    if isinstance(value, str) and value.upper() in members:
        return members[value.upper()]  # type: ignore[no-any-return]
    names = list(kind.__members__)
    listed = f" ({', '.join(names)})" if len(names) <= _MAX_LISTED else ""
    advice = suggestion(value.upper(), names) if isinstance(value, str) else ""
    raise UsageError(f"{what} must be {a(kind.__name__)}{listed}, not {show(value)}.{advice}")


@functools.cache
def _members_in_upper_case(kind: type[enum.Enum]) -> dict[str, Any]:
    return {name.upper(): each for name, each in kind.__members__.items()}


def _known_bits(kind: type[enum.Enum]) -> int:
    return sum({flag.value for flag in kind if flag.value.bit_count() == 1})


def text(value: Any, what: str = "name") -> str:
    """Return `value` if it is a string that C can hold."""
    if not isinstance(value, str) or "\0" in value:
        raise UsageError(f"{what} must be a string with no NUL character, not {show(value)}.")
    return value


def path(value: Any, what: str) -> Path:
    """Return `value` as an absolute path."""
    if not isinstance(value, str | os.PathLike):
        raise UsageError(f"{what} must be a path, not {show(value)}.")
    return Path(os.path.abspath(text(os.fsdecode(value), what)))  # noqa: PTH100


def items(value: Any, what: str, low: int = 0, high: int = 1 << 24) -> tuple[Any, ...]:
    """Return the `low` to `high` elements of a list, tuple, array or other iterable."""
    if (
        isinstance(value, str | bytes | Mapping)
        or not isinstance(value, Iterable)
        or getattr(value, "ndim", 1) == 0
    ):
        raise UsageError(f"{what} must be a list or a tuple, not {show(value)}.")
    found = tuple(item for _, item in zip(range(high + 1), value, strict=False))
    if not low <= len(found) <= high:
        wanted = low if low == high else f"{low} to {high}"
        raise UsageError(f"{what} must have {wanted} elements, but is {show(value)}.")
    return found


def mapping(value: Any, what: str) -> dict[Any, Any]:
    """Return a copy of a mapping, with None as an empty one."""
    if value is not None and not isinstance(value, Mapping):
        raise UsageError(f"{what} must be a dict, not {show(value)}.")
    return dict(value or {})


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or nothing."""
    import difflib

    nearest = difflib.get_close_matches(name, list(known), n=1)
    return f" Did you mean '{nearest[0]}'?" if nearest else ""
