"""What is pushed is held against the shader that runs with it."""

import contextlib
import functools
import pickle
import subprocess
import sys
import warnings

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core._gpu.commands.commands import Commands
from daxa_core._gpu.commands.state import CommandState
from support import glsl, hlsl
from support.shaders import kernel, shared, struct

wide = pytest.mark.daxa_features("shader_int64")

SAXPY = (
    "daxa_BufferPtr(daxa_f32) x; daxa_RWBufferPtr(daxa_f32) y; daxa_BufferPtr(daxa_f32) extra; "
    "daxa_BufferPtr(daxa_f32) unused; daxa_f32 a; daxa_u32 n; daxa_f32 spare;"
)
BODY = (
    "deref(push.y) += push.a * deref(push.x); if (push.n > 1) deref(push.y) += deref(push.extra);"
)
Saxpy = struct(SAXPY)
CORNERS = "daxa_BufferPtr(daxa_f32vec4) corners;"


def shader_of(language, members, body):
    text = hlsl.pushed(members)
    if language == "glsl":
        return glsl.glsl(f"{text}void main() {{ {body} }}")
    return hlsl.hlsl(text + hlsl.main(body))


@pytest.fixture(params=["glsl", "hlsl"])
def language(request):
    return request.param


@pytest.fixture
def saxpy(device, language):
    return device.create_compute_pipeline(shader_of(language, SAXPY, BODY))


@pytest.fixture
def drawing(device):
    vertex = glsl.glsl(hlsl.pushed(CORNERS) + "void main() { gl_Position = deref(push.corners); }")
    return device.create_raster_pipeline(vertex=vertex)


@pytest.fixture
def ones(device):
    return lambda: device.create_buffer(data=np.ones(4, np.float32))


def record(pipeline, *pushes, submit=True):
    """Dispatch with each push. What must not run is recorded and then discarded."""
    with pipeline.device.record() as cmd:
        cmd.set_pipeline(pipeline)
        for push in pushes:
            cmd.push_constant(push)
            cmd.dispatch()
            cmd.barrier()
        if not submit:
            cmd.discard()


@contextlib.contextmanager
def refused(match):
    with pytest.raises(daxa.UsageError, match=match) as caught:
        yield
    assert not isinstance(caught.value, daxa.UsageWarning)


@contextlib.contextmanager
def warned_once(match):
    with pytest.warns(daxa.UsageWarning, match=match) as caught:
        yield
    assert [each.filename for each in caught] == [__file__]


@wide
def test_nulls(device, saxpy, ones):
    x, y = ones(), ones()
    record(saxpy, Saxpy(x=x, y=y, extra=None, a=2), Saxpy(x=x, y=y, extra=0, a=3))
    for missing, state in ({}, "was left out"), ({"x": None}, "is null"), ({"x": 0}, "is null"):
        with refused(f"'x' {state}, and the compute shader <source> always uses it"):
            record(saxpy, Saxpy(y=y, extra=x, unused=x, **missing))
    left_out = Saxpy(x=x, y=y, a=4)
    with warned_once("'extra' was left out, and .* may use it"):
        record(saxpy, left_out, left_out, pickle.loads(pickle.dumps(left_out)))
    assert device.read_buffer(y, np.float32)[0] == 18
    assert (left_out.extra, bytes(left_out)[16:24]) == (0, bytes(8))

    # A value that passed is looked at again when it has changed.
    left_out.x = None
    with refused("'x' is null"):
        record(saxpy, left_out)


@wide
def test_addresses(device, saxpy, ones):
    x, y = ones(), ones()
    address = device.get_buffer_device_address(x)
    own = device.native.create_buffer(64)
    inside = Saxpy(x=address + 4, y=y, extra=address + 16, unused=1000, a=2)
    record(saxpy, inside, inside, Saxpy(x=x, y=y, extra=own.address))
    assert device.read_buffer(y, np.float32)[0] == 5
    with refused("'x' is 0x3e8, an address in no buffer"):
        record(saxpy, Saxpy(x=1000, y=y, extra=None))
    with warned_once("'extra' is 0x3e8, an address in no buffer"):
        record(saxpy, Saxpy(x=x, y=y, extra=1000))
    with pytest.raises(daxa.InvalidIdError, match=r"plus 64\. .*device_address\(buffer\) \+ 64"):
        record(saxpy, Saxpy(x=x + 64, y=y))
    with refused("looks like an id"):
        record(saxpy, np.array([x, y, 0, 0, 0, 0], np.uint64))
    device.destroy_buffer(x)
    with refused("an address in no buffer"):
        record(saxpy, inside)


