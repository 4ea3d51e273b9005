"""Finding the entry points of the group `daxa`.

Importing `importlib.metadata` takes as long as opening a device, so plain folders are read here,
and it is left with what only it can find: archives, and other finders' distributions.
"""

from __future__ import annotations

import functools
import importlib
import os
import sys
from importlib.machinery import PathFinder
from pathlib import Path
from typing import NamedTuple

_GROUP = "daxa"


class EntryPoint(NamedTuple):
    name: str
    value: str

    def load(self) -> object:
        module, _, attributes = self.value.partition("[")[0].partition(":")
        path = filter(None, attributes.strip().split("."))
        return functools.reduce(getattr, path, importlib.import_module(module.strip()))


def find_entry_points() -> list[EntryPoint]:
    others = (f for f in sys.meta_path if f is not PathFinder and hasattr(f, "find_distributions"))
    if any(others) or any(Path(p).is_file() or str(p).endswith(".egg") for p in sys.path):
        from importlib.metadata import entry_points

        return sorted(EntryPoint(entry.name, entry.value) for entry in entry_points(group=_GROUP))
    distributions: dict[str, Path] = {}
    for folder in sys.path:
        try:
            names = os.listdir(folder or ".")  # noqa: PTH208 (a Path for each name is slow)
        except OSError:
            continue
        for name in names:
            if name.lower().endswith((".dist-info", ".egg-info")):
                # The first on the path hides later installs of the same distribution.
                project = name.rpartition(".")[0].partition("-")[0].lower().replace(".", "_")
                distributions.setdefault(project, Path(folder, name, "entry_points.txt"))
    return sorted(entry for file in distributions.values() for entry in _read(file))


def _read(file: Path) -> list[EntryPoint]:
    try:
        lines = file.read_text(encoding="utf-8", errors="replace").splitlines()
    except OSError:
        return []
    found, section = [], ""
    for line in map(str.strip, lines):
        if line.startswith("["):
            section = line.strip("[]")
        elif section == _GROUP and "=" in line and not line.startswith(("#", ";")):
            name, _, value = line.partition("=")
            found.append(EntryPoint(name.strip(), value.strip()))
    return found


def distributions_by_plugin() -> dict[str, tuple[str, str]]:
    """The name and the version of each entry point's distribution."""
    from importlib.metadata import entry_points

    return {e.name: (e.dist.name, e.dist.version) for e in entry_points(group=_GROUP) if e.dist}
