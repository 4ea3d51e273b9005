"""Compute commands, submission, semaphores and timestamps."""

import copy

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core._gpu.pipelines.pipeline import Pipeline
from support.shaders import ADD, ADD_MEMBERS, add, glsl, held_back, kernel, struct


@pytest.fixture
def adder(device):
    return device.create_compute_pipeline(ADD, name="adder")


def words(device, buffer):
    return device.read_buffer(buffer, np.uint32).tolist()


def test_dispatches_with_barriers_and_labels(device, adder):
    buffer = device.create_buffer(16)
    with device.record(name="sums") as cmd, cmd.label("all"):
        for count in (4, 3, np.int64(2)):
            add(cmd, adder, buffer, 10, count)
            cmd.barrier(src="compute_shader", dst=daxa.PipelineStage.COMPUTE_SHADER)
        cmd.dispatch(0)
    assert words(device, buffer) == [30, 30, 20, 10]


def test_three_axes_and_indirect(device):
    members = "daxa_u32 target;"
    body = "for (int k = 0; k < 3; k++) buffers[push.target].words[k] = gl_NumWorkGroups[k];"
    pipeline = device.create_compute_pipeline(kernel(members, body))
    counts = device.create_buffer(data=np.array([9, 4, 3, 2], np.uint32))
    direct, indirect = device.create_buffer(12), device.create_buffer(12)
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        cmd.push_constant(np.uint32(direct.index))
        cmd.dispatch(2, 3, 4)
        cmd.push_constant(indirect.index.to_bytes(4, "little"))
        cmd.dispatch_indirect(counts, offset=4)
        with pytest.raises(daxa.UsageError, match="do not fit"):
            cmd.dispatch_indirect(counts, offset=8)
    assert (words(device, direct), words(device, indirect)) == ([2, 3, 4], [4, 3, 2])


def test_an_exception_discards_the_recording(device):
    buffer = device.create_buffer(4)
    with pytest.raises(KeyError), device.record() as cmd:
        cmd.clear_buffer(buffer, value=1)
        raise KeyError
    assert words(device, buffer) == [0] and cmd.submission is None


def test_a_push_is_copied_when_it_is_recorded(device, adder):
    buffers = [device.create_buffer(4) for _ in range(3)]
    push = struct(ADD_MEMBERS)()
    with device.record() as cmd:
        cmd.set_pipeline(adder)
        for amount, buffer in enumerate(buffers, 1):
            push.target, push.amount = buffer.index, amount
            cmd.push_constant(push)
            cmd.dispatch()
    assert [words(device, buffer) for buffer in buffers] == [[1], [2], [3]]


def test_a_reusable_list(device, adder):
    buffer, cmd = device.create_buffer(4), device.create_command_recorder()
    add(cmd, adder, buffer, 1)
    commands = cmd.complete()
    for _ in range(100):
        submission = device.submit(commands)
    assert submission.wait() and submission.done and words(device, buffer) == [100]


def test_commands_out_of_order_are_refused(device, adder, daxa_instance):
    buffer = device.create_buffer(4)
    with device.record() as cmd, daxa_instance.create_device() as other:

        def refused(text, call, *arguments):
            with pytest.raises(daxa.UsageError, match=text):
                call(*arguments)

        refused("Call set_pipeline first", cmd.dispatch, 1)
        refused("another device", cmd.set_pipeline, other.create_compute_pipeline(ADD))
        cmd.set_pipeline(adder)
        refused("'adder'.* has 8 bytes of push constants", cmd.dispatch, 1)
        refused("this push has 4", cmd.push_constant, struct("daxa_u32 target;")())
        refused("this push has 7", cmd.push_constant, bytes(7))
        refused("over the device's limit", cmd.push_constant, struct("daxa_u32 a[100];")())
        add(cmd, adder, buffer, 1)
        for count in (-1, 1 << 32, 1.0, "1", None, buffer):
            refused("workgroup count x", cmd.dispatch, count)
        refused("belongs in a render pass", cmd.draw, 3)
    for call, argument in ((cmd.dispatch, 1), (cmd.push_constant, struct(ADD_MEMBERS)())):
        refused("finished", call, argument)
    assert words(device, buffer) == [1]


