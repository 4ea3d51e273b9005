"""Indices into arrays of a fixed length, and what is bound outside the table."""

import numpy as np
import pytest

import daxa_bindgroups as bg
import daxa_core as daxa
from daxa_debug import _watcher
from support.debugging import compute_shader, fault, in_both_languages, label, spelled, words
from support.shaders import struct

MEMBERS = "daxa_i32 n; daxa_u32 listed[4];"
RESULT = (
    "layout(binding = 0) buffer Result { uint result[]; };",
    "[[vk::binding(0)]] RWStructuredBuffer<uint> result;",
)


class Bound:
    """A shader with `result` at slot 0, and a slot of this kind after it."""

    def __init__(self, device, language, before, body, kind=None, **options):
        self._device, self.result = device, device.create_buffer(4, name="result")
        self._layout = bg.Layout(device, {0: bg.STORAGE_BUFFER} | ({1: kind} if kind else {}))
        before = spelled(before, language) + spelled(RESULT, language)
        shader = compute_shader(language, MEMBERS, body, before, **options)
        self._pipeline = device.create_compute_pipeline(shader, layouts=[self._layout])

    def __call__(self, n, given=None):
        group = bg.BindGroup(self._layout, {0: self.result} | ({1: given} if given else {}))
        with self._device.record() as cmd:
            cmd.set_pipeline(self._pipeline)
            bg.set_bindings(cmd, 0, group)
            cmd.push_constant(struct(MEMBERS)(n=n, listed=[10, 11, 12, 13]))
            cmd.dispatch()
        return words(self._device, self.result)[0]


FILL = "for (uint k = 0; k < 4; k++) cells[k] = push.listed[0] + k; result[0] = cells[push.n];"
ARRAYS = {
    "shared": (("shared uint cells[4];", "groupshared uint cells[4];"), FILL),
    "local": ("", f"uint cells[4]; {FILL}"),
    "pushed": ("", "result[0] = push.listed[push.n];"),
    "vector": ("", "result[0] = (daxa_u32vec4(0, 1, 2, 3) + push.listed[0])[push.n];"),
    "specialized": (
        (
            "layout(constant_id = 0) const uint COUNT = 2; shared uint cells[COUNT];",
            "[vk::constant_id(0)] const uint COUNT = 2; groupshared uint cells[COUNT];",
        ),
        FILL,
    ),
}


@in_both_languages
@pytest.mark.parametrize("kind", ARRAYS)
def test_an_index_outside_an_array(device, language, kind):
    constants = {0: 4} if kind == "specialized" else {}
    read = Bound(device, language, *ARRAYS[kind], constants=constants)
    name = {"pushed": "'listed'", "vector": "an array"}.get(kind, "'cells'")
    for n in (4, -1, 2**30):
        assert read(3) == 13
        assert f"read element {n:,} of {name}, which has 4" in fault(read, n)
        assert words(device, read.result) == [0]


@in_both_languages
def test_a_write_outside_a_shared_array_leaves_its_neighbours(device, language):
    arrays = "uint a[2]; {0} uint b[2]; {0} uint c[2];"
    before = [f"{word} {arrays.format(word)}" for word in ("shared", "groupshared")]
    body = "a[i] = 1; c[i] = 2; b[push.n] = 100; result[0] = a[i] + c[i];"
    write = Bound(device, language, before, body)
    for n in (2, -2):
        assert f"wrote element {n} of 'b', which has 2" in fault(write, n)
        assert words(device, write.result) == [3]


@in_both_languages
def test_a_bound_buffer_ends_with_its_range(device, language):
    before = (
        "layout(binding = 1) buffer Given { uint given[]; };",
        "[[vk::binding(1)]] RWStructuredBuffer<uint> given;",
    )
    body = "result[0] = given[push.n]; given[push.n] = 999;"
    swap = Bound(device, language, before, body, bg.STORAGE_BUFFER)
    numbers = np.arange(128, dtype=np.uint32)
    buffer = device.create_buffer(data=numbers, name="long")
    said = fault(swap, 2, bg.BufferRange(buffer, offset=256, size=8))
    assert f"the range bound at offset 256 of {label(device, buffer)}, which has 8" in said
    assert f"offset 512 of {label(device, buffer)}, which has 512" in fault(swap, 128, buffer)
    assert swap(1, bg.BufferRange(buffer, offset=256, size=8)) == 65
    numbers[65] = 999
    assert words(device, buffer) == numbers.tolist()


