"""What a real GPU needs from the SPIR-V, and a software driver would forgive."""

import pytest

import daxa_core as daxa
from daxa_core.spirv import Module, Op
from support.glsl import operands
from support.hlsl import DAXA, SLANGPY, compile_hlsl, hlsl, main, pushed

pytestmark = pytest.mark.once

DECORATE, NON_UNIFORM, COHERENT, VOLATILE = 71, 5300, 23, 21
SHADER, READ_WITHOUT_FORMAT, WRITE_WITHOUT_FORMAT = 1, 55, 56
SAMPLED_INDEXING, BUFFER_INDEXING, STORAGE_INDEXING = 5307, 5308, 5309
# Each instruction that reaches a resource: its opcode, and which operand must be non-uniform.
SAMPLE, FETCH, READ, WRITE, ATOMIC_ADD = (88, 2), (95, 2), (98, 2), (99, 0), (234, 2)

PUSH = pushed("daxa::ImageViewIndex view; daxa::SamplerIndex sampler; daxa::BufferId buffer;")
CHOSEN = (
    "#define GET(ID) daxa_RWStructuredBuffer(uint, ID)\n#define ADD_TO(B) InterlockedAdd(B[0], 1)\n"
    if SLANGPY < (0, 42)
    else "#define GET daxa_RWByteAddressBuffer\n#define ADD_TO(B) B.InterlockedAdd(0, 1)\n"
)
OWN = "[[vk::binding(0, 2)]] Texture2D own[4];\n"


def decorated(shader, decoration):
    return {target for target, kind, *_ in operands(shader, DECORATE) if kind == decoration}


def keep(expression):
    return f"daxa_RWByteAddressBuffer(push.buffer).Store(0, {expression}.x);"


@pytest.mark.parametrize(
    ("body", "accesses", "capability"),
    [
        (
            "let texture = daxa_Texture2D(float4, push.view);"
            + keep("(texture.SampleLevel(push.sampler, 0, 0) + fetch(texture))"),
            [SAMPLE, FETCH],
            SAMPLED_INDEXING,
        ),
        (keep("own[0].SampleLevel(push.sampler, 0, 0)"), [SAMPLE], SAMPLED_INDEXING),
        (keep("fetch(own[NonUniformResourceIndex(i)])"), [FETCH], SAMPLED_INDEXING),
        (
            "daxa_RWTexture2D(float4, push.view)[thread.xy] += 1;"
            "InterlockedAdd(RWTexture2D<uint>::get_formatted(push.view)[thread.xy], 1);",
            [READ, WRITE, ATOMIC_ADD],
            STORAGE_INDEXING,
        ),
        (
            "daxa_RWByteAddressBuffer(push.buffer).InterlockedAdd(0, 1);"
            "InterlockedAdd(daxa_RWStructuredBuffer(uint, push.buffer)[i], 1);",
            [ATOMIC_ADD],
            BUFFER_INDEXING,
        ),
        (
            "daxa::BufferId other = {i}; var chosen = GET(push.buffer);"
            "if (i > 1) chosen = GET(other); ADD_TO(chosen);",
            [ATOMIC_ADD],
            BUFFER_INDEXING,
        ),
    ],
    ids=["texture", "sampler alone", "user's mark", "image", "buffer", "chosen buffer"],
)
def test_the_operand_that_reaches_a_resource_is_non_uniform(body, accesses, capability):
    helper = "float4 fetch(Texture2D<float4> texture) { return texture[uint2(0)]; }\n"
    shader = compile_hlsl(PUSH + OWN + CHOSEN + helper + main(body))
    for opcode, place in accesses:
        reached = {each[place] for each in operands(shader, opcode)}
        assert reached
        assert reached <= decorated(shader, NON_UNIFORM)
    assert capability in shader.reflect().capabilities


def test_the_header_alone_needs_nothing():
    reflection = compile_hlsl(DAXA + main()).reflect()
    assert (reflection.capabilities, reflection.bindings) == ({SHADER}, ())


def test_a_write_needs_no_format_no_reads_and_no_64_bits():
    text = pushed("daxa::RWTexture2DIndex<float4> image;")
    reflection = compile_hlsl(text + main("push.image.get()[thread.xy] = 1;")).reflect()
    assert [binding.image_format for binding in reflection.bindings] == [0]
    assert reflection.capabilities == {SHADER, WRITE_WITHOUT_FORMAT, 5301, 5302, STORAGE_INDEXING}


def test_only_get_formatted_states_a_format():
    formats = {"uint": 33, "int": 24, "float": 3, "uint64_t": 40, "int64_t": 41, "float4": 0}
    body = "".join(
        f"RWTexture2D<{texel}>::get_formatted(push.view)[thread.xy] = 1;" for texel in formats
    )
    body += "RWTexture2D<uint>::get(push.view)[thread.xy] = 1;"
    bindings = compile_hlsl(PUSH + main(body)).reflect().bindings
    assert sorted(each.image_format for each in bindings) == sorted([*formats.values(), 0])


