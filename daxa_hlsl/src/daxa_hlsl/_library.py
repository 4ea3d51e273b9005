"""Slang's library, run with slangc's own arguments. It asks us for each file that it needs."""

from __future__ import annotations

import ctypes
import functools
import threading
from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import Any

from daxa_core import PluginError

from . import _com as com
from ._com import NUMBER, OUT, POINTER, SIZE, TEXT
from ._files import DAXA_DEFINES, USER_DEFINES, Files, Output
from ._locate import library

_FILE_SYSTEM = (
    "87ede0e1-4852-44b0-8bf2-cb31874de239",  # ISlangCastable
    "003a09fc-3a4d-4ba0-ad60-1fd863a915ab",  # ISlangFileSystem
    "5fb632d2-979d-4481-9fee-663c3f1449e1",  # ISlangFileSystemExt
)
_WRITER = "ec457f0e-9add-4e6b-851c-d7fa716d15fd"
_STANDARD_OUTPUT = 1
_IS_FILE = 1
# The one include folder, where a recent Slang looks for <name>, and an empty file that ends others.
_ANGLED, _END = "daxa_angled", "daxa_end"
_SIGNATURES: dict[str, tuple[Any, list[Any]]] = {
    "spCreateSession": (POINTER, [POINTER]),
    "spCreateCompileRequest": (POINTER, [POINTER]),
    "spDestroyCompileRequest": (None, [POINTER]),
    "spSetFileSystem": (None, [POINTER, POINTER]),
    "spSetWriter": (None, [POINTER, ctypes.c_int, POINTER]),
    "spProcessCommandLineArguments": (ctypes.c_int, [POINTER, POINTER, ctypes.c_int]),
    "spCompile": (ctypes.c_int, [POINTER]),
    "spGetDiagnosticOutput": (TEXT, [POINTER]),
    "spGetTargetCodeBlob": (ctypes.c_int, [POINTER, ctypes.c_int, POINTER]),
}
# Slang's global session serves one thread at a time. Modules belong to a request, not to it.
_lock = threading.RLock()


class Library:
    """Runs Slang on `files`, and calls `on_module` before Slang first reads one of its modules."""

    def __init__(self, files: Files, on_module: Callable[[str], None]) -> None:
        with _lock:
            self._slang, self._session = _load()
        self._file_system = _FileSystem(files, on_module)

    def run(self, name: str, arguments: Sequence[str]) -> Output:
        slang, file_system, printed = self._slang, self._file_system.object, _Writer()
        words = [each.encode() for each in (name, "-I", _ANGLED, *arguments)]
        argv = (TEXT * len(words))(*words)
        result, blob = None, POINTER()
        with _lock:
            request = slang.spCreateCompileRequest(self._session)
            try:
                slang.spSetFileSystem(request, file_system.address)
                slang.spSetWriter(request, _STANDARD_OUTPUT, printed.object.address)
                if (
                    slang.spProcessCommandLineArguments(request, argv, len(argv)) >= 0
                    and slang.spCompile(request) >= 0
                ):
                    if "-E" in arguments:
                        result = bytes(printed.text)
                    elif slang.spGetTargetCodeBlob(request, 0, ctypes.byref(blob)) >= 0:
                        result = com.take_blob(blob)
                log = slang.spGetDiagnosticOutput(request) or b""
            finally:
                slang.spDestroyCompileRequest(request)
        if file_system.failure:
            raise file_system.failure
        return Output(result, log.decode("utf-8", "replace"))


