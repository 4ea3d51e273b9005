"""Accesses through pointers that are null, misaligned, outside their buffer or dangling."""

import numpy as np
import pytest

from daxa_core.testing import skip_without
from daxa_debug import _protocol
from support.debugging import (
    Program,
    fault,
    in_both_languages,
    label,
    needs_pointers,
    words,
)

pytestmark = needs_pointers

WORDS = "daxa_RWBufferPtr(daxa_u32)"


def address(device, buffer):
    return device.get_buffer_device_address(buffer)


@in_both_languages
def test_a_bad_write_is_dropped_and_a_bad_read_gives_zero(device, language):
    body = "deref_i(push.target, push.write) = deref_i(push.source, push.read) + 100;"
    members = f"{WORDS} source; {WORDS} target; daxa_i32 read; daxa_i32 write;"
    copy = Program(device, language, members, body)
    source, target, other = (
        device.create_buffer(data=np.uint32([1, 2, 3]), name=name) for name in "abc"
    )
    leap = (address(device, other) - address(device, target)) // 4
    for index in (3, -1, leap, 2**31 - 1, -(2**31), 2**30):
        said = fault(copy, source=source, target=target, write=index)
        assert f"wrote 4 bytes at offset {4 * index:,} of {label(device, target)}" in said
        assert ("before its start" if index < 0 else "which has 12") in said
    assert words(device, source) == words(device, target) == words(device, other) == [1, 2, 3]

    leap = (address(device, other) - address(device, source)) // 4
    said = fault(copy, source=source, target=target, read=leap)
    assert f"read 4 bytes at offset {4 * leap:,} of {label(device, source)}" in said
    copy(source=source, target=target, read=2, write=2)
    assert words(device, target) == [100, 2, 103]


@in_both_languages
def test_a_pointer_from_a_buffer_must_be_into_a_live_buffer(device, language):
    body = f"deref_i({WORDS}(deref(push.holder)), 1) = 7;"
    store = Program(device, language, "daxa_BufferPtr(daxa_u64) holder;", body)
    target, dead = (device.create_buffer(16, name=name) for name in ("target", "dead"))
    dangling, name = address(device, dead), label(device, dead)
    device.destroy_buffer(dead)
    device.wait_idle()
    successor = device.create_buffer(16)

    def holding(number):
        return device.create_buffer(data=np.uint64(number))

    for number, expected in {
        0: "through a null pointer",
        1000: "through the pointer 0x3e8, which is in no buffer",
        2**64 - 1: "which is in no buffer",
        dangling: f"into {name}, which has been destroyed",
        int(target): f"holds the id of {label(device, target)}",
        address(device, target) + 2: f"offset 6 of {label(device, target)}, which is misaligned",
    }.items():
        assert expected in fault(store, holder=holding(number))
    store(holder=holding(address(device, target) + 8))
    assert (words(device, target), words(device, successor)) == ([0, 0, 0, 7], [0] * 4)


