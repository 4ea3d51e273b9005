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


RECORDED = """#extension GL_EXT_ray_tracing : require
    layout(shaderRecordEXT, std430) buffer Record { uint own; uint more[%d]; };
    layout(location = 0) %s uint value;
    """
CASTING = """
    layout(location = 1) callableDataEXT uint called;
    layout(binding = 0) uniform accelerationStructureEXT world;
    layout(binding = 1) buffer Out { uvec4 results[]; };
    void main() {
        uint i = gl_LaunchIDEXT.x, odd = i % 2;
        traceRayEXT(world, 0, 255, odd, 0, odd, vec3(i / 2 * 99, 0, 0), 0, vec3(0, 0, 1), 99, 0);
        executeCallableEXT(odd, 1);
        results[i] = uvec4(own, more[0], value, called);
    }"""
HLSL_MISS = """
    struct Record { uint own; uint more; };
    struct Payload { uint value; };
    [[vk::shader_record]] ConstantBuffer<Record> record;
    [shader("miss")] void main(inout Payload sum) { sum.value = record.own + record.more; }"""


def summing(storage, count):
    """Its value is the sum of its record's first and last number."""
    return glsl(RECORDED % (count, storage) + f"void main() {{ value = own + more[{count - 1}]; }}")


def test_each_group_reads_its_own_shader_record(device):
    rows = np.random.default_rng(0).integers(0, 1000, (7, 21), np.uint32)
    hit, called = summing("rayPayloadInEXT", 20), summing("callableDataInEXT", 1)
    Pair = daxa.load_shared(source="struct Pair { daxa_u32 own; daxa_u32 more; };").Pair
    layout = bg.Layout(device, {0: bg.ACCELERATION_STRUCTURE, 1: bg.STORAGE_BUFFER})
    start = glsl(RECORDED % (1, "rayPayloadEXT") + CASTING)
    pipeline = rt.create_ray_tracing_pipeline(
        device,
        raygen=[rt.ShaderRecord(start, bytes(8)), rt.ShaderRecord(start, Pair(own=5, more=6))],
        hit_groups=[
            rt.ShaderRecord(hit, rows[0]),
            rt.ShaderRecord(rt.HitGroup(closest_hit=hit), rows[1].astype(">u4")),
        ],
        miss=[
            rt.ShaderRecord(summing("rayPayloadInEXT", 1), rows[2]),
            rt.ShaderRecord(daxa.Shader(source=HLSL_MISS, language="hlsl"), rows[3, :2]),
        ],
        callables=[rt.ShaderRecord(called, row[:2].tobytes()) for row in rows[4:6]],
        layouts=[layout],
    )
    world = rt.create_tlas(device, rt.Instances(rt.create_blas(device, rt.Triangles(CORNERS))))
    results = device.create_buffer(64)
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        bg.set_bindings(cmd, 0, bg.BindGroup(layout, {0: world, 1: results}))
        rt.trace_rays(cmd, 4, raygen=1)
    traced = [*(rows[:2, 0] + rows[:2, 20]), *rows[2:4, :2].sum(1)]
    expected = np.transpose([[5] * 4, [6] * 4, traced, np.tile(rows[4:6, :2].sum(1), 2)])
    assert np.array_equal(device.read_buffer(results, np.uint32).reshape(4, 4), expected)


def test_mistakes_with_a_shader_record(device):
    hit = rt.HitGroup(closest_hit=summing("rayPayloadInEXT", 2))
    for data, message in (
        (bytes(8), "closest_hit shader .* record of 12 bytes, and is given 8"),
        (bytes(device.limits.max_shader_group_stride), "this device allows"),
        ([1, 2, 3], "the data of a ShaderRecord must be an array"),
    ):
        groups = [rt.ShaderRecord(hit, bytes(12)), rt.ShaderRecord(hit, data)]
        with pytest.raises(daxa.UsageError, match=message):
            rt.create_ray_tracing_pipeline(device, raygen=glsl(MISS), hit_groups=groups)
