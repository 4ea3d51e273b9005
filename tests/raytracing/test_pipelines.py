"""The binding table, recursion, the commands, and hot reload."""

import numpy as np
import pytest

import daxa_core as daxa
import daxa_raytracing as rt
from daxa_core.testing import skip_without
from daxa_hot_reload import PipelineManager
from support.raytracing import TRIANGLE, simple_scene
from support.spy import Spy

COMMON = """
#define DAXA_RAY_TRACING
#include <daxa/daxa.inl>
struct Push { daxa_TlasId tlas; daxa_RWBufferPtr(daxa_u32) results; };
DAXA_DECL_PUSH_CONSTANT(Push, push)
#define TRACE(X, OFFSET, MISS) traceRayEXT(daxa_accelerationStructureEXT(push.tlas), 0, 0xFF, \\
    OFFSET, 1, MISS, vec3(X, 0, 1), 0, vec3(0, 0, -1), 9, 0)
"""
SPACING = 10
CALL = "executeCallableEXT(1, 0); value = data"


def stage(declaration, body, **options):
    text = f"{COMMON}layout(location = 0) {declaration} uint value;\nvoid main() {{ {body}; }}"
    return daxa.Shader(source=text, language="glsl", **options)


def raygen(offset=0, miss=0, then=""):
    """Invocation i shoots at x = SPACING * i, and stores its payload."""
    i = "gl_LaunchIDEXT.x"
    body = f"value = 99; TRACE({SPACING} * {i}, {offset}, {miss}); {then};"
    return stage("rayPayloadEXT", f"{body} deref_i(push.results, {i}) = value")


def answer(body):
    return stage("rayPayloadInEXT", body)


def row(count):
    return np.eye(3, 4) + np.eye(3, 4, k=3) * SPACING * np.arange(count)[:, None, None]


def run(device, pipeline, tlas, count, trace=None, **options):
    results = device.create_buffer(4 * count)
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        cmd.push_constant(daxa.load_shared(source=COMMON).Push(tlas=tlas, results=results))
        (trace or rt.trace_rays)(cmd, options.pop("size", count), **options)
    return device.read_buffer(results, np.uint32).tolist()


def test_each_index_reaches_its_shader_at_strict_alignments(monkeypatch):
    spy, traces, scratches = Spy(monkeypatch), [], []
    with daxa.create_device(validation=True) as device:
        skip_without(device, "ray_tracing_pipeline")
        limits = device.limits
        # More than any driver asks, and than buffers have by chance.
        limits.shader_group_base_alignment = 4096
        limits.shader_group_handle_alignment = 128
        limits.min_acceleration_structure_scratch_offset_alignment = 4096

        def words(address, count):
            return list((daxa.vk.u64 * count).from_address(address))

        spy.watchers["vkCmdTraceRaysKHR"] = lambda *a: traces.append([words(r, 3) for r in a[1:5]])
        spy.watchers["vkCmdBuildAccelerationStructuresKHR"] = lambda *a: scratches.append(
            words(a[2], 10)[9]
        )
        pipeline = rt.create_ray_tracing_pipeline(
            device,
            raygen=[raygen(), raygen(offset=1, miss=1)],
            miss=[answer("value = 10"), answer("value = 11")],
            hit_groups=[
                answer("value = 20"),
                rt.HitGroup(),
                stage("callableDataEXT uint data; layout(location = 0) rayPayloadInEXT", CALL),
            ],
            callables=[stage("callableDataInEXT", f"value = {n}") for n in (30, 31)],
        )
        aside = TRIANGLE + np.array([0, 50, 0])
        single = rt.create_blas(device, rt.Triangles(TRIANGLE))
        second = rt.create_blas(device, [rt.Triangles(aside), rt.Triangles(TRIANGLE)])
        instances = rt.Instances([single] * 4 + [second], row(5), hit_group=[0, 1, 2, 4095, 1])
        tlas = rt.create_tlas(device, instances)
        assert run(device, pipeline, tlas, 6) == [20, 99, 31, 99, 31, 10]
        assert run(device, pipeline, tlas, 6, raygen=1) == [99, 31, 99, 99, 99, 11]
    assert (len(traces), len(scratches)) == (2, 3)
    for regions in traces:
        assert regions[0][1] == regions[0][2]
        assert regions[2][2] // regions[2][1] > 4095 + 15
        for address, stride, _ in regions:
            assert address % limits.shader_group_base_alignment == 0
            assert stride % limits.shader_group_handle_alignment == 0
    assert not any(
        a % limits.min_acceleration_structure_scratch_offset_alignment for a in scratches
    )


def test_hit_shaders_trace_rays_of_their_own(shared_device):
    device = shared_device
    onward = answer(f"TRACE(gl_WorldRayOriginEXT.x + {SPACING}, 0, 0); value += 1")
    pipeline = rt.create_ray_tracing_pipeline(
        device, raygen=raygen(), miss=answer("value = 0"), hit_groups=onward, max_recursion_depth=4
    )
    tlas = rt.create_tlas(device, rt.Instances(simple_scene(device)[0], row(3)))
    assert run(device, pipeline, tlas, 4) == [3, 2, 1, 0]
    sizes = device.create_buffer(data=np.uint32([7, 2, 1, 1]))
    assert run(device, pipeline, tlas, 3, rt.trace_rays_indirect, size=sizes, offset=4) == [3, 2, 0]


