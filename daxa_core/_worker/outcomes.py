"""How a call in a worker can end."""

from __future__ import annotations

from typing import Any, NamedTuple


class Result(NamedTuple):
    value: Any
    printed: str


class Stopped(Exception):
    """The call crashed, or passed a limit. The text tells the user which."""


class Failed(Exception):
    """The call raised, or could not be unpickled. The text is the worker's traceback."""


class NoWorker(Exception):
    """No worker can be started here. The text says why."""
