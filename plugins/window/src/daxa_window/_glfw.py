"""Starting GLFW, its one thread, and destroying windows once Vulkan has let go of them."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
import threading
from collections import deque
from collections.abc import Iterator
from typing import Any

from daxa_core import UsageError

from ._platforms import add_metal_layer, no_display

CURSORS = {
    "arrow": "ARROW",
    "text": "IBEAM",
    "crosshair": "CROSSHAIR",
    "hand": "HAND",
    "resize_ew": "RESIZE_EW",
    "resize_ns": "RESIZE_NS",
    "resize_nwse": "RESIZE_NWSE",
    "resize_nesw": "RESIZE_NESW",
    "resize_all": "RESIZE_ALL",
    "not_allowed": "NOT_ALLOWED",
}

# GLFW is never terminated: a driver may use its connection until the process ends.
_library: Any = None
_process = 0
# A finalizer may run on any thread, so it only appends here.
unwanted: deque[tuple[Any, threading.Lock]] = deque()


def is_forked() -> bool:
    return _process not in (0, os.getpid())


@contextlib.contextmanager
def library() -> Iterator[Any]:
    """The `glfw` module, started, with its warnings off: failures are raised as our errors."""
    if is_forked():
        raise UsageError(
            "a window was opened before this process was forked, and the display's connection "
            "does not survive that. Start workers with multiprocessing's 'spawn' method."
        )
    if threading.current_thread() is not threading.main_thread():
        raise UsageError(
            "windows are opened, polled, changed and closed on the main thread only. Other "
            "threads can use a swapchain's acquire() and present()."
        )
    glfw = _library or _load()
    before, glfw.ERROR_REPORTING = glfw.ERROR_REPORTING, "ignore"
    try:
        if _library is None:
            _start(glfw)
        yield glfw
    finally:
        glfw.ERROR_REPORTING = before


def _load() -> Any:
    try:
        import glfw
    except ImportError as error:
        raise no_display(f"GLFW does not load: {error}") from None
    return glfw


def _start(glfw: Any) -> None:
    global _library, _process
    if not glfw.init():
        raise no_display(last_error(glfw))
    _library, _process = glfw, os.getpid()


def last_error(glfw: Any) -> str:
    return str((glfw.get_error()[1] or b"GLFW gives no cause").decode(errors="replace"))


def native_handles(glfw: Any, window: Any) -> tuple[str, int, int]:
    """The platform, the window's handle and the display's, as `Surface` takes them."""
    system: str = sys.platform
    if system == "win32":
        return "win32", glfw.get_win32_window(window), 0
    if system == "darwin":
        return "metal", add_metal_layer(glfw.get_cocoa_window(window)), 0
    if hasattr(glfw, "get_wayland_display") and (display := glfw.get_wayland_display()):
        return "wayland", glfw.get_wayland_window(window), display
    return "x11", glfw.get_x11_window(window), 0


@functools.cache
def cursor(glfw: Any, name: str) -> Any:
    """One of `CURSORS`. Where the desktop lacks it this is null, which stands for the arrow."""
    return glfw.create_standard_cursor(getattr(glfw, f"{CURSORS[name]}_CURSOR"))


def destroy_unwanted(glfw: Any) -> None:
    for _ in range(len(unwanted)):
        window, in_use = unwanted.popleft()
        if in_use.locked():
            glfw.hide_window(window)
            unwanted.append((window, in_use))
        else:
            glfw.destroy_window(window)