SPAN = f"struct Span {{ uint count; {WORDS} first; }};\n"
# Each writes 7 to element `n` of `a`. `yes` is 1, and `holder` holds the address of `a`.
WAYS = {
    "parameter": (f"void put({WORDS} p) {{ deref(p) = 7; }}", "put(advance(push.a, push.n));"),
    "result": (f"{WORDS} at() {{ return advance(push.a, push.n); }}", "deref(at()) = 7;"),
    "inout": (
        f"void move(inout {WORDS} p) {{ p = advance(p, push.n); }}",
        f"{WORDS} p = push.a; move(p); deref(p) = 7;",
    ),
    "global": (
        (
            f"{WORDS} p; void put() {{ deref(p) = 7; }}",
            f"static {WORDS} p; void put() {{ *p = 7; }}",
        ),
        "p = advance(push.a, push.n); put();",
    ),
    "branch": (
        "",
        f"{WORDS} p = push.b; if (push.yes == 1) p = advance(push.a, push.n); deref(p) = 7;",
    ),
    "select": ("", "deref(push.yes == 1 ? advance(push.a, push.n) : push.b) = 7;"),
    "loop": (
        "",
        f"{WORDS} p = push.a; for (uint k = 0; k < push.yes; k++) p = advance(p, push.n);"
        "deref(p) = 7;",
    ),
    "copied push": ("", "Push own = push; deref_i(own.a, own.n) = 7;"),
    "local struct": (
        SPAN + "void put(Span span) { deref(span.first) = 7; }",
        "Span span; span.count = 1; span.first = advance(push.a, push.n); put(span);",
    ),
    "constructed struct": (
        SPAN + "Span tail() { Span span = {1, advance(push.a, push.n)}; return span; }",
        "deref(tail().first) = 7;",
    ),
    "local array": (
        "",
        f"{WORDS} all[2]; all[0] = push.b; all[1] = advance(push.a, push.n);"
        "deref(all[push.yes]) = 7;",
    ),
    "integer": ("", f"deref({WORDS}(as_address(push.a) + push.n * 4)) = 7;"),
    "integer variables": (
        "",
        f"uint64_t start = as_address(push.a), bytes = push.n * 4;"
        f"deref({WORDS}(bytes + start)) = 7;",
    ),
    "pushed offset": ("", f"deref({WORDS}(as_address(push.a) + push.bytes)) = 7;"),
    "halves": (
        "",
        "uint64_t high = (as_address(push.a) >> 32) << 32, low = uint(as_address(push.a));"
        f"deref_i({WORDS}(high + low), push.n) = 7;",
    ),
    "other type": (
        "",
        "deref(daxa_RWBufferPtr(daxa_i32)(as_address(advance(push.a, push.n)))) = 7;",
    ),
    "from a buffer": ("", f"deref_i({WORDS}(deref(push.holder)), push.n) = 7;"),
    "from an id": ("", f"deref_i({WORDS}(daxa_id_to_address(push.id)), push.n) = 7;"),
    "open array": (
        (
            "layout(buffer_reference) buffer List { uint items[]; };",
            "struct List { uint items[]; };",
        ),
        (
            "List(as_address(push.a)).items[push.n] = 7;",
            "((List*)as_address(push.a)).items[push.n] = 7;",
        ),
    ),
    "atomic": (
        "",
        ("atomicAdd(deref_i(push.a, push.n), 7);", "InterlockedAdd(push.a[push.n], 7);"),
    ),
}
MEMBERS = (
    f"{WORDS} a; {WORDS} b; daxa_BufferPtr(daxa_u64) holder; daxa_BufferId id; daxa_i64 bytes;"
    "daxa_i32 n; daxa_u32 yes;"
)