@wide
def test_an_address_is_found_among_many_buffers(device):
    pipeline = device.create_compute_pipeline(shader_of("glsl", SAXPY, BODY))
    buffers = [device.create_buffer(16 + 4 * size) for size in range(40)]
    for _ in range(2):
        addresses = [device.get_buffer_device_address(each) + 12 for each in buffers]
        record(pipeline, *(Saxpy(x=each, y=buffers[0], extra=None) for each in addresses))
        device.destroy_buffer(buffers.pop(20))
        with refused("in no buffer"):
            record(pipeline, Saxpy(x=addresses[20], y=buffers[0], extra=None))


@wide
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "daxa_f32 a; daxa_u32 n;",
            "daxa_u32 n; daxa_f32 a;",
            r"'a' \(float32\) at byte 32, .* 'n'",
        ),
        ("daxa_BufferPtr(daxa_f32) x;", "daxa_u64 n0; daxa_BufferPtr(daxa_f32) x;", "'x' .* 'n0'"),
        ("daxa_f32 a;", "daxa_i32 a;", r"'a' \(float32\) at byte 32, .* 'a' \(int32\)"),
        ("daxa_BufferPtr(daxa_f32) x;", "daxa_f32vec2 gain; daxa_BufferPtr(daxa_f32) x;", "'gain"),
        ("daxa_BufferPtr(daxa_f32) x;", "daxa_BufferId x;", r"'x' \(pointer\) .* \(BufferId\)"),
        ("daxa_f32 a;", "daxa_f64 a;", r"'a' \(float64\)|a part of"),
    ],
)
def test_a_struct_that_differs_is_refused(saxpy, ones, old, new, message):
    push = struct(SAXPY.replace(old, new))(x=ones(), y=ones(), extra=None, a=3, n=1)
    with refused(f"the struct Push does not match .*({message})"):
        record(saxpy, push)


@wide
def test_differences_that_may_be_meant(device, saxpy, ones):
    x, y = ones(), ones()
    fields = {"x": x, "y": y, "extra": None}
    longer = struct(SAXPY + "daxa_f32 more;")(**fields, a=1)
    signed = struct(SAXPY.replace("daxa_u32 n", "daxa_i32 N"))(**fields, a=1)
    unread = struct(SAXPY.replace("daxa_f32 spare", "daxa_u32 other"))(**fields, a=1, other=7)
    record(saxpy, longer, signed, unread, bytes(Saxpy(**fields, a=1)), np.asarray(longer))
    with warned_once("reads 'a' .* has 'gain'"):
        record(saxpy, *[struct(SAXPY.replace("f32 a;", "f32 gain;"))(**fields, gain=1)] * 2)
    Bits = struct(SAXPY.replace("daxa_f32 a;", "daxa_u32 a;"))
    with warned_once(r"has 'a' \(uint32\)"):
        record(saxpy, *[Bits(**fields, a=np.float32(1).view(np.uint32))] * 2)
    assert device.read_buffer(y, np.float32)[0] == 10
    with refused("does not match"):
        record(saxpy, Bits(**fields, a=1))


@wide
def test_a_struct_from_the_shaders_own_file_always_fits(device, language):
    text = """
    struct Part { daxa_f32mat2x2 turn; daxa_b32 on; daxa_SamplerIndex filters[1]; };
    struct All {
        daxa_f32mat3x2 move; Part parts[2]; daxa_f64 fine; daxa_i32 grid[2][1];
        daxa_ImageViewId view; daxa_BufferId words; daxa_DeviceAddress raw; daxa_TlasId scene;
    };
    DAXA_DECL_BUFFER_PTR(All)
    struct Push { daxa_RWBufferPtr(All) copy; All value; };
    """
    head = f"{glsl.DAXA}{text}DAXA_DECL_PUSH_CONSTANT(Push, push)\n"
    leaves = "move fine grid view words raw scene parts[0].on parts[1].turn parts[1].filters"
    body = "".join(f"deref(push.copy).{each} = push.value.{each};" for each in leaves.split())
    shader = (
        glsl.glsl(f"{head}void main() {{ {body} }}")
        if language == "glsl"
        else hlsl.hlsl(head + hlsl.main(body))
    )
    host = shared(text)
    value = host.All(
        move=np.arange(6).reshape(2, 3), parts=[{"on": True}, {"turn": np.eye(2)}], raw=8
    )
    push = host.Push(copy=device.create_buffer(256), value=value)
    record(device.create_compute_pipeline(shader), push, np.asarray(push))
    assert device.read_buffer(push.copy).tobytes().startswith(bytes(value))


