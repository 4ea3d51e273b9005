"""wgpu-py, on its Vulkan back end alone, with no debug flags."""

import itertools
import struct
from collections.abc import Callable

import numpy as np
import wgpu
import work
from wgpu.backends.wgpu_native.extras import set_instance_extras
from work import CALLS, SHADERS, Clock, Samples, check, way

set_instance_extras(backends=["Vulkan"], flags=["DiscardHalLabels"])
adapter = next(a for a in wgpu.gpu.enumerate_adapters_sync() if a.info["device"] == work.ADAPTER)
device = adapter.request_device_sync(required_features=["immediates", "mappable-primary-buffers"])
module = device.create_shader_module(code=(SHADERS / "peer.wgsl").read_text())
queue = device.queue
USAGE = wgpu.BufferUsage.STORAGE | wgpu.BufferUsage.COPY_SRC | wgpu.BufferUsage.COPY_DST
pack = struct.Struct("II").pack


def layouts(stage: int, *kinds: str) -> tuple[wgpu.GPUBindGroupLayout, wgpu.GPUPipelineLayout]:
    entries = [
        {"binding": slot, "visibility": stage, "buffer": {"type": kind}}
        for slot, kind in enumerate(kinds)
    ]
    group = device.create_bind_group_layout(entries=entries)
    return group, device.create_pipeline_layout(bind_group_layouts=[group], immediate_size=8)


def bind(layout: wgpu.GPUBindGroupLayout, *buffers: wgpu.GPUBuffer) -> wgpu.GPUBindGroup:
    entries = [{"binding": slot, "resource": {"buffer": b}} for slot, b in enumerate(buffers)]
    return device.create_bind_group(layout=layout, entries=entries)


def compute(entry: str, *kinds: str) -> tuple[wgpu.GPUComputePipeline, wgpu.GPUBindGroupLayout]:
    group, layout = layouts(wgpu.ShaderStage.COMPUTE, *kinds)
    stage = {"module": module, "entry_point": entry}
    if "indexed" not in entry:
        layout = device.create_pipeline_layout(bind_group_layouts=[group])
    return device.create_compute_pipeline(layout=layout, compute=stage), group


def create_items(form: str, count: int = CALLS) -> list[wgpu.GPUBuffer]:
    """With immediates, all calls share one buffer, and each is told its part."""
    parts = work.items(count) if form == "bound" else [work.items(count)]
    return [device.create_buffer_with_data(data=part, usage=USAGE) for part in parts]


def read_totals(buffers: list[wgpu.GPUBuffer]) -> np.ndarray:
    size = buffers[0].size
    joined = device.create_buffer(size=size * len(buffers), usage=USAGE)
    encoder = device.create_command_encoder()
    for index, buffer in enumerate(buffers):
        encoder.copy_buffer_to_buffer(buffer, 0, joined, index * size, size)
    queue.submit([encoder.finish()])
    return np.frombuffer(queue.read_buffer(joined), np.uint32)[::4]


def wait() -> None:
    # Private, but the public wait goes through a polling thread, and is slower.
    device._poll_wait()


@way("dispatches", "bind groups", "bound", False, CALLS)
@way("dispatches", "immediates", "indexed", False, CALLS)
@way("structs", "immediates", "indexed", True, CALLS)
@way("graph", "bind groups", "bound", False, work.TASKS)
@way("graph", "immediates", "indexed", False, work.TASKS)
def dispatches(form: str, build: bool, count: int) -> Samples:
    pipeline, layout = compute(f"add_{form}", "storage")
    buffers = create_items(form, count)
    groups = [bind(layout, buffer) for buffer in buffers]
    pushes = [pack(index, 0) for index in range(count)]
    for run in itertools.count(1):
        with Clock() as clock:
            encoder = device.create_command_encoder()
            calls = encoder.begin_compute_pass()
            calls.set_pipeline(pipeline)
            calls.set_bind_group(0, groups[0])
            if form == "bound":
                for group in groups:
                    calls.set_bind_group(0, group)
                    calls.dispatch_workgroups(1)
            elif build:
                for index in range(count):
                    calls.set_immediates(0, pack(index, index), 0, 8)
                    calls.dispatch_workgroups(1)
            else:
                for push in pushes:
                    calls.set_immediates(0, push, 0, 8)
                    calls.dispatch_workgroups(1)
            calls.end()
            commands = encoder.finish()
        queue.submit([commands])
        check(read_totals(buffers), work.totals(run, build, count))
        del encoder, calls, commands
        yield clock.seconds / (CALLS if count == CALLS else 1)


