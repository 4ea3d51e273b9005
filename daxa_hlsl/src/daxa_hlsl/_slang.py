"""Running Slang with slangc's own arguments: in this process, or as the user's program."""

from __future__ import annotations

import ctypes
import functools
import os
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from daxa_core import PluginError

from . import _locate

_SLANGC_SECONDS = 300


class Output(NamedTuple):
    """`spirv` is empty if the compile failed."""

    spirv: bytes
    log: str


def run_slang(arguments: Sequence[str], folder: Path) -> Output:
    """Compile one entry point. `folder` is a scratch folder for the result."""
    if slangc := _locate.named_slangc():
        return _run_program(slangc, arguments, folder / "output.spv")
    with _lock:
        return _session().compile(arguments)


def _run_program(slangc: Path, arguments: Sequence[str], output: Path) -> Output:
    import subprocess

    try:
        done = subprocess.run(
            [slangc, *arguments, "-o", output],
            cwd=output.parent,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_SLANGC_SECONDS,
        )
    except OSError as error:
        raise PluginError(f"cannot run {slangc}, which DAXA_SLANGC names: {error}.") from None
    except subprocess.TimeoutExpired:
        return Output(b"", f"{slangc} did not finish in {_SLANGC_SECONDS} seconds.")
    if done.returncode == 0 and output.is_file():
        return Output(output.read_bytes(), "")
    log = (done.stderr + done.stdout).decode("utf-8", "replace")
    return Output(b"", f"{log}\n{slangc} ended with status {done.returncode} and wrote no SPIR-V.")


class _Session:
    """Slang's global session, which serves one thread at a time.

    It holds only Slang's own library. Modules belong to a request, so none can go stale.
    """

    def __init__(self, path: Path) -> None:
        handle, integer = ctypes.c_void_p, ctypes.c_int
        signatures = {
            "spCreateSession": (handle, [handle]),
            "spCreateCompileRequest": (handle, [handle]),
            "spDestroyCompileRequest": (None, [handle]),
            "spProcessCommandLineArguments": (integer, [handle, handle, integer]),
            "spCompile": (integer, [handle]),
            "spGetDiagnosticOutput": (ctypes.c_char_p, [handle]),
            "spGetTargetCodeBlob": (integer, [handle, integer, handle]),
        }
        try:
            self._slang = ctypes.CDLL(str(path))
            for name, (result, parameters) in signatures.items():
                function = getattr(self._slang, name)
                function.restype, function.argtypes = result, parameters
        except (OSError, AttributeError) as error:
            raise _unusable(path, str(error)) from None
        self._handle = self._slang.spCreateSession(None)
        if not self._handle:
            raise _unusable(path, "it gave no session")

    def compile(self, arguments: Sequence[str]) -> Output:
        slang = self._slang
        argv = (ctypes.c_char_p * len(arguments))(*map(os.fsencode, arguments))
        request = slang.spCreateCompileRequest(self._handle)
        try:
            spirv, blob = b"", ctypes.c_void_p()
            if (
                slang.spProcessCommandLineArguments(request, argv, len(argv)) >= 0
                and slang.spCompile(request) >= 0
                and slang.spGetTargetCodeBlob(request, 0, ctypes.byref(blob)) >= 0
            ):
                spirv = _take_blob(blob)
            log = slang.spGetDiagnosticOutput(request) or b""
            return Output(spirv, log.decode("utf-8", "replace"))
        finally:
            slang.spDestroyCompileRequest(request)


def _take_blob(blob: ctypes.c_void_p) -> bytes:
    """The bytes of an `ISlangBlob`, which is released."""
    methods = ctypes.cast(blob, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p)))[0]
    method = ctypes.CFUNCTYPE(ctypes.c_size_t, ctypes.c_void_p)
    release, address, size = (method(methods[slot]) for slot in (2, 3, 4))
    data = ctypes.string_at(address(blob), size(blob))
    release(blob)
    return data


def _unusable(path: Path, cause: str) -> PluginError:
    return PluginError(
        f"cannot load the Slang compiler {path}: {cause}. Install slangpy again, or set "
        "DAXA_SLANGC to the path of slangc."
    )


@functools.cache
def _session() -> _Session:
    return _Session(_locate.library())


_lock = threading.Lock()
if hasattr(os, "register_at_fork"):
    # A child must not inherit a session in the middle of a compile.
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )
