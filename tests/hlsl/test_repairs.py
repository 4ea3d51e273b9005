"""Valid source for which Slang emits wrong or invalid SPIR-V."""

import numpy as np
import pytest

import daxa_core as daxa
from support.hlsl import DAXA, main, pushed, run

pytestmark = pytest.mark.daxa_features("shader_int64")


def results(device, fields, body, threads, *arrays):
    """The words that `body` leaves in `push.result`, whose other pointers lead to `arrays`."""
    buffers = [device.create_buffer(data=each) for each in (np.zeros(threads, np.uint32), *arrays)]
    addresses = [device.get_buffer_device_address(each) for each in buffers]
    run(device, pushed(f"uint* result; {fields}") + main(body, threads), addresses)
    return device.read_buffer(buffers[0], np.uint32).tolist()


@pytest.mark.daxa_features("shader_int8", "shader_int16")
def test_a_narrow_unsigned_index_is_never_negative(device):
    fields = "uint* table; uint8_t* bytes; uint16_t* halves;"
    body = """uint local[256];
        for (uint n = 0; n < 256; n++) local[n] = n;
        uint8_t byte = push.bytes[i];
        push.result[i] = push.table[byte] + local[byte] + *advance(push.table, push.halves[i]);"""
    table = np.arange(1 << 16, dtype=np.uint32)
    bytes_, halves = np.uint8([3, 128, 255, 0]), np.uint16([1, 32768, 65535, 0])
    expected = 2 * table[bytes_] + table[halves]
    assert results(device, fields, body, 4, table, bytes_, halves) == expected.tolist()


@pytest.mark.daxa_features("shader_float64")
def test_a_wide_number_as_a_condition(device):
    body = "if (push.reals[i]) push.result[i] += 1; if (push.wholes[i]) push.result[i] += 2;"
    arrays = np.float64([0, 1e-300, 0]), np.uint64([0, 0, 1 << 40])
    assert results(device, "double* reals; uint64_t* wholes;", body, 3, *arrays) == [0, 1, 2]


def test_an_address_as_a_signed_number(device):
    body = "*(uint*)(int64_t(push.result + 2) - 4 * int64_t(i + 1)) = i + 1;"
    assert results(device, "", body, 2) == [2, 1]


def test_an_atomic_through_a_plain_getter(device):
    text = pushed("daxa::RWTexture2DId<uint> counts;")
    counts = device.create_image(format="R32_UINT", size=(2, 1))
    push = daxa.load_shared(source=text).Push(counts=counts)
    run(device, text + main("InterlockedAdd(push.counts.get()[uint2(i % 2, 0)], i);", 8), push)
    assert device.read_image(counts).ravel().tolist() == [12, 16]


def test_a_struct_with_matrices_is_copied_whole_between_kinds_of_memory(device):
    text = """
    struct Part { daxa_f32mat2x2 turn; daxa_u32 tag; };
    struct Whole { daxa_f32mat3x2 move; Part parts[2]; daxa_f32mat2x2 pair[2]; };
    """
    text = pushed("daxa_RWBufferPtr(Whole) copies; daxa_BufferId same; Whole value;").replace(
        "struct Push", f"{text} struct Push"
    )
    body = """
        let items = daxa_RWStructuredBuffer(Whole, push.same);
        push.copies[1] = push.value;
        push.copies[2] = daxa_StructuredBuffer(Whole, push.same)[0];
        items[3] = push.copies[0];
        items[4] = push.value;"""
    shared = daxa.load_shared(source=text)
    words = np.zeros((5, shared.Whole.dtype.itemsize // 4), np.float32)
    words[0] = np.arange(words.shape[1]) + 1
    buffer = device.create_buffer(data=words)
    push = np.array(shared.Push(copies=buffer, same=buffer))
    push["value"] = (words[0] + 100).view(shared.Whole.dtype)[0]
    run(device, text + main(body), push.tobytes())
    found = device.read_buffer(buffer, np.float32).reshape(words.shape)
    assert found.tolist() == (words[0] + [[0], [100], [0], [0], [100]]).tolist()


def test_a_matrix_that_is_stored_by_rows_is_copied_by_rows(device):
    text = """
    struct Whole { row_major float2x3 rows; float2x3 columns; uint tags[2]; };
    struct Push { Whole* copy; Whole value; };
    DAXA_DECL_PUSH_CONSTANT(Push, push)
    """
    words = np.arange(14, dtype=np.float32)
    buffer = device.create_buffer(words.nbytes)
    address = np.uint64(device.get_buffer_device_address(buffer))
    run(device, DAXA + text + main("*push.copy = push.value;"), address.tobytes() + words.tobytes())
    assert device.read_buffer(buffer, np.float32).tolist() == words.tolist()


@pytest.mark.parametrize(
    "copy",
    [
        "Push own = push;",
        "\n#define LINKS push.links\nlet links = LINKS; Push own = {links};",
        "Push own; own = push;",
        "Links links = push.links; Push own = {links};",
    ],
)
def test_pointers_in_a_copy_of_the_push_constant(device, copy):
    text = f"""{DAXA}
    struct Row {{ uint cells[4]; }};
    struct Links {{ uint* result; Row* row; }};
    struct Push {{ Links links; }};
    DAXA_DECL_PUSH_CONSTANT(Push, push)
    uint cell(Row* row, uint n) {{ return row.cells[n]; }}
    """ + main(f"{copy} own.links.result[i] = cell(own.links.row, 3 - i);", 4)
    result, row = (device.create_buffer(data=np.uint32(each)) for each in ([0] * 4, [5, 6, 7, 8]))
    run(device, text, [device.get_buffer_device_address(each) for each in (result, row)])
    assert device.read_buffer(result, np.uint32).tolist() == [8, 7, 6, 5]