@way("draws", "bind groups", "bound")
@way("draws", "immediates", "indexed")
def draws(form: str) -> Samples:
    group_layout, layout = layouts(wgpu.ShaderStage.VERTEX, "read-only-storage")
    if form == "bound":
        layout = device.create_pipeline_layout(bind_group_layouts=[group_layout])
    pipeline = device.create_render_pipeline(
        layout=layout,
        vertex={"module": module, "entry_point": f"point_{form}"},
        fragment={"module": module, "entry_point": "color", "targets": [{"format": "r32uint"}]},
        primitive={"topology": "point-list"},
    )
    size = work.SIDE, work.SIDE, 1
    target = device.create_texture(size=size, format="r32uint", usage="RENDER_ATTACHMENT|COPY_SRC")
    attachment = {"view": target.create_view(), "load_op": "clear", "store_op": "store"}
    groups = [bind(group_layout, buffer) for buffer in create_items(form)]
    pushes = [pack(index, 0) for index in range(CALLS)]
    while True:
        with Clock() as clock:
            encoder = device.create_command_encoder()
            calls = encoder.begin_render_pass(color_attachments=[attachment])
            calls.set_pipeline(pipeline)
            calls.set_bind_group(0, groups[0])
            if form == "bound":
                for group in groups:
                    calls.set_bind_group(0, group)
                    calls.draw(1)
            else:
                for push in pushes:
                    calls.set_immediates(0, push, 0, 8)
                    calls.draw(1)
            calls.end()
            commands = encoder.finish()
        queue.submit([commands])
        texels = queue.read_texture({"texture": target}, {"bytes_per_row": 4 * work.SIDE}, size)
        check(np.frombuffer(texels, np.uint32).reshape(size[:2]), work.picture())
        del encoder, calls, commands
        yield clock.seconds / CALLS


def run_once(pipeline: wgpu.GPUComputePipeline, group: wgpu.GPUBindGroup, groups: int) -> None:
    encoder = device.create_command_encoder()
    calls = encoder.begin_compute_pass()
    calls.set_pipeline(pipeline)
    calls.set_bind_group(0, group)
    calls.dispatch_workgroups(groups)
    calls.end()
    queue.submit([encoder.finish()])


def read(buffer: wgpu.GPUBuffer) -> np.ndarray:
    if not buffer.usage & wgpu.BufferUsage.MAP_READ:
        return np.frombuffer(queue.read_buffer(buffer), np.uint32)
    buffer.map_sync("READ")
    result = np.frombuffer(buffer.read_mapped(copy=False), np.uint32).copy()
    buffer.unmap()
    return result


@way("round trip", "read_buffer", USAGE)
@way("round trip", "mapped", USAGE | wgpu.BufferUsage.MAP_READ)
def round_trips(usage: int) -> Samples:
    pipeline, layout = compute("add_bound", "storage")
    buffer = device.create_buffer_with_data(data=work.items(1), usage=usage)
    group = bind(layout, buffer)
    for run in itertools.count(1):
        with Clock() as clock:
            for _ in range(work.TRIPS):
                run_once(pipeline, group, 1)
                result = read(buffer)
        check(result[0], run * work.TRIPS)
        yield clock.seconds / work.TRIPS


@way("create", "", work.ONE_SIZE)
@way("create new", "", work.NEW_SIZES)
def creations(sizes: list[int]) -> Samples:
    while True:
        with Clock() as clock:
            for size in sizes:
                device.create_buffer(size=size, usage=USAGE)
        check(device.create_buffer(size=256, usage=USAGE).size, 256)
        queue.submit([])
        yield clock.seconds / len(sizes)


way("start", "", "with_wgpu.py")(work.first_results)
way("cold glsl", "", "with_wgpu.py")(work.cold_results)
way("cold hlsl", "", "with_wgpu.py")(work.cold_results)
MAPPED = USAGE | wgpu.BufferUsage.MAP_READ | wgpu.BufferUsage.MAP_WRITE


