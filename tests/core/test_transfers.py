"""numpy in and out of buffers."""

import array

import numpy as np
import pytest

import daxa_core as daxa
from support.shaders import ADD, add, held_back, struct

RECORD = np.dtype({"names": ["a", "b"], "formats": ["u2", "f8"], "offsets": [0, 8]})
GRID = np.arange(60, dtype=np.float32).reshape(6, 10)


def read_only(values):
    values = values.copy()
    values.flags.writeable = False
    return values


ARRAYS = {
    "plain": GRID,
    "strided": GRID[::2, ::-3],
    "transposed": GRID.T,
    "broadcast": np.broadcast_to(GRID[0], (4, 10)),
    "read-only": read_only(GRID),
    "other byte order": GRID.astype(">f4"),
    "structured": np.array([(1, 2.5), (3, -4.5), (5, 6.5)], RECORD),
    "structured, strided": np.array([(1, 2.5), (3, -4.5), (5, 6.5)], RECORD)[::2],
    "structured, swapped": np.array([(1, 2.5), (3, -4.5)], RECORD.newbyteorder(">")),
    "odd size": np.arange(7, dtype=np.uint8),
    "scalar": np.float64(2.5),
    "complex": GRID[0] * 1j,
}


@pytest.mark.parametrize("memory", daxa.Memory)
def test_any_array_arrives_in_c_order_and_native_byte_order(device, memory):
    for name, values in ARRAYS.items():
        native = values.dtype.newbyteorder("=")
        created = device.create_buffer(data=values, memory=memory)
        written = device.create_buffer(values.nbytes, memory=memory)
        device.write_buffer(written, values)
        for buffer in (created, written):
            for dtype in (native, values.dtype):
                back = device.read_buffer(buffer, dtype)
                assert back.dtype == dtype and back.tolist() == values.ravel().tolist(), name


def test_other_kinds_of_data(device):
    Push = struct("daxa_u32 a; daxa_f32 b;")
    pair = np.array([(1, 2), (3, 4)], "u4,f4").tobytes()
    other = device.create_buffer(4)
    for data, expected in [
        (b"abc", b"abc"),
        (memoryview(b"abcdef")[::2], b"ace"),
        (array.array("H", [1, 2]), b"\1\0\2\0"),
        (Push(a=1, b=2), pair[:8]),
        ([Push(a=1, b=2), Push(a=3, b=4)], pair),
        ([other], int(other).to_bytes(8, "little")),
    ]:
        assert device.read_buffer(device.create_buffer(data=data)).tobytes() == expected


@pytest.mark.parametrize("memory", daxa.Memory)
def test_what_data_leaves_out_is_zero_also_in_reused_memory(device, memory):
    device.destroy_buffer(device.create_buffer(data=b"\xff" * 256, memory=memory))
    device.wait_idle()
    buffer = device.create_buffer(256, data=b"abc", memory=memory)
    assert device.read_buffer(buffer).tobytes() == b"abc".ljust(256, b"\0")


def test_ranges(device):
    buffer = device.create_buffer(data=np.arange(8, dtype=np.int32))
    device.write_buffer(buffer, np.array([-1, -2], np.int32), offset=12)
    assert device.read_buffer(buffer, np.int32, offset=8, count=4).tolist() == [2, -1, -2, 5]
    out = np.zeros((2, 2), np.int32)
    assert device.read_buffer(buffer, offset=16, out=out) is out
    assert out.tolist() == [[-2, 5], [6, 7]]
    assert device.read_buffer(buffer, np.int32, offset=32).size == 0


def test_transfers_are_in_order_with_submissions(device):
    buffer, pipeline = device.create_buffer(4), device.create_compute_pipeline(ADD)
    before = device.create_buffer(4)
    release = held_back(device)
    with device.record() as cmd:
        add(cmd, pipeline, buffer, 1)
    with device.record() as cmd:
        cmd.copy_buffer_to_buffer(buffer, before)
    device.write_buffer(buffer, np.uint32(100))
    with device.record() as cmd:
        add(cmd, pipeline, buffer, 10)
    release()
    assert [device.read_buffer(each, np.uint32)[0] for each in (before, buffer)] == [1, 110]


