"""Vertex buffers, described by numpy dtypes."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core import vk
from support import drawing
from support.shaders import shared
from support.spy import Spy

VERTEX = np.dtype([("place", "f4", 2), ("unused", "f4", 3), ("color", "u1", 4)])
INSTANCE = np.dtype([("move", "f4", (3, 3)), ("gain", "i2"), ("padding", "V2")])
INPUTS = [daxa.VertexInput(VERTEX, normalized="color"), daxa.VertexInput(INSTANCE, True)]
CORNERS = np.array([(-0.93, -0.9), (-0.1, -0.77), (-0.8, 0.05)])
SHIFTS = (0.02, 0.01), (0.9, 0.1), (0.3, 0.87)
SOURCES = {
    "glsl": """
        #if DAXA_SHADER_STAGE == 1
        layout(location = 0) in vec2 place;
        layout(location = 2) in vec4 color;
        layout(location = 3) in mat3 move;
        layout(location = 6) in int gain;
        layout(location = 0) out vec4 shade;
        void main() { gl_Position = vec4((move * vec3(place, 1)).xy, 0, 1); shade = color * gain; }
        #else
        layout(location = 0) in vec4 shade;
        layout(location = 0) out vec4 pixel;
        void main() { pixel = shade; }
        #endif""",
    "hlsl": """
        struct In {
            [[vk::location(0)]] float2 place : POSITION;
            [[vk::location(2)]] float4 color : COLOR;
            [[vk::location(3)]] float3x3 move : MOVE;
            [[vk::location(6)]] int gain : GAIN;
        };
        struct Out { float4 position : SV_Position; float2x2 shade : COLOR; };
        [shader("vertex")] Out place(In v) {
            float4 shade = v.color * v.gain;
            return {float4(mul(v.move, float3(v.place, 1)).xy, 0, 1), float2x2(shade.xy, shade.zw)};
        }
        [shader("fragment")] float4 paint(Out corner) : SV_Target {
            return float4(corner.shade[0], corner.shade[1]);
        }""",
}


def pipeline_of(device, inputs=INPUTS, language="glsl"):
    shader = daxa.Shader(source=SOURCES[language], language=language)
    return device.create_raster_pipeline(
        vertex=shader, fragment=shader, vertex_inputs=inputs, color_formats=[drawing.COLOR]
    )


def buffers(device):
    """A triangle after one vertex that is skipped, and three instances."""
    vertices, instances = np.zeros(4, VERTEX), np.zeros(3, INSTANCE)
    vertices["place"][1:], vertices["color"] = CORNERS, (255, 51, 0, 102)
    instances["move"], instances["gain"] = np.eye(3), (1, -2, 3)
    instances["move"][:, 2, :2] = SHIFTS
    return device.create_buffer(data=vertices), device.create_buffer(data=instances, name="copies")


def picture(device, pipeline, draw, offset=0):
    vertices, instances = buffers(device)

    def record(rp):
        rp.set_vertex_buffer(0, vertices, offset=offset)
        rp.set_vertex_buffer(1, instances)
        rp.set_index_buffer(device.create_buffer(data=np.uint32([2, 0, 1, 1 << 22])))
        draw(rp)

    return drawing.render(device, pipeline, vertices, record)


def expected(*instances):
    covers = (drawing.covered(CORNERS + SHIFTS[n]) * (1, -2, 3)[n] for n in instances)
    return sum(covers) * np.array([1, 0.2, 0, 0.4])


@pytest.mark.parametrize("language", SOURCES)
def test_instances_with_a_matrix_and_normalized_colors(device, language):
    pipeline = pipeline_of(device, language=language)
    counts = device.create_buffer(data=np.uint32([3, 2, 1, 0]))
    for draw, offset, instances in (
        (lambda rp: rp.draw(3, 3, 1), 0, (0, 1, 2)),
        (lambda rp: [rp.draw(3, 1, 0, n) for n in (0, 2)], VERTEX.itemsize, (0, 2)),
        (lambda rp: [rp.draw_indexed(3, 1, 0, 1, n) for n in (2, 1)], 0, (1, 2)),
        (lambda rp: rp.draw_indirect(counts), 0, (0, 1)),
    ):
        got = picture(device, pipeline, draw, offset)
        assert np.allclose(got, expected(*instances), atol=1e-5)


