"""Handing input to ImGui. A window is known by its members, so its plugin is optional."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any, Protocol, runtime_checkable

from imgui_bundle import imgui

_BUTTONS = ("mouse_left", "mouse_right", "mouse_middle", "mouse_back", "mouse_forward")
_MODIFIERS = {"control": "mod_ctrl", "shift": "mod_shift", "alt": "mod_alt", "super": "mod_super"}
_CURSORS = {
    imgui.MouseCursor_.text_input: "text",
    imgui.MouseCursor_.hand: "hand",
    imgui.MouseCursor_.resize_ew: "resize_ew",
    imgui.MouseCursor_.resize_ns: "resize_ns",
    imgui.MouseCursor_.resize_nesw: "resize_nesw",
    imgui.MouseCursor_.resize_nwse: "resize_nwse",
    imgui.MouseCursor_.resize_all: "resize_all",
    imgui.MouseCursor_.not_allowed: "not_allowed",
}
_NOWHERE = -imgui.FLT_MAX


@runtime_checkable
class InputSource(Protocol):
    """What ImGui needs of a window. The members are those of `daxa_window.Window`."""

    @property
    def cursor(self) -> str: ...

    @cursor.setter
    def cursor(self, name: str) -> None: ...

    @property
    def size(self) -> tuple[int, int]: ...

    @property
    def scale(self) -> float: ...

    @property
    def events(self) -> Sequence[Any]: ...

    def is_down(self, key: str) -> bool: ...

    def get_clipboard(self) -> str: ...

    def set_clipboard(self, text: str) -> None: ...


@functools.cache
def _key(name: str) -> imgui.Key | None:
    """ImGui's key for one of GLFW's names."""
    if name in ("left", "right", "up", "down"):
        name += "_arrow"
    elif name.startswith("kp_"):
        name = "keypad" + name[3 if name[3:].isdigit() else 2 :]
    elif name.isdigit():
        name = f"_{name}"
    return imgui.Key.__members__.get(name.replace("control", "ctrl"))


class Input:
    """Feeds the current context from one window."""

    def __init__(self, window: InputSource) -> None:
        self.window = window
        # The events that were fed last, so that two frames after one poll do not repeat them.
        self._fed: object = None
        # What ImGui takes to be held: for the name of each key's place, the name that it was given.
        self._held: dict[str, str] = {}
        self._cursor = "arrow"

    def feed(self, scale: float) -> None:
        io, events = imgui.get_io(), self.window.events
        for event in () if events is self._fed else events:
            if event.kind == "down":
                # Shortcuts follow the keyboard's layout: Ctrl+Z is where the Z is.
                is_letter = len(event.text) == 1 and "a" <= event.text <= "z"
                self._press(event.key, event.text if is_letter else event.key)
            elif event.kind == "up":
                self._release(event.key)
            elif event.kind == "text":
                io.add_input_characters_utf8(event.text)
            elif event.kind == "move":
                io.add_mouse_pos_event(event.x / scale, event.y / scale)
            elif event.kind == "scroll":
                io.add_mouse_wheel_event(event.x, event.y)
            elif event.kind == "leave" and not any(each in self._held for each in _BUTTONS):
                io.add_mouse_pos_event(_NOWHERE, _NOWHERE)
        self._fed = events
        # A program may poll without drawing its interface, and a key may come up meanwhile.
        for key in [key for key in self._held if not self.window.is_down(key)]:
            self._release(key)

    def _press(self, key: str, name: str) -> None:
        self._held[key] = name
        self._send(name, True)

    def _release(self, key: str) -> None:
        if key in self._held:
            self._send(self._held.pop(key), False)

    def _send(self, name: str, down: bool) -> None:
        io = imgui.get_io()
        side, _, modifier = name.partition("_")
        if side in ("left", "right") and modifier in _MODIFIERS:
            either = f"left_{modifier}" in self._held or f"right_{modifier}" in self._held
            io.add_key_event(imgui.Key[_MODIFIERS[modifier]], either)
        if name in _BUTTONS:
            io.add_mouse_button_event(_BUTTONS.index(name), down)
        elif (key := _key(name)) is not None:
            io.add_key_event(key, down)

    def show_cursor(self) -> None:
        """Change the pointer only when ImGui's wish changes, so that a program can set its own."""
        wanted = _CURSORS.get(imgui.get_mouse_cursor(), "arrow")  # type: ignore[call-overload]
        if wanted != self._cursor:
            self.window.cursor = self._cursor = wanted
