"""Valid shaders that a glslang or a driver has got wrong."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core.spirv import Module, Op, StorageClass, constant_values
from support.glsl import DAXA, compile_glsl, glsl, operands, refusal, run, run_with_ids, workgroup

TABLES = f"""{DAXA}
struct Table {{ daxa_u32 slots[256]; }};
DAXA_DECL_BUFFER_PTR(Table)
struct Push {{ daxa_RWBufferPtr(Table) table; }};
"""
MESH = """#extension GL_EXT_mesh_shader : require
layout(triangles, max_vertices = 3, max_primitives = 1) out;
layout(location = 0) out vec4 tint[];
void main()
{
    SetMeshOutputsEXT(3, 1);
    gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2);
    for (int i = 0; i < 3; i++)
    {
        gl_MeshVerticesEXT[i].gl_Position.zw = vec2(0, 1);
        gl_MeshVerticesEXT[i].gl_Position.yx = vec2(i & 1, i >> 1) * 4 - 1;
        WRITE
    }
}
"""


@pytest.mark.daxa_features("shader_int64", "shader_int8")
def test_a_byte_indexes_a_shared_array_that_is_like_one_in_a_buffer(device):
    code = """DAXA_DECL_PUSH_CONSTANT(Push, push)
        shared uint copy[256];
        layout(local_size_x = 128) in;
        void main()
        {
            uint8_t i = uint8_t(gl_LocalInvocationIndex + 128);
            copy[i] = deref(push.table).slots[i];
            barrier();
            deref(push.table).slots[i - uint8_t(128)] = copy[uint8_t(383 - i)];
        }"""
    table = device.create_buffer(data=np.arange(256, dtype=np.uint32))
    run(device, glsl(TABLES + code), daxa.load_shared(source=TABLES).Push(table=table))
    assert device.read_buffer(table, np.uint32).tolist() == [*range(255, 127, -1), *range(128, 256)]


def test_a_choice_among_the_arguments_of_a_texture_call(device):
    picture = device.create_image(data=np.float32([[1, 2]]))
    ids = [[picture.default_view()] * 2, [device.create_sampler(filter="nearest")] * 2]
    call = "textureLod(daxa_sampler2D(VIEW(0), SAMPLER(1)), i == 1 ? 1 - uv : uv, 0)"
    found = run_with_ids(device, ids, [call], body="vec2 uv = vec2(0.25);")
    assert found[0, :, 0].tolist() == [1, 2]


@pytest.mark.daxa_features("mesh_shader")
def test_a_mesh_shader_writes_its_outputs_in_parts(device):
    colour = "layout(location = 0) in vec4 tint; layout(location = 0) out vec4 c;"
    pipeline = device.create_raster_pipeline(
        mesh=glsl(
            MESH, defines={"WRITE": "tint[i].ab = vec2(1, 0.2); tint[i].r = 0; tint[i].g = 1;"}
        ),
        fragment=glsl(colour + "void main() { c = tint; }"),
        color_formats=["R8G8B8A8_UNORM"],
    )
    picture = device.create_image(format="R8G8B8A8_UNORM", size=(4, 4))
    with device.record() as cmd, cmd.render_pass(color=[picture]) as drawing:
        drawing.set_pipeline(pipeline)
        drawing.draw_mesh_tasks(1)
    assert (device.read_image(picture) == [0, 255, 51, 255]).all()


@pytest.mark.once
@pytest.mark.parametrize(
    "write",
    [
        "tint[i].rgb = vec3(1);",
        "tint[i].rgb = vec3(1); i++; tint[i].a = 1;",
        "tint[i].rgb = vec3(1); barrier(); tint[i].a = 1;",
        "tint[i].rgb = vec3(1); tint[0] = vec4(0); tint[i].a = 1;",
        "tint[i].rgb = vec3(1); tint[i][i] = 0; tint[i].a = 1;",
    ],
)
def test_parts_that_cannot_be_joined_get_a_warning(write):
    with pytest.warns(daxa.ShaderWarning, match="<source>:12: .*write it whole"):
        shader = compile_glsl(MESH, stage="mesh", defines={"WRITE": write})
    assert len(operands(shader, Op.Store)) >= 7


@pytest.mark.once
def test_what_glslang_took_up_late_or_still_refuses():
    text = """#extension GL_EXT_integer_dot_product : require
        #define THREE 3
        struct hit { float t; };
        const mat2 SIX = matrixCompMult(mat2(2), mat2(THREE));
        shared uint word;
        void unused() { word = dotPacked4x8EXT(word, word); const bool miss = bool(max(0, 1)),
            hit = true, third = hit; }
    """
    assert (
        compile_glsl(text + workgroup("int(SIX[1][1]) + THREE.xx.y")).reflect().local_size[0] == 9
    )
    assert "syntax error" in str(refusal("struct hit { float t; }; float x = max(1, hit);"))


@pytest.mark.once
def test_limits_are_glslangs_usual_ones():
    text = """layout(vertices = 3) out;
        layout(location = 0) in vec4 a[];
        layout(location = 1) in vec4 b[gl_MaxPatchVertices];
        void main() { gl_out[gl_InvocationID].gl_Position = gl_in[0].gl_Position + a[1] + b[2]; }"""
    module = Module(compile_glsl(text, stage="tessellation_control").spirv)
    types, values = module.types(), constant_values(module)
    inputs = [types[a[2]] for a in module.find(Op.TypePointer) if a[1] == StorageClass.Input]
    assert {values[args[2]] for op, args in inputs if op == Op.TypeArray} == {32}
    width = workgroup("gl_MaxComputeWorkGroupSize.z + gl_MaxClipDistances")
    assert compile_glsl(width).reflect().local_size[0] == 72


@pytest.mark.once
@pytest.mark.parametrize(
    ("kind", "size"),
    [("1D", 1), ("2D", 2), ("Cube", 3), ("1DArray", 2), ("2DArray", 3), ("CubeArray", 4)],
)
def test_depth_and_colour_are_read_through_different_arrays(kind, size):
    """For Metal, SPIRV-Cross gives a whole array the depth type if any of it is compared with."""
    shader = compile_glsl(f"""{DAXA}
        DAXA_DECL_PUSH_CONSTANT(daxa_ImageViewIndex, view)
        #define BOTH view, daxa_SamplerIndex(1)
        #define CALL(F, ARGUMENTS) F(ARGUMENTS)
        void main()
        {{
            textureSize(CALL(daxa_sampler{kind}Shadow, BOTH), 0);
            textureLod(CALL(daxa_sampler{kind}, BOTH), daxa_f32vec{size}(0), 0);
        }}""")
    values = Module(shader.spirv).values()
    # From each combined sampler, by way of its image's load and access chain, to the array.
    arrays = {values[values[args[2]].args[2]].args[2] for args in operands(shader, Op.SampledImage)}
    assert len(arrays) == 2
