"""Noticing that files changed, for one `stat` each.

A timestamp is too coarse to trust at once: a second save can get the same one. So a file is
also read at each poll, until its status is older than any file system's tick.
"""

from __future__ import annotations

import hashlib
import os
import stat
import time
from collections.abc import Set
from pathlib import Path

_TICK_SECONDS = 2.5  # FAT's is 2.
# A file server's clock may differ from ours, so a file's own age counts only when it is large.
_OLD_SECONDS = 60.0
_MAX_BYTES = 16 << 20

_Status = tuple[int, int, int, int, int] | None


def _status(path: str) -> _Status:
    try:
        found = os.stat(path)  # noqa: PTH116 (runs every frame, and Path doubles its cost)
    except (OSError, ValueError):
        return None
    return found.st_mtime_ns, found.st_ctime_ns, found.st_size, found.st_ino, found.st_mode


def read(path: str) -> bytes | None:
    """The content of a regular file that can be read. A pipe would block."""
    status = _status(path)
    if status is None or not stat.S_ISREG(status[-1]):
        return None
    try:
        with Path(path).open("rb") as file:
            return file.read(_MAX_BYTES)
    except OSError:
        return None


class _File:
    def __init__(self, path: str) -> None:
        self._path = path
        self._status: _Status = None
        self._since = 0.0
        self._settled = False
        self._digest: bytes | None = None
        self.poll()

    def poll(self) -> bool:
        """Whether the content differs from that at the last poll."""
        status = _status(self._path)
        if self._settled and status == self._status:
            return False
        now = time.monotonic()
        if status != self._status:
            self._status, self._since = status, now
        data = read(self._path)
        self._settled = (
            (data is None) == (status is None)  # An editor may hold a lock on it just now.
            and (
                status is None
                or now - self._since > _TICK_SECONDS
                or time.time() - max(status[:2]) / 1e9 > _OLD_SECONDS
            )
        )
        before, self._digest = self._digest, None if data is None else hashlib.sha256(data).digest()
        return self._digest != before


class Watcher:
    """A set of files, which need not exist."""

    def __init__(self) -> None:
        self._files: dict[str, _File] = {}

    def watch(self, paths: Set[str]) -> None:
        """Watch these and no others. A new one counts as unchanged in its present state."""
        self._files = {path: self._files.get(path) or _File(path) for path in paths}

    def poll(self) -> set[str]:
        """The files that changed since the last poll."""
        return {path for path, file in self._files.items() if file.poll()}
