"""Ids that are null, stale or of the wrong kind, and views that do not fit the shader."""

import numpy as np
import pytest

from support.debugging import Program, fault, in_both_languages, label, needs_pointers, words
from support.shaders import WORDS

# Indices need no 64-bit integers, so these run on every driver.
TWO_VIEWS = "daxa_ImageViewIndex source; daxa_ImageViewIndex target; daxa_i32vec2 at; daxa_i32 mip;"
COPY_TEXEL = (
    "imageStore(daxa_image2D(push.target), push.at,"
    " texelFetch(daxa_texture2D(push.source), push.at, push.mip) + 1);",
    "daxa_RWTexture2D(float4, push.target)[push.at] ="
    " daxa_Texture2D(float4, push.source).Load(int3(push.at, push.mip)) + 1;",
)


def picture(device, value=0, shape=(2, 3), name="picture"):
    return device.create_image(data=np.full(shape, value, np.float32), name=name)


@in_both_languages
def test_texels_outside_an_image(device, language):
    copy = Program(device, language, TWO_VIEWS, COPY_TEXEL)
    small, large = picture(device, 5, name="small"), picture(device, 8, (4, 4), "large")
    for at in ((3, 0), (0, 2), (-1, 1), (2**31 - 1, 0)):
        said = fault(copy, source=large, target=small, at=at)
        assert f"wrote texel {at} of image {small.index} 'small', which has 3 by 2" in said
    assert (device.read_image(small) == 5).all()
    assert "read texel (3, 3) of" in fault(copy, source=small, target=large, at=(3, 3))
    assert "read mip level 1 of" in fault(copy, source=small, target=large, at=(0, 0), mip=1)
    copy(source=small, target=large, at=(2, 1))
    expected = np.full((4, 4), 8)
    expected[3, 3], expected[0, 0], expected[1, 2] = 1, 1, 6
    assert (device.read_image(large)[..., 0] == expected).all()


@in_both_languages
def test_a_view_must_be_what_the_shader_declared(device, language):
    copy = Program(device, language, TWO_VIEWS, COPY_TEXEL)
    good = picture(device)

    def image(format="R32_SFLOAT", size=(2, 2), **options):
        return device.create_image(format=format, size=size, **options)

    for field, wrong, expected in (
        ("source", image("R8_UINT"), "as floats, but its format R8_UINT gives unsigned"),
        ("target", image("R32_SINT"), "as floats, but its format R32_SINT gives signed"),
        ("source", image(size=(2, 2, 2)), "as REGULAR_2D, but it is REGULAR_3D"),
        ("target", image(array_layers=2), "as REGULAR_2D, but it is REGULAR_2D_ARRAY"),
        ("source", image(samples=4), "it is multisampled"),
        ("source", image(usage="SHADER_STORAGE"), "lacks the usage SHADER_SAMPLED"),
        ("target", image(usage="SHADER_SAMPLED"), "lacks the usage SHADER_STORAGE"),
        ("target", image("R8G8B8A8_SRGB"), "Use R8G8B8A8_UNORM"),
    ):
        other = image() if field == "target" else good
        said = fault(copy, **{"source": other, "target": other, field: wrong})
        assert f"used image {wrong.index} " in said
        assert expected in said


SAMPLE = (
    "deref_i(push.seen, i) = textureLod(daxa_sampler2D(daxa_ImageViewId(deref_i(push.ids, 2 * i)),"
    " daxa_SamplerId(deref_i(push.ids, 2 * i + 1))), vec2(0.5), 0).r;",
    "push.seen[i] = daxa_Texture2D(float, ((daxa_ImageViewId*)push.ids)[2 * i]).SampleLevel("
    "daxa_SamplerState(((daxa_SamplerId*)push.ids)[2 * i + 1]), float2(0.5), 0);",
)


@needs_pointers
@in_both_languages
def test_ids_from_a_buffer(device, language):
    members = "daxa_BufferPtr(daxa_u64) ids; daxa_RWBufferPtr(daxa_f32) seen;"
    sample = Program(device, language, members, SAMPLE, size=2)
    dead, dead_sampler = picture(device, name="dead"), device.create_sampler(name="gone")
    device.destroy_image(dead)
    device.destroy_sampler(dead_sampler)
    device.wait_idle()
    # One of these takes the dead image's slot.
    while (view := picture(device, 3)).index != dead.index:
        pass
    sampler, seen = device.create_sampler(), device.create_buffer(8, name="seen")
    for ids, expected in (
        ((0, sampler), "used a null image id"),
        ((view, 0), "used a null sampler id"),
        ((dead, sampler), f"image {dead.index} 'dead', which has been destroyed"),
        ((view, dead_sampler), f"sampler {dead_sampler.index} 'gone', which has been destroyed"),
        ((seen, sampler), f"the id of {label(device, seen)} as an image"),
        ((view, view), "'picture' as a sampler"),
        ((2**64 - 1, sampler), "names no image of this device"),
        ((view, device.create_sampler(compare="less")), "which compares depth"),
    ):
        table = device.create_buffer(data=np.array([*map(int, (*ids, view, sampler))], np.uint64))
        assert expected in fault(sample, ids=table, seen=seen)
        assert device.read_buffer(seen, np.float32).tolist() == [0, 3]


