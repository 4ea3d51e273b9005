"""Programs that must end cleanly, each in a process of its own: `python programs.py NAME`."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import warnings

import numpy as np

import daxa_core as daxa
from support.shaders import ADD, ADD_MEMBERS, add, held_back, run, struct

KEPT = []


def busy_device():
    device = daxa.create_device(validation=True)
    buffer, pipeline = device.create_buffer(1 << 16), device.create_compute_pipeline(ADD)
    for _ in range(20):
        with device.record() as cmd:
            add(cmd, pipeline, buffer, 1, 1 << 14)
    return device, buffer, pipeline


def exit_with_work_in_flight():
    device, buffer, pipeline = busy_device()
    KEPT.extend([pipeline, held_back(device), device.record(), device.create_buffer(data=b"abc")])
    KEPT.append(device.record().render_pass(size=(1, 1)))
    device.destroy_buffer(buffer)


def exit_while_a_daemon_thread_works():
    device, buffer, pipeline = busy_device()

    def work():
        try:
            while True:
                with device.record() as cmd:
                    add(cmd, pipeline, buffer, 1)
                device.read_buffer(buffer)
        except daxa.UsageError:
            return

    threading.Thread(target=work, daemon=True).start()


def reference_cycles():
    for _ in range(2):
        cycle = [*busy_device()]
        cycle += [cycle, cycle[0].record(), cycle[0].create_timeline_semaphore()]
        del cycle
        gc.collect()


def collection_on_another_thread():
    gc.disable()
    warnings.filterwarnings("ignore", "this recorder was never submitted")
    device, buffer, _ = busy_device()
    for _ in range(10):
        cycle = [device.create_compute_pipeline(ADD), device.record()]
        add(cycle[1], cycle[0], buffer, 1)
        cycle.append(cycle)
        del cycle
        collector = threading.Thread(target=gc.collect)
        with device.native.locked():
            collector.start()
            collector.join()
    assert device.read_buffer(buffer, np.uint32)[0] == 20


def view_outlives_buffer_and_device():
    device = daxa.create_device(validation=True)
    buffer = device.create_buffer(data=np.arange(1 << 20), memory=daxa.Memory.HOST)
    view = device.host_array(buffer, np.int64)[::-1]
    device.destroy_buffer(buffer)
    device.close()
    del device
    gc.collect()
    daxa.create_device().close()
    view += 1
    assert view[0] == 1 << 20
    KEPT.append(view)


def use_after_fork():
    device, buffer, _ = busy_device()
    cmd = device.record()
    warnings.simplefilter("ignore", DeprecationWarning)
    if child := os.fork():
        assert os.waitpid(child, 0)[1] == 0
        assert device.read_buffer(buffer, np.uint32)[0] == 20
        return
    for call in (lambda: device.read_buffer(buffer), cmd.dispatch, cmd.complete, daxa.Instance):
        try:
            call()
        except daxa.UsageError as error:
            assert "spawn" in str(error)
        else:
            raise AssertionError(call)
    cmd.discard()
    device.close()
    sys.exit(0)


def ctrl_c_ends_a_wait():
    signal.signal(signal.SIGINT, signal.default_int_handler)
    device, buffer, _ = busy_device()
    release = held_back(device)
    for wait in (device.wait_idle, lambda: device.read_buffer(buffer)):
        try:
            threading.Timer(0.05, os.kill, (os.getpid(), signal.SIGINT)).start()
            wait()
        except KeyboardInterrupt:
            continue
        raise AssertionError(wait)
    release()
    assert device.read_buffer(buffer, np.uint32)[0] == 20


def work_elsewhere(compiled, Push, push):
    with daxa.create_device(validation=True) as device:
        buffer = device.create_buffer(4)
        assert isinstance(push, Push) and push.target == buffer.index
        for shader in (compiled, ADD.replace(defines={"NOT_CACHED_YET": 1})):
            run(device, shader, push)
        return device.read_buffer(buffer, np.uint32)[0]


def spawned_workers():
    Push, compiled = struct(ADD_MEMBERS), daxa.compile_shader(ADD)
    jobs = [(compiled, Push, Push(target=1, amount=n)) for n in range(3)]
    with daxa.create_device(), multiprocessing.get_context("spawn").Pool(3) as pool:
        assert pool.starmap(work_elsewhere, jobs) == [0, 2, 4]


PROGRAMS = [
    exit_with_work_in_flight,
    exit_while_a_daemon_thread_works,
    reference_cycles,
    collection_on_another_thread,
    view_outlives_buffer_and_device,
    use_after_fork,
    ctrl_c_ends_a_wait,
    spawned_workers,
]

if __name__ == "__main__":
    globals()[sys.argv[1]]()
    print("done")
