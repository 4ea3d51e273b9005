"""slangpy, by low-level encoders or functional calls, with hot reload and all validation off."""

import itertools
from collections.abc import Callable

import numpy as np
import slangpy as spy
import work
from work import CALLS, SHADERS, Clock, Samples, check, way

VULKAN = spy.DeviceType.vulkan
luid = next(a.luid for a in spy.Device.enumerate_adapters(VULKAN) if a.name == work.ADAPTER)
device = spy.Device(
    type=VULKAN,
    adapter_luid=luid,
    enable_hot_reload=False,
    enable_rhi_validation=False,
    compiler_options={"include_paths": [spy.SHADER_PATH]},
)
USAGE = spy.BufferUsage.shader_resource | spy.BufferUsage.unordered_access
USAGE |= spy.BufferUsage.copy_source | spy.BufferUsage.copy_destination
ONE = spy.uint3(1, 1, 1)


def program(*entries: str) -> spy.ShaderProgram:
    return device.load_program(str(SHADERS / "peer.slang"), list(entries))


def create_items(count: int = CALLS) -> list[spy.Buffer]:
    return [device.create_buffer(data=item, usage=USAGE) for item in work.items(count)]


def arguments(form: str, buffers: list[spy.Buffer]) -> list[object]:
    return buffers if form == "bound" else [buffer.device_address for buffer in buffers]


def read_totals(buffers: list[spy.Buffer]) -> np.ndarray:
    joined = device.create_buffer(size=16 * len(buffers), usage=USAGE)
    encoder = device.create_command_encoder()
    for index, buffer in enumerate(buffers):
        encoder.copy_buffer(joined, 16 * index, buffer, 0, 16)
    device.submit_command_buffer(encoder.finish())
    return joined.to_numpy().view(np.uint32)[::4]


def copy(source: spy.Buffer, target: spy.Buffer) -> None:
    encoder = device.create_command_encoder()
    encoder.copy_buffer(target, 0, source, 0, source.size)
    device.submit_command_buffer(encoder.finish())
    device.wait_for_idle()


def entry_of(root: spy.ShaderObject) -> spy.ShaderCursor:
    return spy.ShaderCursor(root).find_entry_point(0)


@way("dispatches", "buffers", "bound", False, CALLS)
@way("dispatches", "pointers", "pointer", False, CALLS)
@way("dispatches", "shader objects", "objects", False, CALLS)
@way("graph", "shader objects", "objects", False, work.TASKS)
@way("structs", "buffers", "bound", True, CALLS)
@way("structs", "pointers", "pointer", True, CALLS)
@way("graph", "buffers", "bound", False, work.TASKS)
@way("graph", "pointers", "pointer", False, work.TASKS)
def dispatches(form: str, build: bool, count: int) -> Samples:
    shader = program("add_bound" if form == "bound" else "add_pointer")
    pipeline = device.create_compute_pipeline(shader)
    buffers = create_items(count)
    values = arguments(form, buffers)
    roots = [device.create_root_shader_object(shader) for _ in values if form == "objects"]
    for root, value in zip(roots, values, strict=False):
        entry_of(root)["item"] = value
    for run in itertools.count(1):
        with Clock() as clock:
            encoder = device.create_command_encoder()
            with encoder.begin_compute_pass() as calls:
                entry = entry_of(calls.bind_pipeline(pipeline))
                if roots:
                    for root in roots:
                        calls.bind_pipeline(pipeline, root)
                        calls.dispatch_compute(ONE)
                elif build:
                    for index, value in enumerate(values):
                        entry["item"], entry["extra"] = value, index
                        calls.dispatch_compute(ONE)
                else:
                    item = entry["item"]
                    for value in values:
                        item.write(value)
                        calls.dispatch_compute(ONE)
            commands = encoder.finish()
        device.submit_command_buffer(commands)
        check(read_totals(buffers), work.totals(run, build, count))
        del encoder, calls, commands
        yield clock.seconds / (CALLS if count == CALLS else 1)


