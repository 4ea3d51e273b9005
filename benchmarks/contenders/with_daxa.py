"""Daxa, as users get it: its own checks on, the validation layer off."""

import functools
import itertools
import os
import subprocess
import sys
from unittest import mock

import numpy as np
import work
from work import CALLS, SHADERS, Clock, Samples, check, way

import daxa_core as daxa
import daxa_kernels as dk
from daxa_taskgraph import TaskGraph

Push = daxa.load_shared(SHADERS / "item.inl").Push


def open_device(max_buffers: int = 2 * CALLS, staged: bool = False) -> daxa.Device:
    return daxa.create_device(
        validation=False, adapter=work.ADAPTER, max_buffers=max_buffers, force_staging=staged
    )


def open_checked_device(mode: str) -> daxa.Device:
    """Plain, in debug mode, or under the layer with its GPU-assisted checks and no others."""
    settings = {"VK_LAYER_GPUAV_ENABLE": "1", "VK_LAYER_VALIDATE_CORE": "0"}
    with mock.patch.dict(os.environ, settings):
        return daxa.create_device(
            validation=mode == "layer",
            debug=mode == "debug",
            adapter=work.ADAPTER,
            max_buffers=2 * CALLS,
            force_staging=False,
        )


def create_items(device: daxa.Device, count: int = CALLS) -> list[daxa.BufferId]:
    return [device.create_buffer(data=item) for item in work.items(count)]


def read_totals(device: daxa.Device, buffers: list[daxa.BufferId]) -> list[int]:
    return [device.read_buffer(buffer, np.uint32)[0] for buffer in buffers]


def point_target(device: daxa.Device) -> tuple[daxa.RasterPipeline, daxa.ImageId]:
    shader, format = SHADERS / "point.glsl", daxa.Format.R32_UINT
    pipeline = device.create_raster_pipeline(
        vertex=shader, fragment=shader, color_formats=[format], topology=daxa.Topology.POINT_LIST
    )
    return pipeline, device.create_image(format=format, size=(work.SIDE, work.SIDE))


@way("dispatches", "", False)
@way("structs", "", True)
def dispatches(build: bool) -> Samples:
    with open_device() as device:
        pipeline = device.create_compute_pipeline(SHADERS / "add.glsl")
        buffers = create_items(device)
        pushes = [Push(item=buffer) for buffer in buffers]
        for run in itertools.count(1):
            with Clock() as clock:
                cmd = device.record()
                cmd.set_pipeline(pipeline)
                if build:
                    for index, buffer in enumerate(buffers):
                        cmd.push_constant(Push(item=buffer, extra=index))
                        cmd.dispatch(1)
                else:
                    for push in pushes:
                        cmd.push_constant(push)
                        cmd.dispatch(1)
                commands = cmd.complete()
            device.submit(commands)
            check(read_totals(device, buffers), work.totals(run, build))
            del commands
            yield clock.seconds / CALLS


@way("draws")
def draws() -> Samples:
    with open_device() as device:
        pipeline, target = point_target(device)
        pushes = [Push(item=buffer) for buffer in create_items(device)]
        while True:
            with Clock() as clock:
                cmd = device.record()
                with cmd.render_pass(color=[daxa.Attachment(target, clear=0)]) as rp:
                    rp.set_pipeline(pipeline)
                    for push in pushes:
                        rp.push_constant(push)
                        rp.draw(1)
                commands = cmd.complete()
            device.submit(commands)
            check(device.read_image(target)[..., 0], work.picture())
            del commands
            yield clock.seconds / CALLS


@way("round trip")
def round_trips() -> Samples:
    with open_device() as device:
        pipeline = device.create_compute_pipeline(SHADERS / "add.glsl")
        (buffer,) = create_items(device, 1)
        push = Push(item=buffer)
        for run in itertools.count(1):
            with Clock() as clock:
                for _ in range(work.TRIPS):
                    with device.record() as cmd:
                        cmd.set_pipeline(pipeline)
                        cmd.push_constant(push)
                        cmd.dispatch(1)
                    result = device.read_buffer(buffer, np.uint32)
            check(result[0], run * work.TRIPS)
            yield clock.seconds / work.TRIPS


@way("kernel calls", "groups of 64", work.DEVICE_CALLS, True, 64)
@way("kernel calls", "groups of 256", work.DEVICE_CALLS, True, 256)
@way("kernel numpy", "groups of 64", work.NUMPY_CALLS, False, 64)
@way("kernel numpy", "groups of 256", work.NUMPY_CALLS, False, 256)
def kernel_calls(calls: int, on_device: bool, group: int) -> Samples:
    with open_device() as device:
        saxpy = dk.Kernel(SHADERS / "saxpy.glsl", defines={"GROUP": group}, device=device)

        def run(x, y) -> np.ndarray:
            for _ in range(calls):
                saxpy(x=x, y=y, a=2.0, threads=work.SAXPY_LENGTH)
            return np.asarray(y)

        upload = functools.partial(dk.array, device=device) if on_device else np.copy
        yield from work.saxpy_samples(calls, upload, run)


