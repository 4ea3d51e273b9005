"""Calls take effect in order with all else, and do not wait."""

import ctypes
import pickle
import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import daxa_core as daxa
import daxa_kernels as dk
from daxa_core import vk
from daxa_taskgraph import TaskGraph
from support.kernels import SAXPY, kernel, shader
from support.shaders import held_back
from support.spy import Spy

pytestmark = pytest.mark.daxa_features("shader_int64")
ONES = np.ones(8, np.float32)


def test_calls_mix_with_reads_writes_and_submissions(device):
    saxpy = kernel(device, *SAXPY)
    actions = ["call"] * 4 + ["host", "assign", "write", "read", "copy", "record", "replace"]
    steps = st.tuples(st.sampled_from(actions), st.integers(0, 2), st.integers(0, 2))

    @settings(max_examples=30)
    @given(st.lists(steps, min_size=10, max_size=25))
    def check(program):
        model = [ONES * n for n in range(3)]
        arrays = [dk.array(each, device=device) for each in model]
        for number, (action, x, y) in enumerate(program):
            if action == "call":
                saxpy(x=arrays[x], y=arrays[y], a=1, threads=8)
            elif action == "host":
                saxpy(x=model[x], y=arrays[y], a=1, threads=8)
            elif action == "record":
                with device.record() as cmd:
                    saxpy.record(cmd, x=arrays[x], y=arrays[y], a=1, threads=8)
            elif action == "assign":
                arrays[y][:] = number
            elif action == "write":
                device.write_buffer(arrays[y].id, ONES * number)
            elif action == "copy":
                arrays[y][...] = arrays[x]
            elif action == "replace":
                arrays[y] = dk.array(model[x], device=device)
            else:
                assert np.array_equal(device.read_buffer(arrays[y].id, np.float32), model[y])
            if action in ("call", "host", "record"):
                model[y] = model[y] + model[x]
            elif action != "read":
                model[y] = ONES * number if action in ("assign", "write") else model[x]
        assert np.array_equal(arrays, model)

    check()


def test_a_call_on_device_arrays_does_not_wait(device):
    saxpy, y = kernel(device, *SAXPY), dk.zeros(8, device=device)
    release = held_back(device)
    for _ in range(200):
        saxpy(x=ONES, y=y, a=1, threads=8)
    assert not device.submit().done
    release()
    assert np.array_equal(y, ONES * 200)


@pytest.mark.usefixtures("device")
def test_a_barrier_parts_all_calls_and_a_large_one_starts_at_once(monkeypatch):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True) as device:
        saxpy, y = kernel(device, *SAXPY), dk.zeros(1 << 18, device=device)
        device.submit().wait()
        seen = []

        def note_barrier(commands, address):
            masks = ctypes.cast(address, vk.ptr(vk.DependencyInfo))[0].pMemoryBarriers[0]
            seen.append("|" if masks.srcAccessMask and masks.dstAccessMask else "")

        spy.watchers["vkCmdPipelineBarrier2"] = note_barrier
        spy.watchers["vkCmdDispatch"] = lambda *arguments: seen.append("d")
        spy.watchers["vkQueueSubmit2"] = lambda *arguments: seen.append("S")
        for threads in (1, 2, y.size):
            saxpy(x=y, y=y, a=1, threads=threads)
        assert "".join(seen).endswith("d|d|d|S")
        saxpy(x=y, y=y, a=1, threads=1)
        dk.zeros(y.size, device=device)
        assert "".join(seen).endswith("Sd|S"), "a large array may need what the call holds"
        seen.clear()
        with device.record() as cmd:
            saxpy.record(cmd, x=y, y=y, a=1, threads=1, barrier=False)
            saxpy.record(cmd, x=y, y=y, a=1, threads=1)
            assert "".join(seen) == "d|d|"


def test_a_recorded_call_keeps_its_arrays_and_cannot_update_the_hosts(device):
    saxpy, y = dk.Kernel(shader(*SAXPY)), dk.zeros(8, device=device)
    cmd = device.create_command_recorder()
    saxpy.record(cmd, x=ONES, y=y, a=1, threads=8)
    saxpy.record(cmd, x=dk.array(ONES, device=device), y=y, a=10, threads=8)
    with pytest.raises(daxa.UsageError, match=r"'y' of k is on the host.*dk\.array"):
        saxpy.record(cmd, x=y, y=ONES.copy(), a=1, threads=8)
    commands = cmd.complete()
    for _ in range(3):
        device.submit(commands).wait()
        device.collect_garbage()
    assert np.array_equal(y, ONES * 33)


def test_in_a_task(device):
    saxpy, x, y = kernel(device, *SAXPY), dk.array(ONES, device=device), dk.zeros(8, device=device)
    with TaskGraph(device) as graph:
        source, target = graph.add_buffer(x.id), graph.add_buffer(y.id)

        def add(task):
            saxpy.record(task.cmd, x=task.id(source), y=y, a=1, threads=8, barrier=False)

        graph.add_task(add, uses={source: "CS::READ", target: "CS::READ_WRITE"}, static=True)
        for _ in range(3):
            saxpy(x=x, y=x, a=1, threads=8)
            graph.execute()
    assert np.array_equal(y, ONES * 14)


def test_threads_share_a_kernel_and_drop_arrays(device):
    saxpy, total = kernel(device, *SAXPY), dk.zeros(8, device=device)
    handed_over = []

    def work():
        for step in range(100):
            handed_over.append(dk.array(ONES, device=device))
            saxpy(x=handed_over.pop(0), y=total, a=1, threads=8)
            if step % 25 == 0:
                total.numpy()

    workers = [threading.Thread(target=work) for _ in range(3)]
    for action in (threading.Thread.start, threading.Thread.join):
        for worker in workers:
            action(worker)
    assert np.array_equal(total, ONES * 300)
    assert device.memory_report().ids["buffer"] == 1


def test_the_default_device_opens_on_first_use_and_again_once_closed(device, monkeypatch):
    monkeypatch.setenv("DAXA_VALIDATION", "1")
    saxpy, y = dk.Kernel(shader(*SAXPY)), np.zeros(8, np.float32)
    for _ in range(2):
        with dk.default_device() as default:
            assert dk.zeros(1).device is default
            saxpy(x=ONES, y=y, a=1, threads=8)
    pickle.loads(pickle.dumps(saxpy))(x=dk.array(ONES, device=device), y=y, a=1, threads=8)
    assert np.array_equal(y, ONES * 3)
