"""Dynamic offsets, texel buffers and acceleration structures."""

import numpy as np
import pytest

import daxa_bindgroups as bg
import daxa_core as daxa
import daxa_raytracing as rt
from support.glsl import glsl

MOVED = """
    layout(binding = 0) buffer Out { uint total; };
    layout(binding = 2) uniform In { uint step; } steps[2];
    void main() { total = steps[0].step * 10 + steps[1].step; }"""
TEXELS = {
    "glsl": """
        layout(binding = 0) uniform samplerBuffer source;
        layout(binding = 1, rgba32f) uniform writeonly imageBuffer target;
        void main() {
            int i = int(gl_WorkGroupID.x);
            imageStore(target, i, texelFetch(source, i) * textureSize(source));
        }""",
    "hlsl": """
        [[vk::binding(0)]] Buffer<float4> source;
        [[vk::binding(1)]] [[vk::image_format("rgba32f")]] RWBuffer<float4> target;
        [numthreads(1, 1, 1)] void main(uint i : SV_GroupID) {
            uint count; source.GetDimensions(count);
            target[i] = source[i] * count;
        }""",
}
TRACED = """#extension GL_EXT_ray_query : require
    layout(binding = 0) uniform accelerationStructureEXT worlds[2];
    layout(binding = 1) buffer Out { float distances[2]; };
    #define TRACE(N) { rayQueryEXT q; \\
        rayQueryInitializeEXT(q, worlds[N], 0, 255, vec3(0), 0, vec3(0, 0, 1), 99); \\
        rayQueryProceedEXT(q); distances[N] = rayQueryGetIntersectionTEXT(q, true); }
    void main() { TRACE(0) TRACE(1) }"""


def dispatch(device, shader, group, count=1):
    with device.record() as cmd:
        cmd.set_pipeline(device.create_compute_pipeline(shader, layouts=[group.info().layout]))
        bg.set_bindings(cmd, 0, group)
        cmd.dispatch(count)


def test_dynamic_offsets_go_in_the_order_of_the_slots(device):
    layout = bg.Layout(
        device, {2: bg.Slot(bg.UNIFORM_BUFFER_DYNAMIC, count=2), 0: bg.STORAGE_BUFFER_DYNAMIC}
    )
    totals = device.create_buffer(3 * 256)
    steps = device.create_buffer(data=np.repeat(np.uint32([1, 2, 3, 4]), 64))
    ranges = [bg.BufferRange(steps, offset=offset, size=4) for offset in (0, 256)]
    group = bg.BindGroup(layout, {0: bg.BufferRange(totals, size=4), 2: ranges})
    with device.record() as cmd:
        cmd.set_pipeline(device.create_compute_pipeline(glsl(MOVED), layouts=[layout]))
        for offsets in (None, [256, 768, 0], np.array([512, 256, 512])):
            bg.set_bindings(cmd, 0, group, offsets=offsets)
            cmd.dispatch()
        for offsets, message in (
            ([0, 0], "one for each dynamic buffer .* must have 3 elements"),
            ([0, 0, 768], "element 1 of slot 2 .* past the end of their buffer"),
            ([1, 0, 0], "min_storage_buffer_offset_alignment"),
        ):
            with pytest.raises(daxa.UsageError, match=message):
                bg.set_bindings(cmd, 0, group, offsets=offsets)
    assert device.read_buffer(totals, np.uint32)[::64].tolist() == [12, 42, 24]


def test_too_many_dynamic_buffers(device):
    count = device.limits.max_descriptor_set_uniform_buffers_dynamic + 1
    with pytest.raises(daxa.UsageError, match=f"{count} (dynamic )?uniform buffers"):
        bg.Layout(device, {0: bg.Slot(bg.UNIFORM_BUFFER_DYNAMIC, count=count)})


