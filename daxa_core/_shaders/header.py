"""A header that the core or a plugin offers."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple


class Header(NamedTuple):
    """A file that shaders and shared files can include with no include path.

    Attributes:
        name: What stands in the `#include`, such as `daxa/utils/noise.inl`.
        path: The file.
        automatic: Whether `daxa/daxa.inl` includes it.
        order: Automatic headers go by `order`, then by name. A language's own types are 0.
        wrappers: For the host. A struct declared as `struct [[key(...)]] Name` appears in
            `load_shared` as `wrappers[key](struct_class)`.
    """

    name: str
    path: Path
    automatic: bool = False
    order: int = 100
    wrappers: Mapping[str, Callable[[Any], Any]] = MappingProxyType({})
