"""What the keyboard and the mouse have done."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

from daxa_core import UsageError, checks

# Mouse buttons are numbered from 0 and keys from 32, so one set holds both.
_MOUSE_BUTTONS = ("mouse_left", "mouse_right", "mouse_middle", "mouse_back", "mouse_forward")
_RELEASE, _PRESS = 0, 1
# The keys from the apostrophe to the grave accent, whose symbols the keyboard's layout decides.
_SYMBOL_KEYS = range(39, 97)


class Event(NamedTuple):
    """One thing that the keyboard or the mouse did.

    Attributes:
        kind: "down", "up", "text", "move", "scroll", or "leave" when the pointer leaves the window.
        key: Of "down" and "up": the key or the button, as `is_down` names it.
        text: What was typed; or, of "down", the key's symbol in the keyboard's own layout.
        x: Of "move", pixels from the left. Of "scroll", steps sideways.
        y: Of "move", pixels from the top. Of "scroll", steps up.
    """

    kind: str
    key: str = ""
    text: str = ""
    x: float = 0.0
    y: float = 0.0


@functools.cache
def _codes() -> dict[str, int]:
    import glfw

    keys = {name[4:].lower(): code for name, code in vars(glfw).items() if name.startswith("KEY_")}
    del keys["unknown"], keys["last"]
    return keys | {name: code for code, name in enumerate(_MOUSE_BUTTONS)}


@functools.cache
def _names() -> dict[int, str]:
    return {code: name for name, code in _codes().items()}


def code_of(key: Any) -> int:
    name = checks.text(key, "the key").lower()
    if name not in _codes():
        raise UsageError(
            f"there is no key '{key}'.{checks.suggestion(name, _codes())} Keys have names such as "
            "'a', 'space', 'left_shift', 'f1' and 'mouse_left'."
        )
    return _codes()[name]


class Changes:
    """What has happened since some moment."""

    def __init__(self) -> None:
        self.pressed: set[int] = set()
        self.released: set[int] = set()
        self.motion = self.scroll = (0.0, 0.0)
        self.text = ""
        # The same in order, with positions in the desktop's units.
        self.events: list[Event] = []


class Input:
    """Takes GLFW's callbacks. It does not refer to the `Window`, so that one can be collected.

    Only the main thread changes it.
    """

    def __init__(self, glfw: Any, window: Any) -> None:
        self._glfw = glfw
        # The keys and buttons that are held, and the pointer's place in the desktop's units.
        self.down: set[int] = set()
        self.position: tuple[float, float] = glfw.get_cursor_pos(window)
        # GLFW delivers the events of all windows at once, so each keeps them for its own poll.
        self.incoming, self.current = Changes(), Changes()
        glfw.set_key_callback(window, lambda _, key, scan, action, mods: self._key(key, action))
        glfw.set_mouse_button_callback(window, lambda _, key, action, mods: self._key(key, action))
        glfw.set_cursor_pos_callback(window, self._move)
        glfw.set_cursor_enter_callback(window, self._cross)
        glfw.set_scroll_callback(window, self._scroll)
        glfw.set_char_callback(window, self._type)
        # Whether the next position follows on from `position`, and so counts as motion.
        self.tracking = False

    def publish(self) -> None:
        self.current, self.incoming = self.incoming, Changes()

    def _key(self, code: int, action: int) -> None:
        if code not in _names():
            return
        if action == _PRESS:
            symbol = self._glfw.get_key_name(code, 0) if code in _SYMBOL_KEYS else ""
            self.incoming.events.append(Event("down", _names()[code], symbol or ""))
            self.down.add(code)
            self.incoming.pressed.add(code)
        elif action == _RELEASE:
            self.incoming.events.append(Event("up", _names()[code]))
            self.down.discard(code)
            self.incoming.released.add(code)

    def _move(self, window: Any, x: float, y: float) -> None:
        if self.tracking:
            (so_far_x, so_far_y), (last_x, last_y) = self.incoming.motion, self.position
            self.incoming.motion = so_far_x + x - last_x, so_far_y + y - last_y
        self.position, self.tracking = (x, y), True
        self.incoming.events.append(Event("move", x=x, y=y))

    def _cross(self, window: Any, entered: int) -> None:
        # The jump from where the pointer left to where it comes back is no motion.
        if entered and not self.down:
            self.tracking = False
        if not entered:
            self.incoming.events.append(Event("leave"))

    def _scroll(self, window: Any, x: float, y: float) -> None:
        self.incoming.scroll = self.incoming.scroll[0] + x, self.incoming.scroll[1] + y
        self.incoming.events.append(Event("scroll", x=x, y=y))

    def _type(self, window: Any, character: int) -> None:
        self.incoming.text += chr(character)
        self.incoming.events.append(Event("text", text=chr(character)))
