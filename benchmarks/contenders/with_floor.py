"""The floor: the least Vulkan calls through bare ctypes, with no checks, and numpy for copies.

Daxa only sets up, outside the timed part.
"""

import ctypes
import itertools
import os
import struct
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import work

# Its ways register as it is imported, and are not the floor's.
from contenders.with_daxa import create_items, open_device, point_target, read_totals
from work import CALLS, SHADERS, Clock, Samples, check, way

from daxa_core import Attachment, Device, vk

work.WAYS.clear()
ALL_STAGES = vk.SHADER_STAGE_ALL
pack = struct.Struct("QI").pack
wide = vk.handle.from_param


def bare(device: Device, *names: str) -> list:
    """Functions with no argument types, which ctypes calls at half the cost."""
    found = []
    for name in names:
        prototype = ctypes.PYFUNCTYPE if name.startswith("vkCmd") else ctypes.CFUNCTYPE
        found.append(prototype(None)(device.native.functions.get_address(name.encode())))
        found[-1].argtypes = None
    return found


@way("dispatches", "", False)
@way("structs", "", True)
def dispatches(build: bool) -> Samples:
    with open_device() as device:
        pipeline = device.create_compute_pipeline(SHADERS / "add.glsl")
        buffers = create_items(device)
        addresses = [device.get_buffer_device_address(buffer) for buffer in buffers]
        pushes, layout = [pack(address, 0) for address in addresses], wide(pipeline.native.layout)
        push, dispatch = bare(device, "vkCmdPushConstants", "vkCmdDispatch")
        for run in itertools.count(1):
            with Clock() as clock:
                cmd = device.record()
                cmd.set_pipeline(pipeline)
                with cmd.native.recording() as handle:
                    commands = wide(handle)
                    if build:
                        for index, address in enumerate(addresses):
                            push(commands, layout, ALL_STAGES, 0, 12, pack(address, index))
                            dispatch(commands, 1, 1, 1)
                    else:
                        for data in pushes:
                            push(commands, layout, ALL_STAGES, 0, 12, data)
                            dispatch(commands, 1, 1, 1)
            device.submit(cmd.complete())
            check(read_totals(device, buffers), work.totals(run, build))
            yield clock.seconds / CALLS


@way("draws")
def draws() -> Samples:
    with open_device() as device:
        pipeline, target = point_target(device)
        pushes = [pack(device.get_buffer_device_address(b), 0) for b in create_items(device)]
        layout = wide(pipeline.native.layout)
        push, draw = bare(device, "vkCmdPushConstants", "vkCmdDraw")
        while True:
            with Clock() as clock:
                cmd = device.record()
                with cmd.render_pass(color=[Attachment(target, clear=0)]) as rp:
                    rp.set_pipeline(pipeline)
                    with rp.native.recording() as handle:
                        commands = wide(handle)
                        for data in pushes:
                            push(commands, layout, ALL_STAGES, 0, 12, data)
                            draw(commands, 1, 1, 0, 0)
            device.submit(cmd.complete())
            check(device.read_image(target)[..., 0], work.picture())
            yield clock.seconds / CALLS


class Queue:
    """One command buffer that dispatches on each of `count` buffers, and a semaphore."""

    def __init__(self, device: Device, count: int) -> None:
        native, functions = device.native, device.native.functions
        self.pipeline = device.create_compute_pipeline(SHADERS / "add.glsl")
        self.buffers = create_items(device, count)
        self.semaphore = device.create_timeline_semaphore()
        pool, handle = vk.handle(), vk.void_p()
        pool_info = vk.CommandPoolCreateInfo(0, native.queue_family)
        functions.vkCreateCommandPool(native.handle, pool_info, None, pool)
        request = vk.CommandBufferAllocateInfo(pool, 0, 1)
        functions.vkAllocateCommandBuffers(native.handle, request, handle)

        own, queue, commands = wide(native.handle), wide(native.queue), wide(handle.value)
        program, layout = wide(self.pipeline.native.handle), wide(self.pipeline.native.layout)
        pushes = [pack(device.get_buffer_device_address(each), 0) for each in self.buffers]
        stages = vk.PIPELINE_STAGE_2_ALL_COMMANDS_BIT
        to_host = vk.MemoryBarrier2(
            stages,
            vk.ACCESS_2_MEMORY_WRITE_BIT,
            stages | vk.PIPELINE_STAGE_2_HOST_BIT,
            vk.ACCESS_2_MEMORY_READ_BIT | vk.ACCESS_2_MEMORY_WRITE_BIT,
        )
        closing = ctypes.byref(vk.DependencyInfo(0, 1, ctypes.pointer(to_host)))
        beginning = ctypes.byref(vk.CommandBufferBeginInfo())
        signal, value = vk.SemaphoreSubmitInfo(self.semaphore.native, 0, stages), vk.u64()
        listed = ctypes.pointer(vk.CommandBufferSubmitInfo(handle.value))
        batch = ctypes.byref(vk.SubmitInfo2(0, 0, None, 1, listed, 1, ctypes.pointer(signal)))
        awaited = ctypes.pointer(vk.handle(self.semaphore.native)), ctypes.pointer(value)
        waiting, forever = ctypes.byref(vk.SemaphoreWaitInfo(0, 1, *awaited)), wide(2**62)
        reset, begin, end = bare(
            device, "vkResetCommandPool", "vkBeginCommandBuffer", "vkEndCommandBuffer"
        )
        bind, push, dispatch = bare(
            device, "vkCmdBindPipeline", "vkCmdPushConstants", "vkCmdDispatch"
        )
        barrier, submit, wait = bare(
            device, "vkCmdPipelineBarrier2", "vkQueueSubmit2", "vkWaitSemaphores"
        )

        def record() -> None:
            reset(own, pool, 0)
            begin(commands, beginning)
            bind(commands, vk.PIPELINE_BIND_POINT_COMPUTE, program)
            for data in pushes:
                push(commands, layout, ALL_STAGES, 0, 12, data)
                dispatch(commands, 1, 1, 1)
            barrier(commands, closing)
            end(commands)

        def send() -> None:
            value.value = signal.value = signal.value + 1
            submit(queue, 1, batch, None)

        self.record, self.submit, self.wait = record, send, lambda: wait(own, waiting, forever)
        self.pool = native.own(lambda: functions.vkDestroyCommandPool(native.handle, pool, None))


@way("round trip")
def round_trips() -> Samples:
    with open_device() as device:
        queue = Queue(device, 1)
        mapped = device.host_array(queue.buffers[0], np.uint32)
        for run in itertools.count(1):
            with Clock() as clock:
                for _ in range(work.TRIPS):
                    queue.record()
                    queue.submit()
                    queue.wait()
                    result = mapped.copy()
            check(result[0], run * work.TRIPS)
            yield clock.seconds / work.TRIPS


way("start", "", "with_floor.py", "0")(work.first_results)


# As many as Daxa copies with.
THREADS = min(os.cpu_count() or 1, 4)


def copy(pool: ThreadPoolExecutor, target: np.ndarray, source: np.ndarray) -> np.ndarray:
    list(pool.map(np.copyto, np.array_split(target, THREADS), np.array_split(source, THREADS)))
    return target


@way("upload", "", True)
@way("read back", "", False)
def copies(upload: bool) -> Samples:
    data, held, pool = work.large_array(), work.large_array(), ThreadPoolExecutor(THREADS)
    while True:
        data += 1
        with Clock() as up:
            copy(pool, held, data)
        with Clock() as down:
            result = copy(pool, np.empty_like(held), held)
        check(result, data)
        del result
        yield (up if upload else down).seconds
