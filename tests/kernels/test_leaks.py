"""What is dropped is freed, at any time."""

import gc
import sys
import weakref

import numpy as np
import pytest

import daxa_core as daxa
import daxa_kernels as dk
from support.kernels import SAXPY, kernel
from support.leaks import leak_test
from support.programs import run
from support.shaders import ADD

PIXELS = np.zeros((2, 2, 3), np.uint8)


def call_and_drop(device):
    words = dk.zeros(4, np.uint32, device=device)
    dk.Kernel(ADD, device=device)(target=words.id.index, amount=1, threads=4)


MAKERS = {
    dk.Kernel: call_and_drop,
    dk.Array: lambda device: dk.zeros(1 << 16, device=device)[1:],
    dk.Image: lambda device: dk.image(PIXELS, device=device),
}
test_no_leak = leak_test(MAKERS)


def test_a_part_keeps_the_whole_and_many_go_at_once(device):
    part = dk.array(np.arange(4), device=device)[2:]
    many = [dk.image(PIXELS, device=device) for _ in range(400)]
    device.destroy_image(many[0].id)
    del many
    assert device.memory_report().ids["image"] == 0 and list(part) == [2, 3]


def test_dropped_arrays_make_room_in_a_full_table(daxa_instance):
    with daxa_instance.create_device(max_buffers=4) as device:
        add = dk.Kernel(ADD, device=device)
        for _ in range(20):
            words = dk.zeros(4, np.uint32, device=device)
            add(target=words.id.index, amount=1, threads=4)
        assert list(words) == [1] * 4


@pytest.mark.once
def test_exit_is_quiet(tmp_path):
    (tmp_path / "add.spv").write_bytes(daxa.compile_shader(ADD).spirv)
    program = """
import os, threading, numpy as np, daxa_kernels as dk
os.dup2(1, 2)
add, words, picture = dk.Kernel("add.spv"), dk.zeros(4, np.uint32), dk.image(np.ones((2, 2)))
cycle = [dk.zeros(1)]
cycle.append(cycle)
threading.Thread(target=lambda _: threading.Event().wait(), args=[words[1:]], daemon=True).start()
add(target=words.id.index, amount=1, threads=3)
"""
    assert run(sys.executable, "-Werror", "-c", program, cwd=tmp_path, DAXA_VALIDATION=1) == ""


@pytest.mark.daxa_features("shader_int64")
def test_what_host_arrays_took_goes_with_the_kernel(device):
    def used_after_calls(count):
        saxpy, y = kernel(device, *SAXPY), np.zeros(50_000, np.float32)
        for length in range(1, y.size, y.size // count):
            saxpy(x=y[:length], y=y[:length], a=1, threads=length)
        del saxpy
        device.wait_idle()
        return device.memory_report().used_bytes

    assert used_after_calls(2) == used_after_calls(20)


def test_a_dropped_device_with_waiting_calls_goes_when_another_is_used(daxa_instance):
    old = daxa_instance.create_device()
    call_and_drop(old)
    old = weakref.ref(old)
    with daxa_instance.create_device() as new:
        call_and_drop(new)
    gc.collect()
    assert old() is None
