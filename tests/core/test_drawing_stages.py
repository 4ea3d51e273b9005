"""Geometry shaders, several views and viewports, depth bias, and ways to rasterize."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import vk
from support import drawing
from support.drawing import COLOR, SIZE, covered
from support.spy import Spy

CORNERS = np.array([(-0.83, -0.9), (0.1, -0.67), (-0.6, 0.55)])
PLACE = """layout(location = 0) in vec2 place;
    void main() { gl_Position = vec4(place, 0.5, 1); gl_PointSize = 1; }"""
WHITE = "layout(location = 0) out vec4 pixel; void main() { pixel = vec4(1); }"
needs_geometry = pytest.mark.daxa_features("geometry_shader")


def glsl(source):
    return daxa.Shader(source=source, language="glsl")


def create(device, vertex=PLACE, fragment=WHITE, **options):
    options = {"vertex_inputs": ["2f4"], "color_formats": [COLOR], **options}
    return device.create_raster_pipeline(vertex=glsl(vertex), fragment=glsl(fragment), **options)


def draw(device, pipeline, places=CORNERS, before=None, layers=1, **options):
    target = device.create_image(format=COLOR, size=(SIZE, SIZE), array_layers=layers)
    with device.record() as cmd, cmd.render_pass(color=target, **options) as rp:
        if before:
            before(rp)
        rp.set_pipeline(pipeline)
        rp.set_vertex_buffer(0, device.create_buffer(data=np.float32(places)))
        rp.draw(len(places))
    return device.read_image(target)


def passing(layout, extra="", corners="0, 1, 2"):
    return glsl(
        f"""layout({layout}) in; layout(triangle_strip, max_vertices = 3) out;
        void main() {{
            for (int i = 0; i < 3; i++) {{
                gl_Position = gl_in[int[]({corners})[i]].gl_Position; {extra}; EmitVertex();
            }}
        }}"""
    )


GROW = {
    "glsl": passing("points", "gl_Position.xy += vec2(i == 1, i == 2) * 0.7", "0, 0, 0"),
    "hlsl": daxa.Shader(
        language="hlsl",
        source="""struct Corner { float4 position : SV_Position; };
        [shader("geometry")] [maxvertexcount(3)]
        void main(point Corner given[1], inout TriangleStream<Corner> stream) {
            for (int i = 0; i < 3; i++)
                stream.Append({given[0].position + float4(i == 1, i == 2, 0, 0) * 0.7});
        }""",
    ),
}


@needs_geometry
@pytest.mark.parametrize("language", GROW)
def test_a_geometry_shader_makes_triangles_of_points(device, language):
    points = np.array([(-0.91, -0.88), (0.13, 0.04)])
    got = draw(device, create(device, geometry=GROW[language], topology="point_list"), points)
    assert (got == sum(covered(each + 0.7 * np.eye(3, 2, -1)) for each in points)).all()


@needs_geometry
def test_adjacency_and_layers(device):
    geometry = passing(
        "triangles_adjacency, invocations = 2",
        "gl_Layer = gl_InvocationID; gl_Position.x += 0.5 * gl_InvocationID",
        "0, 2, 4",
    )
    pipeline = create(device, geometry=geometry, topology="triangle_list_with_adjacency")
    got = draw(device, pipeline, np.repeat(CORNERS, 2, axis=0), layers=2)
    assert (got == [covered(CORNERS), covered(CORNERS, 0.5)]).all()


@pytest.mark.daxa_features("geometry_shader", "tessellation_shader")
def test_a_geometry_shader_after_tessellation(device):
    control = """layout(vertices = 3) out; void main() {
        gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
        gl_TessLevelOuter = float[](1, 1, 1, 1); gl_TessLevelInner = float[](1, 1); }"""
    evaluation = """layout(triangles) in; void main() { gl_Position = gl_TessCoord.x *
        gl_in[0].gl_Position + gl_TessCoord.y * gl_in[1].gl_Position
        + gl_TessCoord.z * gl_in[2].gl_Position; }"""
    stages = {"tessellation_control": glsl(control), "tessellation_evaluation": glsl(evaluation)}
    pipeline = create(device, geometry=passing("triangles", "gl_Position.x += 0.5"), **stages)
    assert (draw(device, pipeline) == covered(CORNERS, 0.5)).all()
    with pytest.raises(daxa.UsageError, match="takes points, and tessellation gives it triangles"):
        create(device, geometry=GROW["glsl"], **stages)


@needs_geometry
def test_mistakes_with_a_geometry_shader(device):
    many = glsl("layout(triangles, invocations = 1000) in; layout(points, max_vertices = 1) out;"
                "void main() {}")  # fmt: skip
    for options, message in (
        ({"geometry": GROW["glsl"]}, "takes points, and TRIANGLE_LIST gives it triangles"),
        ({"geometry": many}, "invocations of the geometry shader .* is 1000"),
        ({"geometry": passing("triangles", "gl_Layer = 0"), "views": 2}, "chooses a layer"),
    ):
        with pytest.raises(daxa.UsageError, match=message):
            create(device, **options)


@pytest.mark.daxa_features("geometry_shader", "multi_viewport")
def test_a_shader_chooses_its_viewport(device):
    geometry = passing("triangles, invocations = 3", "gl_ViewportIndex = gl_InvocationID")

    def place(rp):
        rp.set_scissor(0, 0, SIZE, 4)
        rp.set_viewport(SIZE // 2, 0, SIZE, SIZE, index=1)

    pipeline = create(device, geometry=geometry, blend=daxa.Blend.additive())
    cut = covered(CORNERS) * (np.arange(SIZE) < 4)[:, None, None]
    expected = cut + covered(CORNERS, 1) + covered(CORNERS)
    assert (draw(device, pipeline, before=place) == expected).all()


@pytest.mark.daxa_features("shader_output_layer", "shader_output_viewport_index", "multi_viewport")
def test_a_vertex_shader_chooses_its_layer_and_viewport(device):
    vertex = "#extension GL_ARB_shader_viewport_layer_array : require\n" + PLACE.replace(
        "gl_PointSize = 1", "gl_Layer = 1; gl_ViewportIndex = 2"
    )

    def place(rp):
        rp.set_viewport(4, 0, SIZE, SIZE, index=2)

    got = draw(device, create(device, vertex), before=place, layers=2)
    assert (got == [0 * covered(CORNERS), covered(CORNERS, 0.5)]).all()


@pytest.mark.daxa_features("multiview")
def test_one_draw_fills_several_views(device):
    vertex = "#extension GL_EXT_multiview : require\n" + PLACE.replace(
        "place, ", "place + vec2(0.5 * gl_ViewIndex, 0), "
    )
    pipeline = create(device, vertex, views=2)
    got = draw(device, pipeline, layers=3, views=2)
    assert (got == [covered(CORNERS), covered(CORNERS, 0.5), 0 * covered(CORNERS)]).all()
    with pytest.raises(daxa.UsageError, match="views=2, and this pass has"):
        draw(device, pipeline, layers=2)
    with pytest.raises(daxa.UsageError, match=r"has 1\. Create its image with array_layers=2"):
        draw(device, pipeline, views=2)


def test_depth_bias_of_a_pass_and_of_pipelines(device):
    sloped = PLACE.replace("0.5", "0.5 + 0.25 * place.x")
    options = {"color_formats": [], "depth_format": "D16_UNORM", "depth_compare": "always"}
    plain = create(device, sloped, "void main() {}", **options)
    biased = create(device, sloped, "void main() {}", depth_bias=(0, 2), **options)
    depth = device.create_image(format="D16_UNORM", size=(SIZE, 5))
    with device.record() as cmd, cmd.render_pass(depth=depth) as rp:
        rp.set_vertex_buffer(0, device.create_buffer(data=np.float32([-1, -1, 1, -1, -1, 999])))
        for row, (pipeline, bias) in enumerate(
            [(plain, ()), (biased, ()), (plain, ()), (plain, (0, -1)), (biased, ())]
        ):
            rp.set_scissor(0, row, SIZE, 1)
            if bias:
                rp.set_depth_bias(*bias)
            rp.set_pipeline(pipeline)
            rp.draw(3)
    step = 0.5 / SIZE
    expected = 0.25 + step * (np.arange(SIZE) + 0.5 + np.c_[[0, 2, 0, -1, -1]])
    assert np.allclose(device.read_image(depth).reshape(5, SIZE) / 65535, expected, atol=1e-3)


def test_a_pipeline_is_set_again_after_a_pass_with_depth(device):
    pipeline = device.create_raster_pipeline(vertex=glsl(PLACE), vertex_inputs=["2f4"])
    depth, seen = (
        device.create_image(format="D16_UNORM", size=(1, 1)),
        device.create_occlusion_query_pool(1),
    )
    with device.record() as cmd, cmd.query(seen):
        for _ in range(2):
            with cmd.render_pass(size=(SIZE, SIZE)) as rp:
                rp.set_pipeline(pipeline)
                rp.set_vertex_buffer(0, device.create_buffer(data=np.float32(CORNERS)))
                rp.draw(3)
            with cmd.render_pass(depth=depth) as rp:
                rp.set_depth_bias(1)
            cmd.barrier()
    assert seen.read()[0] > 0


@pytest.mark.daxa_features("depth_bias_clamp")
def test_the_constant_and_the_clamp_of_depth_bias(device):
    pipeline = create(device, depth_format="D16_UNORM")
    depths = []
    for clamp in (0, 0.001):
        depth = device.create_image(format="D16_UNORM", size=(SIZE, SIZE))
        draw(
            device,
            pipeline,
            before=lambda rp, c=clamp: rp.set_depth_bias(500, clamp=c),
            depth=depth,
        )
        depths.append(device.read_image(depth).min() / 65535 - 0.5)
    # A step of a format with n bits is from one to two times 2 ** -n.
    assert 499 / 65535 <= depths[0] <= 1001 / 65535
    assert depths[1] == pytest.approx(0.001, abs=3e-5)
    with pytest.raises(daxa.UsageError, match="needs a depth target"):
        draw(device, create(device), before=lambda rp: rp.set_depth_bias(1))


@pytest.mark.daxa_features("sample_rate_shading")
def test_sample_shading_shades_each_sample(device):
    fragment = WHITE.replace("vec4(1)", "vec4(abs(fract(gl_FragCoord.x) - 0.5))")
    places = device.create_buffer(data=np.float32([-1, -1, 9, -1, -1, 9]))
    # The four standard samples lie 1/8, 3/8, 3/8 and 1/8 from the pixel's middle.
    for share, expected in ((0, 0), (1, 0.25)):
        samples, result = (
            device.create_image(format="R8G8B8A8_UNORM", size=(2, 2), samples=n) for n in (4, 1)
        )
        options = {"color_formats": ["R8G8B8A8_UNORM"], "samples": 4, "sample_shading": share}
        target = daxa.Attachment(samples, resolve=result)
        with device.record() as cmd, cmd.render_pass(color=target) as rp:
            rp.set_pipeline(create(device, fragment=fragment, **options))
            rp.set_vertex_buffer(0, places)
            rp.draw(3)
        assert np.allclose(device.read_image(result) / 255, expected, atol=0.01)


def test_conservative_rasterization(device, monkeypatch):
    if not device.features.conservative_rasterization:
        with pytest.raises(daxa.FeatureError, match="conservative= needs the feature"):
            create(device, conservative=True)
        return
    spy, modes = Spy(monkeypatch), []

    def note(device, cache, count, info, *_):
        state = vk.GraphicsPipelineCreateInfo.from_address(info).pRasterizationState.contents
        kind = vk.PipelineRasterizationConservativeStateCreateInfoEXT
        modes.append(state.pNext and kind.from_address(state.pNext).conservativeRasterizationMode)

    spy.watchers["vkCreateGraphicsPipelines"] = note
    with daxa.create_device(validation=True) as spied:
        pipeline = create(spied, conservative=True)
        assert modes == [vk.CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT]
        got = draw(spied, pipeline)
    touched = covered(CORNERS, points=np.random.default_rng(0).uniform(0.01, 0.99, (200, 2))) > 0
    assert (got >= touched).all()
    assert not got[-1].any()


def test_a_stage_that_the_device_lacks_is_named(device):
    if not device.features.geometry_shader:
        with pytest.raises(daxa.FeatureError, match="a geometry shader needs the feature"):
            create(device, geometry=GROW["glsl"])
    with pytest.raises(daxa.UsageError, match=r"It got \['mesh', 'geometry'\]"):
        device.create_raster_pipeline(mesh=drawing.shader(), geometry=drawing.shader())


def test_an_input_that_is_only_declared_needs_no_output(device):
    source = """layout(location = 0) in vec4 color; layout(location = 3) in vec4 spare;
        layout(location = 0) out vec4 pixel; void main() { pixel = color%s; }"""
    options = {"vertex": drawing.shader(), "color_formats": [drawing.COLOR]}
    pipeline = device.create_raster_pipeline(fragment=glsl(source % ""), **options)
    whole = drawing.triangle([(-1, -1), (3, -1), (-1, 3)], [1, 2, 3, 4])
    vertices = drawing.vertex_buffer(device, whole)
    assert np.allclose(
        drawing.render(device, pipeline, vertices, lambda rp: rp.draw(3)), whole[0][1]
    )
    with pytest.raises(daxa.UsageError, match="location 3, which the vertex stage does not write"):
        device.create_raster_pipeline(fragment=glsl(source % " + spare"), **options)


@pytest.mark.filterwarnings("error::daxa_core.UsageWarning")
def test_an_input_that_is_wider_than_its_output_is_suspicious(device):
    vertex = "layout(location = 0) out vec2 c; void main() { c = vec2(1); gl_Position = vec4(0); }"
    fragment = "layout(location = 0) in vec3 c; void main() { gl_FragDepth = c.z; }"
    with pytest.raises(daxa.UsageWarning, match=r"takes 3 numbers at location 0.* writes 2"):
        device.create_raster_pipeline(vertex=glsl(vertex), fragment=glsl(fragment))
