"""Rendered pixels against values worked out in numpy."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import Attachment, Format, vk
from support.drawing import (
    COLOR,
    SIZE,
    SOURCES,
    VERTICES,
    covered,
    render,
    shader,
    triangle,
    vertex_buffer,
)  # fmt: skip
from support.shaders import ADD, glsl, struct
from support.spy import Spy

# On the coarsest sub-pixel grid that Vulkan allows, with no sample near an edge. A is
# counter-clockwise in the picture, and B clockwise.
A = np.array([(-109, -99), (-88, 110), (45, -24)]) / 128
B = np.array([(-71, -52), (112, -83), (28, 113)]) / 128
RED, BLUE = np.array([1, 0, 0, 0.25]), np.array([0, 0.5, 1, 0.5])
FULL = "void main() { gl_Position = vec4(gl_VertexIndex / 2 * 4 - 1, gl_VertexIndex % 2 * 4 - 1, 0, 1); }"  # noqa: E501


@pytest.fixture
def scene(device):
    return vertex_buffer(device, triangle(A, RED, 0.25), triangle(B, BLUE, 0.75))


def pipeline_of(device, language="glsl", **options):
    both = shader(language)
    return device.create_raster_pipeline(
        **{"vertex": both, "fragment": both, "color_formats": [COLOR], **options}
    )


def picture(device, scene, draw=lambda rp: rp.draw(6), **options):
    return render(device, pipeline_of(device, **options), scene, draw)


def same(image, expected, tolerance=1e-5):
    return expected.any() and np.allclose(image, expected, atol=tolerance)


def over(front, color, back):
    return np.where(front, color, back)


@pytest.mark.parametrize("language", SOURCES)
def test_coverage_in_draw_order(device, scene, language):
    image = picture(device, scene, language=language)
    assert same(image, over(covered(B), BLUE, covered(A) * RED))


@pytest.mark.parametrize("compare", ["less", "greater"])
def test_depth_order(device, scene, compare):
    depth = device.create_image(format=Format.D32_SFLOAT, size=(SIZE, SIZE))
    pipeline = pipeline_of(device, depth_format=Format.D32_SFLOAT, depth_compare=compare)
    far = float(compare == "less")
    image = render(device, pipeline, scene, lambda rp: rp.draw(6), depth=Attachment(depth, far))
    layers = [(covered(A), RED, 0.25), (covered(B), BLUE, 0.75)]
    front, back = layers if far else layers[::-1]
    assert same(image, over(front[0], front[1], back[0] * back[1]))
    assert same(device.read_image(depth), over(front[0], front[2], over(back[0], back[2], far)))


def test_stencil(device, scene):
    format = Format.D32_SFLOAT_S8_UINT
    mask = device.create_image(format=format, size=(SIZE, SIZE))
    options = {"depth_format": format, "depth_compare": "always"}
    writes = daxa.Stencil(on_pass=daxa.StencilOp.REPLACE)
    marking = pipeline_of(device, stencil=writes, blend=daxa.Blend(write=""), **options)
    testing = pipeline_of(device, stencil=daxa.Stencil(daxa.CompareOp.EQUAL), **options)

    def draw(rp):
        rp.set_stencil_reference(7)
        rp.draw(3)
        rp.set_pipeline(testing)
        rp.draw(3, first_vertex=3)

    image = render(device, marking, scene, draw, depth=Attachment(mask, (1, 0)))
    assert same(image, covered(A) * covered(B) * BLUE)
    assert same(device.read_image(mask, aspect="stencil"), covered(A) * 7)


def test_blending(device, scene):
    format = Format.R16G16B16A16_SFLOAT
    pipeline = pipeline_of(device, blend=daxa.Blend.alpha(), color_formats=[format])
    image = render(device, pipeline, scene, lambda rp: rp.draw(6), format=format, clear=0.5)
    expected = np.full((SIZE, SIZE, 4), 0.5)
    for corners, color in ((A, RED), (B, BLUE)):
        alpha = covered(corners) * color[3]
        expected = alpha * [*color[:3], 1] + (1 - alpha) * expected
    assert same(image, expected, 2e-3)


def test_culling_and_strips(device, scene):
    assert same(picture(device, scene, cull="back"), covered(A) * RED)
    assert same(picture(device, scene, cull="back", front_face="clockwise"), covered(B) * BLUE)
    strip = vertex_buffer(device, triangle([*A, B[2]], RED))
    image = picture(device, strip, lambda rp: rp.draw(4), topology="triangle_strip")
    assert same(image, np.maximum(covered(A), covered([*A[1:], B[2]])) * RED)


def test_viewport_and_scissor(device, scene):
    def draw(rp):
        rp.set_viewport(0, SIZE, SIZE, -SIZE)
        rp.set_scissor(-2, 3, 8, 1000)
        rp.draw(3)

    expected = covered(A)[::-1] * RED
    expected[:3] = expected[:, 6:] = 0
    assert same(picture(device, scene, draw), expected)


def test_multisampling_resolves_to_the_share_of_samples(device, scene):
    format = Format.R8G8B8A8_UNORM
    many = device.create_image(format=format, size=(SIZE, SIZE), samples=4)
    one = device.create_image(format=format, size=(SIZE, SIZE))
    target = Attachment(many, clear=0, resolve=one, store=False)
    with device.record() as cmd, cmd.render_pass(color=[target]) as rp:
        rp.set_pipeline(pipeline_of(device, samples=4, color_formats=[format]))
        rp.set_uniform_buffer(0, scene)
        rp.draw(3)
    share = covered(A, points=np.array([(3, 1), (7, 3), (1, 5), (5, 7)]) / 8)
    assert len(np.unique(share)) == 5 and same(device.read_image(one) / 255, share * RED, 0.006)


def test_several_targets_and_a_mip_of_a_layer(device):
    fragment = glsl(
        "layout(location = 0) out vec2 place; layout(location = 1) out uint count;"
        "void main() { place = gl_FragCoord.xy; count = 9; }"
    )
    formats = [Format.R32G32_SFLOAT, Format.R32_UINT]
    places = device.create_image(format=formats[0], size=(4, 2))
    counts = device.create_image(format=formats[1], size=(8, 4), mip_levels=2, array_layers=2)
    part = device.create_image_view(counts, mips=1, layers=1)
    pipeline = device.create_raster_pipeline(
        vertex=glsl(FULL), fragment=fragment, color_formats=formats
    )
    with device.record() as cmd, cmd.render_pass(color=[places, part]) as rp:
        rp.set_pipeline(pipeline)
        rp.draw(3)
    assert same(device.read_image(places), np.mgrid[:4, :2].T + 0.5)
    assert device.read_image(counts, mip=1).reshape(2, -1).tolist() == [[0] * 8, [9] * 8]


@pytest.mark.parametrize("language", SOURCES)
@pytest.mark.parametrize("dtype", [np.uint16, np.uint32])
def test_indexed_and_instanced(device, scene, dtype, language):
    indices = device.create_buffer(data=np.array([9, 9, 2, 0, 1], dtype))

    def draw(rp):
        rp.set_index_buffer(indices, dtype, offset=dtype().itemsize)
        rp.draw_indexed(3, 2, first_index=1, vertex_offset=3, first_instance=1)

    image = picture(device, scene, draw, language=language)
    assert same(image, np.maximum(covered(B, 0.5), covered(B, 1)) * BLUE)


def test_indirect_draws(device, scene):
    plain = device.create_buffer(data=np.array([7, 3, 1, 0, 0, 3, 1, 3, 0], np.uint32))
    image = picture(device, scene, lambda rp: rp.draw_indirect(plain, offset=4, count=2))
    assert same(image, over(covered(B), BLUE, covered(A) * RED))
    indexed = device.create_buffer(data=np.array([3, 1, 0, 3, 0], np.uint32))

    def draw(rp):
        rp.set_index_buffer(device.create_buffer(data=np.arange(3, dtype=np.uint32)))
        rp.draw_indexed_indirect(indexed)

    assert same(picture(device, scene, draw), covered(B) * BLUE)


@pytest.mark.daxa_features("draw_indirect_count")
def test_a_count_from_a_buffer(device, scene):
    both = device.create_buffer(data=np.array([3, 1, 0, 0, 3, 1, 3, 0], np.uint32))
    options = {"count": 2, "count_buffer": both, "count_offset": 4}
    image = picture(device, scene, lambda rp: rp.draw_indirect(both, **options))
    assert same(image, covered(A) * RED)


@pytest.mark.parametrize("filter", ["nearest", "linear"])
def test_texture_filtering(device, filter):
    row = np.array([0, 255, 64, 128], np.uint8)
    texture, sampler = device.create_image(data=row[None]), device.create_sampler(filter=filter)
    members = "daxa_ImageViewIndex view; daxa_u32 sampler_index;"
    fragment = glsl(
        f"struct Push {{ {members} }}; DAXA_DECL_PUSH_CONSTANT(Push, push)\n"
        "layout(location = 0) out vec4 color;\n"
        "void main() { color = texture(daxa_sampler2D(push.view, "
        f"daxa_SamplerIndex(push.sampler_index)), gl_FragCoord.xy / {SIZE}); }}"
    )

    def draw(rp):
        rp.push_constant(struct(members)(view=texture, sampler_index=sampler.index))
        rp.draw(3)

    image = picture(device, device.create_buffer(4), draw, vertex=glsl(FULL), fragment=fragment)
    x = (np.arange(SIZE) + 0.5) / SIZE * 4
    expected = row[x.astype(int)] if filter == "nearest" else np.interp(x - 0.5, range(4), row)
    assert same(image[..., 0], expected / 255, 0.006)


@pytest.mark.daxa_features("texture_compression_bc")
def test_a_compressed_texture_decodes(device, scene):
    block = np.array([0xF800, 0x001F, 0x5500, 0x5500], np.uint16)  # Rows of red and of blue.
    texture = device.create_image(format=Format.BC1_RGB_UNORM_BLOCK, size=(4, 4), data=block)
    fragment = glsl(
        "layout(location = 0) out vec4 color; void main() { color = texelFetch("
        f"daxa_texture2D(daxa_ImageViewIndex({texture.index})), ivec2(gl_FragCoord) % 4, 0); }}"
    )
    image = picture(device, scene, lambda rp: rp.draw(3), vertex=glsl(FULL), fragment=fragment)
    assert same(image[:4, 0], np.array([(1, 0, 0, 1), (0, 0, 1, 1)] * 2))


@pytest.mark.daxa_features("tessellation_shader")
def test_tessellation(device, scene):
    control = glsl(
        "layout(vertices = 1) out;"
        "void main() { gl_TessLevelInner[0] = 3; gl_TessLevelOuter = float[](1, 1, 1, 1); }"
    )
    evaluation = daxa.Shader(
        source=VERTICES + "layout(triangles) in; layout(location = 0) out vec4 color;"
        "void main() { gl_Position = mat3x4(data[6], data[8], data[10]) * gl_TessCoord;"
        "color = data[7]; }",
        language="glsl",
    )
    stages = {"tessellation_control": control, "tessellation_evaluation": evaluation}
    image = picture(device, scene, lambda rp: rp.draw(1), patch_control_points=1, **stages)
    assert same(image, covered(B) * BLUE)


def test_a_pipeline_must_match_its_pass_and_a_command_its_place(device, scene):
    target = device.create_image(format=Format.R8G8B8A8_UNORM, size=(4, 4))
    wrong, compute = pipeline_of(device), device.create_compute_pipeline(ADD)
    right = pipeline_of(device, color_formats=[Format.R8G8B8A8_UNORM])

    def refused(text, call, *arguments, **options):
        with pytest.raises(daxa.UsageError, match=text):
            call(*arguments, **options)

    with device.record() as cmd:
        refused("inside `with cmd.render_pass", cmd.set_pipeline, right)
        refused("belongs in color=", cmd.render_pass, depth=target)
        refused("twice", cmd.render_pass, color=[target, target])
        with cmd.render_pass(color=[target]) as rp:
            refused("R32G32B32A32_SFLOAT.*this pass has.*R8G8B8A8_UNORM", rp.set_pipeline, wrong)
            refused("cannot run in a render pass", rp.set_pipeline, compute)
            refused("Call set_pipeline first", rp.draw, 3)
            refused("cannot be in a render pass", rp.dispatch)
            refused("a render pass is open", cmd.clear_buffer, scene)
            rp.set_pipeline(right)
            rp.set_uniform_buffer(0, scene)
            refused("set_index_buffer first", rp.draw_indexed, 3)
            rp.set_index_buffer(scene)
            refused("reads 257 indices", rp.draw_indexed, 257)
        refused("has ended", rp.draw, 3)
    refused("belongs in depth_format", pipeline_of, device, color_formats=[Format.D32_SFLOAT])
    refused("takes unsigned integers", pipeline_of, device, color_formats=[Format.R32_UINT])
    refused("vertex stage does not write", pipeline_of, device, vertex=glsl(FULL))
    attribute = glsl("layout(location = 0) in vec4 p; void main() { gl_Position = p; }")
    refused("no vertex bindings", device.create_raster_pipeline, vertex=attribute)


def test_a_target_that_no_shader_writes_is_masked_and_an_array_of_outputs_is_not(monkeypatch):
    spy, masks = Spy(monkeypatch), []

    def note(device, cache, count, info, *rest):
        blend = vk.GraphicsPipelineCreateInfo.from_address(info).pColorBlendState[0]
        masks.append([blend.pAttachments[index].colorWriteMask for index in range(2)])

    spy.watchers["vkCreateGraphicsPipelines"] = note
    both = glsl("layout(location = 0) out vec4 c[2]; void main() { c[0] = c[1] = vec4(1); }")
    with daxa.create_device(validation=True) as device:
        for fragment in (None, both):
            pipeline_of(device, fragment=fragment, color_formats=[COLOR] * 2)
    assert masks == [[0, 0], [15, 15]]


def test_options_that_cannot_mean_what_they_seem_to_are_refused(device):
    with pytest.raises(daxa.UsageError, match="writes an alpha"):
        pipeline_of(device, fragment=glsl("void main() {}"), alpha_to_coverage=True)
    target = device.create_image(format=COLOR, size=(1, 1))
    with device.record() as cmd, pytest.raises(daxa.UsageError, match="None to keep"):
        cmd.render_pass(color=Attachment(target, clear=False))
