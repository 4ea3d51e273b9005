"""Other libraries' data, printing, listing resources, awaiting, and finalizers at exit."""

import asyncio
import ctypes
import mmap
import sys

import ml_dtypes
import numpy as np
import pytest

import daxa_core as daxa
from support.programs import run
from support.shaders import held_back, shared, struct

NUMBERS = np.float32([[1, 2], [3, 0.5]])


class OnlyDLPack:
    def __init__(self, array, place=(1, 0)):
        self.__dlpack__, self.__dlpack_device__ = array.__dlpack__, lambda: place


def test_buffers_and_dlpack_are_data(device):
    mapped = mmap.mmap(-1, 16)
    mapped.write(NUMBERS.tobytes())
    for data in (mapped, (ctypes.c_float * 4)(*NUMBERS.flat), OnlyDLPack(NUMBERS.T.copy().T)):
        assert device.read_buffer(device.create_buffer(data=data)).tobytes() == NUMBERS.tobytes()
    image = device.create_image(data=OnlyDLPack(NUMBERS))
    assert np.array_equal(device.read_image(image)[..., 0], NUMBERS)
    assert struct("float2 pair;")(pair=OnlyDLPack(NUMBERS[1])).pair.tolist() == [3, 0.5]
    with pytest.raises(daxa.UsageError, match="Move it to the CPU"):
        device.create_buffer(data=OnlyDLPack(NUMBERS, place=(2, 0)))


@pytest.mark.parametrize("kind", [ml_dtypes.bfloat16, ml_dtypes.float8_e4m3fn])
def test_narrow_floats_are_numbers(device, kind):
    narrow = NUMBERS.astype(kind)
    push = struct("float one; float2 list; float2x2 matrix; int whole;")
    value = push(one=kind(2), list=[kind(1), 3], matrix=narrow)
    assert value == push(one=2, list=(1, 3), matrix=NUMBERS)
    with pytest.raises(daxa.UsageError, match="takes integers"):
        push(whole=kind(2))
    for format in (None, "R16_SFLOAT"):
        image = device.create_image(data=narrow, format=format)
        assert np.array_equal(device.read_image(image)[..., 0], NUMBERS)
    with device.record() as cmd:
        cmd.clear_image(image, value=kind(3))
    assert (device.read_image(image) == 3).all()
    assert np.array_equal(device.read_buffer(device.create_buffer(data=narrow), kind), narrow.flat)


def test_ids_enums_and_structs_print_as_what_they_are(device):
    buffer, format = device.create_buffer(4), daxa.Format.R8G8B8A8_UNORM
    file = shared("enum Shape { BALL, BOX }; struct Light { float3 color; uint bits[2]; };")
    usage = daxa.ImageUsage.SHADER_STORAGE | daxa.ImageUsage.TRANSFER_SRC
    for value, text in [
        (buffer, f"BufferId(index={buffer.index}, version={buffer.version})"),
        (format, "Format.R8G8B8A8_UNORM"),
        (usage, "ImageUsage.TRANSFER_SRC|SHADER_STORAGE"),
        (daxa.ImageUsage(0), "ImageUsage(0x0)"),
        (daxa.ShaderStage.COMPUTE, "ShaderStage.COMPUTE"),
        (file.Shape.BOX, "Shape.BOX"),
    ]:
        assert str(value) == f"{value}" == text
        assert f"{value:d}" == daxa.Shader("a", defines={"A": value}).defines["A"] == str(+value)
    assert str(file.Light) == "<struct Light { f32vec3 color; u32[2] bits; }>"


def test_live_resources(device):
    buffer = device.create_buffer(100, name="heights")
    device.destroy_buffer(device.create_buffer(4, name="gone"))
    image = device.create_image(format="R32_UINT", size=(64, 64), name="canvas")
    view, sampler = device.create_image_view(image, name="part"), device.create_sampler()
    listed = device.live_resources()
    assert [type(each.id) for each in listed] == list(map(type, (buffer, image, view, sampler)))
    assert listed[1].size >= 64 * 64 * 4
    assert listed == [
        (buffer, "heights", 100),
        (image, "canvas", listed[1].size),
        (view, "part", 0),
        (sampler, "", 0),
    ]


def test_an_owned_id_that_is_dropped_just_before_a_submission_outlives_it(device):
    data = np.arange(1 << 18, dtype=np.uint32)
    target = device.create_buffer(data.nbytes)
    for finish in (lambda c: c.__exit__(None, None, None), lambda c: device.submit(c.complete())):
        owned = device.native.own_id(source := device.create_buffer(data=data))
        device.wait_idle()
        used, release = device.memory_report().used_bytes, held_back(device)
        cmd = device.record()
        cmd.copy_buffer_to_buffer(source, target)
        del owned
        finish(cmd)
        assert not device.is_id_valid(source) and device.memory_report().used_bytes == used
        release()
        assert np.array_equal(device.read_buffer(target, np.uint32), data)
        assert device.memory_report().used_bytes == used - data.nbytes


def test_awaiting_a_submission_lets_other_tasks_run(device):
    async def main():
        release = held_back(device)
        submission = device.submit()
        with pytest.raises(asyncio.TimeoutError):
            await asyncio.wait_for(submission, 0.01)
        asyncio.get_running_loop().call_later(0.01, release)
        await submission
        return submission.done

    assert asyncio.run(main())


@pytest.mark.once
def test_destroying_from_a_finalizer_at_exit_is_quiet(tmp_path):
    program = """
import os, daxa_core as daxa, daxa_raytracing as rt
os.dup2(1, 2)
class Wrapper:
    def __init__(self, destroy, *arguments):
        self.destroy, self.arguments = destroy, arguments
    def __del__(self):
        self.destroy(*self.arguments)
device = daxa.create_device()
image = device.create_image(format="R8_UNORM", size=(2, 2))
kept = [
    Wrapper(device.destroy_buffer, device.create_buffer(4)),
    Wrapper(device.destroy_image_view, device.create_image_view(image)),
    Wrapper(device.destroy_image, image),
    Wrapper(device.destroy_sampler, device.create_sampler()),
]
if device.features.acceleration_structure:
    boxes = rt.Boxes(device.create_buffer(24))
    kept.append(Wrapper(rt.destroy_blas, device, rt.create_blas(device, boxes)))
"""
    assert run(sys.executable, "-c", program, cwd=tmp_path, DAXA_VALIDATION=1) == ""
