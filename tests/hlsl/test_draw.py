"""HLSL in a raster pipeline."""

import numpy as np

import daxa_core as daxa
from support.hlsl import hlsl

SHADER = """
struct Vertex { float4 at : SV_Position; uint vertex : INDEX; uint instance : SV_InstanceID; };

[shader("vertex")]
Vertex place(uint vertex : SV_VertexID, uint instance : sv_instanceid)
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