def test_a_host_array_is_the_buffer(device):
    buffer = device.create_buffer(16, memory=daxa.Memory.HOST)
    view = device.host_array(buffer, np.uint32)
    assert view.ctypes.data == device.get_buffer_host_address(buffer)
    view[:] = 1, 2, 3, 4
    with device.record() as cmd:
        add(cmd, device.create_compute_pipeline(ADD), buffer, 10, 4)
    cmd.submission.wait()
    assert view.tolist() == [11, 12, 13, 14]


def test_a_large_transfer_arrives_whole(device):
    data = np.random.default_rng(1).integers(0, 256, (40 << 20) + 13, np.uint8)
    assert np.array_equal(device.read_buffer(device.create_buffer(data=data)), data)


def test_memory_that_the_host_cannot_see(daxa_instance):
    with daxa_instance.create_device(force_staging=True) as device:
        buffer = device.create_buffer(4, name="hidden")
        with pytest.raises(daxa.UsageError, match=r"'hidden'.*Memory\.HOST"):
            device.host_array(buffer)


def test_refusals_name_the_cause_and_change_nothing(device):
    buffer = device.create_buffer(data=b"0123456789", name="ten")
    for call, text in [
        (lambda: device.create_buffer(), "size= or data="),
        (lambda: device.create_buffer(0), "size is 0"),
        (lambda: device.create_buffer(1.5), "must be an integer"),
        (lambda: device.create_buffer(2, data=b"abc"), "3 bytes"),
        (lambda: device.create_buffer(data=[1, 2]), "state the type"),
        (lambda: device.create_buffer(data=np.array([None])), "not plain data"),
        (lambda: device.write_buffer(buffer, b"abc", offset=8), "do not fit buffer 1 'ten'"),
        (lambda: device.write_buffer(buffer, b"abc", offset=-1), "offset"),
        (lambda: device.read_buffer(buffer, np.uint32), "whole number"),
        (lambda: device.read_buffer(buffer, "nonsense"), "dtype"),
        (lambda: device.read_buffer(buffer, out=np.zeros(4, "u1")[::2]), "contiguous"),
    ]:
        with pytest.raises(daxa.UsageError, match=text):
            call()
    with pytest.raises(daxa.OutOfMemoryError, match="limit"):
        device.create_buffer(1 << 70)
    assert device.read_buffer(buffer).tobytes() == b"0123456789"
    assert device.memory_report().ids["buffer"] == 1


def test_clear_and_copy(device):
    model = np.arange(16, dtype=np.int32)
    a, b = device.create_buffer(data=model), device.create_buffer(64)
    with device.record() as cmd:
        cmd.clear_buffer(a, value=-3, offset=8, size=8)
        cmd.clear_buffer(b, value=1.5)
        cmd.barrier()
        cmd.copy_buffer_to_buffer(a, b, src_offset=4, dst_offset=32, size=16)
        with pytest.raises(daxa.UsageError, match="overlap"):
            cmd.copy_buffer_to_buffer(a, a, dst_offset=4, size=8)
        with pytest.raises(daxa.UsageError, match="multiple of 4"):
            cmd.clear_buffer(a, offset=2)
    expected = np.full(16, 1.5, np.float32).view(np.int32)
    expected[8:12] = 1, -3, -3, 4
    assert np.array_equal(device.read_buffer(b, np.int32), expected)


@pytest.mark.parametrize("threads_start", [True, False])
def test_a_copy_that_is_shared_among_threads_is_whole(device, monkeypatch, threads_start):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    if not threads_start:
        monkeypatch.setattr("threading.Thread.start", refuse)
    data = np.frombuffer(np.random.default_rng(0).bytes((17 << 20) + 3), np.uint8)
    buffer = device.create_buffer(data.size + 2)
    device.write_buffer(buffer, data, offset=1)
    assert np.array_equal(device.read_buffer(buffer), np.pad(data, 1))


def test_a_large_write_from_a_view_of_the_same_buffer(device):
    data = np.arange(5 << 20, dtype=np.uint32)
    buffer = device.create_buffer(data=data, memory=daxa.Memory.HOST)
    device.write_buffer(buffer, device.host_array(buffer, np.uint32)[:-1000], offset=4000)
    assert np.array_equal(device.read_buffer(buffer, np.uint32)[1000:], data[:-1000])


def test_an_open_recorder_holds_no_staging_memory(device):
    image = device.create_image(data=GRID)
    device.wait_idle()
    before = device.memory_report().used_bytes
    with device.record():
        device.write_image(image, -GRID)
        assert np.array_equal(device.read_image(image)[..., 0], -GRID)
        assert device.memory_report().used_bytes == before
