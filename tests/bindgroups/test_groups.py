"""Shaders with ordinary bindings, run with bind groups."""

import gc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import daxa_bindgroups as bg
import daxa_core as daxa
from support.glsl import DAXA, KINDS, filled, glsl

FOUR_SLOTS = {
    "glsl": """
        #version 450
        layout(std140, binding = 0) uniform Settings { vec4 tint; };
        layout(std430, binding = 1) buffer Columns { float columns[]; };
        layout(binding = 2, rgba32f) uniform image2D result;
        layout(binding = 3) uniform sampler2D picture;
        void main() {
            ivec2 at = ivec2(gl_WorkGroupID.xy);
            vec4 between = textureLod(picture, vec2(at + 1) / vec2(4, 2), 0);
            imageStore(result, at, between * tint + columns[at.x]);
            columns[at.x] = -1;
        }""",
    "hlsl": """
        struct Settings { float4 tint; };
        [[vk::binding(0)]] ConstantBuffer<Settings> settings;
        [[vk::binding(1)]] RWStructuredBuffer<float> columns;
        [[vk::binding(2)]] [[vk::image_format("rgba32f")]] RWTexture2D<float4> result;
        [[vk::binding(3)]] Sampler2D picture;
        [numthreads(1, 1, 1)] void main(uint2 at : SV_GroupID) {
            float4 between = picture.SampleLevel(float2(at + 1) / float2(4, 2), 0);
            result[at] = between * settings.tint + columns[at.x];
            columns[at.x] = -1;
        }""",
}
ADD = """
    layout(binding = 0) uniform In { uint step; };
    layout(binding = 1) buffer Out { uint total; };
    void main() { atomicAdd(total, step); }"""


def dispatch(device, shader, groups, count=1):
    layouts = [group.info().layout for group in groups]
    pipeline = device.create_compute_pipeline(shader, layouts=layouts)
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        for index, group in enumerate(groups):
            bg.set_bindings(cmd, index, group)
        cmd.dispatch(count)


def adder(device):
    layout = bg.Layout(device, {0: bg.UNIFORM_BUFFER, 1: bg.STORAGE_BUFFER})
    return layout, device.create_compute_pipeline(glsl(ADD), layouts=[layout])


@pytest.mark.parametrize("language", FOUR_SLOTS)
def test_four_slots(device, language):
    types = bg.UNIFORM_BUFFER, bg.STORAGE_BUFFER, bg.STORAGE_IMAGE, bg.COMBINED_IMAGE_SAMPLER
    layout = bg.Layout(device, {n: bg.Slot(t, stages="compute") for n, t in enumerate(types)})
    tint, columns = np.float32([1, 2, 3, 4]), np.float32([10, 20, 30])
    picture = np.random.default_rng(1).integers(0, 256, (2, 4, 4), np.uint8)
    data = device.create_buffer(data=columns)
    result = device.create_image(format="R32G32B32A32_SFLOAT", size=(3, 1))
    pair = device.create_image(data=picture), device.create_sampler()
    group = bg.BindGroup(layout, {0: device.create_buffer(data=tint), 1: data, 2: result, 3: pair})
    dispatch(device, daxa.Shader(source=FOUR_SLOTS[language], language=language), [group], 3)
    rows = picture.mean(axis=0) / 255
    expected = (rows[:-1] + rows[1:]) / 2 * tint + columns[:, None]
    assert np.allclose(device.read_image(result)[0], expected, atol=0.02)
    assert device.read_buffer(data, np.float32).tolist() == [-1] * 3


