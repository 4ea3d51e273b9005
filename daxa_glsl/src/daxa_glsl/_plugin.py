"""The hooks of daxa-glsl."""

from __future__ import annotations

from pathlib import Path

from daxa_core import CompileRequest, Frontend, Header, hookimpl

DAXA_PLUGIN_API = 1

_INCLUDE = Path(__file__).parent / "include"


class Glsl(Frontend):
    name = "glsl"
    extensions = (
        *(".glsl", ".comp", ".vert", ".frag", ".tesc", ".tese", ".geom", ".task", ".mesh"),
        *(".rgen", ".rahit", ".rchit", ".rmiss", ".rint", ".rcall"),
    )
    sample = "#include <daxa/daxa.inl>\nvoid main() {}"
    isolated = True

    def version(self) -> str:
        from ._glslang.locate import version

        return version()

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
        Header("daxa/base.glsl", _INCLUDE / "base.glsl", automatic=True, order=0),
        Header("daxa/numbers.glsl", _INCLUDE / "numbers.glsl"),
        Header("daxa/images.glsl", _INCLUDE / "images.glsl"),
        Header("daxa/short_names.glsl", _INCLUDE / "short_names.glsl"),
    ]
