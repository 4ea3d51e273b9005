"""glslang's own shared library, through its C interface."""

from __future__ import annotations

import contextlib
import ctypes
import re
from collections.abc import Callable
from ctypes import c_bool, c_char_p, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any

from daxa_core import PluginError, ShaderStage

from .interface import Output

# glslang's number for each `ShaderStage`.
_STAGES = (5, 0, 1, 2, 4, 12, 13, 6, 8, 9, 10, 7, 11, 3)
_GLSL = _VULKAN = _SPIRV = _NO_PROFILE = 1
_VULKAN_1_3, _SPIRV_1_6 = 1 << 22 | 3 << 12, 0x10600
_SPIRV_AND_VULKAN_RULES = 1 << 3 | 1 << 4

_STRING = re.compile(r'"(?:\\.|[^"\\\n])*"')


class _Input(ctypes.Structure):
    _fields_ = [
        ("language", c_int),
        ("stage", c_int),
        ("client", c_int),
        ("client_version", c_int),
        ("target_language", c_int),
        ("target_language_version", c_int),
        ("code", c_char_p),
        ("default_version", c_int),
        ("default_profile", c_int),
        ("force_default_version_and_profile", c_int),
        ("forward_compatible", c_int),
        ("messages", c_int),
        ("resource", c_void_p),
        ("include_callbacks", c_void_p * 4),
    ]


_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "initialize_process": (c_int,),
    "default_resource": (c_void_p,),
    "shader_create": (c_void_p, c_void_p),
    "shader_delete": (None, c_void_p),
    "shader_preprocess": (c_int, c_void_p, c_void_p),
    "shader_parse": (c_int, c_void_p, c_void_p),
    "shader_get_info_log": (c_char_p, c_void_p),
    "program_create": (c_void_p,),
    "program_delete": (None, c_void_p),
    "program_add_shader": (None, c_void_p, c_void_p),
    "program_link": (c_int, c_void_p, c_int),
    "program_get_info_log": (c_char_p, c_void_p),
    "program_SPIRV_generate_with_options": (None, c_void_p, c_int, c_void_p),
    "program_SPIRV_get_size": (c_size_t, c_void_p),
    "program_SPIRV_get_ptr": (c_void_p, c_void_p),
    "program_SPIRV_get_messages": (c_char_p, c_void_p),
}


class Library:
    def __init__(self, path: Path) -> None:
        self._c = _bind(path)
        self._c["initialize_process"]()

    def compile(self, code: str, stage: ShaderStage, *, lines: bool = False) -> Output:
        c, given = self._c, ctypes.byref(self._input(code, stage))
        with contextlib.ExitStack() as cleanup:
            shader = c["shader_create"](given)
            cleanup.callback(c["shader_delete"], shader)
            # The C interface parses only what it has preprocessed itself.
            parsed = c["shader_preprocess"](shader, given) and c["shader_parse"](shader, given)
            log = _text(c["shader_get_info_log"](shader))
            if not parsed:
                return Output(b"", log)
            program = c["program_create"]()
            cleanup.callback(c["program_delete"], program)
            c["program_add_shader"](program, shader)
            if not c["program_link"](program, _SPIRV_AND_VULKAN_RULES):
                return Output(b"", _text(c["program_get_info_log"](program)))
            # `glslang_spv_options_t` is a row of flags: keep lines, strip them, do not optimise.
            options = (c_bool * 32)(lines, False, True)
            c["program_SPIRV_generate_with_options"](program, _STAGES[stage], options)
            size = 4 * c["program_SPIRV_get_size"](program)
            spirv = ctypes.string_at(c["program_SPIRV_get_ptr"](program), size)
            return Output(spirv, log + _text(c["program_SPIRV_get_messages"](program)))

    def _input(self, code: str, stage: ShaderStage) -> _Input:
        # Its preprocessor prints strings unescaped, so each is escaped once more.
        code = _STRING.sub(lambda s: '"' + re.sub(r'[\\"]', r"\\\g<0>", s[0][1:-1]) + '"', code)
        return _Input(
            language=_GLSL,
            stage=_STAGES[stage],
            client=_VULKAN,
            client_version=_VULKAN_1_3,
            target_language=_SPIRV,
            target_language_version=_SPIRV_1_6,
            code=code.encode(errors="replace"),
            default_version=100,
            default_profile=_NO_PROFILE,
            messages=_SPIRV_AND_VULKAN_RULES,
            resource=self._c["default_resource"](),
        )


def _bind(path: Path) -> dict[str, Callable[..., Any]]:
    # Depending on the version, the functions lie in one library or in up to three.
    parts = ("SPIRV", "glslang-default-resource-limits")
    siblings = [path.with_name(path.name.replace("glslang", part)) for part in parts]
    try:
        libraries = [ctypes.CDLL(str(each)) for each in (path, *siblings) if each.exists()]
    except OSError as error:
        raise _unusable(path, str(error)) from None
    functions = {}
    for name, (result, *arguments) in _SIGNATURES.items():
        found = (getattr(library, f"glslang_{name}", None) for library in libraries)
        if (function := next(filter(None, found), None)) is None:
            raise _unusable(path, f"neither it nor the libraries beside it have glslang_{name}")
        function.restype, function.argtypes = result, arguments
        functions[name] = function
    return functions


def _unusable(path: Path, cause: str) -> PluginError:
    return PluginError(
        f"daxa-glsl cannot use the library {path}: {cause}. "
        "Set DAXA_GLSLANG to another, or to glslang's program."
    )


def _text(data: bytes | None) -> str:
    return (data or b"").decode(errors="replace")
