"""Every exception and warning that Daxa raises."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple


class DaxaError(Exception):
    """The base of all of Daxa's errors.

    Attributes:
        dependencies: If it came from compiling or from creating a pipeline, the files that had
            been looked at, so that a watcher knows when to try again.
    """

    dependencies: tuple[Any, ...] = ()


class NoDeviceError(DaxaError):
    """No adapter can run Daxa. The message lists each one, what it lacks and what to do."""


class FeatureError(DaxaError):
    """The device lacks a feature or a format that the call needs."""


class InvalidIdError(DaxaError):
    """An id is destroyed, of the wrong kind, or from another device."""


class UsageError(DaxaError):
    """An argument, or the order of calls, breaks a rule of the API."""


class SharedFileError(DaxaError):
    """A shared file, or a struct in it, cannot be read."""


class OutOfMemoryError(DaxaError):
    """Memory or a table is full. The device stays usable."""


class DeviceLostError(DaxaError):
    """The driver gave up on the device. Only `close()` still works."""


class PluginError(DaxaError):
    """A plugin is missing, broken, or in conflict with another."""


class ValidationError(DaxaError):
    """The Vulkan validation layer reported a message."""


class PluginWarning(UserWarning):
    """A plugin was left out because it is broken. The others still work."""


class UsageWarning(UsageError, UserWarning):
    """A call is allowed, but is probably a mistake. With debugging on, it is raised."""


class ShaderWarning(UserWarning):
    """A shader compiles, but may not mean what it says. `CompiledShader.warnings` has the same."""


class Diagnostic(NamedTuple):
    """One compiler message. `line` and `column` count from 1, and 0 means unknown."""

    file: str
    line: int
    message: str
    column: int = 0
    source_line: str = ""

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        text = f"{place}: {self.message}" if place else self.message
        if self.source_line.strip():
            text += f"\n{self.line:5} | {self.source_line[:200]}"
        return text


class ShaderCompileError(DaxaError):
    """A shader does not compile.

    Attributes:
        diagnostics: The compiler's messages, each with its file and line.
    """

    def __init__(self, message: str, diagnostics: Iterable[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.diagnostics = tuple(diagnostics)


class ShaderFaultError(DaxaError):
    """With debugging on: a shader made a bad access, or commands lack a barrier.

    It is raised at the next wait or read. The device stays usable.

    Attributes:
        diagnostics: The first sentence of each finding, with its file and line.
    """

    def __init__(self, message: str, diagnostics: Iterable[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.diagnostics = tuple(diagnostics)
