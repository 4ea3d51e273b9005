"""Compiling and running GLSL text, and looking into the SPIR-V."""

import numpy as np
import pytest

import daxa_core as daxa

DAXA = "#include <daxa/daxa.inl>\n"
MAIN = "void main() {}\n"

# For each kind of image in a shader: the options of such an image, and its view's type.
KINDS = {
    "1D": ({"size": (2,)}, "REGULAR_1D"),
    "1DArray": ({"size": (2,), "array_layers": 2}, "REGULAR_1D_ARRAY"),
    "2D": ({"size": (2, 2)}, "REGULAR_2D"),
    "2DArray": ({"size": (2, 2), "array_layers": 2}, "REGULAR_2D_ARRAY"),
    "3D": ({"size": (2, 2, 2)}, "REGULAR_3D"),
    "Cube": ({"size": (2, 2), "array_layers": 6}, "CUBE"),
    "CubeArray": ({"size": (2, 2), "array_layers": 12}, "CUBE_ARRAY"),
    "2DMS": ({"size": (2, 2), "samples": 4}, "REGULAR_2D"),
    "2DMSArray": ({"size": (2, 2), "samples": 4, "array_layers": 2}, "REGULAR_2D_ARRAY"),
}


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


def filled(device, kind, format, values):
    """An image of this kind for each value, and their views."""
    options, view_type = KINDS[kind]
    images = [device.create_image(format=format, **options) for _ in values]
    with device.record() as cmd:
        for image, value in zip(images, values, strict=True):
            cmd.clear_image(image, value=value)
    return images, [device.create_image_view(image, type=view_type) for image in images]


_EACH = """
#if WIDE
#define VIEW(ROW) daxa_ImageViewId(packUint2x32(BITS(ROW)))
#define SAMPLER(ROW) daxa_SamplerId(packUint2x32(BITS(ROW)))
#else
#define VIEW(ROW) daxa_ImageViewIndex(BITS(ROW).x & DAXA_ID_INDEX_MASK)
#define SAMPLER(ROW) daxa_SamplerIndex(BITS(ROW).x & DAXA_ID_INDEX_MASK)
#endif
#define BITS(ROW) texelFetch(daxa_utexture2D(push.ids), ivec2(i, ROW), 0).xy
#define RESULT(ROW, VALUE) imageStore(daxa_image2D(push.results), ivec2(i, ROW), vec4(VALUE));

struct Push { daxa_ImageViewIndex ids; daxa_ImageViewIndex results; };
DAXA_DECL_PUSH_CONSTANT(Push, push)
layout(local_size_x = WIDTH) in;
"""


def run_with_ids(device, ids, results=(), *, body="", declarations="", wide=None):
    """Run `body`, and evaluate `results`, in an invocation `i` for each column of `ids`.

    There `VIEW(row)` and `SAMPLER(row)` are its ids, or their indices unless `wide`, which is by
    default whether the device has 64-bit integers. Returns (result, invocation, channel).
    """
    table = np.array(ids, np.uint64)
    width = table.shape[1]
    bits = device.create_image(format="R32G32_UINT", data=table[..., None].view(np.uint32))
    target = device.create_image(format="R32G32B32A32_SFLOAT", size=(width, len(results) or 1))
    body += "".join(f"RESULT({row}, {each})\n" for row, each in enumerate(results))
    shader = glsl(
        f"{DAXA}{_EACH}{declarations}\nvoid main() {{ uint i = gl_LocalInvocationID.x; {body} }}",
        defines={"WIDTH": width, "WIDE": device.features.shader_int64 if wide is None else wide},
    )
    indices = [each.default_view() % 2**20 for each in (bits, target)]
    run(device, shader, np.array(indices, np.uint32).tobytes())
    return device.read_image(target)
