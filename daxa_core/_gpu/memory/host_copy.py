"""Copying between host addresses, on several threads where one cannot fill the memory bus."""

from __future__ import annotations

import ctypes
import os
import threading
from collections import deque

_PART = 8 << 20
_MAX_THREADS = 4


def copy_memory(target: int, source: int, size: int) -> None:
    # Parts of ranges that overlap would overwrite each other's source.
    if size < 2 * _PART or abs(target - source) < size:
        ctypes.memmove(target, source, size)
        return
    starts = deque(range(0, size, _PART))

    def copy_parts(busy: threading.Lock) -> None:
        with busy:
            while True:
                try:
                    start = starts.popleft()
                except IndexError:
                    return
                ctypes.memmove(target + start, source + start, min(_PART, size - start))

    own, *others = (threading.Lock() for _ in range(min(os.cpu_count() or 1, _MAX_THREADS)))
    try:
        for busy in others:
            try:
                threading.Thread(target=copy_parts, args=[busy], name="daxa copy").start()
            except RuntimeError:
                break  # Python is exiting, or has no threads left.
        copy_parts(own)
    finally:
        # Also on Ctrl-C: the caller may free the memory once this returns.
        starts.clear()
        _wait_for(others)


def _wait_for(locks: list[threading.Lock]) -> None:
    try:
        for busy in locks:
            with busy:
                pass
    except KeyboardInterrupt:
        _wait_for(locks)
        raise