@way("draws", "buffers", "bound")
@way("draws", "pointers", "pointer")
def draws(form: str) -> Samples:
    format, side = spy.Format.r32_uint, work.SIDE
    pipeline = device.create_render_pipeline(
        program(f"point_{form}", "color"),
        None,
        primitive_topology=spy.PrimitiveTopology.point_list,
        targets=[{"format": format}],
    )
    usage = spy.TextureUsage.render_target
    target = device.create_texture(format=format, width=side, height=side, usage=usage)
    attachments = {"color_attachments": [{"view": target.create_view({})}]}
    state = {
        "viewports": [spy.Viewport.from_size(side, side)],
        "scissor_rects": [spy.ScissorRect.from_size(side, side)],
    }
    buffers = create_items()
    values, one_vertex = arguments(form, buffers), spy.DrawArguments({"vertex_count": 1})
    while True:
        with Clock() as clock:
            encoder = device.create_command_encoder()
            with encoder.begin_render_pass(attachments) as calls:
                item = entry_of(calls.bind_pipeline(pipeline))["item"]
                calls.set_render_state(state)
                for value in values:
                    item.write(value)
                    calls.draw(one_vertex)
            commands = encoder.finish()
        device.submit_command_buffer(commands)
        check(target.to_numpy(), work.picture())
        del encoder, calls, commands
        yield clock.seconds / CALLS


def run_once(pipeline: spy.ComputePipeline, values: dict[str, object], groups: spy.uint3) -> None:
    encoder = device.create_command_encoder()
    with encoder.begin_compute_pass() as calls:
        entry_of(calls.bind_pipeline(pipeline)).write(values)
        calls.dispatch_compute(groups)
    device.submit_command_buffer(encoder.finish())


@way("round trip", "to_numpy", spy.MemoryType.device_local)
@way("round trip", "mapped", spy.MemoryType.read_back)
def round_trips(memory: spy.MemoryType) -> Samples:
    pipeline = device.create_compute_pipeline(program("add_bound"))
    buffer = device.create_buffer(size=16, usage=USAGE, memory_type=memory)
    copy(create_items(1)[0], buffer)
    mapped = memory != spy.MemoryType.device_local
    for run in itertools.count(1):
        with Clock() as clock:
            for _ in range(work.TRIPS):
                run_once(pipeline, {"item": buffer}, ONE)
                if mapped:
                    device.wait_for_idle()
                result = buffer.to_numpy()
        check(result.view(np.uint32)[0], run * work.TRIPS)
        yield clock.seconds / work.TRIPS


@way("kernel calls", "calls", False)
@way("kernel calls", "one encoder", True)
def calls_on_tensors(append: bool) -> Samples:
    saxpy = spy.Module.load_from_file(device, str(SHADERS / "saxpy.slang")).saxpy

    def run(x: spy.Tensor, y: spy.Tensor) -> np.ndarray:
        if append:
            encoder = device.create_command_encoder()
            for _ in range(work.DEVICE_CALLS):
                saxpy.append_to(encoder, x, y, 2.0)
            device.submit_command_buffer(encoder.finish())
        else:
            for _ in range(work.DEVICE_CALLS):
                saxpy(x, y, 2.0)
        return y.to_numpy()

    return work.saxpy_samples(work.DEVICE_CALLS, lambda a: spy.Tensor.from_numpy(device, a), run)


