"""A fault in each kind of shader stage, and pictures that debug mode leaves as they are."""

import numpy as np
import pytest

import daxa_core as daxa
import daxa_raytracing as rt
from support.debugging import Program, fault, in_both_languages, label, needs_pointers
from support.hlsl import pushed
from support.raytracing import simple_scene
from support.shaders import HEADER, struct

COLOR = "R32_SFLOAT"
MEMBERS = "daxa_ImageViewIndex zeros; daxa_i32 stage;"
# The stage whose number is pushed reads outside an image of zeros, where `odd` holds.
COMMON = f"""{HEADER}struct Push {{ {MEMBERS} }};
DAXA_DECL_PUSH_CONSTANT(Push, push)
#define OUTSIDE(STAGE, ODD) (push.stage == STAGE && (ODD) ? 9 : 0)
#define GROUPS (push.stage == 5 ? 60000u : 1u)
#define PRIMITIVES (push.stage == 6 ? 100000u : 1u)
"""
DRAWING = {
    "glsl": """
#if DAXA_SHADER_STAGE != DAXA_SHADER_STAGE_VERTEX && DAXA_SHADER_STAGE != DAXA_SHADER_STAGE_FRAGMENT
#extension GL_EXT_mesh_shader : require
#endif
#define ZERO(STAGE, ODD) texelFetch(daxa_texture2D(push.zeros), ivec2(OUTSIDE(STAGE, ODD), 0), 0).r
#define CORNER(V) vec4(vec2(V & 1, V >> 1) * 4 - 1, 0, 1)
#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX
void main() { gl_Position = CORNER(gl_VertexIndex) + ZERO(1, gl_VertexIndex == 2); }
#elif DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_FRAGMENT
layout(location = 0) out float color;
void main() {
    color = 5 + ZERO(2, ivec2(gl_FragCoord.xy) == ivec2(1, 2));
    if (push.stage == 2 && ivec2(gl_FragCoord.xy) == ivec2(1, 2)) discard;
}
#elif DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_TASK
void main() { EmitMeshTasksEXT(GROUPS + uint(ZERO(3, true)), GROUPS, 1); }
#else
layout(local_size_x = 3) in;
layout(triangles, max_vertices = 3, max_primitives = 1) out;
void main() {
    uint v = gl_LocalInvocationIndex;
    SetMeshOutputsEXT(3, PRIMITIVES);
    gl_MeshVerticesEXT[v].gl_Position = CORNER(v) + ZERO(4, v == 1);
    gl_PrimitiveTriangleIndicesEXT[0] = uvec3(0, 1, 2);
}
#endif
""",
    "hlsl": """
#define ZERO(STAGE, ODD) daxa_Texture2D(float, push.zeros)[int2(OUTSIDE(STAGE, ODD), 0)]
#define CORNER(V) float4(float2(V & 1, V >> 1) * 4 - 1, 0, 1)
struct Corner { float4 at : SV_Position; };
struct Work { uint unused; };
groupshared Work work;
[shader("vertex")]
Corner place(uint v : SV_VulkanVertexID) { return {CORNER(v) + ZERO(1, v == 2)}; }
[shader("fragment")] float shade(Corner corner) : SV_Target {
    float color = 5 + ZERO(2, all(int2(corner.at.xy) == int2(1, 2)));
    if (push.stage == 2 && all(int2(corner.at.xy) == int2(1, 2)) && color == 5) discard;
    return color;
}
[shader("amplification")] [numthreads(1, 1, 1)]
void start() { DispatchMesh(GROUPS + uint(ZERO(3, true)), GROUPS, 1, work); }
[shader("mesh")] [numthreads(3, 1, 1)] [outputtopology("triangle")]
void make(uint v : SV_GroupIndex, out vertices Corner corners[3], out indices uint3 faces[1]) {
    SetMeshOutputCounts(3, PRIMITIVES);
    corners[v] = {CORNER(v) + ZERO(4, v == 1)};
    faces[0] = uint3(0, 1, 2);
}
""",
}


def draw(device, pipeline, push, command="draw"):
    """The picture, and the report if there was one."""
    target = device.create_image(format=COLOR, size=(4, 4))
    with device.record() as cmd, cmd.render_pass(color=[daxa.Attachment(target, clear=0)]) as rp:
        rp.set_pipeline(pipeline)
        rp.push_constant(push)
        getattr(rp, command)(3 if command == "draw" else 1)
    try:
        device.wait_idle()
    except daxa.ShaderFaultError as error:
        return device.read_image(target), str(error)
    return device.read_image(target), ""


