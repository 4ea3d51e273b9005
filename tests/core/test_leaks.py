"""Each type of object gives back all that it took, and memory stays flat."""

import gc
import importlib
import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

import daxa_core as daxa
from support.leaks import leak_test, object_types
from support.shaders import ADD, add, glsl

RGBA = {"format": daxa.Format.R8G8B8A8_UNORM, "size": (8, 8)}


def buffer(device):
    made = device.create_buffer(data=bytes(100))
    device.read_buffer(made)
    device.destroy_buffer(made)


def image(device):
    made = device.create_image(data=np.zeros((4, 4, 4), np.uint8))
    device.read_image(made)
    device.destroy_image(made)


def view(device):
    made = device.create_image(**RGBA)
    device.destroy_image_view(device.create_image_view(made))
    device.create_image_view(made)
    device.destroy_image(made)


def block(device):
    made = device.create_memory_block(device.buffer_memory_requirements(64))
    device.destroy_buffer(device.create_buffer(64, block=made))


def recorder(device):
    uniform = "DAXA_DECL_UNIFORM_BUFFER(0) U { uint n; }; shared uint s; void main() { s = n; }"
    made = device.create_buffer(4)
    with device.record() as cmd:
        cmd.set_pipeline(device.create_compute_pipeline(glsl(uniform)))
        cmd.set_uniform_buffer(0, made)
        cmd.dispatch()
    with pytest.warns(daxa.UsageWarning, match="never submitted"):
        device.create_command_recorder().clear_buffer(made)
    device.destroy_buffer(made)


def render_pass(device):
    made = device.create_image(**RGBA)
    with device.record() as cmd, cmd.render_pass(color=[made]):
        device.destroy_image(made)


def instance(device):
    daxa.Instance(validation=True).close()


MAKERS = {
    daxa.BufferId: buffer,
    daxa.ImageId: image,
    daxa.ImageViewId: view,
    daxa.SamplerId: lambda device: device.destroy_sampler(device.create_sampler()),
    daxa.MemoryBlock: block,
    daxa.ComputePipeline: lambda device: device.create_compute_pipeline(ADD),
    daxa.RasterPipeline: lambda d: d.create_raster_pipeline(vertex=glsl("void main() {}")),
    daxa.CommandRecorder: recorder,
    daxa.CommandList: lambda device: device.submit(device.create_command_recorder().complete()),
    daxa.RenderPass: render_pass,
    daxa.BinarySemaphore: lambda device: device.submit(signal=device.create_binary_semaphore()),
    daxa.TimelineSemaphore: lambda d: d.submit(signal=[(d.create_timeline_semaphore(), 1)]),
    daxa.OcclusionQueryPool: lambda device: device.create_occlusion_query_pool(2).read(),
    daxa.StatisticsQueryPool: lambda device: (
        device.features.pipeline_statistics_query and device.create_statistics_query_pool(2).read()
    ),
    daxa.TimestampQueryPool: lambda device: device.create_timestamp_query_pool(2).read(),
    daxa.Device: lambda device: device.instance.create_device().create_buffer(4),
    daxa.Instance: instance,
}
test_no_leak = leak_test(MAKERS)


def test_every_object_type_has_a_leak_test():
    files = Path(__file__).parents[1].glob("*/test_leaks.py")
    tested = {kind for file in files for kind in runpy.run_path(str(file))["MAKERS"]}
    names = ["core", *daxa.Plugins().names()]
    packages = [importlib.import_module(f"daxa_{name}") for name in names]
    public = {kind for each in packages if hasattr(each, "__all__") for kind in object_types(each)}
    assert len(public) >= len(MAKERS) and public - tested == set()


def test_a_leak_fails_the_leak_test(monkeypatch):
    leaky = leak_test({daxa.SamplerId: lambda device: device.create_sampler()})
    with pytest.raises(AssertionError):
        leaky(daxa.SamplerId, monkeypatch)


def resident_bytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096


@pytest.mark.once
@pytest.mark.parametrize(("kind", "count"), [("cycles", 100_000), ("frames", 10_000)])
def test_memory_is_flat_with_no_call_to_collect_garbage(kind, count):
    with daxa.create_device(validation=False, max_images=1000) as device:
        pipeline, total = device.create_compute_pipeline(ADD), device.create_buffer(4)

        def cycle(index):
            device.destroy_buffer(device.create_buffer(1 + index % 999, name=f"cycle {index}"))

        def frame(index):
            scratch, target = device.create_buffer(data=bytes(4096)), device.create_image(**RGBA)
            device.create_image_view(target)
            with device.record() as cmd:
                add(cmd, pipeline, total, 1)
                cmd.copy_buffer_to_image(scratch, target)
            device.destroy_buffer(scratch)
            device.destroy_image(target)

        def use_after(steps):
            for index in range(steps):
                (cycle if kind == "cycles" else frame)(index)
            device.wait_idle()
            gc.collect()
            return np.array([sys.getallocatedblocks(), resident_bytes()])

        before = use_after(count // 5)
        blocks, resident = use_after(count) - before
        assert blocks < 4000 and resident < 8 << 20
        assert device.memory_report().used_bytes < 1 << 20
        assert device.read_buffer(total, np.uint32)[0] == (kind == "frames") * count * 1.2