def test_swapped_names_of_one_kind_warn(device):
    shader = kernel("uint target; uint amount;", "buffers[push.target].words[0] = push.amount;")
    with warned_once("reads 'target' .* has 'amount'"):
        swapped = struct("uint amount; uint target;")()
        record(device.create_compute_pipeline(shader), swapped, submit=False)


def test_arrays(device):
    members = "uint target; int width; float scale; uint bits;"
    body = """
        buffers[push.target].words[0] = push.width * int(push.scale * uintBitsToFloat(push.bits));
    """
    pipeline = device.create_compute_pipeline(kernel(members, body))
    target = device.create_buffer(4)
    fields = np.array((target.index, 5, 2, 3), "u4, i4, f4, f4")
    for right in fields, *(fields.reshape(1).view(each) for each in ("u4", "i4", "f4", "u8", "u1")):
        device.write_buffer(target, bytes(4))
        record(pipeline, right)
        assert device.read_buffer(target, np.int32)[0] == 30
    record(pipeline, np.zeros(8), submit=False)
    for dtype in np.int64, np.float64, np.float32, np.int32, np.uint32:
        with refused(f"an array of {np.dtype(dtype)} does not match"):
            record(pipeline, np.array([target.index, 5, 2, 3], dtype))
    with refused(r"a structured array .* 'width' \(int32\)"):
        record(pipeline, np.array((target.index, 5, 2, 3), "u4, f4, f4, f4"))


def test_default_integers_for_two_ints(device):
    shader = kernel("int width; int height;", "buffers[push.width].words[0] = push.height;")
    with refused("reads 'height' .* a part of int64"):
        record(device.create_compute_pipeline(shader), np.array([640, 480], np.int64))


def test_a_null_sampler(device, language):
    members = "daxa_ImageViewIndex image; daxa_SamplerIndex smp; daxa_SamplerIndex other;"
    sample = {
        "glsl": "imageStore(daxa_image2D(push.image), ivec2(0), "
        "textureLod(daxa_sampler2D(push.image, push.smp), vec2(0), 0));",
        "hlsl": "RWTexture2D<float4>::get(push.image)[uint2(0)] = "
        "Texture2D<float4>::get(push.image).SampleLevel(push.smp.get(), 0, 0);",
    }
    pipeline = device.create_compute_pipeline(shader_of(language, members, sample[language]))
    image = device.create_image(data=np.ones((1, 1, 4), np.float32))
    record(pipeline, struct(members)(image=image, smp=device.create_sampler()))
    with refused("'smp' was left out.* Pass a sampler"):
        record(pipeline, struct(members)(image=image))


@wide
def test_nested_fields_are_named(device):
    text = "struct In { daxa_RWBufferPtr(daxa_u32) to[2]; };\nstruct Push { In inner; };"
    code = (
        f"{text} DAXA_DECL_PUSH_CONSTANT(Push, push) void main() {{ deref(push.inner.to[1])++; }}"
    )
    pipeline = device.create_compute_pipeline(glsl.glsl(glsl.DAXA + code))
    push = shared(text).Push()
    with refused(r"'inner.to\[1\]' was left out"):
        record(pipeline, push)
    push.inner.to = None, device.create_buffer(4)
    record(pipeline, push)


@wide
def test_a_push_is_judged_by_each_pipeline_that_runs_with_it(device, saxpy, ones):
    lax = device.create_compute_pipeline(shader_of("glsl", SAXPY, "deref(push.y) = push.a;"))
    other = device.create_compute_pipeline(
        shader_of("glsl", "double x;", "if (push.x > 0) barrier();")
    )
    x, y = ones(), ones()
    whole = Saxpy(x=x, y=y, extra=x, unused=x)
    with device.record() as cmd:
        cmd.push_constant(Saxpy(y=y, a=7))
        cmd.set_pipeline(lax)
        cmd.dispatch()
        cmd.set_pipeline(saxpy)
        arguments = device.create_buffer(data=np.ones(3, np.uint32))
        for dispatch in cmd.dispatch, functools.partial(cmd.dispatch_indirect, arguments):
            with refused("'x' was left out"):
                dispatch()
        cmd.push_constant(whole)
        cmd.push_constant(whole)
        cmd.set_pipeline(other)
        with pytest.raises(daxa.UsageWarning, match="does not match"):
            cmd.dispatch()
    assert device.read_buffer(y, np.float32)[0] == 7


