"""Changing the store: one process at a time, and never visibly half-way."""

from __future__ import annotations

import contextlib
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from ._store import store_dir


@contextlib.contextmanager
def editing() -> Iterator[None]:
    """Hold the store's lock. Whatever is not published by the end is deleted."""
    import fcntl  # Absent on Windows, where nothing is ever installed.

    _parts_dir().mkdir(parents=True, exist_ok=True)
    with (store_dir() / ".lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            print("Waiting for another `daxa drivers` to finish", file=sys.stderr, flush=True)
            fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            yield
        finally:
            _sweep()


def new_folder() -> Path:
    folder = _parts_dir() / os.urandom(8).hex()
    folder.mkdir()
    return folder


def publish(name: str, folder: Path) -> None:
    link = new_folder() / name
    link.symlink_to(folder.relative_to(store_dir()))
    target = store_dir() / name
    if not target.is_symlink():
        withdraw(name)
    link.replace(target)


def withdraw(name: str) -> None:
    # A copy of the store may have turned the link into a folder; renaming takes either away.
    with contextlib.suppress(FileNotFoundError):
        (store_dir() / name).rename(new_folder() / name)


def _parts_dir() -> Path:
    return store_dir() / ".parts"


def _sweep() -> None:
    """Delete what no link names: work files, replaced parts, the remains of a killed install."""
    kept = {link.readlink().name for link in store_dir().iterdir() if link.is_symlink()}
    for folder in _parts_dir().iterdir():
        if folder.name not in kept:
            shutil.rmtree(folder, ignore_errors=True)
