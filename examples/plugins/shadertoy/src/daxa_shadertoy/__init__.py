"""Shadertoy-style files, which define `mainImage`, as compute shaders that fill an image."""

from pathlib import Path

from daxa_core import CompileRequest, Diagnostic, Frontend, Header, ShaderStage, hookimpl

DAXA_PLUGIN_API = 1

_INCLUDE = Path(__file__).parent / "include"


class Shadertoy(Frontend):
    name = "shadertoy"
    extensions = (".toy",)
    headers = "glsl"
    builds_on = ("glsl",)
    sample = "void mainImage(out vec4 color, in vec2 place) { color = vec4(iTime); }"

    def version(self) -> str:
        # The core watches the headers and the GLSL frontend. This file is ours to watch.
        return str(Path(__file__).stat().st_mtime_ns)

    def compile(self, request: CompileRequest) -> bytes:
        source = request.source
        if request.stage != ShaderStage.COMPUTE:
            problem = "a .toy file is a compute shader. Pass it to create_compute_pipeline."
            raise request.error([Diagnostic(source.name, 0, problem)])
        # The source keeps its name, and `#line 1` its numbers, so errors point at the user's file.
        text = f"#include <shadertoy/main.glsl>\n#line 1\n{source.text}"
        return request.delegate("glsl", source=source._replace(text=text))


@hookimpl
def daxa_frontends() -> list[Frontend]:
    return [Shadertoy()]


@hookimpl
def daxa_headers(language: str) -> list[Header]:
    names = {"glsl": ["inputs.inl", "main.glsl"], "host": ["inputs.inl"]}.get(language, [])
    return [Header(f"shadertoy/{name}", _INCLUDE / name) for name in names]