@wide
def test_numpy_default_numbers_behind_a_pointer(device, saxpy, ones):
    y, doubles = ones(), device.create_buffer(data=np.arange(4.0), name="heights")
    record(saxpy, Saxpy(x=ones(), y=y, extra=y, unused=doubles))
    with warned_once("'heights' was filled with float64, and 'x' .* points to f32.*np.float32"):
        record(saxpy, *[Saxpy(x=doubles, y=y, extra=y, unused=y)] * 2)
    device.write_buffer(doubles, np.ones(8, np.float32))
    record(saxpy, Saxpy(x=y, y=doubles, extra=y, unused=y))
    device.write_buffer(doubles, np.arange(4, dtype=np.int64))
    with warned_once("filled with int64, and 'y'"):
        record(saxpy, Saxpy(x=y, y=doubles, extra=y, unused=y))

    points = device.create_buffer(data=np.ones(4, [("place", float, 2), ("kind", int)]))
    with warned_once("filled with float64, and 'extra'"):
        record(saxpy, Saxpy(x=y, y=y, extra=points, unused=y))

    members = "daxa_RWBufferPtr(daxa_u64) counts;"
    pipeline = device.create_compute_pipeline(kernel(members, "deref_i(push.counts, 1) += 2;"))
    record(pipeline, struct(members)(counts=doubles))
    assert device.read_buffer(doubles, np.int64)[1] == 3


@wide
def test_draws(device):
    members = "daxa_BufferPtr(daxa_f32vec4) corners; daxa_BufferPtr(daxa_f32vec4) color;"
    stages = {
        "vertex": "void main() { gl_Position = deref_i(push.corners, gl_VertexIndex); }",
        "fragment": "layout(location = 0) out vec4 o; void main() { o = deref(push.color); }",
    }
    shaders = {stage: glsl.glsl(hlsl.pushed(members) + text) for stage, text in stages.items()}
    pipeline = device.create_raster_pipeline(**shaders, color_formats=["R8G8B8A8_UNORM"])
    target = device.create_image(size=(4, 4), format="R8G8B8A8_UNORM")
    buffer, Push = device.create_buffer(64), struct(members)
    indices = device.create_buffer(data=np.arange(3, dtype=np.int64))
    with device.record() as cmd:
        cmd.push_constant(Push(color=buffer))
        with cmd.render_pass(color=target) as rp:
            rp.set_pipeline(pipeline)
            with refused("'corners' was left out, and the vertex shader"):
                rp.draw(3)
            with warned_once("filled with int64, and its indices are read as uint32"):
                rp.set_index_buffer(indices)
            rp.push_constant(Push(corners=buffer, color=buffer))
            rp.draw(3)
            rp.push_constant(Push(corners=buffer))
            for draw in rp.draw, rp.draw_indexed:
                with refused("'color' was left out, and the fragment shader"):
                    draw(3)


@wide
def test_known_pushes_stay_on_the_quick_path(device, saxpy, ones, monkeypatch):
    x, y = ones(), ones()
    device.create_buffer(data=np.zeros(1))
    address = device.get_buffer_device_address(x)
    pushes = [Saxpy(x=each, y=y, extra=None, a=1) for each in (x, address)]
    record(saxpy, *pushes)
    monkeypatch.setattr(Commands, "_push_checked", None)
    monkeypatch.setattr(CommandState, "_prepare", None)
    record(saxpy, *pushes, Saxpy(x=ones(), y=y, extra=x, unused=x, a=1))
    assert device.read_buffer(y, np.float32)[0] == 6


