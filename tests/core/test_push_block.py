"""Reflection of push constants: the fields, and what a shader does with each."""

import pickle

import numpy as np
import pytest

import daxa_core as daxa
from support import glsl, hlsl
from support.shaders import shared

TYPES = """
struct Light { daxa_f32vec3 color; daxa_f32mat3x2 turn; daxa_u32 masks[2]; };
DAXA_DECL_BUFFER_PTR(Light)
struct Inner { daxa_u32 count; daxa_SamplerIndex filters[2]; };
struct Push {
    daxa_BufferPtr(Light) lights; daxa_RWBufferPtr(daxa_f32vec3) points; daxa_DeviceAddress raw;
    daxa_ImageViewId view; daxa_BufferId words; daxa_f32mat3x2 turn; Inner inner[2]; daxa_i32 last;
};
"""
POINTERS = "always guarded unused copied branches either looped compared kept late offset"
USES = f"""
struct Push {{
    {" ".join(f"daxa_RWBufferPtr(daxa_f32) {name};" for name in POINTERS.split())}
    daxa_BufferId by_id; daxa_ImageViewId sampled; daxa_ImageViewId stored; daxa_SamplerId smp;
    daxa_u32 count; daxa_u32 spare;
}};
"""
BODY = """
    float sum = deref_i(push.always, push.count) + first(push.copied);
    if (push.count > 3) sum += deref(push.guarded);
    if (push.count > 4) put(push.branches, 1); else sum += first(push.branches);
    daxa_RWBufferPtr(daxa_f32) chosen = push.either;
    for (uint k = 0; k < push.count; k++) { deref(chosen) = 2; chosen = push.looped; }
    if (as_address(push.compared) == 0) sum += 1;
    parked = as_address(push.kept);
    sum += deref(FLOATS(as_address(push.offset) + push.count * 4));
    sum += SAMPLE;
    STORE;
    deref(FLOATS(daxa_id_to_address(push.by_id))) = sum + float(parked);
    if (push.count == 9) return;
    put(push.late, sum);
"""
FUNCTIONS = """
float first(daxa_RWBufferPtr(daxa_f32) from) { return deref(from); }
void put(daxa_RWBufferPtr(daxa_f32) to, float value) { deref(to) = value; }
"""
WORDS = {
    "glsl": """
        shared uint64_t parked;
        #define FLOATS(A) daxa_RWBufferPtr(daxa_f32)(A)
        #define SAMPLE float(textureLod(daxa_usampler2D(push.sampled, push.smp), vec2(0), 0).x)
        #define STORE imageStore(daxa_image3D(push.stored), ivec3(0), imageLoad(daxa_image3D(push.stored), ivec3(1)))
    """,  # noqa: E501
    "hlsl": """
        groupshared uint64_t parked;
        #define FLOATS(A) ((float*)(A))
        #define SAMPLE Texture2D<uint4>::get(push.sampled).Gather(push.smp.get(), 0).x
        #define STORE RWTexture3D<float4>::get(push.stored)[uint3(0)] = RWTexture3D<float4>::get(push.stored)[uint3(1)]
    """,  # noqa: E501
}


def block_of(language, declarations, body, before=""):
    text = f"{glsl.DAXA}{declarations}\nDAXA_DECL_PUSH_CONSTANT(Push, push)\n{before}\n"
    if language == "glsl":
        return daxa.compile_shader(glsl.glsl(f"{text}void main() {{ {body} }}")).push_block()
    return daxa.compile_shader(hlsl.hlsl(text + hlsl.main(body))).push_block()


@pytest.fixture(params=["glsl", "hlsl"])
def language(request):
    return request.param