class _FileSystem:
    """An `ISlangFileSystemExt`. Joining an includer's path with a name is where files are found."""

    def __init__(self, files: Files, on_module: Callable[[str], None]) -> None:
        self._files, self._on_module = files, on_module
        self._blobs: dict[str, com.Object] = {}  # Kept alive here for Slang, by their text.
        self._announced: set[str] = set()
        # The files that Slang is in, since it does not say which of them asks for <name>. Each
        # starts by including the macros, and ends by including `_END`.
        self._open: list[str] = []
        self.object: com.Object = com.Object(
            _FILE_SYSTEM,
            [
                (lambda interface: self.object.cast(interface), POINTER, [POINTER]),
                (self._load, NUMBER, [TEXT, OUT]),
                (self._identity, NUMBER, [TEXT, OUT]),
                (self._join, NUMBER, [NUMBER, TEXT, TEXT, OUT]),
                (self._kind, NUMBER, [TEXT, ctypes.POINTER(NUMBER)]),
                (lambda kind, path, out: self._identity(path, out), NUMBER, [NUMBER, TEXT, OUT]),
                (lambda: None, None, []),  # clearCache
                (lambda *_: com.NOT_IMPLEMENTED, NUMBER, [TEXT, POINTER, POINTER]),  # enumerate
                (lambda: 0, ctypes.c_uint8, []),  # Its paths are not the system's.
            ],
        )

    def _plain_name(self, path: bytes) -> str | None:
        name = path.decode("utf-8", "replace")
        if name in self._files.sources or name in (USER_DEFINES, DAXA_DEFINES, _END):
            return name
        # Slang joins an absolute path with nothing.
        return self._files.find(name, self._files.main) if PurePath(name).is_absolute() else None

    def _join(self, kind: int, asker: bytes, asked: bytes, out: Any) -> int:
        files, name = self._files, asked.decode("utf-8", "replace")
        angled = asker.decode("utf-8", "replace") == _ANGLED
        beside = self._open[-1] if angled and self._open else self._plain_name(asker)
        if beside is None or name.endswith(".slang-module"):
            return com.NOT_FOUND
        if name == _END:
            del self._open[-1:]
            return self._give(name, out)
        if beside in files.sources:
            if name in (USER_DEFINES, DAXA_DEFINES):
                self._open.append(beside)
            # An older Slang looks beside the file for <name> too.
            angled = angled or f"<{name}>" in files.sources[beside].text
        return self._give(files.find(name, beside, angled=angled), out)

    def _kind(self, path: bytes, out: Any) -> int:
        out[0] = _IS_FILE
        return com.OK if self._plain_name(path) else com.NOT_FOUND

    def _identity(self, path: bytes, out: Any) -> int:
        return self._give(self._plain_name(path), out)

    def _load(self, path: bytes, out: Any) -> int:
        name = self._plain_name(path)
        if name in self._files.modules and name not in self._announced:
            self._announced.add(name)
            self._on_module(name)
        if name in self._files.sources:
            return self._give(f'{self._files.text(name)}#include "{_END}"\n', out)
        return self._give("" if name == _END else name and self._files.text(name), out)

    def _give(self, text: str | None, out: Any) -> int:
        if text is None:
            return com.NOT_FOUND
        if text not in self._blobs:
            self._blobs[text] = com.blob(text.encode("utf-8", "replace"))
        out[0] = self._blobs[text].address
        return com.OK


class _Writer:
    """An `ISlangWriter` that gathers `text`."""

    def __init__(self) -> None:
        self.text = bytearray()
        self._buffer: Any = None
        self.object = com.Object(
            [_WRITER],
            [
                (self._lend_buffer, POINTER, [SIZE]),
                (self._write, NUMBER, [POINTER, SIZE]),  # Ends the use of that buffer.
                (self._write, NUMBER, [POINTER, SIZE]),
                (lambda: None, None, []),  # flush
                (lambda: False, ctypes.c_bool, []),  # isConsole
                (lambda mode: com.OK, NUMBER, [NUMBER]),  # setMode
            ],
        )

    def _lend_buffer(self, size: int) -> int:
        self._buffer = ctypes.create_string_buffer(size + 1)
        return ctypes.addressof(self._buffer)

    def _write(self, address: int, size: int) -> int:
        self.text += ctypes.string_at(address, size)
        return com.OK


@functools.cache
def _load() -> tuple[ctypes.CDLL, int]:
    path = library()
    try:
        slang = ctypes.CDLL(str(path))
        for name, (result, parameters) in _SIGNATURES.items():
            function = getattr(slang, name)
            function.restype, function.argtypes = result, parameters
        if not (session := slang.spCreateSession(None)):
            raise OSError("it gave no session")
    except (OSError, AttributeError) as error:
        raise PluginError(
            f"cannot load the Slang compiler {path}: {error}. Install slangpy again, or set "
            "DAXA_SLANGC to the path of slangc."
        ) from None
    return slang, session