def read_as(device, declaration, value, inputs, *arrays):
    """What a vertex shader makes of the first element of each array."""
    source = f"""{declaration}
        layout(location = 0) flat out vec4 value;
        void main() {{
            gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1; value = vec4({value});
        }}"""
    paint = """layout(location = 0) flat in vec4 value; layout(location = 0) out vec4 pixel;
        void main() { pixel = value; }"""
    pipeline = device.create_raster_pipeline(
        vertex=daxa.Shader(source=source, language="glsl"),
        fragment=daxa.Shader(source=paint, language="glsl"),
        vertex_inputs=inputs,
        topology="point_list",
        color_formats=[drawing.COLOR],
    )
    target = device.create_image(format=drawing.COLOR, size=(1, 1))
    with device.record() as cmd, cmd.render_pass(color=target) as rp:
        for slot, array in enumerate(arrays):
            rp.set_vertex_buffer(slot, device.create_buffer(data=array))
        rp.set_pipeline(pipeline)
        rp.draw(1)
    return device.read_image(target)[0, 0].tolist()


@pytest.mark.parametrize(
    ("glsl", "dtypes", "normalized"),
    [
        ("vec4", ["f4", "f2", ">f4"], False),
        ("ivec4", ["i1", "i2", "i4"], False),
        ("uvec4", ["u1", "u2", "u4"], False),
        ("vec4", ["u1", "i1", "u2", "i2"], True),
    ],
)
def test_kinds_of_number(device, glsl, dtypes, normalized):
    for dtype in dtypes:
        numbers = np.array([3, 100, -5, 7]).astype(dtype)
        inputs = daxa.VertexInput((dtype, 4), normalized=normalized)
        got = read_as(device, f"layout(location = 0) in {glsl} a;", "a", inputs, numbers)
        assert np.allclose(got, numbers / (np.iinfo(dtype).max if normalized else 1))


@pytest.mark.daxa_features("shader_float64")
def test_doubles_take_two_locations_or_are_refused(device):
    data = np.array([((1, 2, 3), 4)], np.dtype([("a", "f8", 3), ("b", "f4")], align=True))
    declared = "layout(location = 0) in dvec3 a; layout(location = 2) in float b;"
    try:
        assert read_as(device, declared, "a, b", [data.dtype], data) == [1, 2, 3, 4]
    except daxa.FeatureError as error:
        assert "cannot read field 'a' of vertex_inputs[0] as R64G64B64_SFLOAT" in str(error)


def test_ways_to_place_fields(device):
    declared = "layout(location = 4) in float a; layout(location = 5) in vec4 b;"
    both = np.array([(1, (2, 3))], [("a", "f4"), ("b", "f4", 2)])
    swapped = both[["b", "a"]]
    for inputs, arrays in (
        ([daxa.VertexInput(both.dtype, locations=4)], [both]),
        ([daxa.VertexInput(swapped.dtype, locations=[5, 4])], [both]),
        ([daxa.VertexInput(both.dtype, locations={"a": 4}), "2f4"], [both, np.float32([2, 3])]),
    ):
        # Vulkan fills in the components that a field lacks.
        assert read_as(device, declared, "a, b.xyw", inputs, *arrays) == [1, 2, 3, 1]


def test_a_shared_struct_with_a_matrix_and_a_nested_struct(device):
    Outer = shared(
        "struct Inner { daxa_f32 a; daxa_u32 b; };"
        "struct Outer { daxa_f32mat2x2 turn; Inner inner; };"
    ).Outer
    value = Outer(turn=[[1, 2], [3, 4]], inner={"a": 5, "b": 6})
    declared = """layout(location = 0) in mat2 turn;
        layout(location = 2) in float a; layout(location = 3) in uint b;"""
    got = read_as(device, declared, "turn * vec2(1, 10), a, b", [Outer], value)
    assert got == [21, 43, 5, 6]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        ([], "'place' at location 0, and the pipeline has no vertex bindings"),
        (INPUTS[:1], r"'move\[0\]' at location 3, .* only the locations 0 \(place\), 1 \(unused\)"),
        ([VERTEX, INSTANCE], r"'color' at location 2 as 32-bit floats.* uint8.*normalized="),
        (["2f8"], r"'place' at location 0 as 32-bit floats.* holds float64. Make it float32"),
        (
            [INPUTS[0], "(3,3)f4", "u4"],
            r"'gain' at location 6 as 32-bit signed.*vertex_inputs\[2\]",
        ),
        ([INPUTS[0], INPUTS[1]._replace(normalized=True)], "normalized int16.* leave it out"),
        ([INPUTS[0], INPUTS[1]._replace(locations=2)], "'color' .* and .*'move' .* both take"),
        ([INPUTS[0]._replace(normalized=["colour"])], "Did you mean 'color'"),
        ([INPUTS[0]._replace(normalized=["place"])], "only 8- and 16-bit integers"),
        ([INPUTS[0]._replace(locations=[0, 1])], "one for each field, must have 3 elements"),
        ([INPUTS[0], "16f4"], r"shape \(16,\).*\(columns, rows\)"),
        ([daxa.VertexInput([("flag", "u1"), ("place", "f4", 2)], locations=[9, 0])], "align=True"),
        ([[("place", "f4", 2), ("rest", "V1000000")]], "itemsize of vertex_inputs.* is 1000008"),
        ([("place", "f4", 2)], r"lists fields.* Pass \[np.dtype\(fields\)\]"),
        (["vec2"], r"vertex_inputs\[0\], one for each buffer, dtype must be"),
        ([np.zeros(3, VERTEX)], r"vertex_inputs\[0\] is an array. Pass the dtype"),
        ([None], r"vertex_inputs\[0\].* not None"),
    ],
)
def test_mistakes_in_a_pipeline(device, inputs, message):
    with pytest.raises(daxa.UsageError, match=message):
        pipeline_of(device, inputs)