@way("kernel numpy", "in place", True)
@way("kernel numpy", "returned", False)
def calls_on_numpy(in_place: bool) -> Samples:
    module = spy.Module.load_from_file(device, str(SHADERS / "saxpy.slang"))
    saxpy = module.saxpy if in_place else module.saxpy_value.return_type(np.ndarray)

    def run(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        for _ in range(work.NUMPY_CALLS):
            result = saxpy(x, y, 2.0)
            y = y if in_place else result
        return y

    return work.saxpy_samples(work.NUMPY_CALLS, np.copy, run)


@way("create", "", work.ONE_SIZE)
@way("create new", "", work.NEW_SIZES)
def creations(sizes: list[int]) -> Samples:
    while True:
        with Clock() as clock:
            for size in sizes:
                device.create_buffer(size=size, usage=USAGE)
            # It destroys at the next submit or wait.
            device.wait()
        check(device.create_buffer(size=256, usage=USAGE).size, 256)
        yield clock.seconds / len(sizes)


way("start", "", "with_slangpy.py")(work.first_results)
way("cold glsl", "", "with_slangpy.py")(work.cold_results)
way("cold hlsl", "", "with_slangpy.py")(work.cold_results)


@way("upload", "device memory", True, spy.MemoryType.device_local)
@way("upload", "mapped", True, spy.MemoryType.upload)
@way("read back", "device memory", False, spy.MemoryType.device_local)
@way("read back", "mapped", False, spy.MemoryType.read_back)
def transfers(upload: bool, memory: spy.MemoryType) -> Samples:
    data, plain = work.large_array(), device.create_buffer(size=work.LARGE, usage=USAGE)
    other = device.create_buffer(size=work.LARGE, usage=USAGE, memory_type=memory)
    source, target = (other, plain) if upload else (plain, other)
    while True:
        data += 1
        with Clock() as up:
            source.copy_from_numpy(data)
            device.wait_for_idle()
        copy(source, target)
        with Clock() as down:
            result = target.to_numpy()
        check(result.view(np.uint32), data)
        del result
        yield (up if upload else down).seconds


@way("staged")
def staged_transfers() -> Samples:
    data, buffer = work.large_array(), device.create_buffer(size=work.LARGE, usage=USAGE)
    while True:
        data += 1
        with Clock() as clock:
            buffer.copy_from_numpy(data)
            result = buffer.to_numpy()
        check(result.view(np.uint32), data)
        del result
        yield clock.seconds


IMAGE = {"format": spy.Format.rgba8_unorm, "width": 32, "height": 32}
IMAGE["usage"] = spy.TextureUsage.shader_resource | spy.TextureUsage.copy_source
IMAGE["usage"] |= spy.TextureUsage.copy_destination


def upload_together(kind: str, arrays: list[np.ndarray]) -> list:
    encoder, made = device.create_command_encoder(), []
    for array in arrays:
        if kind == "buffers":
            made.append(device.create_buffer(size=array.nbytes, usage=USAGE))
            encoder.upload_buffer_data(made[-1], 0, array)
        else:
            made.append(device.create_texture(**IMAGE))
            encoder.upload_texture_data(made[-1], 0, 0, array)
    device.submit_command_buffer(encoder.finish())
    return made


def upload_each(kind: str, arrays: list[np.ndarray]) -> list:
    if kind == "buffers":
        return [device.create_buffer(data=array, usage=USAGE) for array in arrays]
    return [device.create_texture(data=array, **IMAGE) for array in arrays]


@way("small buffers", "with data", "buffers", upload_each)
@way("small buffers", "one encoder", "buffers", upload_together)
@way("small images", "with data", "images", upload_each)
@way("small images", "one encoder", "images", upload_together)
def small_uploads(kind: str, upload: Callable) -> Samples:
    arrays = work.small_arrays(kind)
    while True:
        with Clock() as clock:
            made = upload(kind, arrays)
            device.wait_for_idle()
        check([each.to_numpy() for each in made[::50]], arrays[::50])
        del made
        device.wait()
        yield clock.seconds


@way("small writes")
def small_writes() -> Samples:
    pipeline = device.create_compute_pipeline(program("add_bound"))
    buffers = create_items(work.WRITES)
    for run in itertools.count(1):
        data = work.written(run)
        with Clock() as clock:
            for _ in range(work.FRAMES):
                encoder = device.create_command_encoder()
                for buffer, array in zip(buffers, data, strict=True):
                    encoder.upload_buffer_data(buffer, 0, array)
                with encoder.begin_compute_pass() as calls:
                    entry_of(calls.bind_pipeline(pipeline))["item"] = buffers[0]
                    calls.dispatch_compute(ONE)
                device.submit_command_buffer(encoder.finish())
            device.wait_for_idle()
        work.check_written([each.to_numpy().view(np.uint32) for each in buffers], data)
        yield clock.seconds / work.FRAMES


@way("arithmetic", "", "arithmetic")
@way("memory", "", "memory")
@way("memory pointers", "", "memory")
def kernels(kernel: str) -> Samples:
    pipeline = device.create_compute_pipeline(program(kernel))
    data = work.kernel_input(kernel)
    target = device.create_buffer(size=data.nbytes, usage=USAGE)
    values = {"source": device.create_buffer(data=data, usage=USAGE), "target": target}
    while True:
        with Clock() as clock:
            run_once(pipeline, values, spy.uint3(len(data) // 256, 1, 1))
            device.wait_for_idle()
        work.check_kernel(kernel, target.to_numpy().view(np.float32))
        yield clock.seconds