@way("upload", "write_buffer", True, USAGE)
@way("upload", "mapped", True, MAPPED)
@way("read back", "read_buffer", False, USAGE)
@way("read back", "mapped", False, MAPPED)
def transfers(upload: bool, usage: int) -> Samples:
    data, buffer = work.large_array(), device.create_buffer(size=work.LARGE, usage=usage)
    while True:
        data += 1
        with Clock() as up:
            if usage == MAPPED:
                buffer.map_sync("WRITE")
                buffer.write_mapped(data)
                buffer.unmap()
            else:
                queue.write_buffer(buffer, 0, data)
            queue.submit([])
            wait()
        with Clock() as down:
            result = read(buffer)
        check(result, data)
        del result
        yield (up if upload else down).seconds


@way("staged")
def staged_transfers() -> Samples:
    data, buffer = work.large_array(), device.create_buffer(size=work.LARGE, usage=USAGE)
    while True:
        data += 1
        with Clock() as clock:
            queue.write_buffer(buffer, 0, data)
            result = read(buffer)
        check(result, data)
        del result
        yield clock.seconds


def written_buffer(array: np.ndarray) -> wgpu.GPUBuffer:
    buffer = device.create_buffer(size=array.nbytes, usage=USAGE)
    queue.write_buffer(buffer, 0, array)
    return buffer


IMAGE_SIZE, IMAGE_ROWS = (32, 32, 1), {"bytes_per_row": 128}
IMAGE_USAGE = wgpu.TextureUsage.TEXTURE_BINDING | wgpu.TextureUsage.COPY_DST
IMAGE_USAGE |= wgpu.TextureUsage.COPY_SRC


def written_image(array: np.ndarray) -> tuple[wgpu.GPUTexture, wgpu.GPUTextureView]:
    """With a view, since a shader needs one, and Daxa's images have theirs."""
    image = device.create_texture(size=IMAGE_SIZE, format="rgba8unorm", usage=IMAGE_USAGE)
    queue.write_texture({"texture": image}, array, IMAGE_ROWS, IMAGE_SIZE)
    return image, image.create_view()


def read_image(made: tuple[wgpu.GPUTexture, wgpu.GPUTextureView]) -> memoryview:
    return queue.read_texture({"texture": made[0]}, IMAGE_ROWS, IMAGE_SIZE)


@way("small buffers", "write_buffer", "buffers", written_buffer, queue.read_buffer)
@way(
    "small buffers",
    "with data",
    "buffers",
    lambda array: device.create_buffer_with_data(data=array, usage=USAGE),
    queue.read_buffer,
)
@way("small images", "", "images", written_image, read_image)
def small_uploads(kind: str, create: Callable, read: Callable) -> Samples:
    arrays = work.small_arrays(kind)
    while True:
        with Clock() as clock:
            made = [create(array) for array in arrays]
            queue.submit([])
            wait()
        check([bytes(read(each)) for each in made[::50]], [a.tobytes() for a in arrays[::50]])
        del made
        queue.submit([])
        yield clock.seconds


@way("small writes")
def small_writes() -> Samples:
    pipeline, layout = compute("add_bound", "storage")
    buffers = create_items("bound", work.WRITES)
    group = bind(layout, buffers[0])
    for run in itertools.count(1):
        data = work.written(run)
        with Clock() as clock:
            for _ in range(work.FRAMES):
                for buffer, array in zip(buffers, data, strict=True):
                    queue.write_buffer(buffer, 0, array)
                run_once(pipeline, group, 1)
            wait()
        work.check_written([read(each) for each in buffers], data)
        yield clock.seconds / work.FRAMES


@way("arithmetic", "", "arithmetic")
@way("memory", "", "memory")
@way("memory pointers", "", "memory")
def kernels(kernel: str) -> Samples:
    pipeline, layout = compute(kernel, "read-only-storage", "storage")
    data = work.kernel_input(kernel)
    target = device.create_buffer(size=data.nbytes, usage=USAGE)
    group = bind(layout, device.create_buffer_with_data(data=data, usage=USAGE), target)
    while True:
        with Clock() as clock:
            run_once(pipeline, group, len(data) // 256)
            wait()
        work.check_kernel(kernel, read(target).view(np.float32))
        yield clock.seconds
