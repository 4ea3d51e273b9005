"""The hooks of daxa-glsl."""

from __future__ import annotations

from pathlib import Path

from daxa_core import CompileRequest, Frontend, Header, hookimpl

from ._locate import find_glslang

DAXA_PLUGIN_API = 1

_PACKAGE = Path(__file__).parent
_INCLUDE = _PACKAGE / "include"


class Glsl(Frontend):
    name = "glsl"
    extensions = (
        *(".glsl", ".comp", ".vert", ".frag", ".tesc", ".tese", ".task", ".mesh"),
        *(".rgen", ".rahit", ".rchit", ".rmiss", ".rint", ".rcall"),
    )

    def version(self) -> str:
        compiler = find_glslang()
        # Our own code rewrites the compiler's input and output, so it counts too.
        stamps = (file.stat() for file in (compiler, *sorted(_PACKAGE.glob("*.py"))))
        stamp = hash(tuple((each.st_size, each.st_mtime_ns) for each in stamps))
        return f"{compiler} ({stamp & (1 << 64) - 1:016x})"

    def compile(self, request: CompileRequest) -> bytes:
        from ._compile import compile_glsl

        return compile_glsl(request)


@hookimpl
def daxa_frontends() -> list[Frontend]:
    return [Glsl()]


@hookimpl
def daxa_headers(language: str) -> list[Header]:
    if language != "glsl":
        return []
    return [
        Header("daxa/daxa.glsl", _INCLUDE / "daxa.glsl"),
        Header("daxa/base.glsl", _INCLUDE / "base.glsl", automatic=True, order=0),
        Header("daxa/numbers.glsl", _INCLUDE / "numbers.glsl"),
        Header("daxa/images.glsl", _INCLUDE / "images.glsl"),
    ]