def test_the_fields_are_those_of_the_shared_struct(language):
    block = block_of(language, TYPES, "deref(push.points).x = deref(push.lights).turn[1][0];")
    host = shared(TYPES)
    layout = host.Push.layout
    assert (block.name, block.size) == ("Push", layout.size)
    assert [(f.name, f.offset, f.size) for f in block.fields] == [
        (f.name, f.offset, f.size) for f in layout.fields
    ]
    lights, points, raw, view, words, turn, inner, last = block.fields
    assert [f.kind for f in (lights, raw, view, inner)] == ["pointer", "number", "id", "struct"]
    assert (view.id_type, words.id_type, last.dtype) == (daxa.ImageViewId, daxa.BufferId, np.int32)
    filters = inner.fields[1]
    assert (filters.kind, filters.id_type, filters.shape) == ("index", daxa.SamplerId, (2,))
    assert (inner.shape, inner.strides, filters.offset) == ((2,), (12,), inner.offset + 4)

    matrix = np.arange(6, dtype=np.float32).reshape(2, 3)
    for field, value in (
        (turn, host.Push(turn=matrix)),
        (lights.pointee.fields[1], host.Light(turn=matrix)),
    ):
        seen = np.ndarray(field.shape, field.dtype, bytes(value), field.offset, field.strides)
        assert (field.type_name, seen.tolist()) == ("f32mat3x2", matrix.tolist())

    assert (points.pointee.shape, points.pointee_stride) == ((3,), 12)
    assert points.mismatch(np.float32) == points.mismatch([("xyz", "f4", 3)]) == ""
    assert lights.mismatch(host.Light) == raw.mismatch(np.int8) == ""
    assert "has float32, and the array has float64" in points.mismatch(np.float64)
    assert "12 bytes apart, and those of the array 16" in points.mismatch([("xyzw", "f4", 4)])
    assert "'masks[0]' (uint32) at byte 36" in lights.mismatch([("all", "f4", 11)])
    assert pickle.loads(pickle.dumps(block)).use(points) == block.use(points)


def test_each_use_is_followed_through_variables_calls_and_branches(language):
    block = block_of(language, USES, BODY, WORDS[language] + FUNCTIONS)
    uses = {field.name: block.use(field) for field in block.fields}

    def having(attribute):
        return {name for name, use in uses.items() if getattr(use, attribute)}

    always = {"always", "copied", "branches", "offset", "by_id", "sampled", "stored", "smp"}
    assert having("read") == uses.keys() - {"unused", "spare"}
    assert having("always") == always
    assert having("accessed") == always | {"guarded", "either", "looped", "late"}
    assert having("as_address") == having("accessed") - {"sampled", "stored", "smp"}
    written = {"branches", "either", "looped", "kept", "late", "by_id", "stored"}
    assert having("may_write") == written
    assert (uses["sampled"].images, uses["stored"].images) == ({"utexture2D"}, {"image3D"})
    assert having("reads_without_format") == {"stored"}


def test_a_discard_in_a_function_ends_a_path():
    text = """
    struct Push { daxa_BufferPtr(daxa_f32) before; daxa_BufferPtr(daxa_f32) after; };
    DAXA_DECL_PUSH_CONSTANT(Push, push)
    layout(location = 0) out float color;
    void clip(float value) { if (value < 0) discard; }
    void main() { clip(deref(push.before)); color = deref(push.after); }
    """
    block = daxa.compile_shader(glsl.glsl(glsl.DAXA + text), stage="fragment").push_block()
    assert [block.use(field).always for field in block.fields] == [True, False]


def test_ordinary_blocks_and_typed_handles():
    text = """
    #extension GL_EXT_buffer_reference : require
    layout(buffer_reference, std140) buffer Floats { float values[]; };
    layout(push_constant) uniform Block { layout(offset = 16) vec3 pair[2]; Floats floats; };
    void main() { floats.values[1] = pair[1].y; }
    """
    block = daxa.compile_shader(glsl.glsl(text)).push_block()
    pair, floats = block.fields
    assert (pair.offset, pair.shape, pair.strides, block.size) == (16, (2, 3), (16, 4), 56)
    assert (floats.pointee.type_name, floats.pointee_stride) == ("f32", 16)

    text = "struct Push { daxa::RWTexture2DIndex<float> target; };"
    block = block_of("hlsl", text, "push.target.get()[thread.xy] = 1;")
    (target,) = block.fields
    assert (target.name, target.kind, target.id_type) == ("target", "index", daxa.ImageViewId)
    assert block.use(target).may_write
    assert daxa.compile_shader(glsl.glsl(glsl.MAIN)).push_block().fields == ()


@pytest.mark.once
def test_a_shader_with_too_many_calls_is_taken_to_write():
    calls = "".join(f"void f{n + 1}() {{ f{n}(); f{n}(); }}\n" for n in range(40))
    text = "struct Push { daxa_BufferPtr(daxa_f32) from; };"
    before = f"float sum; void f0() {{ sum += deref(push.from); }}\n{calls}"
    block = block_of("glsl", text, "f40();", before)
    assert block.use(block.fields[0]) == daxa.FieldUse(read=True, may_write=True)