@in_both_languages
@pytest.mark.parametrize(
    ("stages", "command", "invocations"),
    [
        (["vertex"], "draw", {1: "vertex 2 of instance 0", 2: "the fragment at (1, 2)"}),
        pytest.param(
            ["task", "mesh"],
            "draw_mesh_tasks",
            {3: "task shader invocation (0, 0, 0)", 4: "mesh shader invocation (1, 0, 0)"},
            marks=pytest.mark.daxa_features("mesh_shader"),
        ),
    ],
)
def test_a_fault_while_drawing(device, language, stages, command, invocations):
    shader = daxa.Shader(source=COMMON + DRAWING[language], language=language)
    pipeline = device.create_raster_pipeline(
        **dict.fromkeys(stages, shader), fragment=shader, color_formats=[COLOR]
    )
    zeros = device.create_image(format=COLOR, size=(1, 1))
    for stage, invocation in {**invocations, 0: ""}.items():
        pixels, said = draw(device, pipeline, struct(MEMBERS)(zeros=zeros, stage=stage), command)
        assert ("read texel (9, 0)" in said) == bool(stage)
        assert not stage or f"It was {invocation} of the {command} at test_stages.py" in said
        assert pixels.sum() == 5 * (15 if stage == 2 else 16)
    too_many = {
        5: "3,600,000,000 mesh workgroups in all",
        6: "100,000 primitives, and the most is 1",
    }
    for stage, asked in too_many.items() if "mesh" in stages else ():
        pixels, said = draw(device, pipeline, struct(MEMBERS)(zeros=zeros, stage=stage), command)
        assert f"asked for {asked}" in said
        assert not pixels.any()


MIPPED_MEMBERS = "daxa_ImageViewIndex views[2]; daxa_SamplerIndex filtering;"
MIPPED = {
    "glsl": """
#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX
void main() { gl_Position = vec4(vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1); }
#else
layout(location = 0) out float color;
void main() {
    daxa_ImageViewIndex view = push.views[int(gl_FragCoord.x) / 2];
    color = texture(daxa_sampler2D(view, push.filtering), gl_FragCoord.xy / 4).r;
    color += 100 * dFdx(gl_FragCoord.x);
}
#endif
""",
    "hlsl": """
[shader("vertex")] float4 corner(uint v : SV_VertexID) : SV_Position {
    return float4(float2(v & 1, v >> 1) * 4 - 1, 0, 1);
}
[shader("fragment")] float color(float4 at : SV_Position) : SV_Target {
    Texture2D<float> view = daxa_Texture2D(float, push.views[int(at.x) / 2]);
    return view.Sample(push.filtering.get(), at.xy / 4) + 100 * ddx(at.x);
}
""",
}


@in_both_languages
def test_checks_leave_derivatives_and_so_the_mip_level(device, language):
    shader = daxa.Shader(source=pushed(MIPPED_MEMBERS) + MIPPED[language], language=language)
    pipeline = device.create_raster_pipeline(vertex=shader, fragment=shader, color_formats=[COLOR])
    views = [device.create_image(format=COLOR, size=(side, side), mip_levels=4) for side in (8, 16)]
    with device.record() as cmd:
        for view in views:
            for mip in range(4):
                cmd.clear_image(view, value=mip, mips=mip)
    push = struct(MIPPED_MEMBERS)
    sampler = device.create_sampler(filter="nearest", mip_filter="nearest")
    pixels, said = draw(device, pipeline, push(views=views, filtering=sampler))
    assert (pixels[..., 0].tolist(), said) == ([[101, 101, 102, 102]] * 4, "")


RAY_MEMBERS = "daxa_BufferPtr(daxa_TlasId) scene; daxa_RWBufferPtr(daxa_f32) seen; daxa_i32 stage;"
RAY_COMMON = f"""#define DAXA_RAY_TRACING 1
{HEADER}struct Push {{ {RAY_MEMBERS} }};
DAXA_DECL_PUSH_CONSTANT(Push, push)
#define PUT(STAGE) deref_i(push.seen, push.stage == STAGE ? 50 : STAGE) = 1;
"""
TRACING = {
    "glsl": """
#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_RAYGEN
layout(location = 0) rayPayloadEXT float unused;
void main() {
    vec3 from = vec3(10 * gl_LaunchIDEXT.x, 0, -1);
    traceRayEXT(daxa_accelerationStructureEXT(deref(push.scene)), 0, 0xFF, 0, 0, 0,
        from, 0, vec3(0, 0, 1), 9, 0);
    if (gl_LaunchIDEXT.x == 1) PUT(0)
}
#elif DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_MISS
void main() { PUT(1) }
#elif DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_CLOSEST_HIT
void main() { PUT(2) }
#else
void main() { PUT(3) terminateRayEXT; }
#endif
""",
    "hlsl": """
struct Payload { float unused; };
[shader("raygeneration")] void start() {
    RayDesc ray = {float3(10 * DispatchRaysIndex().x, 0, -1), 0, float3(0, 0, 1), 9};
    Payload payload = {0};
    TraceRay(push.scene.get(), 0, 0xFF, 0, 0, 0, ray, payload);
    if (DispatchRaysIndex().x == 1) PUT(0)
}
[shader("miss")] void miss(inout Payload payload) { PUT(1) }
[shader("closesthit")]
void hit(inout Payload payload, BuiltInTriangleIntersectionAttributes where) { PUT(2) }
[shader("anyhit")] void meet(inout Payload payload, BuiltInTriangleIntersectionAttributes where) {
    PUT(3) AcceptHitAndEndSearch();
}
""",
}