@pytest.mark.filterwarnings("error::daxa_core.UsageWarning")
def test_the_dtype_of_a_plain_array_is_suspicious_for_a_vector(device):
    with pytest.raises(daxa.UsageWarning, match=r"'place' at location 0 as 2 numbers.* in '2f4'"):
        pipeline_of(device, [np.zeros((3, 2), np.float32).dtype])


def test_mistakes_in_a_draw(device):
    vertices, instances = buffers(device)
    target = device.create_image(format=drawing.COLOR, size=(drawing.SIZE,) * 2)
    pipeline = pipeline_of(device)

    def refused(message, function, *arguments, **options):
        with pytest.raises(daxa.UsageError, match=message):
            function(*arguments, **options)

    with device.record() as cmd:
        refused("belongs in a render pass", cmd.set_vertex_buffer, 0, vertices)
        with cmd.render_pass(color=target) as rp:
            rp.set_pipeline(pipeline)
            rp.set_index_buffer(device.create_buffer(12))
            rp.set_vertex_buffer(0, vertices)
            for draw, argument in (
                (rp.draw, 3),
                (rp.draw_indexed, 3),
                (rp.draw_indirect, vertices),
            ):
                refused(r"'move\[0\]' at location 3 from vertex buffer 1, which is", draw, argument)
            rp.set_vertex_buffer(1, instances)
            rp.draw(3, 1, 1)
            refused("needs 5 vertices in vertex buffer 0.* has 4 of 24 bytes", rp.draw, 3, 1, 2)
            refused("needs 4 instances in vertex buffer 1.*'copies' has 3", rp.draw, 3, 4)
            refused("draw_indexed needs 4 instances", rp.draw_indexed, 3, 1, 0, 0, 3)
            rp.set_vertex_buffer(0, vertices, offset=28)
            refused("needs 3 vertices .* has 2 of 24 bytes after offset 28", rp.draw, 3)
            rp.set_vertex_buffer(0, vertices, offset=2)
            refused("offset 2, .* numbers of 4 bytes", rp.draw_indexed, 3)
            refused("do not fit", rp.set_vertex_buffer, 0, vertices, offset=96)
            refused("slot, which comes first", rp.set_vertex_buffer, vertices, 0)
        refused("this render pass has ended", rp.draw, 1)
        cmd.barrier()
        with cmd.render_pass(color=target) as rp:
            rp.set_pipeline(pipeline)
            refused("vertex buffer 0, which is not set", rp.draw, 3)
    assert np.allclose(device.read_image(target), expected(0), atol=1e-5)


def test_a_list_names_its_vertex_buffers(device):
    buffer, cmd = device.create_buffer(4), device.create_command_recorder()
    with cmd.render_pass(size=(1, 1)) as rp:
        rp.set_vertex_buffer(0, buffer)
    commands = cmd.complete()
    device.destroy_buffer(buffer)
    with pytest.raises(daxa.InvalidIdError):
        device.submit(commands)


@pytest.mark.daxa_features("pipeline_robustness")
def test_an_index_past_the_vertices_is_harmless(device, monkeypatch):
    chained, spy = [], Spy(monkeypatch)

    def note(device, cache, count, address, *_):
        while address:
            link = vk.PipelineRobustnessCreateInfo.from_address(address)
            chained.append(link.sType == link.STYPE and link.vertexInputs)
            address = link.pNext

    spy.watchers["vkCreateGraphicsPipelines"] = note
    with daxa.create_device(validation=True) as spied:
        pipeline = pipeline_of(spied)
        assert vk.PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS in chained
        assert np.isfinite(picture(spied, pipeline, lambda rp: rp.draw_indexed(3, 1, 1))).all()


@pytest.mark.parametrize("dtype", [float, [("place", float, 2), ("kind", int)]], ids=str)
def test_a_buffer_of_wide_numbers_warns(device, dtype):
    wide = device.create_buffer(data=np.zeros(40, dtype), name="mesh")
    pipeline = pipeline_of(device)
    with pytest.raises(daxa.UsageWarning, match=r"'mesh' was filled with float64, .* 'place'"):
        picture(device, pipeline, lambda rp: (rp.set_vertex_buffer(0, wide), rp.draw(3)))