@pytest.mark.once
def test_pipelines_that_would_crash_are_refused(shared_device):
    device = shared_device
    nested = daxa.Shader(
        source='#include <daxa/daxa.inl>\nstruct P { uint v; };\n[shader("miss")] void m(inout P p)'
        " { RayDesc ray = {}; TraceRay(daxa_TlasId(1).get(), 0, 1, 0, 0, 0, ray, p); }",
        language="hlsl",
    )
    record = stage("rayPayloadEXT uint p; layout(shaderRecordEXT) buffer R { uint r; };", "p = r")
    too_deep = device.limits.max_ray_recursion_depth + 1
    for options, message in (
        ({"raygen": []}, "needs a raygen shader"),
        ({"miss": [None]}, "a shader must be"),
        ({"hit_groups": [{"closest_hit": "a.glsl"}]}, "a shader must be"),
        ({"max_recursion_depth": 0}, "max_recursion_depth is 0"),
        ({"max_recursion_depth": too_deep}, f"is {too_deep}, and this device allows"),
        ({"hit_groups": answer("TRACE(0, 0, 0)")}, "closest_hit shader .* traces rays of its own"),
        ({"miss": nested}, "miss shader .* traces rays of its own"),
        ({"raygen": raygen(miss=1), "miss": answer("")}, "miss index 1, and miss= has 1"),
        ({"raygen": stage("callableDataEXT", "executeCallableEXT(0, 0)")}, "callable shader 0"),
        ({"raygen": record}, "reads a shader record"),
        ({"miss": daxa.compile_shader(raygen(), stage="raygen")}, "no single miss entry point"),
    ):
        with pytest.raises(daxa.UsageError, match=message):
            rt.create_ray_tracing_pipeline(device, **{"raygen": raygen(), **options})


@pytest.mark.once
def test_traces_that_would_crash_are_refused(shared_device):
    device = shared_device
    pipeline = rt.create_ray_tracing_pipeline(device, raygen=raygen())
    buffer, (_, tlas) = device.create_buffer(16, name="sizes"), simple_scene(device)
    # With no miss shader and no hit group, neither a hit nor a miss does anything.
    assert run(device, pipeline, tlas, 2) == [99, 99]
    with device.record() as cmd:
        with pytest.raises(daxa.UsageError, match="needs a RayTracingPipeline, and none is set"):
            rt.trace_rays(cmd, 1)
        cmd.set_pipeline(pipeline)
        with pytest.raises(daxa.UsageError, match="16 bytes of push constants"):
            rt.trace_rays(cmd, 1)
        cmd.push_constant(daxa.load_shared(source=COMMON).Push(tlas=tlas, results=buffer))
        rt.trace_rays(cmd, 0)
        for call, message in (
            (lambda: cmd.dispatch(1), "needs a ComputePipeline"),
            (lambda: rt.trace_rays(cmd, -1), "width is -1"),
            (lambda: rt.trace_rays(cmd, 1, 2.0), "height must be an integer"),
            (lambda: rt.trace_rays(cmd, 1, 1, 2**32), "depth is 4294967296"),
            (lambda: rt.trace_rays(cmd, 2**16, 2**16, 2), "Split the work"),
            (lambda: rt.trace_rays(cmd, 1, raygen=1), "is 1, but must be from 0 to 0"),
            (lambda: rt.trace_rays_indirect(cmd, buffer, offset=2), "multiple of 4"),
            (lambda: rt.trace_rays_indirect(cmd, buffer, offset=8), "do not fit buffer 'sizes'"),
        ):
            with pytest.raises(daxa.UsageError, match=message):
                call()


@pytest.mark.once
def test_hot_reload_swaps_the_binding_table_too(shared_device, tmp_path):
    device, file = shared_device, tmp_path / "hit.glsl"
    file.write_text(answer("value = FIRST").source)
    manager = PipelineManager(device, defines={"FIRST": 1})
    pipeline = manager.add(
        rt.create_ray_tracing_pipeline,
        device,
        raygen=raygen(),
        hit_groups=[rt.HitGroup(closest_hit=file)],
    )
    _, tlas = simple_scene(device)
    assert run(device, pipeline, tlas, 1) == [1]

    file.write_text(answer("TRACE(0, 0, 0)").source)
    (reload,) = manager.reload_all()
    assert "max_recursion_depth" in str(reload.error)
    assert run(device, pipeline, tlas, 1) == [1]

    def reload_then_trace(cmd, size):
        file.write_text(answer("value = 2").source)
        assert [each.error for each in manager.reload_all()] == [None]
        device.collect_garbage()
        rt.trace_rays(cmd, size)

    assert run(device, pipeline, tlas, 1, reload_then_trace) == [1]
    assert run(device, pipeline, tlas, 1) == [2]


@pytest.mark.once
def test_hot_reload_of_one_hlsl_file_with_several_stages(shared_device, tmp_path):
    device, file = shared_device, tmp_path / "stages.hlsl"
    text = f"""{COMMON}struct Payload {{ uint value; }};
        [shader("raygeneration")] void start() {{
            uint i = DispatchRaysIndex().x;
            RayDesc ray = {{float3({SPACING} * i, 0, 1), 0, float3(0, 0, -1), 9}};
            Payload payload = {{99}};
            TraceRay(push.tlas.get(), 0, 0xFF, 0, 0, 0, ray, payload);
            push.results[i] = payload.value;
        }}
        [shader("miss")] void missed(inout Payload payload) {{ payload.value = %s; }}"""
    file.write_text(text % 1)
    manager, (_, tlas) = PipelineManager(device), simple_scene(device)
    pipeline = manager.add(rt.create_ray_tracing_pipeline, device, raygen=file, miss=[str(file)])
    for value, works, expected in (("oops", False, 1), (2, True, 2)):
        file.write_text(text % value)
        assert [each.error is None for each in manager.reload_all()] == [works]
        assert run(device, pipeline, tlas, 2) == [99, expected]
