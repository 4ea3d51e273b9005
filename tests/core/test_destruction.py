"""Guarantee 3: destruction waits for the GPU, for open recordings and for numpy views."""

import numpy as np
import pytest

import daxa_core as daxa
from support.shaders import ADD, add, held_back

DATA = np.arange(64, dtype=np.uint32)


def test_submitted_work_keeps_memory_and_slot(device):
    source, target = device.create_buffer(data=DATA), device.create_buffer(DATA.nbytes)
    release = held_back(device)
    with device.record() as cmd:
        cmd.copy_buffer_to_buffer(source, target)
    device.destroy_buffer(source)
    assert not device.is_id_valid(source)
    device.collect_garbage()
    assert device.create_buffer(data=DATA * 0).index != source.index
    release()
    assert np.array_equal(device.read_buffer(target, np.uint32), DATA)
    assert device.create_buffer(4).index == source.index


@pytest.mark.parametrize("reusable", [False, True])
def test_an_open_recording_keeps_what_is_destroyed(device, reusable):
    source = device.create_image(data=DATA.reshape(8, 8))
    target = device.create_buffer(DATA.nbytes)
    cmd = device.create_command_recorder() if reusable else device.record()
    cmd.copy_image_to_buffer(source, target)
    device.destroy_image(source)
    device.wait_idle()
    device.collect_garbage()
    assert device.create_image(data=DATA.reshape(8, 8) * 0).index != source.index
    commands = cmd.complete()
    device.submit(commands)
    assert np.array_equal(device.read_buffer(target, np.uint32), DATA)
    with pytest.raises(daxa.InvalidIdError if reusable else daxa.UsageError):
        device.submit(commands)


def test_a_list_that_names_a_destroyed_resource_is_refused(device):
    buffer = device.create_buffer(4, name="counts")
    cmd = device.create_command_recorder(name="again")
    cmd.clear_buffer(buffer, value=9)
    commands = cmd.complete()
    device.submit(commands, commands)
    assert commands.is_current
    device.destroy_buffer(buffer)
    assert not commands.is_current
    with pytest.raises(daxa.InvalidIdError, match=r"'again'.*'counts', which has been destroyed"):
        device.submit(commands)


def test_a_numpy_view_keeps_memory_and_slot(device):
    buffer = device.create_buffer(data=DATA, memory=daxa.Memory.HOST)
    tail = device.host_array(buffer, np.uint32)[32:]
    device.destroy_buffer(buffer)
    device.collect_garbage()
    assert device.create_buffer(DATA.nbytes, memory=daxa.Memory.HOST).index != buffer.index
    assert np.array_equal(tail, DATA[32:])
    del tail
    assert device.create_buffer(4).index == buffer.index


def test_a_dropped_pipeline_outlives_its_work(device):
    buffer = device.create_buffer(4)
    release = held_back(device)
    with device.record() as cmd:
        add(cmd, device.create_compute_pipeline(ADD), buffer, 5)
    del cmd
    device.collect_garbage()
    release()
    assert device.read_buffer(buffer, np.uint32)[0] == 5


def test_a_discarded_or_forgotten_recorder_lets_go(device):
    for finish in (daxa.CommandRecorder.discard, lambda cmd: None):
        buffer, cmd = device.create_buffer(4), device.record()
        device.destroy_buffer(buffer)
        finish(cmd)
        del cmd
        assert device.create_buffer(4).index == buffer.index