def test_arrays_ranges_and_several_sets(device):
    step = max(device.limits.min_storage_buffer_offset_alignment, 16)
    numbers = np.arange(step, dtype=np.float32)
    source, out = device.create_buffer(data=numbers), device.create_buffer(6 * 4)
    first = bg.Layout(device, {7: bg.Slot(bg.STORAGE_BUFFER, count=2), 40: bg.STORAGE_BUFFER})
    images = bg.Layout(
        device, {0: bg.Slot("sampled_image", count=2), 1: bg.Slot(bg.SAMPLER, count=2)}
    )
    ranges = [bg.BufferRange(source, offset=step, size=12), bg.BufferRange(source, offset=3 * step)]
    textures = [device.create_image(data=np.float32([row])) for row in ([1, 2], [3, 4])]
    modes = "repeat", "clamp_to_edge"
    samplers = [device.create_sampler(filter="nearest", address_mode=mode) for mode in modes]
    groups = [
        bg.BindGroup(first, {7: ranges, 40: [out]}),
        bg.BindGroup(bg.Layout(device, {}), {}),
        bg.BindGroup(images, {0: textures, 1: samplers}),
    ]
    shader = """
        layout(binding = 7) buffer In { float values[]; } parts[2];
        layout(binding = 40) buffer Out { float found[]; };
        layout(set = 2, binding = 0) uniform texture2D textures[2];
        layout(set = 2, binding = 1) uniform sampler samplers[2];
        #define PART(N) found[N] = parts[N].values[0]; found[2 + N] = parts[N].values.length(); \\
            found[4 + N] = textureLod(sampler2D(textures[N], samplers[N]), vec2(1.25, 0), 0).x;
        void main() { PART(0) PART(1) }"""
    dispatch(device, glsl(shader), groups)
    expected = [step / 4, 3 * step / 4, 3, step / 4, 1, 4]
    assert device.read_buffer(out, np.float32).tolist() == expected


@pytest.mark.parametrize("kind", KINDS)
def test_every_shape_of_image(device, kind):
    layout = bg.Layout(device, {0: bg.COMBINED_IMAGE_SAMPLER, 1: bg.STORAGE_BUFFER})
    _, (view,) = filled(device, kind, "R8G8B8A8_UINT", [9])
    out, sampler = device.create_buffer(4), device.create_sampler(filter="nearest")
    axes = (3 if "Cube" in kind else int(kind[0])) + ("Array" in kind)
    place = "0" if axes == 1 else f"ivec{axes}(0)"
    read = f"textureLod(t, vec{axes}(1), 0)" if "Cube" in kind else f"texelFetch(t, {place}, 0)"
    shader = f"""
        layout(binding = 0) uniform usampler{kind} t;
        layout(binding = 1) buffer Out {{ uint found; }};
        void main() {{ found = {read}.x; }}"""
    dispatch(device, glsl(shader), [bg.BindGroup(layout, {0: (view, sampler), 1: out})])
    assert device.read_buffer(out, np.uint32) == 9


def test_one_shader_uses_a_group_the_table_and_a_uniform_slot(device):
    layout, out = bg.Layout(device, {0: bg.STORAGE_BUFFER}), device.create_buffer(8)
    shader = f"""{DAXA}
        layout(binding = 0) buffer Out {{ float found[2]; }};
        DAXA_DECL_PUSH_CONSTANT(daxa_ImageViewIndex, picture)
        DAXA_DECL_UNIFORM_BUFFER(0) Settings {{ float setting; }};
        void main() {{
            found[0] = texelFetch(daxa_texture2D(picture), ivec2(0), 0).x;
            found[1] = setting;
        }}"""
    pipeline = device.create_compute_pipeline(glsl(shader), layouts=[layout])
    with device.record() as cmd:
        bg.set_bindings(cmd, 0, bg.BindGroup(layout, {0: out}))
        cmd.set_pipeline(pipeline)
        cmd.push_constant(np.uint32([device.create_image(data=np.float32([[5]])).index]))
        cmd.set_uniform_buffer(0, device.create_buffer(data=np.float32([6])))
        cmd.dispatch()
    assert device.read_buffer(out, np.float32).tolist() == [5, 6]


