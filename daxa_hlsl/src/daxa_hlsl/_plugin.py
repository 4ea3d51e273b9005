"""The hooks of daxa-hlsl."""

from __future__ import annotations

from pathlib import Path

from daxa_core import CompileRequest, Frontend, Header, hookimpl

DAXA_PLUGIN_API = 1

_INCLUDE = Path(__file__).parent / "include"
_MODULE_FILES = ("module.slang", "numbers.slang", "ids.slang", "buffers.slang", "textures.slang")


class HlslFrontend(Frontend):
    """HLSL and Slang. Its methods import late, since every program imports this module."""

    name = "hlsl"
    aliases = ("slang",)
    extensions = (".hlsl", ".slang")
    sample = "#include <daxa/daxa.inl>\n[numthreads(1, 1, 1)] void main() {}"
    isolated = True

    def version(self) -> str:
        from ._locate import version

        return version()

    def compile(self, request: CompileRequest) -> bytes:
        from ._compile import compile_request

        return compile_request(request)


@hookimpl
def daxa_frontends() -> list[Frontend]:
    return [HlslFrontend()]


@hookimpl
def daxa_headers(language: str) -> list[Header]:
    if language == "host":
        return [Header("daxa/hlsl/host.inl", _INCLUDE / "host.inl", automatic=True, order=1)]
    if language != "hlsl":
        return []
    return [
        Header("daxa/hlsl/base.hlsl", _INCLUDE / "base.hlsl", automatic=True, order=0),
        *(Header(f"daxa/hlsl/{name}", _INCLUDE / name) for name in _MODULE_FILES),
    ]
