"""Where installed parts are kept. Every program's start reads this, so it imports little.

`NAME` in the store is a link to a finished folder under `.parts`. Replacing a link is atomic,
so a reader sees the old part or the new one, and needs no lock.
"""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import NamedTuple

from daxa_core import Driver, cache_dir

RECORD = "record.json"


class Part(NamedTuple):
    driver: Driver
    library: Path
    origin: str
    shim: Path | None


def store_dir() -> Path:
    chosen = os.environ.get("DAXA_DRIVERS_DIR")
    return Path(chosen).absolute() if chosen else cache_dir() / "drivers"


def read_part(name: str, folder: Path) -> Part | None:
    """The part in `folder`, or None if it is absent or damaged."""
    try:
        record = json.loads((folder / RECORD).read_bytes())
        path, library = folder / record["path"], folder / record["library"]
        preload = tuple(folder / file for file in record["preload"])
        driver = Driver(name, path, record["kind"], preload, record["order"])
        shim = folder / record["shim"] if "shim" in record else None
        if all(file.is_file() for file in (path, library, *preload, shim) if file):
            return Part(driver, library, record["origin"], shim)
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return None


def installed() -> dict[str, Part]:
    try:
        folders = sorted(store_dir().iterdir())
    except OSError:
        return {}
    parts = (read_part(folder.name, folder) for folder in folders if folder.name[0] != ".")
    return {part.driver.name: part for part in parts if part}