@pytest.mark.parametrize("start", ["record", "create_command_recorder"])
def test_a_dropped_recorder_warns_where_it_was_started(device, start):
    buffer = device.create_buffer(4)
    with warnings.catch_warnings(record=True) as caught:
        warnings.resetwarnings()
        warnings.simplefilter("ignore", ResourceWarning)
        getattr(device, start)()
        cmd, line = getattr(device, start)(), sys._getframe().f_lineno
        cmd.clear_buffer(buffer)
        del cmd
        with contextlib.suppress(KeyError), getattr(device, start)() as cmd:
            cmd.clear_buffer(buffer)
            raise KeyError
        del cmd
    assert [(w.category, w.filename, w.lineno) for w in caught] == [
        (daxa.UsageWarning, __file__, line)
    ]


@pytest.mark.once
def test_a_recorder_that_is_left_at_exit_warns():
    program = (
        "import daxa_core\n"
        "device = daxa_core.create_device()\n"
        "cmd = device.record()\n"
        "cmd.clear_buffer(device.create_buffer(4))\n"
    )
    ended = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert ended.returncode == 0
    assert ended.stderr.count("<string>:3: UsageWarning: this recorder was never submitted") == 1


@wide
def test_a_known_push_is_looked_at_again_when_its_buffer_gets_wide_numbers(device, saxpy, ones):
    x, y = ones(), ones()
    by_address = Saxpy(x=y, y=device.get_buffer_device_address(x), extra=None)
    by_id = Saxpy(x=x, y=y, extra=y, unused=y)
    record(saxpy, by_id, by_address)
    device.write_buffer(x, np.ones(2))
    for push, field in (by_id, "x"), (by_address, "y"):
        with warned_once(f"filled with float64, and '{field}'"):
            record(saxpy, push)


@wide
def test_wide_numbers_that_a_command_has_replaced_are_forgotten(device, saxpy, ones):
    x, y = (device.create_buffer(data=np.arange(2.0)) for _ in range(2))
    with device.record() as cmd:
        cmd.copy_buffer_to_buffer(ones(), x)
        cmd.clear_buffer(y)
    record(saxpy, Saxpy(x=x, y=y, extra=None, a=2))
    assert device.read_buffer(y, np.float32)[0] == 2


@wide
def test_a_buffer_may_be_destroyed_while_its_recording_is_open(device, saxpy, ones):
    x, y, doubles = ones(), ones(), device.create_buffer(data=np.zeros(2))
    address = device.get_buffer_device_address(x)
    with device.record() as cmd:
        cmd.push_constant(Saxpy(x=address, y=y, extra=doubles, a=2))
        device.destroy_buffer(x)
        device.destroy_buffer(doubles)
        cmd.set_pipeline(saxpy)
        cmd.dispatch()
    assert device.read_buffer(y, np.float32)[0] == 3
    with refused("an address in no buffer"):
        record(saxpy, Saxpy(x=address, y=y, extra=None, a=2))


@wide
def test_a_command_that_runs_no_shader_takes_null_pointers(device, saxpy, drawing):
    buffer = device.create_buffer(64)
    with device.record() as cmd:
        cmd.set_pipeline(saxpy)
        cmd.push_constant(Saxpy(x=None, y=None))
        cmd.dispatch(4, 0)
        with refused("'x' is null"):
            cmd.dispatch()
        with cmd.render_pass(size=(1, 1)) as rp:
            rp.set_pipeline(drawing)
            rp.set_index_buffer(buffer)
            rp.push_constant(struct(CORNERS)(corners=None))
            rp.draw_indirect(buffer, count=0)
            rp.draw_indexed_indirect(buffer, count=0)
            for draw in rp.draw, rp.draw_indexed:
                draw(0)
                draw(3, 0)
                with refused("'corners' is null"):
                    draw(3)


@wide
def test_an_array_of_floats_may_carry_the_bits_of_addresses_and_counts(device, saxpy, ones):
    x, y, push = ones(), ones(), np.zeros(12, np.float32)
    push.view(np.uint64)[:3] = [device.get_buffer_device_address(each) for each in (x, y, x)]
    push[8] = 2
    push.view(np.uint32)[9] = 1 << 24
    record(saxpy, push)
    assert device.read_buffer(y, np.float32)[0] == 4
    push[:6] = 1
    with refused("an array of float32 does not match .* reads 'x'"):
        record(saxpy, push)