def test_draws_take_groups_from_inside_and_outside_the_pass(device):
    corners = bg.Layout(device, {0: bg.Slot(bg.STORAGE_BUFFER, stages=daxa.ShaderStage.VERTEX)})
    paint = bg.Layout(device, {0: bg.Slot(bg.UNIFORM_BUFFER, stages=["fragment", "compute"])})
    pipeline = device.create_raster_pipeline(
        vertex=glsl("""layout(binding = 0) readonly buffer Corners { vec2 corners[]; };
            void main() { gl_Position = vec4(corners[gl_VertexIndex], 0, 1); }"""),
        fragment=glsl("""layout(set = 1, binding = 0) uniform Paint { vec4 paint; };
            layout(location = 0) out vec4 color; void main() { color = paint; }"""),
        color_formats=[daxa.Format.R8G8B8A8_UNORM],
        layouts=[corners, paint],
    )

    def group(layout, values):
        return bg.BindGroup(layout, {0: device.create_buffer(data=np.float32(values))})

    target = device.create_image(format="R8G8B8A8_UNORM", size=(2, 1))
    with device.record() as cmd:
        bg.set_bindings(cmd, 0, group(corners, [-1, -1, 3, -1, -1, 3]))
        with cmd.render_pass(color=[target]) as rp:
            rp.set_pipeline(pipeline)
            for x, color in enumerate(([1, 0, 0, 1], [0, 0, 1, 1])):
                bg.set_bindings(rp, 1, group(paint, color))
                rp.set_scissor(x, 0, 1, 1)
                rp.draw(3)
    assert device.read_image(target).tolist() == [[[255, 0, 0, 255], [0, 0, 255, 255]]]


def test_many_groups_made_and_dropped_while_work_is_pending(device):
    layout, pipeline = adder(device)
    totals = [device.create_buffer(4) for _ in range(3)]
    steps = [device.create_buffer(data=np.uint32([n])) for n in range(7)]
    gate = device.create_timeline_semaphore()
    device.submit(wait=[(gate, 1)])
    for total in totals:
        with device.record() as cmd:
            cmd.set_pipeline(pipeline)
            for n in range(400):
                bg.set_bindings(cmd, 0, bg.BindGroup(layout, {0: steps[n % 7], 1: total}))
                cmd.dispatch()
    gate.signal(1)
    expected = sum(n % 7 for n in range(400))
    assert [device.read_buffer(total, np.uint32)[0] for total in totals] == [expected] * 3


def test_a_reusable_list_keeps_its_group_and_layout(device):
    layout, pipeline = adder(device)
    step, total, other = (device.create_buffer(data=np.uint32([n])) for n in (3, 0, 0))
    cmd = device.create_command_recorder()
    cmd.set_pipeline(pipeline)
    # An equal layout stands for the pipeline's.
    equal = bg.Layout(device, layout.info().slots)
    bg.set_bindings(cmd, 0, bg.BindGroup(equal, {0: step, 1: total}))
    cmd.dispatch()
    commands = cmd.complete()
    for _ in range(2):
        device.submit(commands).wait()
        bg.BindGroup(equal, {0: step, 1: other})
    del layout, equal, pipeline, cmd
    gc.collect()
    device.collect_garbage()
    device.submit(commands)
    assert device.read_buffer(total, np.uint32) == 9
    device.destroy_buffer(total)
    with pytest.raises(daxa.InvalidIdError, match="destroyed"):
        device.submit(commands)


def test_threads_share_a_layout(device):
    layout, pipeline = adder(device)

    def work(number):
        step, total = device.create_buffer(data=np.uint32([number])), device.create_buffer(4)
        for _ in range(20):
            with device.record() as cmd:
                cmd.set_pipeline(pipeline)
                bg.set_bindings(cmd, 0, bg.BindGroup(layout, {0: step, 1: total}))
                cmd.dispatch()
        return device.read_buffer(total, np.uint32)[0]

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(work, range(8))) == [20 * number for number in range(8)]


def test_info(device):
    slot = bg.Slot("sampler", count=2, stages=["fragment", "vertex", "fragment"])
    layout, sampler = bg.Layout(device, {3: slot}, name="samplers"), device.create_sampler()
    stages = daxa.ShaderStage.VERTEX, daxa.ShaderStage.FRAGMENT
    assert layout.info() == ("samplers", {3: bg.Slot(bg.SAMPLER, count=2, stages=stages)})
    group = bg.BindGroup(layout, {3: [sampler] * 2}, name="two")
    assert group.info() == ("two", layout, {3: (sampler, sampler)})