def holding(device, id):
    return device.create_buffer(data=np.uint64(int(id)))


@pytest.mark.daxa_features("ray_tracing_pipeline", "shader_int64")
@in_both_languages
def test_a_fault_while_tracing(device, language):
    shader = daxa.Shader(source=RAY_COMMON + TRACING[language], language=language)
    pipeline = rt.create_ray_tracing_pipeline(
        device,
        raygen=shader,
        miss=shader,
        hit_groups=rt.HitGroup(closest_hit=shader, any_hit=shader),
    )
    triangle = rt.Triangles([[-3, -3, 0], [3, -3, 0], [0, 3, 0]], opaque=False)
    scene = rt.create_tlas(device, rt.Instances(rt.create_blas(device, triangle)))

    def trace(scene, stage, seen):
        with device.record() as cmd:
            cmd.set_pipeline(pipeline)
            push = struct(RAY_MEMBERS)(scene=holding(device, scene), seen=seen, stage=stage)
            cmd.push_constant(push)
            rt.trace_rays(cmd, 2)
        device.wait_idle()

    launches = {"raygen": 1, "miss": 1, "closest hit": 0, "any hit": 0}
    for stage, (name, launch) in enumerate(launches.items()):
        seen = device.create_buffer(16, name="seen")
        said = fault(trace, scene, stage, seen)
        assert f"wrote 4 bytes at offset 200 of {label(device, seen)}" in said
        assert f"the {name} shader of launch ({launch}, 0, 0) of the trace_rays at" in said
        assert device.read_buffer(seen, np.float32).tolist() == [n != stage for n in range(4)]
    assert "used a null tlas id" in fault(trace, 0, -1, seen)


QUERY = (
    """rayQueryEXT query;
    rayQueryInitializeEXT(query, daxa_accelerationStructureEXT(deref(push.scene)),
        gl_RayFlagsOpaqueEXT, 0xFF, vec3(0, 0, -2), 0, vec3(0, 0, 1), 9);
    while (rayQueryProceedEXT(query)) {}
    deref(push.seen) = rayQueryGetIntersectionTEXT(query, true);""",
    """RayQuery<RAY_FLAG_FORCE_OPAQUE> query;
    RayDesc ray = {float3(0, 0, -2), 0, float3(0, 0, 1), 9};
    query.TraceRayInline(push.scene.get(), 0, 0xFF, ray);
    while (query.Proceed()) {}
    *push.seen = query.CommittedRayT();""",
)


@needs_pointers
@pytest.mark.daxa_features("ray_query")
@in_both_languages
def test_a_query_of_a_destroyed_structure(device, language):
    query = Program(device, language, RAY_MEMBERS, QUERY, defines={"DAXA_RAY_TRACING": 1})
    _, scene = simple_scene(device)
    holder, seen = holding(device, scene), device.create_buffer(4)
    query(scene=holder, seen=seen)
    assert device.read_buffer(seen, np.float32)[0] == pytest.approx(2)
    rt.destroy_tlas(device, scene)
    said = fault(query, scene=holder, seen=seen)
    assert f"the id of tlas {scene.index}, which has been destroyed" in said
    assert device.read_buffer(seen, np.float32)[0] == 0


@needs_pointers
@pytest.mark.daxa_features("ray_query")
@in_both_languages
def test_a_query_of_an_address(device, language):
    body = (
        QUERY[0].replace("daxa_accelerationStructureEXT", "accelerationStructureEXT"),
        QUERY[1].replace("push.scene.get()", "RaytracingAccelerationStructure(*push.scene)"),
    )
    members = RAY_MEMBERS.replace("daxa_TlasId", "daxa_u64")
    query = Program(device, language, members, body, defines={"DAXA_RAY_TRACING": 1})
    address, seen = rt.info_tlas(device, simple_scene(device)[1]).address, device.create_buffer(4)
    query(scene=holding(device, address), seen=seen)
    assert device.read_buffer(seen, np.float32)[0] == pytest.approx(2)
    assert "traced the address 0x1000" in fault(query, scene=holding(device, 4096), seen=seen)
