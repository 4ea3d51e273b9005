"""Argument checks for plugins, so that their errors read like the core's.

Each takes a value and its name, returns the value in its plain form, and raises `UsageError`.
"""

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

__all__ = [
    "boolean",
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
