"""The plugins together, with memory running out at each Vulkan call in turn."""

import gc
import itertools

import numpy as np
import pytest

import daxa_bindgroups as bg
import daxa_core as daxa
from daxa_core import vk
from daxa_hot_reload import PipelineManager
from daxa_taskgraph import TaskGraph
from support.shaders import HEADER
from support.spy import Spy

SOURCE = f"""{HEADER}layout(binding = 0) buffer Sum {{ uint sum; }};
DAXA_DECL_UNIFORM_BUFFER(0) Amount {{ uint amount; }};
void main() {{ sum += amount * %d; }}"""


def work(device, step):
    manager, graph = PipelineManager(device), TaskGraph(device, timed=device.features.timestamps)
    manager.add_virtual_file("add.glsl", SOURCE % 1)
    layout = step(lambda: bg.Layout(device, {0: bg.STORAGE_BUFFER}))
    pipeline = step(lambda: manager.add_compute_pipeline("add.glsl", layouts=[layout]))
    buffers = [step(lambda: device.create_buffer(data=np.uint32(1))) for _ in range(2)]
    outside, total = graph.add_buffer(buffers[0]), step(lambda: graph.create_buffer(4))
    image = step(lambda: graph.create_image(format="R32_UINT", size=(2, 2), mip_levels=2))

    def add(task):
        task.id(image.view(mips=1))
        task.cmd.set_pipeline(pipeline)
        bg.set_bindings(task.cmd, 0, bg.BindGroup(layout, {0: task.id(total)}))
        task.cmd.set_uniform_buffer(0, task.scratch(np.uint32(5)))
        task.cmd.dispatch()

    graph.add_copy(outside, total)
    for static in (True, False):
        graph.add_task(add, uses={total: "CS::RW", image: "CS::W"}, static=static)
    graph.add_copy(total, outside)
    step(graph.execute)
    manager.add_virtual_file("add.glsl", SOURCE % 10)
    for _ in range(2):  # The second makes up for a first that ran out of memory.
        manager.reload_all()
    assert manager.errors == []
    outside.set(buffers[1])
    step(graph.execute)
    for buffer, expected in zip(buffers, (11, 101), strict=True):
        assert step(lambda b=buffer: device.read_buffer(b, np.uint32)).tolist() == [expected]
        step(lambda b=buffer: device.destroy_buffer(b))


def again_if_out_of_memory(piece):
    try:
        return piece()
    except daxa.OutOfMemoryError:
        return piece()


@pytest.mark.once
def test_out_of_memory_at_each_call_loses_nothing(monkeypatch):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True) as device:

        def held():
            gc.collect(1)
            for _ in range(3):  # Recordings hold groups, which hold their layout's pools.
                device.wait_idle()
                device.collect_garbage()
            return device.memory_report(), {**spy.objects(), "CommandPool": 0}

        work(device, again_if_out_of_memory)
        baseline = held()
        for number in itertools.count():
            calls = itertools.count()
            spy.fail = lambda name, calls=calls, number=number: (
                next(calls) == number and vk.Result.ERROR_OUT_OF_HOST_MEMORY
            )
            work(device, again_if_out_of_memory)
            spy.fail = lambda name: None
            assert held() == baseline, number
            if next(calls) <= number:
                break
    assert number > 30
    assert spy.objects() == {}
