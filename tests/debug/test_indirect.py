"""Counts in indirect buffers that are past a limit or a buffer."""

import numpy as np
import pytest

import daxa_core as daxa
from support.debugging import fault, label, words
from support.shaders import ADD, ADD_MEMBERS, struct


def test_a_dispatch_past_the_limit_is_skipped(device):
    pipeline, target = device.create_compute_pipeline(ADD), device.create_buffer(8)
    most = device.limits.max_compute_work_group_count[1]
    counts = device.create_buffer(data=np.uint32([2, 1, 1, 1, most + 1, 1]), name="counts")
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        cmd.push_constant(struct(ADD_MEMBERS)(target=target.index, amount=3))
        for offset in (12, 0):
            cmd.dispatch_indirect(counts, offset=offset)
            cmd.barrier()
    said = fault(device.wait_idle)
    assert f"asked for {most + 1:,} workgroups" in said
    assert f"at offset 12 of {label(device, counts)}. It was skipped." in said
    assert words(device, target) == [3, 3]


POINTS = """
#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX
layout(location = 0) in float column;
void main() {
    float places[1] = {column + 0.5};
    gl_Position = vec4(places[gl_InstanceIndex] / 2 - 1, 0, 0, 1);
    gl_PointSize = 1;
}
#else
layout(location = 0) out float color;
void main() { color = 1; }
#endif
"""


@pytest.fixture
def draw(device):
    """Draws points from four vertices, each in its own pixel. Gives the report and the pixels."""
    shader = daxa.Shader(source="#include <daxa/daxa.inl>" + POINTS, language="glsl")
    pipeline = device.create_raster_pipeline(
        vertex=shader,
        fragment=shader,
        vertex_inputs=[np.float32],
        topology="point_list",
        color_formats=["R32_SFLOAT"],
    )
    columns = device.create_buffer(data=np.float32([0, 1, 2, 3]), name="columns")
    target = device.create_image(format="R32_SFLOAT", size=(4, 1))
    cleared = daxa.Attachment(target, clear=0)

    def run(indices, command, *arguments, **options):
        listed = device.create_buffer(data=np.uint32(indices))
        with device.record() as cmd, cmd.render_pass(color=[cleared]) as rp:
            rp.set_pipeline(pipeline)
            rp.set_vertex_buffer(0, columns)
            rp.set_index_buffer(listed)
            getattr(rp, command)(*arguments, **options)
        return fault(device.wait_idle), device.read_image(target).ravel().tolist()

    return run


@pytest.mark.daxa_features("multi_draw_indirect")
def test_only_the_draw_past_the_vertices_is_skipped(device, draw):
    draws = device.create_buffer(data=np.uint32([[1, 1, 0, 0], [3, 1, 2, 0], [1, 1, 1, 0]]))
    said, pixels = draw([0], "draw_indirect", draws, count=3)
    assert "asked for 5 vertices, and the most is 4" in said
    assert "(3, 1, 2, 0), at offset 16 of" in said
    assert pixels == [1, 1, 0, 0]


def test_a_draw_past_the_indices_is_skipped(device, draw):
    draws = device.create_buffer(data=np.uint32([2, 1, 1, 0, 0]))
    said, pixels = draw([0, 1], "draw_indexed_indirect", draws)
    assert "asked for 3 indices, and the most is 2" in said
    assert pixels == [0] * 4


@pytest.mark.parametrize("indirect", [False, True])
def test_an_index_past_the_vertices(device, draw, indirect):
    if indirect:
        draws = device.create_buffer(data=np.uint32([2, 1, 0, 1, 0]))
        said, pixels = draw([2, 3], "draw_indexed_indirect", draws)
    else:
        said, pixels = draw([2, 3], "draw_indexed", 2, vertex_offset=1)
    assert "vertex 4" in said
    assert "vertex buffers hold 4" in said
    assert pixels[3] == 1