@wide
def test_a_list_is_checked_as_an_array(device, ones):
    pipeline = device.create_compute_pipeline(shader_of("glsl", SAXPY, BODY))
    x, y = ones(), ones()
    record(pipeline, [Saxpy(x=x, y=y, extra=None, a=2)])
    assert device.read_buffer(y, np.float32)[0] == 3
    with refused("'x' is null"):
        record(pipeline, [Saxpy(y=y)])
    members = "daxa_RWBufferPtr(daxa_f32) to;"
    pipeline = device.create_compute_pipeline(kernel(members, "deref(push.to) = 1;"))
    with refused("looks like an id"):
        record(pipeline, [y])


@wide
def test_a_64_bit_offset_is_no_address(device, ones):
    body = "deref(daxa_RWBufferPtr(daxa_f32)(push.base + push.bytes)) = 2;"
    pipeline = device.create_compute_pipeline(kernel("daxa_u64 base; daxa_u64 bytes;", body))
    buffer = ones()
    record(pipeline, np.array([device.get_buffer_device_address(buffer), 8], np.uint64))
    assert device.read_buffer(buffer, np.float32).tolist() == [1, 1, 2, 1]
    with warned_once("'base' .* looks like an id"):
        record(pipeline, np.array([buffer, 8], np.uint64), submit=False)


def test_finding_an_end_address_takes_no_longer_among_many_buffers(device):
    ids = [device.create_buffer(16) for _ in range(100)]
    own, addresses = device.native.create_buffer(16), device._resources.addresses
    ends = {device.get_buffer_device_address(each) + 16: each for each in ids} | {own.address: 0}
    for _ in range(2):
        before = addresses._searched
        assert {end: addresses.buffer_at(end, ()).id for end in ends} == ends
    assert 0 < addresses._searched - before <= 2 * len(ends)


@wide
def test_an_offset_to_an_address_from_a_buffer(device, ones):
    members = "daxa_BufferPtr(daxa_u64) table; daxa_u64 bytes;"
    body = "deref(daxa_RWBufferPtr(daxa_f32)(deref(push.table) + push.bytes)) = 2;"
    pipeline, buffer = device.create_compute_pipeline(kernel(members, body)), ones()
    table = device.create_buffer(data=np.uint64(device.get_buffer_device_address(buffer)))
    record(pipeline, *(np.uint64([device.get_buffer_device_address(table), at]) for at in (0, 8)))
    assert device.read_buffer(buffer, np.float32).tolist() == [2, 1, 2, 1]


@wide
@pytest.mark.parametrize("offset", ["8", "4 * gl_WorkGroupID.x", "4 * daxa_u64(gl_WorkGroupID.x)"])
def test_a_null_number_with_an_offset_is_refused(device, offset):
    body = f"deref(daxa_RWBufferPtr(daxa_f32)(push.base + {offset})) = 2;"
    with refused("'base' is null"):
        record(device.create_compute_pipeline(kernel("daxa_u64 base;", body)), np.uint64([0]))


def test_an_array_of_floats_may_carry_a_seed(device):
    shader = kernel("uint target; uint seed;", "buffers[push.target].words[0] ^= push.seed;")
    pipeline, target = device.create_compute_pipeline(shader), device.create_buffer(4)
    # The last has the bits of 640.0.
    seeds = np.uint32([0x9E3779B9, 0x7FC00001, 0x44200000])
    pushes = [np.uint32([target.index, seed]).view(np.float32) for seed in seeds]
    with refused("reads 'seed'"):
        record(pipeline, pushes[-1])
    with warned_once("reads 'seed'"):
        record(pipeline, *pushes)
    assert device.read_buffer(target, np.uint32)[0] == np.bitwise_xor.reduce(seeds)


@wide
def test_a_null_for_an_indirect_command_only_warns(device, saxpy, drawing, ones):
    zeros, y = device.create_buffer(32), ones()
    with device.record() as cmd:
        cmd.set_pipeline(saxpy)
        cmd.push_constant(Saxpy(x=None, y=y, extra=None, a=1))
        with warned_once("'x' is null"):
            cmd.dispatch_indirect(zeros)
            cmd.dispatch_indirect(zeros)
        with refused("'x' is null"):
            cmd.dispatch()
        with cmd.render_pass(size=(1, 1)) as rp:
            rp.set_pipeline(drawing)
            rp.set_index_buffer(zeros)
            rp.push_constant(struct(CORNERS)(corners=None))
            with warned_once("'corners' is null"):
                rp.draw_indirect(zeros)
                rp.draw_indexed_indirect(zeros)
            with refused("'corners' is null"):
                rp.draw(3)
    assert device.read_buffer(y, np.float32)[0] == 1
