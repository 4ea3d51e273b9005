"""Finding the Slang compiler, and telling one from another, without loading it."""

from __future__ import annotations

import functools
import hashlib
import importlib.util
import os
from pathlib import Path

from daxa_core import PluginError

# Linux, macOS and Windows. Until late 2025 the library had the shorter name.
_LIBRARY_PATTERNS = (
    *("libslang-compiler*.so*", "libslang-compiler*.dylib", "slang-compiler*.dll"),
    *("libslang.so", "libslang.dylib", "slang.dll"),
)


def named_slangc() -> Path | None:
    """The program that `DAXA_SLANGC` names, by its path or by its name on `PATH`."""
    name = os.environ.get("DAXA_SLANGC")
    if not name:
        return None
    import shutil

    found = shutil.which(name)
    if found is None:
        raise PluginError(
            f"DAXA_SLANGC is '{name}', which is not a program that can be run. Set it to the "
            "path of slangc, or unset it to use the compiler of the slangpy wheel."
        )
    return Path(found).absolute()


@functools.cache
def library() -> Path:
    """The compiler inside the slangpy wheel. Importing that package would load 160 MB more."""
    spec = importlib.util.find_spec("slangpy")
    for folder in (spec and spec.submodule_search_locations) or ():
        if found := library_in_wheel(Path(folder)):
            return found
    raise PluginError(
        "daxa-hlsl finds no Slang compiler. It comes with slangpy, which pip installs where that "
        "has a wheel. Elsewhere install slangc, from Slang's releases or the Vulkan SDK, and set "
        "DAXA_SLANGC to its path."
    )


def library_in_wheel(folder: Path) -> Path | None:
    return next((path for each in _LIBRARY_PATTERNS for path in sorted(folder.glob(each))), None)


def version() -> str:
    slangc = named_slangc()
    files = [library()] if slangc is None else [slangc, *_libraries_of(slangc)]
    stamps = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in files]
    build = hashlib.sha256(_own_code() + ascii(stamps).encode()).hexdigest()[:12]
    return f"Slang at {files[0]}, build {build}"


def _libraries_of(slangc: Path) -> list[Path]:
    """slangc is a stub: the compiler is a library beside it, which can change alone."""
    folder = slangc.resolve().parent
    return sorted(
        path
        for place in (folder, folder.parent / "lib")
        for pattern in _LIBRARY_PATTERNS
        for path in place.glob(pattern)
        if path.exists()
    )


@functools.cache
def _own_code() -> bytes:
    files = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()
