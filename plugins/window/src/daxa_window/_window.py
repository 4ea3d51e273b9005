"""A window of our own, with its keyboard and mouse."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Iterator
from typing import Any

from daxa_core import UsageError, checks

from . import _glfw
from ._input import Event, Input, code_of
from ._platforms import no_display, set_metal_scale
from ._surface import Surface, checked_size

_MINIMIZED_SECONDS = 0.02


def _printable(text: Any, what: str = "title") -> str:
    return checks.text(text, what).encode(errors="replace").decode()


class Window(Surface):
    """A window on the desktop, for the main thread. As a `with` block, it closes on leaving.

    Args:
        title: Its title.
        size: In the desktop's units, which on a dense display can be several pixels each.
        resizable: Whether its user can resize it.
        name: For messages. By default the title.
    """

    def __init__(
        self,
        *,
        title: str = "Daxa",
        size: tuple[int, int] = (1280, 720),
        resizable: bool = True,
        name: str = "",
    ) -> None:
        # Only the main thread changes the fields. This is GLFW's window, or None once closed.
        self._window: Any = None
        self._title, self._capture_mouse = _printable(title), False
        self._cursor = "arrow"
        # What happened between the last two polls, with positions in pixels.
        self._events: tuple[Event, ...] = ()
        size, resizable = checked_size(size, 1), checks.boolean(resizable, "resizable")
        name = checks.text(name) or self._title
        with _glfw.library() as glfw:
            _glfw.destroy_unwanted(glfw)
            glfw.default_window_hints()
            glfw.window_hint(glfw.CLIENT_API, glfw.NO_API)
            glfw.window_hint(glfw.RESIZABLE, resizable)
            if not (window := glfw.create_window(*size, self._title, None, None)):
                raise no_display(_glfw.last_error(glfw))
            try:
                platform, handle, display = _glfw.native_handles(glfw, window)
                super().__init__(platform, handle, display=display, size=size, name=name)
                self._input = Input(glfw, window)
            except BaseException:
                glfw.destroy_window(window)
                raise
            # `_scale` is the pixels in one of the desktop's units, across and down.
            self._window, self._scale = window, (1.0, 1.0)
            self._measure(glfw)

    def __del__(self) -> None:
        self._queue_destruction()

    def _queue_destruction(self) -> None:
        if window := getattr(self, "_window", None):
            self._window = None
            _glfw.unwanted.append((window, self._in_use))

    def close(self) -> None:
        """Close the window and its swapchain. Closing again does nothing."""
        if self._window and not _glfw.is_forked():
            with _glfw.library() as glfw:
                try:
                    super().close()
                finally:
                    self._queue_destruction()
                    _glfw.destroy_unwanted(glfw)

    @contextlib.contextmanager
    def _using(self) -> Iterator[Any]:
        self._check_open()
        with _glfw.library() as glfw:
            yield glfw

    def _measure(self, glfw: Any) -> None:
        pixels = glfw.get_framebuffer_size(self._window)
        # On X11 and Windows a unit is a pixel.
        if self._info.platform in ("wayland", "metal"):
            units = glfw.get_window_size(self._window)
            if all(pixels + units):
                before, self._scale = self._scale, (pixels[0] / units[0], pixels[1] / units[1])
                if self._info.platform == "metal" and self._scale != before:
                    set_metal_scale(self._info.handle, self._scale[0])
        shown = all(pixels) and not glfw.get_window_attrib(self._window, glfw.ICONIFIED)
        self._size = pixels if shown else (0, 0)

    def _take_events(self) -> None:
        with self._using() as glfw:
            # Xlib reads no new events while it has old ones, which would delay them by a frame.
            glfw.poll_events()
            glfw.poll_events()
            _glfw.destroy_unwanted(glfw)
            self._measure(glfw)
            if glfw.window_should_close(self._window):
                glfw.set_window_should_close(self._window, False)
                self._should_close = True

    def _publish_input(self) -> None:
        self._input.publish()
        self._events = tuple(
            Event("move", "", "", *self._in_pixels(each.x, each.y)) if each.kind == "move" else each
            for each in self._input.current.events
        )

    def poll(self) -> None:
        """Take in events: once a frame, unless `Swapchain.frames()` does it.

        While the window is minimised this sleeps a little, so that a loop does not spin.
        """
        self._take_events()
        self._publish_input()
        if self._size == (0, 0):
            time.sleep(_MINIMIZED_SECONDS)

    @property
    def native(self) -> Any:
        """The window for the `glfw` package's functions, such as those for full screen."""
        self._check_open()
        return self._window

    @property
    def size(self) -> tuple[int, int]:
        """In pixels as of the last poll, and (0, 0) while minimised. Set it to ask for another."""
        return self._size or (0, 0)

    @size.setter
    def size(self, size: tuple[int, int]) -> None:
        pixels = checked_size(size, 1)
        with self._using() as glfw:
            units = (max(round(p / s), 1) for p, s in zip(pixels, self._scale, strict=True))
            glfw.set_window_size(self._window, *units)
            self._measure(glfw)

    @property
    def title(self) -> str:
        """Its title. It can be set."""
        return self._title

    @title.setter
    def title(self, title: str) -> None:
        with self._using() as glfw:
            self._title = _printable(title)
            glfw.set_window_title(self._window, self._title)

    @property
    def capture_mouse(self) -> bool:
        """Set it to hide the pointer and let `mouse_motion` run on past the window's edges."""
        return self._capture_mouse

    @capture_mouse.setter
    def capture_mouse(self, value: bool) -> None:
        with self._using() as glfw:
            self._capture_mouse = checks.boolean(value, "capture_mouse")
            mode = glfw.CURSOR_DISABLED if value else glfw.CURSOR_NORMAL
            glfw.set_input_mode(self._window, glfw.CURSOR, mode)
            self._input.tracking = False

    @property
    def scale(self) -> float:
        """How much larger its display asks that text be drawn, in pixels: 2 on a dense one."""
        with self._using() as glfw:
            return float(glfw.get_window_content_scale(self._window)[0]) or 1.0

    @property
    def cursor(self) -> str:
        """The pointer's shape over it. Set it to "arrow", "text", "hand", "resize_ew" and so on."""
        return self._cursor

    @cursor.setter
    def cursor(self, name: str) -> None:
        if checks.text(name, "cursor") not in _glfw.CURSORS:
            raise UsageError(
                f"there is no cursor '{name}'. Choose from {', '.join(_glfw.CURSORS)}."
            )
        with self._using() as glfw:
            glfw.set_cursor(self._window, _glfw.cursor(glfw, name))
            self._cursor = name

    def get_clipboard(self) -> str:
        """The text on the desktop's clipboard, or "" if it holds none."""
        with self._using() as glfw:
            return str((glfw.get_clipboard_string(None) or b"").decode(errors="replace"))

    def set_clipboard(self, text: str) -> None:
        """Put text on the desktop's clipboard."""
        with self._using() as glfw:
            glfw.set_clipboard_string(None, _printable(text, "the clipboard's text"))

    @property
    def events(self) -> tuple[Event, ...]:
        """All that the keyboard and the mouse did between the last two polls, in order."""
        return self._events

    def is_down(self, key: str) -> bool:
        """Whether a key or a mouse button is held: "w", "left_shift", "mouse_left"."""
        return code_of(key) in self._input.down

    def was_pressed(self, key: str) -> bool:
        """Whether it went down between the last two polls, however briefly."""
        return code_of(key) in self._input.current.pressed

    def was_released(self, key: str) -> bool:
        """Whether it came up between the last two polls."""
        return code_of(key) in self._input.current.released

    @property
    def text(self) -> str:
        """What was typed between the last two polls, in the keyboard's own layout."""
        return self._input.current.text

    @property
    def mouse_position(self) -> tuple[float, float]:
        """In pixels from the top left."""
        return self._in_pixels(*self._input.position)

    @property
    def mouse_motion(self) -> tuple[float, float]:
        """How many pixels the mouse moved between the last two polls."""
        return self._in_pixels(*self._input.current.motion)

    @property
    def scroll(self) -> tuple[float, float]:
        """The wheel's steps between the last two polls, as (sideways, up)."""
        return self._input.current.scroll

    def _in_pixels(self, x: float, y: float) -> tuple[float, float]:
        return x * self._scale[0], y * self._scale[1]
