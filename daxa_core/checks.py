"""Argument checks for plugins, so that their errors read like the core's.

Each takes a value and its name, returns the value in its plain form, and raises `UsageError`.
"""

from ._arrays import array, dtype
from ._checks import (
    boolean,
    instance,
    integer,
    items,
    mapping,
    member,
    number,
    path,
    show,
    suggestion,
    text,
)
from .pickling import name_publicly

__all__ = [
    "array",
    "boolean",
    "dtype",
    "instance",
    "integer",
    "items",
    "mapping",
    "member",
    "number",
    "path",
    "show",
    "suggestion",
    "text",
]

name_publicly(__name__)
