"""The disk cache. It is disposable: whatever cannot be read or written is simply rebuilt."""

from __future__ import annotations

import contextlib
import hashlib
import json
import os
import sys
from pathlib import Path
from typing import Any

# Part of every key: change it when the same key must give another entry.
_FORMAT = 2
_DIGEST_SIZE = 32


def cache_dir() -> Path:
    """The user's cache folder for Daxa. `DAXA_CACHE_DIR` moves it."""
    if chosen := os.environ.get("DAXA_CACHE_DIR"):
        return Path(chosen).absolute()
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home raises when there is none)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or home) / "daxa"
    if sys.platform == "darwin":
        return home / "Library/Caches/daxa"
    return Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache") / "daxa"


def digest(data: bytes | str) -> str:
    if isinstance(data, str):
        data = data.encode("utf-8", "surrogatepass")
    return hashlib.sha256(data).hexdigest()


def _path(key: Any) -> Path:
    return cache_dir() / "shaders" / digest(json.dumps([_FORMAT, key]))


def load(key: Any) -> tuple[Any, bytes] | None:
    """The record and payload stored under a JSON-like key, if they are whole."""
    path = _path(key)
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    body = stored[_DIGEST_SIZE:]
    if stored[:_DIGEST_SIZE] != _seal(path, body):
        return None
    record, _, payload = body.partition(b"\n")
    return json.loads(record), payload


def store(key: Any, record: Any, payload: bytes) -> None:
    """Write an entry under a name of its own, then rename it, so no reader sees half."""
    path = _path(key)
    body = json.dumps(record).encode() + b"\n" + payload
    partial = path.with_suffix(f".{os.urandom(8).hex()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(_seal(path, body) + body)
        partial.replace(path)
    except OSError:
        with contextlib.suppress(OSError):
            partial.unlink()


def _seal(path: Path, body: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + body).digest()
