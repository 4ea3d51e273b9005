"""Acceleration structures as attachments: builds are tasks, and heads hand shaders the TLAS."""

import numpy as np
import pytest

import daxa_core as daxa
import daxa_raytracing as rt
from support.graph_heads import LANGUAGES, add_kernel, heads
from support.intersector import Placed
from support.raytracing import TRIANGLE, Tracer, simple_scene, transforms, triangles

pytestmark = pytest.mark.daxa_features("ray_query")
BUILD = "ACCELERATION_STRUCTURE_BUILD"
HEAD = """DAXA_DECL_COMPUTE_TASK_HEAD_BEGIN(Head)
    DAXA_TH_TLAS_ID(READ, by_id) DAXA_TH_TLAS_PTR(READ, by_address) DAXA_TH_BLAS(READ, blas)
    DAXA_TH_BUFFER_PTR(WRITE, daxa_RWBufferPtr(daxa_f32), distances)
    DAXA_DECL_TASK_HEAD_END
    struct Push { DAXA_TH_BLOB(Head, at) };"""
QUERIES = {
    "glsl": """rayQueryEXT query;
        #define TRACE(SCENE, N) \\
            rayQueryInitializeEXT(query, SCENE, gl_RayFlagsOpaqueEXT, 255, vec3(0, 0, -5), 0, \\
                vec3(0, 0, 1), 99); \\
            while (rayQueryProceedEXT(query)) {} \\
            deref_i(push.at.distances, N) = rayQueryGetIntersectionTEXT(query, true);
        TRACE(daxa_accelerationStructureEXT(push.at.by_id), 0)
        TRACE(accelerationStructureEXT(push.at.by_address), 1)""",
    "hlsl": """RayDesc ray = {float3(0, 0, -5), 0, float3(0, 0, 1), 99};
        RayQuery<RAY_FLAG_FORCE_OPAQUE> query;
        #define TRACE(SCENE, N) \\
            query.TraceRayInline(RaytracingAccelerationStructure::get(SCENE), 0, 255, ray); \\
            while (query.Proceed()) {} \\
            push.at.distances[N] = query.CommittedRayT();
        TRACE(push.at.by_id, 0)
        TRACE(push.at.by_address, 1)""",
}


@pytest.mark.parametrize("language", LANGUAGES)
def test_a_head_gives_a_tlas_by_id_and_by_address(device, graph, language, monkeypatch):
    plain = LANGUAGES[language]

    def with_rays(text, body):
        source = plain(text, body).source
        return daxa.Shader(source=source, language=language, defines={"DAXA_RAY_TRACING": 1})

    monkeypatch.setitem(LANGUAGES, language, with_rays)
    lift = np.float32([0, 0, 1])
    (blas, near), (_, far) = simple_scene(device), simple_scene(device, TRIANGLE + 2 * lift)
    first, second, result = graph.add_tlas(near), graph.add_tlas(far), device.create_buffer(8)
    head = heads(HEAD).Head(
        by_id=first,
        by_address=second,
        blas=graph.add_blas(blas),
        distances=graph.add_buffer(result),
    )
    add_kernel(graph, language, HEAD, QUERIES[language], head)
    for expected in ([5, 7], [7, 5]):
        graph.execute()
        np.testing.assert_allclose(device.read_buffer(result, np.float32), expected, rtol=1e-5)
        first.set(far)
        second.set(near)


@pytest.mark.parametrize("shader", ["query.glsl", "pipeline.glsl"])
def test_builds_are_tasks(device, graph, shader):
    tracer, at = Tracer(device, shader), transforms(5, 2)
    source = graph.add_buffer(device.create_buffer(data=triangles(1)))
    vertices = graph.create_buffer(triangles(1).nbytes)
    blas = graph.add_blas(rt.create_blas(device, rt.Triangles(triangles(0))))
    tlas = graph.add_tlas(rt.create_tlas(device, max_instances=2))
    stage = "COMPUTE_SHADER" if shader == "query.glsl" else "RAY_TRACING_SHADER"

    def bottom(task):
        rt.build_blas(task.cmd, task.id(blas), rt.Triangles(task.id(vertices)))

    def top(task):
        rt.build_tlas(task.cmd, task.id(tlas), rt.Instances(task.id(blas), at))

    def trace(task):
        tracer.record(task.cmd, task.id(tlas))

    graph.add_copy(source, vertices, name="move")
    graph.add_task(bottom, uses={vertices: "ASB::READ", blas: "ASB::WRITE"}, static=True)
    graph.add_task(top, uses={blas: "ASB::READ", tlas: "ASB::WRITE"})
    graph.add_task(trace, uses=dict.fromkeys([tlas, blas], f"{stage}::READ"), static=True)
    for seed in (1, 2):
        device.write_buffer(source.id, triangles(seed))
        graph.execute()
        tracer.check(tracer.hits(), [Placed([triangles(seed)], each) for each in at])
    built = f"{BUILD} (ACCELERATION_STRUCTURE_WRITE)"
    assert graph.report().barriers == [
        [],
        [f"TRANSFER (TRANSFER_WRITE) -> {BUILD} (SHADER_READ)"],
        [f"{built} -> {BUILD} (ACCELERATION_STRUCTURE_READ)"],
        [f"{built} -> {stage} (ACCELERATION_STRUCTURE_READ)"],
    ]


def test_misuse_is_named(device, graph):
    blas_id, tlas_id = simple_scene(device)
    with pytest.raises(daxa.InvalidIdError, match="add_tlas takes a TlasId"):
        graph.add_tlas(blas_id)
    graph.add_blas(blas_id, name="mesh")
    tlas = graph.add_tlas(tlas_id, name="scene")
    with pytest.raises(daxa.UsageError, match="'scene': no tlas can be used as COMPUTE_SHADER::W"):
        graph.add_task(print, uses={tlas: "CS::WRITE"})
    graph.add_task(
        lambda task: rt.build_tlas(task.cmd, tlas_id, rt.Instances(blas_id)),
        uses={tlas: "ASB::WRITE"},
        name="build",
    )
    with pytest.raises(daxa.UsageError, match=r"task 'build': .*'mesh'.* did not declare"):
        graph.execute()
    rt.destroy_tlas(device, tlas_id)
    with pytest.raises(daxa.InvalidIdError, match=r"'build', attachment 'scene': .* destroyed"):
        graph.execute()
