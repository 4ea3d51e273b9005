"""Which shared libraries a driver needs beyond the system's, and the order to load them in."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from daxa_core import DaxaError

_LOAD_EACH = "import ctypes, sys; [ctypes.CDLL(path) for path in sys.argv[1:]]"


def find_library(name: str, trees: Iterable[Path]) -> Path | None:
    found = (path for tree in trees for path in sorted(tree.rglob(name)) if path.is_file())
    return next(found, None)


def complete(library: Path, unpack_dependencies: Callable[[], list[Path]]) -> list[Path]:
    """Copy beside `library` all that it lacks, and return the copies in the order to load them.

    The system's libraries are preferred, since a process holds only one library of a name.
    """
    # Loading alone would also accept what only this shell's LD_LIBRARY_PATH provides.
    if all(_needs(library).values()) and not load_problem([library]):
        return []
    trees = unpack_dependencies()
    for replace_old in (False, True):
        _copy_needed(library, trees, replace_old)
        copies = [path for path in sorted(library.parent.iterdir()) if path != library]
        # A library needs, directly or not, more libraries than any one that it needs.
        copies.sort(key=lambda copy: len(_needs(copy)))
        if not (problem := load_problem([*copies, library])):
            return copies
    raise DaxaError(f"{library.name} does not load on this system: {problem}")


def load_problem(libraries: Iterable[Path]) -> str:
    """Why these libraries do not load in order into a new Python process, or nothing."""
    done = _run([sys.executable, "-I", "-S", "-c", _LOAD_EACH, *map(str, libraries)])
    if not done.returncode:
        return ""
    return done.stderr.strip().rpartition("\n")[2] or f"loading ended with {done.returncode}"


def _copy_needed(library: Path, trees: list[Path], replace_old: bool) -> None:
    while True:
        wanted = [
            (source, library.with_name(name))
            for name, found in _needs(library).items()
            if (replace_old or not found)
            and not library.with_name(name).exists()
            and (source := find_library(name, trees))
        ]
        if not wanted:
            return
        for source, copy in wanted:
            shutil.copyfile(source, copy)


def _needs(library: Path) -> dict[str, bool]:
    """All that loading it would load, and whether each is in the system or beside it."""
    listing = _run(["ldd", f"./{library.name}"], beside=library.parent).stdout
    return {name: not lost for name, lost in re.findall(r"(\S+) => (not found)?", listing)}


def _run(command: list[str], beside: Path | None = None) -> subprocess.CompletedProcess[str]:
    environment = {**os.environ, "LC_ALL": "C"}
    if beside:
        environment["LD_LIBRARY_PATH"] = "."  # A full path could hold a colon.
    return subprocess.run(
        command, cwd=beside, env=environment, capture_output=True, text=True, errors="replace"
    )
