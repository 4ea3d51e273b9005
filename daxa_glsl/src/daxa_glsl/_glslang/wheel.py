"""The glslang in the slangpy wheel, which Slang has wrapped in one function of its own."""

from __future__ import annotations

import ctypes
from ctypes import c_char_p, c_int, c_size_t, c_uint, c_void_p
from pathlib import Path

from daxa_core import PluginError, ShaderStage

from .interface import Output

# Slang's number for each `ShaderStage`.
_STAGES = (6, 1, 2, 3, 5, 14, 13, 7, 9, 10, 11, 8, 12, 4)

_Sink = ctypes.CFUNCTYPE(None, c_void_p, c_size_t, c_void_p)


class _Request(ctypes.Structure):
    """Slang's `glslang_CompileRequest_1_2`. Zeros ask for SPIR-V that is not optimised."""

    _fields_ = [
        ("size", c_size_t),
        ("name", c_char_p),
        ("begin", c_void_p),
        ("end", c_void_p),
        ("on_message", _Sink),
        ("message_context", c_void_p),
        ("on_output", _Sink),
        ("output_context", c_void_p),
        ("stage", c_int),
        ("action", c_uint),
        ("optimization", c_uint),
        ("debug_information", c_uint),
        ("target", c_char_p),
        ("spirv_version", c_int * 3),
        ("entry_point", c_char_p),
    ]


class Wheel:
    def __init__(self, path: Path) -> None:
        try:
            self._compile = ctypes.CDLL(str(path)).glslang_compile_1_2
        except (OSError, AttributeError) as error:
            raise PluginError(
                f"daxa-glsl cannot use the library {path}: {error}. Install slangpy again, or set "
                "DAXA_GLSLANG to glslang's program or shared library."
            ) from None

    def compile(self, code: str, stage: ShaderStage, *, lines: bool = False) -> Output:
        output = self._run(code, stage, lines)
        if not output.spirv:
            return output
        # The wrapper gives the parser's log only after an error, so one is added to get warnings.
        log = self._run(f"{code}\n#error", stage, False).log
        return Output(output.spirv, log.partition("ERROR:")[0] + output.log)

    def _run(self, code: str, stage: ShaderStage, lines: bool) -> Output:
        text = ctypes.create_string_buffer(code.encode(errors="replace"))
        spirv, log = bytearray(), bytearray()
        request = _Request(
            size=ctypes.sizeof(_Request),
            name=b"0",
            begin=ctypes.addressof(text),
            end=ctypes.addressof(text) + len(text) - 1,
            on_message=_Sink(lambda data, size, _: log.extend(ctypes.string_at(data, size))),
            on_output=_Sink(lambda data, size, _: spirv.extend(ctypes.string_at(data, size))),
            stage=_STAGES[stage],
            debug_information=lines,
            spirv_version=(1, 6, 0),
        )
        failed = self._compile(ctypes.byref(request))
        return Output(b"" if failed else bytes(spirv), log.decode(errors="replace"))
