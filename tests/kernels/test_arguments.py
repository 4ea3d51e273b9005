"""A kernel's arguments are the fields of its push constant."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import daxa_core as daxa
import daxa_kernels as dk
from daxa_core.spirv import Module, Op
from support.kernels import SAXPY, kernel, shader
from support.shaders import glsl, shared

pytestmark = pytest.mark.daxa_features("shader_int64")
both_languages = pytest.mark.parametrize("language", ["glsl", "hlsl"])
SWAP = (
    "daxa_RWBufferPtr(daxa_f32) one; daxa_RWBufferPtr(daxa_f32) other;",
    "deref_i(push.one, i) += 1; deref_i(push.other, i) *= 2;",
)
CELL = "struct Cell { daxa_f32vec2 place; daxa_u32 age; }; DAXA_DECL_BUFFER_PTR(Cell)"


def floats(*shape):
    return np.random.default_rng(shape).integers(1, 100, shape).astype(np.float32)


@both_languages
def test_a_pointer_takes_every_kind_of_array(device, language):
    saxpy, x, y = kernel(device, *SAXPY, language), floats(100), floats(101)[1:]
    x.flags.writeable = False
    expected = y + 2 * x
    around = dk.array(np.concatenate([[7], x, [7]]), np.float32, device=device)
    spread = np.zeros((100, 3), ">f4")
    spread[::-1, 1] = x
    buffer, on_device = device.create_buffer(data=x), dk.array(x, device=device)
    for given in (x, on_device, around[1:-1], buffer, spread[::-1, 1], memoryview(x)):
        result = y.copy()
        saxpy(x=given, y=result, a=2, threads=100)
        assert np.array_equal(result, expected)
    saxpy(x=x, y=around[1:-1], a=np.float64(1), threads=100)
    assert around.numpy().tolist() == [7, *(2 * x), 7]


def test_strided_and_swapped_arrays_are_updated_in_place(device):
    saxpy, x = kernel(device, *SAXPY), floats(10, 6)
    for dtype in ("=f4", ">f4"):
        for part in (np.s_[::2, ::-2], np.s_[:, 3], np.s_[...], np.s_[:0]):
            whole = floats(12, 5).astype(dtype).T
            expected = whole.copy()
            count = whole[part].size
            expected[part] += 3 * x.reshape(-1)[:count].reshape(whole[part].shape)
            saxpy(x=x, y=whole[part], a=3, threads=count)
            assert np.array_equal(whole, expected)


def test_an_array_that_is_passed_twice_is_one_buffer(device):
    both, saxpy, start = kernel(device, *SWAP), kernel(device, *SAXPY), floats(8, 4)
    for one, other in ((np.asarray, np.ravel), (lambda x: x[:, ::2], lambda x: x[:, ::2])):
        x, expected = start.copy(), start.copy()
        one(expected)[...] = (one(start) + 1) * 2
        both(one=one(x), other=other(x), threads=one(x).size)
        assert np.array_equal(x, expected)
    x = start.copy()
    both(one=x[:, ::2], other=x[:, 1::2], threads=16)
    assert np.array_equal(x, start * [1, 2, 1, 2] + [1, 0, 1, 0])
    x = start.copy()
    saxpy(x=x[:-1], y=x[1:], a=1, threads=28)
    assert np.array_equal(x[1:], start[1:] + start[:-1])
    with pytest.raises(daxa.UsageError, match="'other' of k and 'one' of k overlap"):
        both(one=x[:-1], other=x[1:], threads=28)


@both_languages
def test_every_kind_of_field(device, language):
    inner = "struct Inner { daxa_i32vec2 pair; daxa_BufferPtr(daxa_f32) from; };"
    members = """daxa_RWBufferPtr(daxa_f32) sums; daxa_f32mat2x3 matrix; daxa_f32vec2 point;
        Inner inner[2]; daxa_u64 wide; daxa_b32 flag; daxa_u32 groups; daxa_f32 list[3];
        daxa_BufferPtr(daxa_f32) absent; daxa_DeviceAddress raw;"""
    product = {"glsl": "push.matrix * push.point", "hlsl": "mul(push.matrix, push.point)"}
    raw = {"glsl": "daxa_BufferPtr(daxa_f32)(push.raw)", "hlsl": "(float*)push.raw"}
    terms = [
        f"({product[language]})[i]",
        "push.inner[1].pair.y * deref_i(push.inner[0].from, i) + deref(push.inner[1].from)",
        "float(push.wide >> 60) + float(push.flag) + push.groups + push.list[i]",
        f"float(as_address(push.absent)) + deref_i({raw[language]}, i)",
    ]
    body = "".join(f"deref_i(push.sums, {3 * n} + i) = {t};\n" for n, t in enumerate(terms))
    sums, matrix, x = np.zeros((4, 3), np.float32), floats(3, 2), floats(3)
    value = shared(inner).Inner(pair=(0, -4), from_=device.create_buffer(data=np.float32([9])))
    kernel(device, members, body, language, before=inner)(
        sums=sums,
        matrix=matrix,
        point=(2, 3.0),
        inner=[{"pair": [0, 0], "from": x}, value],
        wide=15 << 60,
        flag=True,
        groups_=np.int8(5),
        list=np.arange(3),
        absent=None,
        raw=x,
        threads=3,
    )
    assert np.array_equal(sums, [matrix @ [2, 3], 9 - 4 * x, [21, 22, 23], x])


@both_languages
def test_structured_dtypes_are_compared_by_layout(device, language):
    body = "deref_i(push.cells, i).age += uint(deref_i(push.cells, i).place.y);"
    grow = kernel(device, "daxa_RWBufferPtr(Cell) cells;", body, language, before=CELL)
    for dtype in (shared(CELL).Cell.dtype, np.dtype([("x", "f4"), ("y", "f4"), ("n", "u4")])):
        cells = np.zeros(4, dtype)
        cells.view(np.float32)[1::3] = [1, 2, 3, 4]
        grow(cells=cells, threads=4)
        assert cells[dtype.names[-1]].tolist() == [1, 2, 3, 4]
    padded = {"names": ["place", "age"], "formats": ["2f4", "u4"], "itemsize": 16}
    for wrong in (
        [("age", "u4"), ("place", "2f4")],
        [("place", "2f4"), ("age", "i4")],
        padded,
        "f4",
    ):
        with pytest.raises(daxa.UsageError, match=r"'cells' of k.* points to Cell"):
            grow(cells=dk.zeros(12, wrong, device=device), threads=4)


def test_vectors_need_a_last_axis_that_holds_them(device):
    members = "daxa_RWBufferPtr(daxa_f32vec4) colors;"
    turn = kernel(device, members, "deref_i(push.colors, i) = deref_i(push.colors, i).wzyx;")
    for shape in ((2, 3, 4), (24,), (3, 8)):
        colors = floats(*shape)
        turn(colors=colors, threads=6)
        assert np.array_equal(colors.reshape(6, 4), floats(*shape).reshape(6, 4)[:, ::-1])
    for shape in ((8, 3), (2, 4, 3), (25,)):
        with pytest.raises(daxa.UsageError, match="last axis the length 4"):
            turn(colors=floats(*shape), threads=6)


def test_a_plain_vulkan_shader_and_ready_spirv(device):
    plain = glsl("""
        layout(buffer_reference, std430) buffer Floats { float data[]; };
        layout(push_constant, std430) uniform Block { float scale; vec3 shift; Floats values; };
        layout(local_size_x = 4) in;
        void main() { values.data[gl_GlobalInvocationID.x] += scale * shift.z; }""")
    compiled, values = daxa.compile_shader(plain), np.zeros(8, np.float32)
    for form in (plain, compiled, compiled.spirv):
        dk.Kernel(form, device=device)(scale=2, shift=(0, 0, 3), values=values, threads=7)
    assert values.tolist() == [18] * 7 + [0]
    with pytest.raises(daxa.UsageError, match="already compiled"):
        dk.Kernel(compiled, defines={"A": 1})


def test_a_buffer_id_takes_arrays_too(device):
    body = "daxa_RWStructuredBuffer(float, push.values)[i] += 1;"
    add, values = kernel(device, "daxa_BufferId values;", body, "hlsl"), floats(5)
    add(values=values, threads=5)
    add(values=(on_device := dk.array(values, device=device)), threads=5)
    assert np.array_equal(on_device, floats(5) + 2)
    with pytest.raises(daxa.UsageError, match="names a whole buffer"):
        add(values=on_device[1:], threads=4)


def test_each_element_of_an_array_of_structs_has_its_own_use(device):
    pair = "struct Slot { daxa_RWBufferPtr(daxa_f32) values; };"
    body = "deref_i(push.slots[2].values, i) = deref_i(push.slots[0].values, i);"
    source, target = floats(4), np.zeros(4, np.float32)
    source.flags.writeable = False
    slots = [{"values": each} for each in (source, None, target)]
    kernel(device, "Slot slots[3];", body, before=pair)(slots=slots, threads=4)
    assert np.array_equal(target, source)


class Copies:
    def __array__(self, dtype=None, copy=None):
        return np.ones(4, np.float32)


def test_a_mistake_is_named_before_anything_runs(device):
    saxpy, y = kernel(device, *SAXPY), dk.zeros(4, device=device)
    good = {"x": np.ones(4, np.float32), "y": y, "a": 1, "threads": 4}
    device.destroy_buffer(dead := device.create_buffer(16))
    with device.instance.create_device() as other:
        for change, text in [
            ({"x": np.ones(4)}, "'x' of k does not fit.*f32.*has float64"),
            ({"x": dk.zeros(4, np.int32, device=device)}, "'x' of k does not fit.*has int32"),
            ({"x": [1.0, 2.0]}, "'x' of k takes an Array.*state the type"),
            ({"x": 4096}, "'x' of k takes an Array"),
            ({"x": np.float32(1)}, "'x' of k takes an Array"),
            ({"x": device.create_sampler()}, "'x' of k takes an Array"),
            ({"x": None}, "'x' of k is null, and the shader uses it on every path"),
            ({"x": dead}, "'x' of k: .* destroyed"),
            ({"x": dk.zeros(4, device=other)}, "'x' of k is on .* same device="),
            ({"y": np.broadcast_to(np.float32(0), 4)}, "'y' of k is read-only"),
            ({"y": Copies()}, "only copies of itself"),
            ({"a": y}, r"'a' of k \(f32\) takes one number"),
            ({"a": None}, "takes one number"),
            ({"a": (1, 2)}, r"not the shape \(2,\)"),
            ({"a": 1e60}, "cannot become float32"),
            ({"xs": 1}, "k has no field 'xs'. Did you mean 'x'"),
            ({"a": ..., "x": ...}, "k got no 'x', 'a'"),
            ({"threads": ...}, "needs either threads="),
            ({"groups": 1}, "needs either threads="),
            ({"threads": 4.0}, "threads must be an integer"),
            ({"threads": (1, 1, 1, 1)}, "1 to 3 elements"),
            ({"threads": -1}, "must be from 0"),
            ({"threads": 2**32 - 1}, "32 bits"),
        ]:
            with pytest.raises(daxa.DaxaError, match=text):
                saxpy(**{name: v for name, v in (good | change).items() if v is not ...})
    with pytest.raises(daxa.UsageError, match=r"k\(x: .*, a: f32\) takes its arguments by name"):
        saxpy(y, y, 1, threads=4)
    assert not y.numpy().any()


def test_integers_keep_their_value_or_are_refused(device):
    count = kernel(device, "daxa_u32 n;", "if (push.n == 0) return;")
    for wrong in (-1, 2**32, 1.5, np.int64(-1), np.float32(2), "1"):
        with pytest.raises(daxa.UsageError, match=r"'n' of k \(u32\)"):
            count(n=wrong, threads=1)


PLAIN = """#version 460
#extension GL_EXT_buffer_reference : require
layout(buffer_reference, std430, buffer_reference_align = 16) buffer Vectors { vec4 at[]; };
layout(buffer_reference, std430) buffer Counted { uint count; float at[]; };
layout(push_constant) uniform Push { Vectors vectors; Counted counted; };
void main() { vectors.at[0] *= counted.at[counted.count]; }
"""


def test_a_part_is_aligned_and_a_block_with_a_header_has_its_numbers(device):
    scale = dk.Kernel(daxa.Shader(source=PLAIN, language="glsl"), device=device)
    vectors, counted = dk.array(np.ones(9, np.float32), device=device), np.array([0, 3], np.float32)
    for given in (counted, counted.view(np.uint8), counted.view("u4, f4")):
        scale(vectors=vectors[4:8], counted=given, threads=1)
    with pytest.raises(daxa.UsageError, match=r"'vectors'.* starts at byte 4 .* multiple of 16"):
        scale(vectors=vectors[1:], counted=counted, threads=1)
    with pytest.raises(daxa.UsageError, match="only uint32 and float32, and the array has float64"):
        scale(vectors=vectors[:4], counted=np.zeros(2), threads=1)
    assert list(vectors) == [1] * 4 + [27] * 4 + [1]


def test_stripped_spirv_has_numbered_fields(device):
    module = Module(daxa.compile_shader(shader(*SAXPY)).spirv)
    module.declarations = [d for d in module.declarations if d.op not in (Op.Name, Op.MemberName)]
    saxpy, x, y = dk.Kernel(bytes(module), device=device), floats(5), np.zeros(5, np.float32)
    assert "(field0: f32*, field1: f32*, field2: f32)" in repr(saxpy)
    saxpy(field0=x, field1=y, field2=2, threads=5)
    assert np.array_equal(y, 2 * x)


@pytest.mark.parametrize("place", ["binding = 0", "set = 1, binding = 4"])
def test_a_shader_that_binds_is_told_so(device, place):
    source = f"#version 460\nlayout({place}) buffer Out {{ float y; }}; void main() {{ y = 1; }}"
    with pytest.raises(daxa.UsageError, match=r"binds 'Out'.*daxa-bindgroups"):
        dk.Kernel(daxa.Shader(source=source, language="glsl"), device=device)


def test_a_broadcast_array_is_read_but_not_written(device):
    saxpy, y = kernel(device, *SAXPY), np.zeros(4, np.float32)
    same = np.lib.stride_tricks.as_strided(np.ones(1, np.float32), (4,), (0,))
    with pytest.raises(daxa.UsageError, match="'y' of k is broadcast"):
        saxpy(x=y, y=same, a=1, threads=4)
    saxpy(x=same, y=y[None], a=1, threads=4)
    assert y.tolist() == [1] * 4


def test_host_arrays_of_changing_sizes_from_several_threads(device):
    saxpy = kernel(device, *SAXPY)

    def is_right(count):
        x, y = floats(count), floats(count + 1)
        expected = y + np.append(count * x, 0)
        saxpy(x=x, y=y, a=count, threads=count)
        return np.array_equal(y, expected)

    with ThreadPoolExecutor(3) as pool:
        assert all(pool.map(is_right, [1, 63, 64, 65, 3000, 2, 32767, 32768, 70000, 5] * 3))


def test_a_buffer_of_wide_numbers_warns(device):
    saxpy, y = kernel(device, *SAXPY), floats(4)
    with pytest.raises(daxa.UsageWarning, match=r"'x' of k points to f32, .* filled with float64"):
        saxpy(x=device.create_buffer(data=np.ones(4)), y=y, a=1, threads=4)
    assert np.array_equal(y, floats(4))


def test_a_wrong_count_is_shown(device):
    count = kernel(device, "daxa_RWBufferPtr(daxa_u32) to; daxa_u32 n;", "deref(push.to) = push.n;")
    for n, message in (5 / 2, "an integer, not 2.5. .* //"), (-1, "is -1, but must be from 0"):
        with pytest.raises(daxa.UsageError, match=message):
            count(to=np.zeros(1, np.uint32), n=n, threads=1)


def test_the_core_says_what_to_pass_for_an_array(device):
    push = shared("struct Push { daxa_BufferPtr(daxa_f32) x; };").Push
    for x, advice in (dk.array(floats(4), device=device), "`.address`"), (floats(4), "data="):
        with pytest.raises(daxa.UsageError, match=advice):
            push(x=x)


@both_languages
def test_fields_in_another_order_warn(device, language):
    body = "struct Body { daxa_f32 mass; daxa_f32 charge; }; DAXA_DECL_BUFFER_PTR(Body)"
    weigh = kernel(
        device, "daxa_RWBufferPtr(Body) b;", "deref(push.b).mass = 1;", language, before=body
    )
    with pytest.raises(daxa.UsageWarning, match="'mass' at byte 0, and the array has it at byte 4"):
        weigh(b=np.zeros(1, [("charge", "f4"), ("mass", "f4")]), threads=1)