@in_both_languages
def test_an_array_in_a_uniform_buffer(device, language):
    before = (
        "layout(binding = 1) uniform Given { uvec4 rows[2]; };",
        "[[vk::binding(1)]] cbuffer Given { uint4 rows[2]; };",
    )
    read = Bound(device, language, before, "result[0] = rows[push.n].w;", bg.UNIFORM_BUFFER)
    buffer = device.create_buffer(data=np.arange(8, dtype=np.uint32))
    assert read(1, buffer) == 7
    assert "read element 2 of 'rows', which has 2" in fault(read, 2, buffer)


@in_both_languages
def test_a_texel_buffer(device, language):
    before = (
        "layout(binding = 1) uniform utextureBuffer given;",
        "[[vk::binding(1)]] Buffer<uint> given;",
    )
    body = "result[0] = texelFetch(given, push.n).r;", "result[0] = given[push.n];"
    read = Bound(device, language, before, body, bg.UNIFORM_TEXEL_BUFFER)
    buffer = device.create_buffer(data=np.uint32([5, 6, 7]), name="texels")
    assert read(2, bg.TexelBuffer(buffer, "R32_UINT")) == 7
    said = fault(read, 3, bg.TexelBuffer(buffer, "R32_UINT"))
    assert f"read texel 3, which is outside {label(device, buffer)}" in said


@in_both_languages
def test_an_array_of_bound_images(device, language):
    before = (
        "layout(binding = 1) uniform utexture2D given[2];",
        "[[vk::binding(1)]] Texture2D<uint> given[2];",
    )
    body = (
        "result[0] = texelFetch(given[push.n], ivec2(1, 0), 0).r;",
        "result[0] = given[push.n][uint2(1, 0)];",
    )
    read = Bound(device, language, before, body, bg.Slot(bg.SAMPLED_IMAGE, count=2))
    images = [device.create_image(data=np.uint32([row]), name="row") for row in ([4], [5, 6])]
    assert read(1, images) == 6
    assert f"read texel (1, 0) of image {images[0].index} 'row'" in fault(read, 0, images)
    assert "read element 2 of 'given', which has 2" in fault(read, 2, images)


@in_both_languages
def test_the_second_result_of_modf_is_a_write(device, language):
    before = (
        "layout(binding = 1) buffer Given { float given[]; };",
        "[[vk::binding(1)]] RWStructuredBuffer<float> given;",
    )
    body = "result[0] = uint(4 * modf(push.listed[0] / 4.0, given[push.n]));"
    split = Bound(device, language, before, body, bg.STORAGE_BUFFER)
    buffer = device.create_buffer(4)
    assert "wrote 4 bytes at offset 4 of" in fault(split, 1, buffer)
    assert (split(0, buffer), device.read_buffer(buffer, np.float32)[0]) == (2, 2)


HALVES = """#version 460
#extension GL_EXT_shader_16bit_storage : require
layout(binding = 0) buffer Halves { float16_t halves[]; };
void main() { halves[0] = float16_t(float(halves[1]) + float(halves[2]) + 1); }
"""


@pytest.mark.daxa_features("storage_buffer_16bit_access")
def test_halves_on_a_device_that_only_stores_them(device, monkeypatch):
    monkeypatch.delitem(_watcher._NUMBERS, "shader_float16")
    layout = bg.Layout(device, {0: bg.STORAGE_BUFFER})
    buffer = device.create_buffer(data=np.float16([0, 2, 40, 0]))
    shader = daxa.Shader(source=HALVES, language="glsl")
    with device.record() as cmd:
        cmd.set_pipeline(device.create_compute_pipeline(shader, layouts=[layout]))
        bg.set_bindings(cmd, 0, bg.BindGroup(layout, {0: bg.BufferRange(buffer, size=4)}))
        cmd.dispatch()
    assert "read 2 bytes at offset 4 of" in fault(device.wait_idle)
    assert device.read_buffer(buffer, np.float16)[0] == 3