def test_an_atomic_states_a_format_and_spares_the_tables_other_views():
    body = "InterlockedAdd(RWTexture2D<uint>::get(push.view)[thread.xy], 1);"
    body += "RWTexture2D<uint>::get(push.view)[thread.yx] = 1;"
    shader = compile_hlsl(PUSH + main(body))
    assert sorted(each.image_format for each in shader.reflect().bindings) == [0, 33]
    assert {each[2] for each in operands(shader, ATOMIC_ADD[0])} <= decorated(shader, NON_UNIFORM)


def test_an_atomic_states_the_format_of_a_bound_texture():
    text = "RWTexture2D<int> one; RWTexture1D<uint> many[3];\n"
    body = "InterlockedMin(one[thread.xy], int(many[0][0])); InterlockedOr(many[2][i], 1);"
    reflection = compile_hlsl(text + main(body)).reflect()
    assert [each.image_format for each in reflection.bindings] == [24, 33]
    assert READ_WITHOUT_FORMAT not in reflection.capabilities


def test_what_changes_during_an_intersection_shader_is_volatile():
    text = """struct Hit { float u; };
        void main() { Hit hit = {float(WaveGetLaneIndex())}; ReportHit(RayTCurrent(), 0, hit); }"""
    assert len(decorated(compile_hlsl(text, "intersection"), VOLATILE)) == 2


def test_lines_are_the_users_own():
    files = {"lib.h": "\nvoid twice(uint* p) {\n deref(p) *= 2; }"}
    text = pushed("uint* p; daxa::BufferId id;") + '#include "lib.h"\n'  # Four lines.
    text += main(
        """
        deref_i(push.p, i) = 1;
        if (i > 1) twice(push.p);
        else
            deref(push.p) = 3;
        daxa_assert(vector<uint, 2>(i).x < 2);"""
    )
    shader = hlsl(text, virtual_files=files)
    module = Module(daxa.compile_shader(shader, debug=True, cache=False).spirv)
    strings = {each.args[0]: each.text(1) for each in module.declarations if each.op == Op.String}
    place, places = None, set()
    for op, args in module.code:
        place = (strings[args[0]], args[1]) if op == Op.Line else place
        if op == Op.Store and args[2:]:  # Only a store to an address has an alignment.
            places.add(place)
    assert places == {("<source>", 6), ("lib.h", 3), ("<source>", 9)}
    assert set(strings.values()) == {"<source>", "lib.h", "daxa_assert"}
    assert not operands(compile_hlsl(text, virtual_files=files), Op.String)


@pytest.mark.parametrize(("getter", "count"), [("get", 0), ("get_coherent", 2)])
def test_coherence(getter, count):
    body = f"RWTexture2D<float4>::{getter}(push.view)[thread.xy] = 1;"
    body += f"RWByteAddressBuffer::{getter}(push.buffer).Store(0, 1);"
    assert len(decorated(compile_hlsl(PUSH + main(body)), COHERENT)) == count


def test_a_ray_query_asks_for_no_ray_tracing_pipeline():
    body = """
        RayQuery<RAY_FLAG_NONE> query;
        RayDesc ray = {float3(0), 0, float3(1), 1};
        query.TraceRayInline(RaytracingAccelerationStructure::get(push.scene), 0, 255, ray);
        deref(push.hit) = query.Proceed();"""
    text = pushed("daxa::u64 scene; daxa_RWBufferPtr(daxa_b32) hit;")
    extensions = compile_hlsl(text + main(body)).reflect().extensions
    assert {name for name in extensions if "ray" in name} == {"SPV_KHR_ray_query"}


def test_the_sets_move_together():
    text = PUSH + "DAXA_DECL_UNIFORM_BUFFER(DAXA_UNIFORM_BUFFER_SLOT5) Block { float x; };\n"
    shader = compile_hlsl(text + main(keep("x")), defines={"DAXA_GPU_TABLE_SET_BINDING": 2})
    assert {(each.set, each.binding) for each in shader.reflect().bindings} == {(2, 0), (3, 5)}


@pytest.mark.parametrize(("header", "size"), [("", 28), (DAXA, 24)])
def test_a_plain_shader_keeps_its_layout(header, size):
    text = "cbuffer Block { float3 a; float3 b; };\nRWStructuredBuffer<float> result;\n"
    bindings = compile_hlsl(header + text + main("result[0] = b.z;")).reflect().bindings
    assert [each.size for each in bindings if each.name == "Block"] == [size]