@pytest.mark.parametrize("language", TEXELS)
def test_texel_buffers_convert_their_format(device, language):
    layout = bg.Layout(device, {0: bg.UNIFORM_TEXEL_BUFFER, 1: bg.STORAGE_TEXEL_BUFFER})
    data = np.random.default_rng(0).integers(0, 256, 256 + 22, np.uint8)
    source, target = device.create_buffer(data=data), device.create_buffer(6 * 16)
    texels = {
        0: bg.TexelBuffer(source, "R8G8B8A8_UNORM", offset=256),
        1: bg.TexelBuffer(target, "R32G32B32A32_SFLOAT", size=5 * 16),
    }
    shader = daxa.Shader(source=TEXELS[language], language=language)
    dispatch(device, shader, bg.BindGroup(layout, texels), 5)
    expected = [*data[256:276] / 255 * 5, 0, 0, 0, 0]
    assert np.allclose(device.read_buffer(target, np.float32), expected)


def test_mistakes_with_texel_buffers(device):
    layout = bg.Layout(device, {0: bg.UNIFORM_TEXEL_BUFFER, 1: bg.STORAGE_TEXEL_BUFFER})
    buffer = device.create_buffer(64)
    floats = bg.TexelBuffer(buffer, "R32G32B32A32_SFLOAT")
    for slot, value, message in (
        (0, buffer, r"takes TexelBuffer\(buffer, format\)"),
        (0, bg.TexelBuffer(buffer, "BC7_SRGB_BLOCK"), "cannot use BC7_SRGB_BLOCK in slot 0"),
        (0, bg.TexelBuffer(buffer, "R32_SFLOAT", size=6), "must be a multiple of 4"),
        (0, bg.TexelBuffer(buffer, "R32_SFLOAT", size=68), "must be from 4 to 64"),
        (0, bg.TexelBuffer(buffer, "R32_UINT"), "'source' has floats, .* unsigned integers"),
        (1, bg.TexelBuffer(buffer, "R32_SFLOAT"), "'target' has the format R32G32B32A32_SFLOAT"),
    ):
        with pytest.raises((daxa.UsageError, daxa.FeatureError), match=message):
            group = bg.BindGroup(layout, {0: floats, 1: floats, slot: value})
            dispatch(device, glsl(TEXELS["glsl"]), group)
    with pytest.raises(
        daxa.UsageError, match=r"texel buffer '\w+'.*Pass layouts=.*daxa-bindgroups"
    ):
        device.create_compute_pipeline(glsl(TEXELS["glsl"]))


@pytest.mark.daxa_features("ray_query")
def test_acceleration_structures_in_a_slot(device):
    corners = np.float32([[-1, -1, 0], [1, -1, 0], [0, 1, 0]])
    blases = [rt.create_blas(device, rt.Triangles(corners + np.array([0, 0, z]))) for z in (2, 5)]
    worlds = [rt.create_tlas(device, rt.Instances(each)) for each in blases]
    layout = bg.Layout(
        device, {0: bg.Slot(bg.ACCELERATION_STRUCTURE, count=2), 1: "storage_buffer"}
    )
    distances = device.create_buffer(8)
    group = bg.BindGroup(layout, {0: worlds, 1: distances})
    with pytest.raises(daxa.InvalidIdError, match=r"element 0 of slot 0 .* is no TlasId"):
        bg.BindGroup(layout, {0: blases, 1: distances})
    with pytest.raises(daxa.UsageError, match="the acceleration structure 'worlds'"):
        device.create_compute_pipeline(glsl(TRACED), layouts=[bg.Layout(device, {0: "sampler"})])
    dispatch(device, glsl(TRACED), group)
    rt.destroy_tlas(device, worlds[1])
    with pytest.raises(daxa.InvalidIdError, match="element 1 of slot 0"):
        dispatch(device, glsl(TRACED), group)
    assert np.allclose(device.read_buffer(distances, np.float32), [2, 5])


def test_a_slot_for_a_tlas_names_the_plugin_that_it_needs():
    with (
        daxa.create_device(plugins=daxa.Plugins(exclude=["raytracing"])) as device,
        pytest.raises(daxa.FeatureError, match="The distribution daxa-raytracing adds it"),
    ):
        bg.Layout(device, {0: bg.ACCELERATION_STRUCTURE})
