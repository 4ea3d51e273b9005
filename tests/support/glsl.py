"""Compiling GLSL text, and looking into the SPIR-V."""

import numpy as np
import pytest

import daxa_core as daxa

DAXA = "#include <daxa/daxa.inl>\n"
MAIN = "void main() {}\n"


def glsl(text, **options):
    return daxa.Shader(source=text, language="glsl", **options)


def compile_glsl(text, stage=None, plugins=None, **options):
    return daxa.compile_shader(glsl(text, **options), stage=stage, plugins=plugins, cache=False)


def refusal(text, **options):
    with pytest.raises(daxa.ShaderCompileError) as caught:
        compile_glsl(text, **options)
    return caught.value


def workgroup(expression):
    """A shader whose reflected `local_size[0]` shows a constant's value, with no device."""
    return f"layout(local_size_x = {expression}) in;\n{MAIN}"


def operands(shader, opcode):
    """The operands of each instruction with this opcode."""
    words, at, found = np.frombuffer(shader.spirv, np.uint32).tolist(), 5, []
    while at < len(words):
        if words[at] & 0xFFFF == opcode:
            found.append(words[at + 1 : at + (words[at] >> 16)])
        at += words[at] >> 16
    return found


def run(device, shader, push, groups=1):
    pipeline = device.create_compute_pipeline(shader)
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        cmd.push_constant(push)
        cmd.dispatch(groups)
