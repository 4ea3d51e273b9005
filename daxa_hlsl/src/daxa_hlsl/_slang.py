"""One shader in Slang's hands: preprocessed once, then compiled."""

from __future__ import annotations

from daxa_core import CompileRequest
from daxa_core.spirv import Module

from ._diagnostics import Log
from ._entry_points import STAGE_NAMES, choose_entry_point, no_entry_point
from ._files import Files, Output
from ._library import Library
from ._lines import name_lines
from ._locate import named_slangc
from ._program import Program
from ._read_only import MARK

_PREPROCESSING_SECONDS = 3
_NO_SUCH_ENTRY_POINT, _WRONG_STAGE, _BINDINGS_OVERLAP = 38000, 38006, 39001
_OPTIONS = (
    *("-target", "spirv"),
    "-O0",  # The driver optimises, and Slang's optimiser is another library to load.
    "-matrix-layout-column-major",
    "-default-image-format-unknown",
    *("-warnings-as-errors", str(_WRONG_STAGE)),
    *("-warnings-disable", str(_BINDINGS_OVERLAP)),  # The tables overlap on purpose.
)


class Slang:
    """The compiler, with the files of one request.

    Attributes:
        files: What Slang has read.
        code: The preprocessed shader, with a space after each token.
        module_code: The same for each of the user's modules, once a compile has met it.
    """

    def __init__(self, request: CompileRequest) -> None:
        self._request = request
        self.files = Files(request)
        self.module_code: list[str] = []
        slangc = named_slangc()
        self._compiler = (
            Program(slangc, self.files, self._read_module)
            if slangc
            else Library(self.files, self._read_module)
        )
        output = self._preprocess(self.files.main)
        # Slang reports success even after an error of its preprocessor.
        if errors := Log(output, self.files, "").errors():
            raise request.error(each.diagnostic for each in errors)
        self.code = _text(output)

    def compile(self, *, lines: bool) -> tuple[Module, Log]:
        """The module and the log. With `lines` it has `OpLine`."""
        request, files = self._request, self.files
        entry_point = choose_entry_point(request, self.code)
        arguments = ["-entry", entry_point, "-stage", STAGE_NAMES[request.stage], *_OPTIONS]
        output = self._run([*arguments, "-g1"], lines=True) if lines else None
        if output is None or output.result is None:  # Lines must not be why a shader fails.
            output = self._run(arguments, lines=False)
        log = Log(output, files, self.code)
        if output.result is None:
            errors = log.errors()
            if any(each.code == _NO_SUCH_ENTRY_POINT for each in errors):
                # Slang also reports the name as undefined, at no place.
                errors = [e for e in errors if e.code != _NO_SUCH_ENTRY_POINT and e.diagnostic.file]
                if not errors:
                    raise no_entry_point(request, self.code)
            errors = [each for each in errors if each.code == _WRONG_STAGE] or errors
            raise request.error(each.diagnostic for each in errors)
        module = Module(output.result)
        if lines:
            name_lines(module, files.sources)
        return module, log

    def _run(self, arguments: list[str], *, lines: bool) -> Output:
        """A plain Vulkan shader keeps the layouts that it was written for."""
        files = self.files
        files.for_lines = lines
        scalar = files.uses_daxa
        output = self._compiler.run(files.main, arguments + ["-fvk-use-scalar-layout"] * scalar)
        # Only the compile shows that a module includes Daxa's header.
        return output if files.uses_daxa == scalar else self._run(arguments, lines=lines)

    def _read_module(self, name: str) -> None:
        self.module_code.append(_text(self._preprocess(name)))

    def _preprocess(self, name: str) -> Output:
        advice = (
            f"That is the limit for preprocessing {self.files.sources[name].name}, whose macros or "
            "includes probably double each other. Use a function or a loop, and put #pragma once "
            "at the top of each header."
        )
        with self._request.limit(seconds=_PREPROCESSING_SECONDS, advice=advice):
            return self._compiler.run(name, ["-E", f"-DDAXA_READ_ONLY_POINTER={MARK}"])


def _text(output: Output) -> str:
    return (output.result or b"").decode("utf-8", "replace")