@needs_pointers
@in_both_languages
def test_a_pointer_made_from_a_bad_id_is_reported_only_if_it_is_used(device, language):
    body = (
        "daxa_RWBufferPtr(daxa_u32) p ="
        " daxa_RWBufferPtr(daxa_u32)(daxa_id_to_address(deref(push.holder)));"
        "if (push.used != 0) deref(p) = 7;"
    )
    put = Program(device, language, "daxa_BufferPtr(daxa_BufferId) holder; daxa_u32 used;", body)
    dead, image = device.create_buffer(4, name="dead"), picture(device)
    name = label(device, dead)
    device.destroy_buffer(dead)
    for id, expected in ((0, "null"), (dead, f"{name}, which has been"), (image, "as a buffer")):
        holder = device.create_buffer(data=np.uint64(int(id)))
        put(holder=holder, used=0)
        assert expected in fault(put, holder=holder, used=1)


@needs_pointers
@in_both_languages
def test_a_sampler_must_suit_the_format(device, language):
    members = "daxa_ImageViewId view; daxa_SamplerId how; daxa_RWBufferPtr(daxa_u32) seen;"
    # Between the combining of image and sampler and its use comes a checked read.
    body = (
        """deref(push.seen) = textureLod(daxa_usampler2D(push.view, push.how), vec2(0), 0).r +
        texelFetch(daxa_usampler2D(push.view, push.how), ivec2(deref(push.seen)), 0).r;""",
        """Texture2D<uint> view = daxa_Texture2D(uint, push.view);
        *push.seen = view.SampleLevel(push.how.get(), 0, 0) + view.Load(int3(*push.seen, 0, 0));""",
    )
    sample = Program(device, language, members, body)
    fields = {"view": device.create_image(data=np.uint32([[4]])), "seen": device.create_buffer(4)}
    said = fault(sample, how=device.create_sampler(), **fields)
    assert "with a linear sampler, which this device cannot do for R32_UINT" in said
    device.write_buffer(fields["seen"], np.uint32(0))
    sample(how=device.create_sampler(filter="nearest"), **fields)
    assert words(device, fields["seen"]) == [8]


BY_ID = {
    "glsl": "buffers[push.id].words[push.n] = buffers[push.id].words.length();",
    "structured": "uint count, stride; let all = daxa_RWStructuredBuffer(uint, push.id);"
    " all.GetDimensions(count, stride); all[push.n] = count;",
    "bytes": "daxa_RWByteAddressBuffer(push.id).Store(4 * push.n, 3u);",
}


@pytest.mark.parametrize(
    "way", ["glsl", *(pytest.param(each, marks=needs_pointers) for each in ("structured", "bytes"))]
)
def test_a_buffer_by_its_id(device, way):
    if way == "glsl":
        put = Program(device, "glsl", "daxa_u32 id; daxa_i32 n;", BY_ID[way], WORDS)
    else:
        put = Program(device, "hlsl", "daxa_BufferId id; daxa_i32 n;", BY_ID[way])
    buffer = device.create_buffer(12, name="three")
    id = buffer.index if way == "glsl" else buffer
    assert f"at offset 12 of {label(device, buffer)}, which has 12" in fault(put, id=id, n=3)
    # Four times 2 ** 30 is 0 in 32 bits, which a byte offset is by its own arithmetic.
    for wild in (-1, 2**29) if way == "bytes" else (-1, 2**29, 2**30):
        assert label(device, buffer) in fault(put, id=id, n=wild)
    put(id=id, n=2)
    assert words(device, buffer) == [0, 0, 3]
    if way == "glsl":
        assert "used a null buffer id" in fault(put, id=0, n=0)
        assert "names no buffer" in fault(put, id=2**31, n=0)


@in_both_languages
def test_an_atomic_on_a_texel_of_a_layer(device, language):
    body = (
        "imageAtomicAdd(counters[push.target.value], ivec3(0, 0, i), 5);",
        "InterlockedAdd(RWTexture2DArray<uint>::get_formatted(push.target)[uint3(0, 0, i)], 5);",
    )
    table = (
        "layout(set = DAXA_GPU_TABLE_SET_BINDING, binding = DAXA_STORAGE_IMAGE_BINDING, r32ui)"
        " uniform uimage2DArray counters[];"
    )
    add = Program(device, language, "daxa_ImageViewIndex target;", body, (table, ""))
    layers, narrow = (
        device.create_image(format=format, size=(1, 1), array_layers=2)
        for format in ("R32_UINT", "R8G8B8A8_UINT")
    )
    assert "changed texel (0, 0, 2) of" in fault(add, 3, target=layers)
    assert [device.read_image(layers, layer=each).item() for each in (0, 1)] == [5, 5]
    assert "as r32ui, but its format is R8G8B8A8_UINT" in fault(add, target=narrow)
