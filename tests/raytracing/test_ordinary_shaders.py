"""Ray tracing shaders with no Daxa header: bind groups, constants and optional abilities."""

import numpy as np
import pytest

import daxa_bindgroups as bg
import daxa_core as daxa
import daxa_raytracing as rt
from daxa_raytracing import _vulkan
from support.spy import Spy

pytestmark = pytest.mark.daxa_features("ray_tracing_pipeline")

CORNERS = np.float32([[-1, -2, 3], [4, -1, 5], [0, 6, 7]])
START = """#extension GL_EXT_ray_tracing : require
    layout(binding = 0) uniform accelerationStructureEXT world;
    layout(binding = 1) buffer Out { vec3 result; };
    layout(location = 0) rayPayloadEXT vec3 payload;
    void main() {
        traceRayEXT(world, 0, 255, 0, 0, 0, vec3(0), 0, vec3(0, 0, 1), 99, 0);
        result = payload;
    }"""
FETCH = """#extension GL_EXT_ray_tracing : require
    #extension GL_EXT_ray_tracing_position_fetch : require
    layout(constant_id = 0) const int CORNER = 0;
    layout(location = 0) rayPayloadInEXT vec3 payload;
    void main() { payload = gl_HitTriangleVertexPositionsEXT[CORNER]; }"""
MISS = "#extension GL_EXT_ray_tracing : require\nvoid main() {}"


def glsl(source, **options):
    return daxa.Shader(source=source, language="glsl", **options)


def trace(device, start=START):
    layout = bg.Layout(device, {0: bg.ACCELERATION_STRUCTURE, 1: bg.STORAGE_BUFFER})
    hit = glsl(FETCH, constants={"CORNER": 1})
    pipeline = rt.create_ray_tracing_pipeline(
        device, raygen=glsl(start), miss=glsl(MISS), hit_groups=hit, layouts=[layout]
    )
    world = rt.create_tlas(device, rt.Instances(rt.create_blas(device, rt.Triangles(CORNERS))))
    result = device.create_buffer(12)
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        bg.set_bindings(cmd, 0, bg.BindGroup(layout, {0: world, 1: result}))
        rt.trace_rays(cmd, 1)
    return device.read_buffer(result, np.float32)


@pytest.mark.daxa_features("ray_tracing_position_fetch")
def test_a_hit_shader_fetches_the_corner_that_a_constant_names(device, monkeypatch):
    spy, flags = Spy(monkeypatch), []
    spy.watchers["vkCmdBuildAccelerationStructuresKHR"] = lambda commands, count, info, _: (
        flags.append(_vulkan.AccelerationStructureBuildGeometryInfoKHR.from_address(info).flags)
    )
    with daxa.create_device(validation=True) as spied:
        result = trace(spied)
    assert flags[0] & _vulkan.BUILD_ACCELERATION_STRUCTURE_ALLOW_DATA_ACCESS_BIT_KHR
    assert np.array_equal(result, CORNERS[1])


@pytest.mark.daxa_features("ray_tracing_position_fetch")
def test_reordering_changes_no_result(device):
    extension = "#extension GL_NV_shader_invocation_reorder : require\n"
    start = extension + START.replace("traceRay", "reorderThreadNV(1u, 1u); traceRay")
    if device.features.ray_tracing_invocation_reorder_nv:
        assert np.array_equal(trace(device, start), CORNERS[1])
    else:
        with pytest.raises(daxa.FeatureError, match=r"ReorderNV, needs .*invocation_reorder_nv"):
            trace(device, start)


def test_a_statistics_query_after_tracing(device):
    pool = device.create_statistics_query_pool(1)
    with device.record() as cmd:
        cmd.set_pipeline(rt.create_ray_tracing_pipeline(device, raygen=glsl(MISS)))
        rt.trace_rays(cmd, 1)
        with cmd.query(pool):
            cmd.set_pipeline(device.create_compute_pipeline(glsl("void main() {}")))
            cmd.dispatch(3)
    assert pool.read()["compute_shader_invocations"] == 3


def test_a_miss_index_follows_its_constant(device):
    source = START.replace("0, 0, vec3(0)", "0, WHICH, vec3(0)").replace(
        "void main", "layout(constant_id = 0) const uint WHICH = 0; void main"
    )
    layouts = [bg.Layout(device, {0: bg.ACCELERATION_STRUCTURE, 1: bg.STORAGE_BUFFER})]
    with pytest.raises(daxa.UsageError, match="miss index 1, and miss= has 1"):
        rt.create_ray_tracing_pipeline(
            device, raygen=glsl(source, constants={0: 1}), miss=glsl(MISS), layouts=layouts
        )