@way("create", "", work.ONE_SIZE)
@way("create new", "", work.NEW_SIZES)
def creations(sizes: list[int]) -> Samples:
    with open_device() as device:
        while True:
            with Clock() as clock:
                for size in sizes:
                    device.destroy_buffer(device.create_buffer(size))
            check(device.memory_report().ids["buffer"], 0)
            yield clock.seconds / len(sizes)


way("start", "", "with_daxa.py", "7", "add.glsl")(work.first_results)
way("cold glsl", "", "with_daxa.py", "add.glsl")(work.cold_results)
way("cold hlsl", "", "with_daxa.py", "add.hlsl")(work.cold_results)


@way("cores glsl", "two cores", "kernel.glsl", "2")
@way("cores glsl", "one core", "kernel.glsl", "1")
@way("cores hlsl", "two cores", "kernel.hlsl", "2")
@way("cores hlsl", "one core", "kernel.hlsl", "1")
@way("cores running", "two cores", "kernel.glsl", "2", "running")
@way("cores running", "one core", "kernel.glsl", "1", "running")
def compiles(shader: str, *arguments: str) -> Samples:
    command = [sys.executable, work.HERE / "compile_many.py", SHADERS / shader, *arguments]
    while True:
        yield float(subprocess.check_output(command))


@way("upload", "", True)
@way("read back", "", False)
def transfers(upload: bool) -> Samples:
    with open_device() as device:
        data, buffer = work.large_array(), device.create_buffer(work.LARGE)
        while True:
            data += 1
            with Clock() as up:
                device.write_buffer(buffer, data)
                device.wait_idle()
            with Clock() as down:
                result = device.read_buffer(buffer, np.uint32)
            check(result, data)
            del result
            yield (up if upload else down).seconds


@way("staged", "", work.LARGE)
@way("staged growth", "64 MiB", 64 << 20)
@way("staged growth", "640 MiB", 640 << 20)
def staged_transfers(size: int) -> Samples:
    with open_device(staged=True) as device:
        data, buffer = work.large_array(size), device.create_buffer(size)
        while True:
            data += 1
            with Clock() as clock:
                device.write_buffer(buffer, data)
                result = device.read_buffer(buffer, np.uint32)
            check(result, data)
            del result
            yield clock.seconds


@way("small buffers", "", "buffers", work.UPLOADS)
@way("small images", "", "images", work.UPLOADS)
@way("buffers growth", "500 buffers", "buffers", 500)
@way("buffers growth", "5,000 buffers", "buffers", 5_000)
@way("images growth", "500 images", "images", 500)
@way("images growth", "5,000 images", "images", 5_000)
def small_uploads(kind: str, count: int) -> Samples:
    with open_device(staged=True) as device:
        arrays = work.small_arrays(kind, count)
        create, read, destroy = (
            getattr(device, f"{verb}_{kind[:-1]}") for verb in ("create", "read", "destroy")
        )
        while True:
            with Clock() as clock:
                made = [create(data=array) for array in arrays]
                device.wait_idle()
            check([read(each) for each in made[::50]], arrays[::50])
            for each in made:
                destroy(each)
            # This frees the buffers that are kept for reuse, which a first load would not have.
            check(device.memory_report().ids[kind[:-1]], 0)
            yield clock.seconds


@way("small writes", "", work.WRITES)
@way("writes growth", "100 writes", 100)
@way("writes growth", "1,000 writes", 1_000)
def small_writes(count: int) -> Samples:
    with open_device(staged=True) as device:
        pipeline = device.create_compute_pipeline(SHADERS / "add.glsl")
        buffers = create_items(device, count)
        push = Push(item=buffers[0])
        for run in itertools.count(1):
            data = work.written(run, count)
            with Clock() as clock:
                for _ in range(work.FRAMES):
                    for buffer, array in zip(buffers, data, strict=True):
                        device.write_buffer(buffer, array)
                    with device.record() as cmd:
                        cmd.set_pipeline(pipeline)
                        cmd.push_constant(push)
                        cmd.dispatch(1)
                device.wait_idle()
            work.check_written([device.read_buffer(each, np.uint32) for each in buffers], data)
            yield clock.seconds / work.FRAMES


