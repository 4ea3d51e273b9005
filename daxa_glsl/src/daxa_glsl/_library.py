"""glslang in this process, through its C interface."""

from __future__ import annotations

import contextlib
import ctypes
import threading
from collections.abc import Callable, Iterator, Mapping
from ctypes import c_char_p, c_int, c_size_t, c_void_p
from pathlib import Path
from typing import Any

from daxa_core import PluginError, ShaderStage

from ._glslang import Invalid, Rejected, protect_strings
from ._limits import INCLUDE_CYCLE, MAX_INCLUDE_DEPTH, MAX_INCLUDED_BYTES, MAX_INCLUDES

# glslang's number for each `ShaderStage`.
_STAGES = (5, 0, 1, 2, 4, 12, 13, 6, 8, 9, 10, 7, 11, 3)
_GLSL = _VULKAN = _SPIRV = _NO_PROFILE = 1
_VULKAN_1_3, _SPIRV_1_6 = 1 << 22 | 3 << 12, 0x10600
_SPIRV_AND_VULKAN_RULES = 1 << 3 | 1 << 4

_Include = ctypes.CFUNCTYPE(c_void_p, c_void_p, c_char_p, c_char_p, c_size_t)
_Release = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p)


class _Included(ctypes.Structure):
    _fields_ = [("name", c_char_p), ("data", c_char_p), ("length", c_size_t)]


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
        ("include_system", _Include),
        ("include_local", _Include),
        ("free_include_result", _Release),
        ("callbacks_context", c_void_p),
    ]


_SIGNATURES: dict[str, tuple[Any, ...]] = {
    "initialize_process": (c_int,),
    "default_resource": (c_void_p,),
    "shader_create": (c_void_p, c_void_p),
    "shader_delete": (None, c_void_p),
    "shader_preprocess": (c_int, c_void_p, c_void_p),
    "shader_parse": (c_int, c_void_p, c_void_p),
    "shader_get_preprocessed_code": (c_char_p, c_void_p),
    "shader_get_info_log": (c_char_p, c_void_p),
    "program_create": (c_void_p,),
    "program_delete": (None, c_void_p),
    "program_add_shader": (None, c_void_p, c_void_p),
    "program_link": (c_int, c_void_p, c_int),
    "program_get_info_log": (c_char_p, c_void_p),
    "program_SPIRV_generate": (None, c_void_p, c_int),
    "program_SPIRV_get_size": (c_size_t, c_void_p),
    "program_SPIRV_get_ptr": (c_void_p, c_void_p),
    "program_SPIRV_get_messages": (c_char_p, c_void_p),
}

_loading = threading.Lock()
_loaded: dict[Path, Library] = {}


def load_library(path: Path) -> Library:
    with _loading:
        if path not in _loaded:
            _loaded[path] = Library(path)
        return _loaded[path]


class Library:
    """Each call has glslang objects of its own, so threads may compile at once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._c = _bind(path)
        self._c["initialize_process"]()

    def preprocess(self, code: str, files: Mapping[str, str], stage: ShaderStage) -> str:
        includer = _Includer(files)
        try:
            with self._preprocessed(code, stage, includer) as (shader, _):
                return _text(self._c["shader_get_preprocessed_code"](shader))
        except Rejected as rejected:
            if includer.count == 0 and "#include" in rejected.args[0]:
                raise _unusable(self._path, "it is older than version 13") from None
            raise

    def compile(self, code: str, stage: ShaderStage) -> bytes:
        c = self._c
        # The C interface parses only what it has preprocessed itself.
        with self._preprocessed(protect_strings(code), stage, _Includer({})) as (shader, given):
            if not c["shader_parse"](shader, given):
                raise Rejected(_text(c["shader_get_info_log"](shader)))
            program = c["program_create"]()
            try:
                c["program_add_shader"](program, shader)
                if not c["program_link"](program, _SPIRV_AND_VULKAN_RULES):
                    raise Rejected(_text(c["program_get_info_log"](program)))
                c["program_SPIRV_generate"](program, _STAGES[stage])
                log = _text(c["program_SPIRV_get_messages"](program))
                if "Missing functionality" in log:
                    raise Rejected(log)
                size = 4 * c["program_SPIRV_get_size"](program)
                spirv = ctypes.string_at(c["program_SPIRV_get_ptr"](program), size)
                if "error:" in log:
                    raise Invalid(log, spirv)
                return spirv
            finally:
                c["program_delete"](program)

    @contextlib.contextmanager
    def _preprocessed(
        self, code: str, stage: ShaderStage, includer: _Includer
    ) -> Iterator[tuple[int, Any]]:
        include = _Include(includer.include)
        given = ctypes.byref(
            _Input(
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
                include_system=include,
                include_local=include,
                free_include_result=_Release(lambda context, result: 0),
            )
        )
        shader = self._c["shader_create"](given)
        try:
            if not self._c["shader_preprocess"](shader, given):
                raise Rejected(_text(self._c["shader_get_info_log"](shader)))
            yield shader, given
        finally:
            self._c["shader_delete"](shader)


class _Includer:
    def __init__(self, files: Mapping[str, str]) -> None:
        encoded = {name.encode(): text.encode() for name, text in files.items()}
        self._files = {name: _Included(name, data, len(data)) for name, data in encoded.items()}
        # A result with no name is a failure, and its data the message.
        self._refusal = _Included(b"", INCLUDE_CYCLE.encode(), len(INCLUDE_CYCLE))
        self._bytes = 0
        self.count = 0

    def include(self, context: int, name: bytes, includer: bytes, depth: int) -> int | None:
        if (found := self._files.get(name)) is None:
            return None
        self.count += 1
        self._bytes += found.length
        if depth > MAX_INCLUDE_DEPTH or self._bytes > MAX_INCLUDED_BYTES:
            self.count = MAX_INCLUDES + 1
        return ctypes.addressof(self._refusal if self.count > MAX_INCLUDES else found)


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
