"""Compiling and running HLSL text."""

import importlib.metadata

import numpy as np
import pytest

import daxa_core as daxa
from support import glsl

# The earlier ones, which macOS 14 and 15 get, have faults that docs/hlsl.md lists.
SLANGPY = tuple(map(int, importlib.metadata.version("slangpy").split(".")[:2]))
DAXA = "#include <daxa/daxa.inl>\n"


def main(body="", threads=1):
    return (
        f"[numthreads({threads}, 1, 1)] void main(uint3 thread : SV_DispatchThreadID)"
        f" {{ uint i = thread.x; {body} }}\n"
    )


def workgroup(expression):
    """A shader whose reflected `local_size[0]` shows a constant's value, with no device."""
    return main(threads=expression)


def pushed(fields):
    return f"{DAXA}struct Push {{ {fields} }};\nDAXA_DECL_PUSH_CONSTANT(Push, push)\n"


def hlsl(text, **options):
    return daxa.Shader(source=text, language="hlsl", **options)


def compile_hlsl(text, stage=None, **options):
    return daxa.compile_shader(hlsl(text, **options), stage=stage, cache=False)


def constant(text, expression, **options):
    return compile_hlsl(text + workgroup(expression), **options).reflect().local_size[0]


def refused(text, stage=None, **options):
    with pytest.raises(daxa.ShaderCompileError) as caught:
        compile_hlsl(text, stage, **options)
    return caught.value


def run(device, text, push, groups=1):
    """Dispatch HLSL text. `push` is a shared struct's value, or a list of 64-bit numbers."""
    if isinstance(push, list):
        push = np.array(push, np.uint64).tobytes()
    glsl.run(device, hlsl(text), push, groups)
