"""HLSL in a raster pipeline."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core.spirv import Capability, Decoration, Module, Op
from support.glsl import operands
from support.hlsl import compile_hlsl, hlsl, refused

SHADER = """
struct Vertex
{
    float4 at : SV_Position;
    uint vertex : INDEX;
    uint instance : SV_InstanceID;
    float w() { return at.w; }
};

[shader("vertex")]
Vertex place(uint vertex : SV_VertexID0, uint instance : sv_instanceid)
{
    let corner = float2(vertex % 3 == 1, vertex % 3 == 2) * 4 - 1;
    return {float4(corner, 0, 1), vertex, instance};
}

[shader("fragment")]
uint2 show(Vertex vertex) : SV_Target { return uint2(vertex.vertex, vertex.instance); }
"""


def test_the_indices_count_from_the_draws_first_as_in_glsl(device):
    format, shader = daxa.Format.R32G32_UINT, hlsl(SHADER)
    target = device.create_image(format=format, size=(2, 2))
    pipeline = device.create_raster_pipeline(vertex=shader, fragment=shader, color_formats=[format])
    with device.record() as cmd, cmd.render_pass(color=[target]) as rp:
        rp.set_pipeline(pipeline)
        rp.draw(3, first_vertex=6, first_instance=5)
    assert np.unique(device.read_image(target).reshape(-1, 2), axis=0).tolist() == [[6, 5]]


def test_draw_parameters_stay_only_where_the_shader_asks_for_them():
    assert compile_hlsl(SHADER, "vertex").reflect().capabilities == {Capability.Shader}
    own = """float4 main(int index : SV_VulkanInstanceID, int first : SV_StartInstanceLocation)
        : SV_Position { return index - first; }"""
    assert operands(compile_hlsl(own, "vertex"), Op.ISub)


POINTS = """
struct Dot
{
    float4 at : SV_Position;
    [[vk::builtin("PointSize")]] float size : PSIZE;
    float shade : SHADE;
};
[shader("vertex")] Dot place() { return {float4(0, 0, 0, 1), 1, 7}; }
[shader("fragment")] float show(Dot dot) : SV_Target { return dot.shade; }
"""


def test_a_point_size_in_the_spelling_of_dxc(device):
    shader, target = hlsl(POINTS), device.create_image(format="R32_SFLOAT", size=(3, 3))
    pipeline = device.create_raster_pipeline(
        vertex=shader, fragment=shader, color_formats=["R32_SFLOAT"], topology="POINT_LIST"
    )
    with device.record() as cmd, cmd.render_pass(color=[target]) as rp:
        rp.set_pipeline(pipeline)
        rp.draw(1)
    assert device.read_image(target).ravel().tolist() == [0, 0, 0, 0, 7, 0, 0, 0, 0]


MESH = """
struct Corner { float4 at : SV_Position; };
struct Face
{
    bool hidden : SV_CullPrimitive;
    [[vk::location(0)]] nointerpolation float shade;
};

[shader("mesh")] [outputtopology("triangle")] [numthreads(1, 1, 1)]
void emit(OutputIndices<uint3, 2> indices, OutputVertices<Corner, 3> corners,
    OutputPrimitives<Face, 2> faces)
{
    SetMeshOutputCounts(3, 2);
    for (uint i = 0; i < 3; i++) corners[i].at = float4(float2(i & 1, i >> 1) * 4 - 1, 0, 1);
    for (uint i = 0; i < 2; i++)
    {
        indices[i] = uint3(0, 1, 2);
        faces[i].hidden = i == 1;
        faces[i].shade = 5 + i;
    }
}

[shader("fragment")] float show(Face face) : SV_Target { return face.shade; }
"""


@pytest.mark.daxa_features("mesh_shader")
def test_a_fragment_shader_takes_the_struct_of_a_mesh_shaders_primitives(device):
    shader, target = hlsl(MESH), device.create_image(format="R32_SFLOAT", size=(2, 2))
    pipeline = device.create_raster_pipeline(
        mesh=shader, fragment=shader, color_formats=["R32_SFLOAT"]
    )
    marks = Module(pipeline.shaders[-1].spirv).decorations().values()
    assert [each[Decoration.Location] for each in marks if Decoration.PerPrimitiveEXT in each] == [
        0
    ]
    with device.record() as cmd, cmd.render_pass(color=[target]) as rp:
        rp.set_pipeline(pipeline)
        rp.draw_mesh_tasks(1)
    assert (device.read_image(target) == 5).all()


SETTERS = """
interface IFace { [mutating] void set_shade(float value); }
struct Face : IFace
{
    bool hidden : SV_CullPrimitive;
    [[vk::location(0)]] nointerpolation float shade;
    [[vk::location(1)]] nointerpolation float2 rest;
    [mutating] void set_shade(float value) { shade = value; }
};
struct Corner
{
    float4 at : SV_Position;
    [mutating] void put(float2 place) { at = float4(place, 0, 1); }
};
void hide(inout Face face, bool hidden) { face.hidden = hidden; }
void shade<F : IFace>(inout F face, float value) { face.set_shade(value); }

[shader("mesh")] [outputtopology("triangle")] [numthreads(3, 1, 1)]
void emit(uint i : SV_GroupIndex, OutputIndices<uint3, 3> indices,
    OutputVertices<Corner, 3> corners, OutputPrimitives<Face, 3> faces)
{
    SetMeshOutputCounts(3, 3);
    corners[i].put(float2(i & 1, i >> 1) * 4 - 1);
    indices[i] = uint3(0, 1, 2);
    faces[i].rest = float2(10, 20) + i;
    for (uint turn = 0; turn < 2; turn++) faces[i].set_shade(turn);
    shade(faces[i], 5 + i);
    hide(faces[i], i != 1);
}

[shader("fragment")] float4 show(Face face) : SV_Target { return float4(face.shade, face.rest, 1); }
"""


@pytest.mark.daxa_features("mesh_shader")
@pytest.mark.parametrize("debug", [False, True])
def test_a_setter_on_a_mesh_shaders_output_keeps_the_other_members(device, debug):
    format, shader = "R32G32B32A32_SFLOAT", hlsl(SETTERS)
    mesh = daxa.compile_shader(shader, stage="mesh", debug=debug)
    target = device.create_image(format=format, size=(1, 1))
    pipeline = device.create_raster_pipeline(mesh=mesh, fragment=shader, color_formats=[format])
    with device.record() as cmd, cmd.render_pass(color=[target]) as rp:
        rp.set_pipeline(pipeline)
        rp.draw_mesh_tasks(1)
    assert device.read_image(target).ravel().tolist() == [6, 11, 21, 1]


def test_a_fragment_shader_cannot_read_whether_it_was_culled():
    error = refused(MESH.replace("return face.shade", "return face.hidden"), "fragment")
    assert error.diagnostics[0].line == 5
    assert "Leave that member unread" in str(error)
