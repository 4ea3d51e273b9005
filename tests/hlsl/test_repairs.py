"""Valid source for which Slang emits wrong or invalid SPIR-V."""

import numpy as np
import pytest

import daxa_core as daxa
from support.hlsl import main, pushed, run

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
