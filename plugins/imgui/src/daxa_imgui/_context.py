"""One ImGui context, and keeping a slip in its use from ending the process."""

from __future__ import annotations

import re
import weakref
from typing import Any

from imgui_bundle import imgui

from daxa_core import UsageError

from ._input import InputSource

# The window whose clipboard serves. The binding keeps one pair of functions for all contexts.
_clipboard: list[InputSource] = []


def _get_clipboard(context: object) -> str:
    return _clipboard[0].get_clipboard() if _clipboard else ""


def _set_clipboard(context: object, text: str) -> None:
    for window in _clipboard:
        window.set_clipboard(text)


def require_frame(call: str) -> None:
    current = imgui.get_current_context()
    if current is None or not current.within_frame_scope:
        raise UsageError(f"{call} shows widgets. Call it inside `with gui.frame():`.")


class Context:
    """ImGui has one current context for the whole process, so one thread uses them all."""

    def __init__(self, window: InputSource | None, settings_file: str | None) -> None:
        self._window = window
        self._native = imgui.create_context()
        # Destroying saves the settings, so it also happens at exit.
        self.destroy = weakref.finalize(self, imgui.destroy_context, self._native)
        self.make_current()
        io = imgui.get_io()
        io.set_ini_filename(settings_file)
        flags = imgui.BackendFlags_
        io.backend_flags |= flags.renderer_has_textures | flags.renderer_has_vtx_offset
        io.config_error_recovery_enable_debug_log = False
        if window:
            io.backend_flags |= flags.has_mouse_cursors
            imgui.get_platform_io().platform_get_clipboard_text_fn = _get_clipboard
            imgui.get_platform_io().platform_set_clipboard_text_fn = _set_clipboard
        # The window that takes widgets which name none. It exists from the first frame on.
        io.display_size = imgui.ImVec2(1, 1)
        imgui.new_frame()
        self._fallback: Any = self._native.current_window
        self.end()

    def make_current(self) -> None:
        imgui.set_current_context(self._native)

    def begin(self) -> None:
        if self._fallback.write_accessed:
            self._fallback.write_accessed = False
            raise UsageError(
                "a widget was called outside `with gui.frame():`, and did nothing. Move it inside."
            )
        _clipboard[:] = [self._window] if self._window else []
        imgui.new_frame()

    def render(self) -> None:
        self.make_current()
        try:
            imgui.render()
        except RuntimeError as error:
            cause = re.search(r'"(.+)"', str(error))
            raise UsageError(
                f"ImGui cannot end this frame: {cause[1] if cause else error}. Match each begin, "
                "push and open tree node with its end or pop."
            ) from None

    def end(self) -> None:
        """Follows every `begin`, also after an exception, which leaves windows open."""
        self.make_current()
        io = imgui.get_io()
        asserts = io.config_error_recovery_enable_assert
        io.config_error_recovery_enable_assert = False
        try:
            imgui.end_frame()
        finally:
            io.config_error_recovery_enable_assert = asserts
            _clipboard.clear()
        # Between frames ImGui has no current window, and any widget would crash on that.
        self._native.current_window = self._fallback
        self._fallback.skip_items, self._fallback.write_accessed = True, False