@pytest.mark.once
@in_both_languages
@pytest.mark.parametrize("way", WAYS)
def test_an_access_is_judged_by_the_buffer_of_its_base(device, language, way):
    before, body = WAYS[way]
    put = Program(device, language, MEMBERS, body, before)
    pair = [device.create_buffer(16, name=way) for _ in range(2)]
    for a, b in (pair, pair[::-1]):
        holder = device.create_buffer(data=np.uint64(address(device, a)))
        fields = {"a": a, "b": b, "holder": holder, "id": a, "yes": 1}
        leap = address(device, b) - address(device, a)
        said = fault(put, n=leap // 4, bytes=leap, **fields)
        assert f"at offset {leap:,} of {label(device, a)}" in said
        put(n=3, bytes=12, **fields)
    assert [words(device, each) for each in pair] == [[0, 0, 0, 7]] * 2


@in_both_languages
def test_a_pointer_to_the_end_of_a_buffer_can_count_backwards(device, language):
    put = Program(device, language, f"{WORDS} end; daxa_i32 n;", "deref_i(push.end, push.n) = 7;")
    # These would lie end to end.
    for buffer in [device.create_buffer(1024, name="full") for _ in range(3)]:
        end = address(device, buffer) + 1024
        put(end=end, n=-1)
        assert f"offset 1,024 of {label(device, buffer)}" in fault(put, end=end, n=0)
        assert words(device, buffer) == [0] * 255 + [7]


@in_both_languages
def test_a_null_pointer_is_named(device, language):
    body = "if (push.n != 0) deref_i(push.optional, push.n) = 7;"
    put = Program(device, language, f"{WORDS} optional; daxa_i32 n;", body)
    put(optional=None, n=0)
    assert "through a null pointer, 'optional'." in fault(put, optional=None, n=2)


# The type, its bytes, and the feature that it needs.
TYPES = [
    ("uint8_t", 1, "shader_int8"),
    ("uint16_t", 2, "shader_int16"),
    ("float16_t", 2, "shader_float16"),
    ("daxa_f64", 8, "shader_float64"),
    ("daxa_f32vec3", 12, "shader_int64"),
    ("daxa_f32mat3x3", 36, "shader_int64"),
    ("daxa_f32mat4x3", 48, "shader_int64"),
]


@in_both_languages
@pytest.mark.parametrize(
    ("kind", "size"),
    [pytest.param(*each[:2], marks=pytest.mark.daxa_features(each[2])) for each in TYPES],
)
def test_a_value_fits_to_its_last_byte(device, language, kind, size):
    pointer = f"daxa_RWBufferPtr({kind})"
    body = f"deref_i({pointer}(push.target), 2) = deref_i({pointer}(push.source), 2);"
    copy = Program(device, language, "daxa_u64 source; daxa_u64 target;", body)
    data = np.arange(1, 3 * size + 1, dtype=np.uint8) % 60
    source = address(device, device.create_buffer(data=data))
    whole, short = (device.create_buffer(3 * size - less, name=kind) for less in (0, 1))
    copy(source=source, target=address(device, whole))
    assert device.read_buffer(whole, np.uint8).tolist() == [0] * 2 * size + [*data[2 * size :]]
    said = fault(copy, source=source, target=address(device, short))
    assert f"of {label(device, short)}, which has {3 * size - 1}" in said


FLOAT_ATOMICS = "#extension GL_EXT_shader_atomic_float : require"


@in_both_languages
@pytest.mark.parametrize(
    ("kind", "dtype"),
    [
        pytest.param(
            "daxa_u64", "u8", marks=pytest.mark.daxa_features("shader_buffer_int64_atomics")
        ),
        pytest.param(
            "daxa_f32", "f4", marks=pytest.mark.daxa_features("shader_buffer_float32_atomics")
        ),
    ],
)
def test_wide_and_float_atomics(device, language, kind, dtype):
    body = (
        f"atomicAdd(deref_i(push.sums, i), {kind}(2));",
        f"InterlockedAdd(push.sums[i], {kind}(2));"
        if dtype == "u8"
        else "((Atomic<float>*)push.sums)[i].add(2);",
    )
    add = Program(device, language, f"daxa_RWBufferPtr({kind}) sums;", body, (FLOAT_ATOMICS, ""))
    sums = device.create_buffer(data=np.ones(3, dtype), name="sums")
    size = np.dtype(dtype).itemsize
    assert f"changed {size} bytes at offset {3 * size} of" in fault(add, 4, sums=sums)
    assert device.read_buffer(sums, dtype).tolist() == [3, 3, 3]


def test_pointers_that_the_host_does_not_look_up(device, monkeypatch):
    """It looks up only the first few of a push."""
    monkeypatch.setattr(_protocol, "MAX_PUSHED", 0)
    put = Program(
        device, "glsl", f"{WORDS} target; daxa_i32 n;", "deref_i(push.target, push.n) = 7;"
    )
    monkeypatch.undo()
    buffers = [device.create_buffer(8, name="one of many") for _ in range(100)]
    for target in buffers[::33]:
        put(target=target, n=1)
        assert f"offset 8 of {label(device, target)}" in fault(put, target=target, n=2)
        assert words(device, target) == [0, 7]


def test_buffers_that_share_memory(device):
    put = Program(
        device, "glsl", f"{WORDS} target; daxa_i32 n;", "deref_i(push.target, push.n) = 7;"
    )
    block = device.create_memory_block(device.buffer_memory_requirements(1 << 18))
    whole = device.create_buffer(1 << 18, name="whole", block=block)
    part = device.create_buffer(16, name="part", block=block, offset=1 << 17)
    assert f"offset 16 of {label(device, part)}" in fault(put, target=part, n=4)
    put(target=address(device, whole) + (1 << 17), n=4)
    assert words(device, whole)[(1 << 15) + 4] == 7


def test_a_plugins_buffer_stays_known_while_others_come_and_go(daxa_instance, monkeypatch):
    monkeypatch.setattr(_protocol, "MAX_PLUGIN_BUFFERS", 4)
    with daxa_instance.create_device(debug=True) as device:
        skip_without(device, "shader_int64")
        copy = Program(
            device, "glsl", f"{WORDS} a; {WORDS} b;", "deref(push.b) = deref(push.a) = 7;"
        )
        lasting, result = device.native.create_buffer(4), device.create_buffer(4)
        for _ in range(8):
            device.native.create_buffer(4)
            device.collect_garbage()
        copy(a=lasting.address, b=result)
        assert words(device, result) == [7]
