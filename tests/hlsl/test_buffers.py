"""Every way to reach a buffer, with an id that differs between invocations."""

import numpy as np
import pytest

import daxa_core as daxa
from support.hlsl import DAXA, SLANGPY, hlsl, main, pushed, run

pytestmark = pytest.mark.daxa_features("shader_int64")

COUNT = 4
PUSH = pushed("daxa::BufferId ids;")


def run_on_each(device, body, data, declarations=""):
    """Give invocation `i` the buffer `id`, which holds `data[i]`."""
    buffers = [device.create_buffer(data=row) for row in data]
    body = f"let id = daxa_StructuredBuffer(daxa::BufferId, push.ids)[i]; {body}"
    ids = device.create_buffer(data=np.array(buffers, np.uint64))
    run(device, PUSH + declarations + main(body, COUNT), [ids])
    return buffers, np.array([device.read_buffer(each, data.dtype) for each in buffers])


READS = [
    "daxa_ByteAddressBuffer(id).Load(4)",
    "ByteAddressBuffer::get(id).Load<Pair>(0).second",
    "daxa_RWByteAddressBuffer(id).Load(4)",
    "daxa_StructuredBuffer(Pair, id)[0].second",
    "StructuredBuffer<uint>::get(id)[1]",
    "ByteAddressBuffer::get_coherent(id).Load(4)",
    "deref(daxa_BufferPtr(Pair)(daxa_id_to_address(id))).second",
    "deref_i(daxa_BufferPtr(uint)(id.device_address()), 1)",
    "second_of(daxa_BufferPtr(Pair)(id.device_address()))",
]
WRITES = [
    "daxa_RWByteAddressBuffer(id).Store({n} * 4, {value})",
    "RWByteAddressBuffer::get(id).InterlockedAdd({n} * 4, {value})",
    "RWByteAddressBuffer::get_coherent(id).InterlockedMax({n} * 4, {value})",
    "daxa_RWByteAddressBuffer(id).InterlockedCompareStore({n} * 4, 0, {value})",
    "daxa_RWStructuredBuffer(uint, id)[{n}] = {value}",
    "InterlockedOr(RWStructuredBuffer<uint>::get(id)[{n}], {value})",
    "RWStructuredBuffer<uint>::get_coherent(id)[{n}] = {value}",
    "deref(advance(daxa_RWBufferPtr(uint)(id.device_address()), {n})) = {value}",
    "InterlockedAdd(deref_i(daxa_RWBufferPtr(uint)(id.device_address()), {n}), {value})",
]


def test_reads_writes_and_atomics(device):
    data = np.zeros((COUNT, 2 + len(READS)), np.uint32)
    data[:, 1] = [11, 22, 33, 44]
    body = "".join(
        write.format(n=n, value=read) + ";\n"
        for n, (read, write) in enumerate(zip(READS, WRITES, strict=True), 2)
    )
    declarations = """struct Pair { uint first, second; };
        DAXA_DECL_BUFFER_PTR(Pair)
        uint second_of(Pair* pair) { return pair->second; }\n"""
    _, found = run_on_each(device, body, data, declarations)
    assert (found[:, 1:] == data[:, 1:2]).all()


def test_the_methods_of_an_id(device):
    device.destroy_buffer(device.create_buffer(size=4))
    body = """
        let result = daxa_RWStructuredBuffer(uint64_t, id);
        daxa_BufferPtr(uint) read_only = daxa_RWBufferPtr(uint)(id.device_address());
        daxa::BufferId none = {0};
        result[0] = id.index();
        result[1] = id.version();
        result[2] = as_address(advance(read_only, 3));
        result[3] = uint(id.is_empty()) + 2 * uint(none.is_empty());"""
    buffers, found = run_on_each(device, body, np.zeros((COUNT, 4), np.uint64))
    assert found.tolist() == [
        [each % 2**20, each >> 20, device.get_buffer_device_address(each) + 12, 2]
        for each in buffers
    ]


