"""What concerns the whole process: work that finalizers queue, exit, and fork."""

from __future__ import annotations

import atexit
import contextlib
import ctypes
import os
import sys
import threading
from collections import deque
from collections.abc import Callable
from typing import Protocol

from ..._errors import DaxaError, UsageError

FORKED = (
    "Vulkan was in use before this process was forked, and a driver does not survive that. "
    "Start workers with multiprocessing's 'spawn' method."
)


class Closable(Protocol):
    def at_exit(self) -> None: ...
    def after_fork(self) -> None: ...


# A finalizer may run on any thread, in the middle of anything, so it only appends here.
queued: deque[Callable[[], None]] = deque()
open_devices: dict[Closable, None] = {}
lock = threading.RLock()
_used = False
forked = False


def begin_use() -> None:
    global _used
    if forked:
        raise UsageError(FORKED)
    # Recording takes no lock, and counts on the GIL to make each command atomic.
    if not getattr(sys, "_is_gil_enabled", lambda: True)():
        raise UsageError(
            "Daxa needs the GIL, and this Python runs without it. Start Python with `-X gil=1`, "
            "or set PYTHON_GIL=1."
        )
    _used = True
    run_queued()


def run_queued() -> None:
    while not forked:
        try:
            work = queued.popleft()
        except IndexError:
            return
        # The owner is gone, so there is nobody to tell.
        with contextlib.suppress(DaxaError):
            work()


@atexit.register
def _close_all() -> None:
    queued.extend(device.at_exit for device in list(open_devices))
    run_queued()


def _after_fork() -> None:
    global forked, lock
    forked, lock = _used, threading.RLock()
    for device in open_devices:
        device.after_fork()
    if forked:
        _skip_native_exit_handlers()


def _skip_native_exit_handlers() -> None:
    """The validation layer's would wait for ever, for threads that a fork does not copy."""
    libc = ctypes.CDLL(None)
    if hasattr(libc, "on_exit"):
        # It runs after Python has finalised, first of all handlers, and is passed the status.
        libc.on_exit(libc._exit, None)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
