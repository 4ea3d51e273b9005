"""A graph frees its transients, views, scratch memory and recordings."""

import gc

import pytest

import daxa_core as daxa
from daxa_taskgraph import TaskGraph
from support.leaks import leak_test
from support.spy import Spy

OPTIONS = {"format": "R8G8B8A8_UNORM", "size": (8, 8), "mip_levels": 2}


def busy_graph(device, image):
    graph = TaskGraph(device, timed=device.features.timestamps)
    outside, transient = graph.add_image(image), graph.create_image(**OPTIONS)
    graph.add_clear(transient)
    graph.add_copy(transient, outside)

    def use(task):
        task.scratch(b"1234")
        task.id(outside.view(mips=1))
        task.id(transient.view(mips=1))

    for static in (True, False):
        graph.add_task(use, uses=dict.fromkeys([outside, transient], "CS::SAMPLE"), static=static)
    graph.execute()
    return graph, outside, transient


def close_one_and_drop_one(device):
    # The image outlives the graphs, so that views which they left would show.
    image = device.native.state(__name__, lambda: device.create_image(**OPTIONS))
    closed, _, _ = busy_graph(device, image)
    closed.close()
    busy_graph(device, image)


MAKERS = {TaskGraph: close_one_and_drop_one}
test_no_leak = leak_test(MAKERS)


@pytest.mark.parametrize("change", ["swap", "resize"])
def test_a_running_graph_does_not_grow(monkeypatch, change):
    spy = Spy(monkeypatch)
    with daxa.create_device(validation=True) as device:
        graph, outside, transient = busy_graph(device, device.create_image(**OPTIONS))

        def held_after(frames):
            for frame in range(frames):
                if change == "swap":
                    device.destroy_image(outside.id)
                    outside.set(device.create_image(**OPTIONS))
                else:
                    transient.resize((8, 8 + frame % 2))
                graph.execute().wait()
            gc.collect()
            device.collect_garbage()
            device.wait_idle()
            return {**spy.objects(), "CommandPool": 0}, device.memory_report()

        assert held_after(4) == held_after(10)
