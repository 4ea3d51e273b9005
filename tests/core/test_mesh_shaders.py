"""A mesh shader's pixels against the same triangles drawn the plain way."""

import numpy as np
import pytest

import daxa_core as daxa
from support.drawing import COLOR, VERTICES, render, shader, vertex_buffer

# Each mesh workgroup makes one triangle. The task shader starts the last three of five.
SOURCES = {
    "glsl": """
#extension GL_EXT_mesh_shader : require
layout(local_size_x = 1) in;
#if WITH_TASK
taskPayloadSharedEXT uint first;
#else
const uint first = 0;
#endif
#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_TASK
void main() { first = 2; EmitMeshTasksEXT(3, 1, 1); }
#else
layout(triangles, max_vertices = 3, max_primitives = 1) out;
layout(location = 0) out vec4 color[];
void main() {
    SetMeshOutputsEXT(3, 1);
    for (uint k = 0; k < 3; k++) {
        uint v = 3 * (first + gl_WorkGroupID.x) + k;
        gl_MeshVerticesEXT[k].gl_Position = data[2 * v];
        color[k] = data[2 * v + 1];
    }
    gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2);
}
#endif
""",
    "hlsl": """
struct Corner { float4 position : SV_Position; float4 color : COLOR; };
struct Work { uint first; };
groupshared Work started;
[shader("amplification")] [numthreads(1, 1, 1)]
void start() { started.first = 2; DispatchMesh(3, 1, 1, started); }

[shader("mesh")] [numthreads(1, 1, 1)] [outputtopology("triangle")]
void make(uint group : SV_GroupID, out vertices Corner corners[3], out indices uint3 faces[1]
#if WITH_TASK
    , in payload Work work) { uint first = work.first;
#else
    ) { uint first = 0;
#endif
    SetMeshOutputCounts(3, 1);
    for (uint k = 0; k < 3; k++) {
        uint v = 3 * (first + group) + k;
        corners[k] = { data[2 * v], data[2 * v + 1] };
    }
    faces[0] = uint3(0, 1, 2);
}
""",
}


def mesh_pipeline(device, language, with_task):
    source = VERTICES + SOURCES[language]
    mesh = daxa.Shader(source=source, language=language, defines={"WITH_TASK": with_task})
    return device.create_raster_pipeline(
        task=mesh if with_task else None,
        mesh=mesh,
        fragment=shader(language),
        color_formats=[COLOR],
    )


@pytest.mark.daxa_features("mesh_shader")
@pytest.mark.parametrize("with_task", [False, True])
@pytest.mark.parametrize("language", SOURCES)
def test_pixels_match_plain_triangles(device, language, with_task):
    corners = np.random.default_rng(3).uniform(-1, 1, (5, 3, 2, 4))
    corners[:, :, 0, 2:] = 0.5, 1
    vertices = vertex_buffer(device, *corners)
    plain = device.create_raster_pipeline(vertex=shader(), fragment=shader(), color_formats=[COLOR])
    first, groups = (6, 1) if with_task else (0, 5)
    expected = render(device, plain, vertices, lambda rp: rp.draw(15 - first, first_vertex=first))
    assert expected.any(axis=2).sum() > 20
    pipeline = mesh_pipeline(device, language, with_task)
    counts = device.create_buffer(data=np.array([1, groups, 1, 1], np.uint32))
    for draw in (
        lambda rp: rp.draw_mesh_tasks(groups),
        lambda rp: rp.draw_mesh_tasks_indirect(counts, offset=4),
        lambda rp: rp.draw_mesh_tasks_indirect(counts, offset=4, count_buffer=counts),
    ):
        assert np.allclose(render(device, pipeline, vertices, draw), expected, atol=1e-5)
    for wrong, draw in (
        (pipeline, lambda rp: rp.draw(3)),
        (plain, daxa.RenderPass.draw_mesh_tasks),
    ):
        with pytest.raises(daxa.UsageError, match="needs a pipeline with"):
            render(device, wrong, vertices, draw)


def test_a_device_without_them_names_the_feature(device, monkeypatch):
    monkeypatch.setattr(device.features, "_enabled", frozenset(device.features) - {"mesh_shader"})
    with pytest.raises(daxa.FeatureError, match=r"mesh_shader \(VK_EXT_mesh_shader"):
        mesh_pipeline(device, "glsl", False)