@pytest.mark.parametrize(
    ("columns", "rows"),
    [(4, 3), *(pytest.param(*shape, marks=pytest.mark.once) for shape in ((2, 2), (3, 3), (2, 4)))],
)
def test_mul_is_numpys_product_wherever_the_matrix_lies(device, tmp_path, columns, rows):
    matrix, vector = f"daxa_f32mat{columns}x{rows}", f"daxa_f32vec{rows}"
    text = f"""{DAXA}
        struct Item {{ daxa_f32 padding; {matrix} m; }};
        struct Push {{
            {matrix} m; daxa_f32vec{columns} v; daxa_BufferId items; daxa_BufferId bare;
            daxa_BufferPtr(Item) pointer; daxa_RWBufferPtr({vector}) result;
        }};
        DAXA_DECL_PUSH_CONSTANT(Push, push)
        DAXA_DECL_UNIFORM_BUFFER(DAXA_UNIFORM_BUFFER_SLOT3) Block {{ Item uniform_items[2]; }};
    """
    (tmp_path / "m.inl").write_text(text)
    shared = daxa.load_shared(tmp_path / "m.inl")
    places = [
        "push.m",
        "uniform_items[i].m",
        "deref_i(push.pointer, i).m",
        "daxa_StructuredBuffer(Item, push.items)[i].m",
        "daxa_ByteAddressBuffer(push.items).Load<Item>(i * sizeof(Item)).m",
        f"daxa_StructuredBuffer({matrix}, push.bare)[i]",
        f"daxa_ByteAddressBuffer(push.bare).Load<{matrix}>(i * sizeof({matrix}))",
        f"deref_i(daxa_BufferPtr({matrix})(push.bare.device_address()), i)",
    ]
    body = "i += 1;"
    for n, place in enumerate(places):
        body += f"push.result[{2 * n}] = mul({place}, push.v);"
        rows_of = f"(({place}) * 1)" if SLANGPY < (0, 42) else place
        body += f"for (int r = 0; r < {rows}; r++)"
        body += f"    push.result[{2 * n + 1}][r] = dot({rows_of}[r], push.v);"
    m, v = np.arange(rows * columns).reshape(rows, columns) + 1.0, 10.0 ** np.arange(columns)
    records = np.zeros(2, shared.Item.dtype)
    records["m"]["columns"][1] = m.T
    items, bare = (device.create_buffer(data=each.copy()) for each in (records, records["m"]))
    result = device.create_buffer(size=len(places) * 2 * rows * 4)
    pipeline = device.create_compute_pipeline(hlsl(text + main(body)))
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        cmd.set_uniform_buffer(3, items)
        cmd.push_constant(
            shared.Push(m=m, v=v, items=items, bare=bare, pointer=items, result=result)
        )
        cmd.dispatch(1)
    found = device.read_buffer(result, np.float32).reshape(len(places), 2, rows)
    assert dict(zip(places, found.tolist(), strict=True)) == dict.fromkeys(
        places, [list(m @ v)] * 2
    )


def test_a_matrix_is_written_column_by_column(device):
    body = """
        float2x3 m = float2x3(1, 2, 3, 4, 5, 6);
        daxa_RWStructuredBuffer(daxa_f32mat3x2, id)[0] = m;
        daxa_RWByteAddressBuffer(id).Store(24, m);
        let pointer = daxa_RWBufferPtr(daxa_f32mat3x2)(id.device_address());
        deref_i(pointer, 2) = m;
        deref_i(pointer, 3)[0] = m[0];
        for (int c = 0; c < 3; c++) deref_i(pointer, 3)[1][c] = m[1][c];"""
    if SLANGPY < (0, 43):
        body = body.replace("[0] = m[0];", " = float2x3(m[0], float3(0));")
    _, found = run_on_each(device, body, np.zeros((COUNT, 24), np.float32))
    assert found.reshape(-1, 6).tolist() == [[1, 4, 2, 5, 3, 6]] * 4 * COUNT


def test_a_byte_address_load_follows_the_scalar_layout(device, tmp_path):
    text = f"""{DAXA}
        struct In {{ daxa_u64 a; daxa_u32 b; }};
        struct Out {{ In i; daxa_u32 c; In arr[2]; daxa_u32 d; daxa_b32 e; daxa_f32vec3 f; }};\n"""
    (tmp_path / "out.inl").write_text(text)
    dtype = daxa.load_shared(tmp_path / "out.inl").Out.dtype
    data = np.zeros((COUNT, 3), dtype)
    data["c"][:, 0], data["arr"]["b"][:, 0], data["d"][:, 0] = 1, [2, 3], 4
    data["e"][:, 0], data["f"][:, 0] = 1, [5, 6, 7]
    body = f"""
        let bytes = daxa_RWByteAddressBuffer(id);
        let items = daxa_RWStructuredBuffer(Out, id);
        items[1] = bytes.Load<Out>(0);
        bytes.Store({2 * dtype.itemsize}, items[0]);"""
    _, found = run_on_each(device, body, data, text)
    assert (found == data[:, :1]).all()
