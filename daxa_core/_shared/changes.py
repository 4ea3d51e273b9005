"""Noticing that a shared file no longer has the layouts that the program loaded."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from .. import _checks as checks
from .._errors import SharedFileError
from .._shaders.shader import PathLike
from .layout import StructLayout, unwrap
from .loader import LOADED, read


class LayoutChange(NamedTuple):
    """A struct whose bytes differ between the running program and its file."""

    file: str
    struct: str
    difference: str


def changed_layouts(paths: Iterable[PathLike]) -> list[LayoutChange]:
    """Compare each file that `load_shared` read, and that is or includes one of `paths`, with disk.

    Loading a file again accepts its new layouts. Defaults and constants are not compared.
    """
    wanted = {checks.path(path, "each of paths").resolve() for path in checks.items(paths, "paths")}
    changes = []
    for old in list(LOADED.values()):
        own = {Path(each.path).resolve() for each in old._dependencies if each.digest}
        if wanted.isdisjoint(own) or all(each.is_current() for each in old._dependencies):
            continue
        file = str(old._shader.path)
        try:
            now = read(old._shader, old._plugins)._layouts()
        except SharedFileError as error:
            changes.append(LayoutChange(file, "", f"the host cannot read it any more: {error}"))
            continue
        for name, layout in old._layouts().items():
            after = list(_members(now[name])) if name in now else None
            for was, became in itertools.zip_longest(_members(layout), after or ()):
                if was != became:
                    text = f"{was or 'nothing'} became {became or 'nothing'}"
                    gone = "it is gone, or the host cannot read it"
                    changes.append(LayoutChange(file, name, gone if after is None else text))
                    break
    return changes


def _members(layout: StructLayout, prefix: str = "") -> Iterator[str]:
    for field in layout.fields:
        yield f"{field.type.name} {prefix}{field.name} at offset {field.offset}"
        if isinstance(inner := unwrap(field.type)[0], StructLayout):
            yield from _members(inner, f"{prefix}{field.name}.")
    yield from (f"{each.name}({', '.join(each.arguments)})" for each in layout.attributes)
