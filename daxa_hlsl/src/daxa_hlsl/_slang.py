"""One shader in Slang's hands: preprocessed once, then compiled."""

from __future__ import annotations

from collections.abc import Sequence

from daxa_core import CompileRequest, Diagnostic, ShaderCompileError, ShaderStage
from daxa_core.spirv import Module

from ._constant_copies import constant_names
from ._diagnostics import FAULT_IN_COPY, MESH_OUTPUT_IS_READ, READS_MESH_OUTPUT, Log, Message
from ._entry_points import STAGE_NAMES, choose_entry_point, no_entry_point
from ._files import Files, Output
from ._library import Library
from ._lines import name_lines
from ._locate import named_slangc
from ._mesh_outputs import drop_write_backs, reads_outputs
from ._program import Program
from ._read_only import MARK

_PREPROCESSING_SECONDS = 3
_NO_SUCH_ENTRY_POINT, _WRONG_STAGE, _BINDINGS_OVERLAP = 38000, 38006, 39001
_OPTIONS = (
    *("-target", "spirv"),
    "-matrix-layout-column-major",
    "-default-image-format-unknown",
    *("-warnings-as-errors", str(_WRONG_STAGE)),
    *("-warnings-disable", str(_BINDINGS_OVERLAP)),  # The tables overlap on purpose.
)
# The driver optimises, and Slang's optimiser is another library to load.
_AS_WRITTEN = ("-O0",)
# For a second attempt, so these checks have run. One of them refuses a setter on a mesh output.
_NO_CHECKS = "-disable-non-essential-validations"
_UNCHECKED, _INLINED = (*_AS_WRITTEN, _NO_CHECKS), ("-O1", _NO_CHECKS)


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
        request = self._request
        module, log = self._build(_AS_WRITTEN, lines)
        if module is None and log.mentions(FAULT_IN_COPY):
            self.files.hidden_copies = constant_names(self.code, self.files.sources.values())
            if (again := self._build(_AS_WRITTEN, lines))[0] is not None:
                module, log = again
        is_mesh = request.stage is ShaderStage.MESH
        if module is None and all(each.code == READS_MESH_OUTPUT for each in log.errors()):
            # Slang says so for every stage of a file that has such a mesh shader.
            module = self._inlined(lines) if is_mesh else self._build(_UNCHECKED, lines)[0]
        elif module is not None and is_mesh and reads_outputs(module):  # An older Slang is silent.
            module = self._inlined(lines)
            if module is None:
                raise request.error([Diagnostic(request.source.name, 0, MESH_OUTPUT_IS_READ)])
        if module is None:
            raise self._error(log.errors())
        return module, log

    def _inlined(self, lines: bool) -> Module | None:
        """A mesh shader whose setters read no output, or None if it truly reads one."""
        if (module := self._build(_INLINED, lines)[0]) is None:
            return None
        drop_write_backs(module)
        if not reads_outputs(module):
            return module
        # With lines, an older Slang keeps a copy of each argument for debuggers.
        return self._inlined(lines=False) if lines else None

    def _build(self, options: Sequence[str], lines: bool) -> tuple[Module | None, Log]:
        entry_point = choose_entry_point(self._request, self.code)
        stage = STAGE_NAMES[self._request.stage]
        arguments = ["-entry", entry_point, "-stage", stage, *_OPTIONS, *options]
        output = self._run([*arguments, "-g1"], lines=True) if lines else None
        if output is None or output.result is None:  # Lines must not be why a shader fails.
            output = self._run(arguments, lines=False)
        module = None if output.result is None else Module(output.result)
        if module is not None and lines:
            name_lines(module, self.files.sources)
        return module, Log(output, self.files, self.code)

    def _error(self, errors: list[Message]) -> ShaderCompileError:
        if any(each.code == _NO_SUCH_ENTRY_POINT for each in errors):
            # Slang also reports the name as undefined, at no place.
            errors = [e for e in errors if e.code != _NO_SUCH_ENTRY_POINT and e.diagnostic.file]
            if not errors:
                return no_entry_point(self._request, self.code)
        errors = [each for each in errors if each.code == _WRONG_STAGE] or errors
        return self._request.error(each.diagnostic for each in errors)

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
