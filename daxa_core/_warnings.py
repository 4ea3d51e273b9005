"""Warnings that point at the user's own line."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Hashable
from types import FrameType

from ._errors import UsageWarning

_REMEMBERED = 4096


def users_frame() -> tuple[FrameType | None, int]:
    """The nearest caller that is neither in Daxa nor in a plugin, and its `stacklevel`."""
    frame: FrameType | None = sys._getframe(1)
    level = 1
    while frame and frame.f_globals.get("__name__", "").startswith(("daxa_", "contextlib")):
        frame, level = frame.f_back, level + 1
    return frame, level


def warn_at_user(message: str, category: type[Warning]) -> None:
    warnings.warn(message, category, stacklevel=users_frame()[1])


class Suspicions:
    """A device's `UsageWarning`s: each is given once for a line of the user's, or else raised."""

    def __init__(self, raises: bool) -> None:
        self._raises = raises
        # Each warning that was given, with its place. A race at worst repeats one.
        self._given: set[tuple[Hashable, str, int]] = set()

    def __call__(self, message: str, key: Hashable = None) -> None:
        if self._raises:
            raise UsageWarning(message)
        frame, level = users_frame()
        place = (frame.f_code.co_filename, frame.f_lineno) if frame else ("", 0)
        if (entry := (key or message, *place)) not in self._given:
            # If a filter makes it an error, it is not noted, and so is raised each time.
            warnings.warn(message, UsageWarning, stacklevel=level)
            if len(self._given) >= _REMEMBERED:
                self._given.clear()
            self._given.add(entry)