@way("graph", "", work.TASKS, 1)
@way("tasks growth", "among 500", 500, 500)
@way("tasks growth", "among 5,000", 5_000, 5_000)
def tasks(count: int, per: int) -> Samples:
    """Each callback sets its pipeline and builds its struct. The time includes the submit."""
    with open_device() as device, TaskGraph(device) as graph:
        pipeline = device.create_compute_pipeline(SHADERS / "add.glsl")
        buffers = create_items(device, count)

        def add(task) -> None:
            task.cmd.set_pipeline(pipeline)
            task.cmd.push_constant(Push(item=task.id("item")))
            task.cmd.dispatch(1)

        for buffer in buffers:
            graph.add_task(add, uses={graph.add_buffer(buffer, name="item"): "CS::READ_WRITE"})
        for run in itertools.count(1):
            with Clock() as clock:
                graph.execute()
            check(read_totals(device, buffers), work.totals(run, False, count))
            yield clock.seconds / per


@way("graph growth", "10 tasks", 10)
@way("graph growth", "10,000 tasks", 10_000)
def graphs(count: int) -> Samples:
    with open_device() as device, TaskGraph(device) as graph:
        pipeline = device.create_compute_pipeline(SHADERS / "add.glsl")
        buffers = create_items(device, count)

        def add(buffer: daxa.BufferId, task) -> None:
            task.cmd.set_pipeline(pipeline)
            task.cmd.push_constant(Push(item=buffer))
            task.cmd.dispatch(1)

        for buffer in buffers:
            uses = {graph.add_buffer(buffer): "COMPUTE_SHADER::READ_WRITE"}
            graph.add_task(functools.partial(add, buffer), uses=uses, static=True)
        for run in itertools.count(1):
            seconds = work.submit_time(graph.execute, device.wait_idle)
            check(read_totals(device, buffers), work.totals(run * work.SUBMITS, False, count))
            yield seconds


@way("arithmetic", "", "arithmetic", "kernel.glsl", "item.inl")
@way("memory pointers", "", "memory", "kernel.glsl", "item.inl")
@way("memory", "", "memory", "kernel.hlsl", "kernel.hlsl")
def kernels(kernel: str, file: str, shared: str, mode: str = "plain", live: int = 2) -> Samples:
    with open_checked_device(mode) as device:
        for _ in range(live - 2):
            device.create_buffer(256)
        data = work.kernel_input(kernel)
        source, target = device.create_buffer(data=data), device.create_buffer(data.nbytes)
        defines = {"STEPS": work.STEPS if kernel == "arithmetic" else 1}
        pipeline = device.create_compute_pipeline(daxa.Shader(SHADERS / file, defines=defines))
        push = daxa.load_shared(SHADERS / shared).KernelPush(source=source, target=target)
        while True:
            with Clock() as clock:
                with device.record() as cmd:
                    cmd.set_pipeline(pipeline)
                    cmd.push_constant(push)
                    cmd.dispatch(len(data) // 256)
                device.wait_idle()
            work.check_kernel(kernel, device.read_buffer(target, np.float32))
            yield clock.seconds


for row, kernel, live in (
    ("arithmetic", "arithmetic", 10),
    ("arithmetic live", "arithmetic", 10_000),
    ("memory", "memory", 10),
    ("memory live", "memory", 10_000),
):
    for checker, modes in (("debug", ("plain", "debug")), ("layer", ("debug", "layer"))):
        for mode in modes:
            way(f"{checker} {row}", mode, kernel, "kernel.glsl", "item.inl", mode, live)(kernels)


@way("live", "1,000 live", 1_000)
@way("live", "100,000 live", 100_000)
def cycles(live: int) -> Samples:
    """Replace 500 random buffers of mixed sizes, and dispatch on each new one."""
    random, count = np.random.default_rng(0), 500
    with open_device(live + 2 * count) as device:
        pipeline = device.create_compute_pipeline(SHADERS / "add.glsl")
        buffers = [device.create_buffer(size) for size in random.integers(16, 1024, live).tolist()]
        while True:
            places = random.choice(live, count, replace=False).tolist()
            sizes = random.integers(16, 1024, count).tolist()
            with Clock() as clock:
                for place, size in zip(places, sizes, strict=True):
                    device.destroy_buffer(buffers[place])
                    buffers[place] = device.create_buffer(size)
                with device.record() as cmd:
                    cmd.set_pipeline(pipeline)
                    for place in places:
                        cmd.push_constant(Push(item=buffers[place], extra=place))
                        cmd.dispatch(1)
            check([device.read_buffer(buffers[p], np.uint32, count=1)[0] for p in places], places)
            yield clock.seconds / count
