"""Guarantee 7: a device serves many threads."""

import concurrent.futures
import sys
import threading

import numpy as np
import pytest

import daxa_core as daxa
from support.shaders import ADD, ADD_MEMBERS, add, held_back, struct


@pytest.fixture
def threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    with concurrent.futures.ThreadPoolExecutor(8) as pool:
        yield pool
    sys.setswitchinterval(interval)


def test_eight_threads_create_record_submit_read_and_destroy(device, threads):
    total = device.create_buffer(4)

    def worker(number):
        pipeline = device.create_compute_pipeline(ADD)
        for turn in range(20):
            data = np.arange(16, dtype=np.uint32) * number + turn
            buffer, image = device.create_buffer(data=data), device.create_image(data=data[None])
            with device.record() as cmd:
                add(cmd, pipeline, buffer, number, 16)
                add(cmd, pipeline, total, 1)
                cmd.barrier()
                cmd.copy_buffer_to_image(buffer, image)
                device.destroy_buffer(buffer)
            assert np.array_equal(device.read_image(image).ravel(), data + number)
            device.destroy_image(image)

    list(threads.map(worker, range(8)))
    assert device.read_buffer(total, np.uint32)[0] == 160
    assert device.memory_report().ids["buffer"] == 1


def test_a_wait_releases_the_gil_and_the_lock(device, threads):
    release, started = held_back(device), threading.Event()
    waiting = threads.submit(lambda: (started.set(), device.wait_idle()))
    started.wait()
    with pytest.raises(concurrent.futures.TimeoutError):
        waiting.result(0.02)
    device.destroy_buffer(device.create_buffer(4))
    release()
    waiting.result(60)


def test_closing_under_busy_threads_ends_each_with_an_error(daxa_instance, threads):
    device = daxa_instance.create_device()
    pipeline, busy = device.create_compute_pipeline(ADD), threading.Barrier(9)

    def worker():
        busy.wait()
        with pytest.raises(daxa.UsageError, match="closed"):
            while True:
                buffer = device.create_buffer(data=bytes(4096))
                with device.record() as cmd:
                    for _ in range(20):
                        add(cmd, pipeline, buffer, 0, 0)
                device.read_buffer(buffer)
                device.destroy_buffer(buffer)

    workers = [threads.submit(worker) for _ in range(8)]
    busy.wait()
    concurrent.futures.wait(workers, 0.1)
    device.close()
    assert [each.result(60) for each in workers] == [None] * 8


def test_closing_in_the_middle_of_a_push_ends_it_with_an_error(daxa_instance):
    device = daxa_instance.create_device()
    cmd, push = device.record(), struct(ADD_MEMBERS)()
    # After one push of its class, the next takes the quick path, which holds no lock.
    add(cmd, device.create_compute_pipeline(ADD), device.create_buffer(4), 1)

    def switch_threads(frame, event, function):
        """Python may run another thread wherever a call returns."""
        if event == "c_return" and frame.f_code.co_name == "push_constant":
            device.close()

    before = sys.getprofile()
    sys.setprofile(switch_threads)
    try:
        with pytest.raises(daxa.UsageError, match="closed"):
            cmd.push_constant(push)
    finally:
        sys.setprofile(before)