def test_timeline_semaphores(device):
    counter, buffer = device.create_timeline_semaphore(2), device.create_buffer(4)
    cmd = device.create_command_recorder()
    cmd.clear_buffer(buffer, value=7)
    submission = device.submit(cmd.complete(), wait=[(counter, 3)], signal=[(counter, 9)])
    assert not submission.wait(0.01) and not counter.wait(9, 0) and counter.value == 2
    for value, text in ((2, "only grows"), (9, "has yet to raise")):
        with pytest.raises(daxa.UsageError, match=text):
            counter.signal(value)
    counter.signal(3)
    assert counter.wait(9) and words(device, buffer) == [7]


def test_binary_semaphores_alternate(device):
    semaphore = device.create_binary_semaphore(name="ready")
    for _ in range(2):
        with pytest.raises(daxa.UsageError, match=r"nothing has signalled .*'ready'"):
            device.submit(wait=[semaphore])
        device.submit(signal=[semaphore])
        with pytest.raises(daxa.UsageError, match="already signalled"):
            device.submit(signal=[semaphore])
        assert device.submit(wait=[semaphore]).wait()


def test_closing_does_not_hang_on_work_that_waits_for_the_host(daxa_instance):
    device = daxa_instance.create_device()
    release = held_back(device)
    device.close()
    device.close()
    with pytest.raises(daxa.UsageError, match="closed"):
        release()


@pytest.mark.daxa_features("timestamps")
def test_timestamps(device, adder):
    pool, buffer = device.create_timestamp_query_pool(3), device.create_buffer(4096)
    for _ in range(2):
        with device.record() as cmd:
            cmd.write_timestamp(pool, 0)
            add(cmd, adder, buffer, 1, 1024)
            cmd.write_timestamp(pool, 1)
            with pytest.raises(daxa.UsageError, match="from 0 to 2"):
                cmd.write_timestamp(pool, 3)
        start, end, unwritten = pool.read()
        assert start < end and np.isnan(unwritten)


def test_submit_takes_any_iterable_and_only_finished_lists(device, adder):
    buffer, recorders = device.create_buffer(4), [device.record() for _ in range(3)]
    for cmd in recorders:
        add(cmd, adder, buffer, 1)
    device.submit(daxa.CommandList(cmd) for cmd in recorders)
    assert words(device, buffer) == [3]
    with pytest.raises(daxa.UsageError, match="finished"):
        daxa.CommandList(recorders[0])


def test_what_owns_native_objects_cannot_be_copied(daxa_instance, device):
    with device.record() as cmd, cmd.render_pass(size=(1, 1)) as rp:
        for owner in (daxa_instance, device, cmd, rp):
            with pytest.raises(daxa.UsageError, match="cannot be copied"):
                copy.copy(owner)


def test_a_dispatch_does_not_run_on_what_a_pass_pushed(device, adder):
    buffer = device.create_buffer(4)
    with device.record() as cmd:
        add(cmd, adder, buffer, 1)
        with cmd.render_pass(size=(1, 1)) as rp:
            rp.push_constant(struct(ADD_MEMBERS)(target=buffer.index, amount=100))
        cmd.barrier()
        with pytest.raises(daxa.UsageError, match="after any render pass"):
            cmd.dispatch()
        cmd.push_constant(struct(ADD_MEMBERS)(target=buffer.index, amount=10))
        cmd.dispatch()
    assert words(device, buffer) == [11]


def test_a_dispatch_never_runs_a_plugins_kind_of_pipeline(device):
    class Other(Pipeline):
        bind_point = daxa.RasterPipeline.bind_point

    vertex = glsl("void main() { gl_Position = vec4(0); }")
    other = Other(device, [(daxa.ShaderStage.VERTEX, vertex)])
    other._program = device.create_raster_pipeline(vertex=vertex).native
    with device.record() as cmd:
        cmd.set_pipeline(other)
        for _ in ("before a pass", "and after it"):
            cmd.native.prepare(Other, "its command")
            with pytest.raises(daxa.UsageError, match="needs a ComputePipeline"):
                cmd.dispatch()
            cmd.render_pass(size=(1, 1)).end()
