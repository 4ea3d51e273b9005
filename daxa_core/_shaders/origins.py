"""What `push_flow` knows of a value: which push constants it, or each part of it, may come from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

# Offsets in the block, and OTHER for anything that is no push constant.
Origins: TypeAlias = frozenset[int]
OTHER = -1
NOTHING: Origins = frozenset()
ELSEWHERE: Origins = frozenset((OTHER,))

# The same origins for every part, or a value for each part, with None for all that have none.
Value: TypeAlias = "Origins | dict[int | None, Value]"


class Place(NamedTuple):
    """A pointer into a variable. None in its path is an index that is known only at run time."""

    cell: Any
    path: tuple[int | None, ...]


def flat(value: Value | Place) -> Origins:
    """The origins of all parts together."""
    if isinstance(value, dict):
        return NOTHING.union(*map(flat, value.values()))
    return ELSEWHERE if isinstance(value, Place) else value


def join(first: Value, second: Value) -> Value:
    """A value that may be either."""
    if first is second or not second:
        return first
    if not isinstance(first, dict) and not isinstance(second, dict):
        return first | second
    keys = {key for each in (first, second) if isinstance(each, dict) for key in each}
    return {key: join(_entry(first, key), _entry(second, key)) for key in keys}


def part(value: Value, path: Sequence[int | None]) -> Value:
    """The part of a value that these indices lead to."""
    for index in path:
        if index is None and isinstance(value, dict):
            parts, value = value.values(), NOTHING
            for each in parts:
                value = join(value, each)
        else:
            value = _entry(value, index)
    return value


def nested(value: Value, path: Sequence[int | None]) -> Value:
    """A value that has `value` where these indices lead, and nothing elsewhere."""
    for index in reversed(path):
        value = {None: NOTHING, index: value}
    return value


def _entry(value: Value, key: int | None) -> Value:
    return value.get(key, value[None]) if isinstance(value, dict) else value
