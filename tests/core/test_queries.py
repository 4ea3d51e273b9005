"""Occlusion and pipeline statistics queries."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import vk
from support import drawing
from support.drawing import SIZE, covered
from support.shaders import ADD, add, glsl
from support.spy import Spy

NEAR = [(-0.9, -0.8), (0.3, -0.7), (-0.5, 0.6)]
FAR = [(-0.78, -0.31), (0.91, -0.62), (0.41, 0.88)]
needs_statistics = pytest.mark.daxa_features("pipeline_statistics_query")


def begin(device, cmd, views=1):
    """A pass that can draw the near triangle, then the far one, then the near one behind both."""
    depth = device.create_image(format="D32_SFLOAT", size=(SIZE, SIZE), array_layers=views)
    pipeline = device.create_raster_pipeline(
        vertex=drawing.shader(), depth_format="D32_SFLOAT", views=views
    )
    triangles = (drawing.triangle(c, [0] * 4, z) for c, z in ((NEAR, 0.2), (FAR, 0.5), (NEAR, 0.9)))
    rp = cmd.render_pass(depth=daxa.Attachment(depth, clear=1), views=views)
    rp.set_pipeline(pipeline)
    rp.set_uniform_buffer(0, drawing.vertex_buffer(device, *triangles))
    return rp


@pytest.mark.daxa_features("occlusion_query_precise")
def test_occlusion_queries_count_what_is_seen_at_each_submission(device):
    pool, cmd = device.create_occlusion_query_pool(5), device.create_command_recorder()
    cmd.reset_queries(pool)
    with begin(device, cmd) as rp:
        for index in range(3):
            with rp.query(pool, index):
                rp.draw(3, 1, 3 * index)
    with cmd.query(pool, 4):
        for first in (0, 3):
            with begin(device, cmd) as rp:
                rp.draw(3, 1, first)
    commands, near, far = cmd.complete(), covered(NEAR), covered(FAR)
    for _ in range(2):
        device.submit(commands)
        expected = [near.sum(), (far > near).sum(), 0, -1, near.sum() + far.sum()]
        assert pool.read().tolist() == expected


@pytest.mark.daxa_features("occlusion_query_precise")
def test_the_driver_is_asked_for_exact_counts(device, monkeypatch):
    spy, flags = Spy(monkeypatch), []
    spy.watchers["vkCmdBeginQuery"] = lambda *arguments: flags.append(arguments[-1])
    with daxa.create_device(validation=True) as spied:
        pool = spied.create_occlusion_query_pool(1)
        with spied.record() as cmd, cmd.query(pool):
            pass
    assert flags == [vk.QUERY_CONTROL_PRECISE_BIT]


@pytest.mark.daxa_features("occlusion_query_precise", "multiview")
def test_each_view_takes_an_index(device):
    pool = device.create_occlusion_query_pool(3)
    with device.record() as cmd:
        cmd.reset_queries(pool)
        with begin(device, cmd, views=2) as rp:
            with rp.query(pool, 0):
                rp.draw(3)
            for index, message in ((1, "needs a reset"), (2, "2 views take one each")):
                with pytest.raises(daxa.UsageError, match=message), rp.query(pool, index):
                    pass
        with cmd.query(pool, 2), pytest.raises(daxa.UsageError, match="cannot begin in a query"):
            begin(device, cmd, views=2)
    assert pool.read()[:2].sum() == 2 * covered(NEAR).sum()


@needs_statistics
def test_statistics_count_each_stage(device):
    every = device.create_statistics_query_pool(2)
    some = ["compute_shader_invocations", "input_assembly_primitives"]
    chosen = device.create_statistics_query_pool(1, counters=some)
    with device.record() as cmd:
        cmd.reset_queries(every)
        cmd.push_constant(bytes(4))  # lavapipe then looks for a compute shader.
        with begin(device, cmd) as rp, rp.query(every, 1):
            rp.draw(6, 2)
        with cmd.query(chosen):
            add(cmd, device.create_compute_pipeline(ADD), device.create_buffer(28), 1, 7)
    unused, drawn = every.read()
    assert set(unused.tolist()) == {-1}
    assert (drawn["input_assembly_vertices"], drawn["input_assembly_primitives"]) == (12, 4)
    assert drawn["vertex_shader_invocations"] >= 12
    assert chosen.read()[some].tolist() == [(7, 0)]


def test_mistakes(device):
    pool, other = device.create_occlusion_query_pool(2, name="seen"), device.record(queue="compute")

    def refused(message, commands, *arguments):
        with pytest.raises(daxa.UsageError, match=message), commands.query(*arguments):
            pass

    refused("cannot run on the compute queue", other, pool)
    other.discard()
    with device.record() as cmd:
        refused("takes an OcclusionQueryPool", cmd, device.create_timestamp_query_pool(1))
        refused("index into .*seen.* is 2", cmd, pool, 2)
        with begin(device, cmd) as rp:
            refused(r"cmd.reset_queries\(pool\) before the pass", rp, pool)
        cmd.reset_queries(pool)
        with cmd.query(pool, 0):
            refused("query 0 of .* is open", cmd, pool, 1)
            with pytest.raises(daxa.UsageError, match="is open"):
                cmd.reset_queries(pool)
        with begin(device, cmd) as rp:
            refused("query 0 .* needs a reset", rp, pool, 0)
            # The ends of the pass and of the recording close what is left open.
            (inner := rp.query(pool, 1)).__enter__()
        (outer := cmd.query(pool, 0)).__enter__()
    for late in (inner, outer):
        late.__exit__(None, None, None)
    assert np.array_equal(pool.read(), [0, 0])


@pytest.mark.daxa_features("pipeline_statistics_query", "mesh_shader")
def test_mesh_draws_take_only_the_counters_that_they_have(device):
    mesh = """#extension GL_EXT_mesh_shader : require
        layout(triangles, max_vertices = 3, max_primitives = 1) out; void main() {}"""
    pipeline = device.create_raster_pipeline(mesh=glsl(mesh))
    every = device.create_statistics_query_pool(1)
    fitting = device.create_statistics_query_pool(1, counters=["fragment_shader_invocations"])
    with device.record() as cmd:
        with cmd.query(every), cmd.render_pass(size=(1, 1)) as rp:
            rp.set_pipeline(pipeline)
            with pytest.raises(daxa.UsageError, match="counts stages that mesh shaders replace"):
                rp.draw_mesh_tasks()
        with cmd.query(fitting), cmd.render_pass(size=(1, 1)) as rp:
            rp.set_pipeline(pipeline)
            rp.draw_mesh_tasks()
    assert fitting.read().tolist() == [(0,)]
    with pytest.raises(daxa.UsageError, match=r"no counter 'pixels'\. Choose from input_assembly"):
        device.create_statistics_query_pool(1, counters=["pixels"])
