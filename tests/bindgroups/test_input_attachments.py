"""`subpassLoad` reads the fragment's own texel of an image that an earlier pass drew."""

import numpy as np
import pytest

import daxa_bindgroups as bg
import daxa_core as daxa
from support.glsl import glsl

COLOR, SIZE = "R32G32B32A32_SFLOAT", (5, 3)
TEXELS = np.random.default_rng(0).integers(0, 99, (2, 3, 5, 4)).astype(np.float32)
SCREEN = glsl(
    "void main() { int i = gl_VertexIndex; gl_Position = vec4(ivec2(i & 1, i / 2) * 4 - 1, 0, 1); }"
)
OUT = "layout(location = 0) out vec4 pixel;"
INPUT = "layout(input_attachment_index = 0, binding = 0) uniform subpassInput first;"
COPY = glsl(OUT + INPUT + "void main() { pixel = subpassLoad(first); }")
# The texture has the type that the attachment of colour turns into.
MIXING = {
    "glsl": OUT
    + """
        layout(input_attachment_index = 0, binding = 0) uniform subpassInput colors[2];
        layout(input_attachment_index = 2, binding = 1) uniform usubpassInput counts;
        layout(input_attachment_index = 3, binding = 2) uniform subpassInput depth;
        layout(binding = 3) uniform sampler2D plain;
        vec4 load(subpassInput each) { return subpassLoad(each); }
        void main() {
            pixel = load(colors[0]) - load(colors[1]) * subpassLoad(counts).x + load(depth).x
                + texelFetch(plain, ivec2(0), 0) + gl_FragCoord.x;
        }""",
    "hlsl": """
        [[vk::input_attachment_index(0)]] [[vk::binding(0)]] SubpassInput<float4> colors[2];
        [[vk::input_attachment_index(2)]] [[vk::binding(1)]] SubpassInput<uint2> counts;
        [[vk::input_attachment_index(3)]] [[vk::binding(2)]] SubpassInput<float> depth;
        [[vk::binding(3)]] Sampler2D plain;
        [shader("fragment")] float4 main(float4 place : SV_Position) : SV_Target {
            return colors[0].SubpassLoad() - colors[1].SubpassLoad() * counts.SubpassLoad().x
                + depth.SubpassLoad().x + plain.Load(int3(0)) + place.x;
        }""",
}


def draw(device, fragment, slots, resources, target=None, views=1):
    layout = bg.Layout(device, slots)
    pipeline = device.create_raster_pipeline(
        vertex=SCREEN, fragment=fragment, color_formats=[COLOR], layouts=[layout], views=views
    )
    target = target or device.create_image(format=COLOR, size=SIZE, array_layers=views)
    with device.record() as cmd, cmd.render_pass(color=[target], views=views) as rp:
        rp.set_pipeline(pipeline)
        bg.set_bindings(rp, 0, bg.BindGroup(layout, resources))
        rp.draw(3)
    return target


@pytest.mark.parametrize("language", MIXING)
def test_colour_integers_and_depth(device, language):
    colors = [device.create_image(format=COLOR, data=each) for each in TEXELS]
    counts = np.arange(15, dtype=np.uint32).reshape(3, 5)
    depth = device.create_image(format="D32_SFLOAT", size=SIZE)
    with device.record() as cmd:
        cmd.render_pass(depth=daxa.Attachment(depth, clear=0.25)).end()
    slots = [bg.Slot(bg.INPUT_ATTACHMENT, count=2), "input_attachment", bg.INPUT_ATTACHMENT]
    resources = (
        colors,
        device.create_image(data=counts),
        depth,
        (colors[1], device.create_sampler(filter="nearest")),
    )
    target = draw(
        device,
        daxa.Shader(source=MIXING[language], language=language),
        dict(enumerate([*slots, bg.COMBINED_IMAGE_SAMPLER])),
        dict(enumerate(resources)),
    )
    expected = TEXELS[0] - TEXELS[1] * counts[..., None] + 0.25 + TEXELS[1, 0, 0]
    assert np.array_equal(device.read_image(target), expected + np.arange(0.5, 5)[:, None])


@pytest.mark.daxa_features("multiview")
def test_each_view_reads_its_layer(device):
    layers = device.create_image(format=COLOR, size=SIZE, array_layers=2, data=TEXELS)
    target = draw(device, COPY, {0: bg.INPUT_ATTACHMENT}, {0: layers}, views=2)
    assert np.array_equal(device.read_image(target), TEXELS)


def test_one_sample_of_several(device):
    marking = glsl(OUT + "void main() { pixel = vec4(7); gl_SampleMask[0] = 4; }")
    pipeline = device.create_raster_pipeline(
        vertex=SCREEN, fragment=marking, color_formats=["R16G16B16A16_SFLOAT"], samples=4
    )
    image = device.create_image(format="R16G16B16A16_SFLOAT", size=SIZE, samples=4)
    with device.record() as cmd, cmd.render_pass(color=[image]) as rp:
        rp.set_pipeline(pipeline)
        rp.draw(3)
    body = "void main() { for (int i = 0; i < 4; i++) pixel[i] = subpassLoad(first, i).x; }"
    reading = glsl(OUT + INPUT.replace("Input", "InputMS") + body)
    target = draw(device, reading, {0: bg.INPUT_ATTACHMENT}, {0: image})
    assert (device.read_image(target) == [0, 0, 7, 0]).all()


def test_mistakes(device):
    image = device.create_image(format=COLOR, size=SIZE, array_layers=2, name="albedo")
    first, again, second = (
        device.create_image_view(image, type="REGULAR_2D", layers=each) for each in (0, 0, 1)
    )
    slots = {0: bg.INPUT_ATTACHMENT}
    draw(device, COPY, slots, {0: first}, second)
    with pytest.raises(daxa.UsageError, match=r"'albedo' as the input attachment .* this pass"):
        draw(device, COPY, slots, {0: first}, again)
    with pytest.raises(daxa.UsageError, match=r"input attachment 'first' .* has a storage image"):
        draw(device, COPY, {0: bg.STORAGE_IMAGE}, {0: first})
    with pytest.raises(daxa.UsageError, match=r"input attachment 'first' .*\. Pass layouts="):
        device.create_raster_pipeline(vertex=SCREEN, fragment=COPY, color_formats=[COLOR])
    with pytest.raises(daxa.InvalidIdError, match=r"slot 0 .*\(INPUT_ATTACHMENT\)"):
        draw(device, COPY, slots, {0: device.create_buffer(4)})
