"""The present task, with the window plugin's swapchain."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_taskgraph import TaskGraph
from daxa_window import Surface, Swapchain

pytestmark = pytest.mark.daxa_features("swapchain", "headless_surface")


def test_each_execution_presents_and_records_only_what_meets_the_screen(device, graph):
    surface, calls = Surface("headless", size=(16, 8)), []
    with Swapchain(device, surface, format="B8G8R8A8_UNORM") as swapchain:
        screen = graph.add_image(name="screen")
        scene = graph.create_image(format="R8G8B8A8_UNORM", size=(4, 4))
        seen = graph.add_buffer()
        for _ in range(20):
            graph.add_task(
                calls.append, uses={graph.add_buffer(device.create_buffer(4)): "CS::W"}, static=True
            )
        graph.add_clear(scene, value=(1, 0, 0, 1))
        graph.add_copy(scene, screen)
        graph.add_copy(screen, seen)
        graph.add_present(screen, swapchain)
        for number, image in enumerate(swapchain.frames(8)):
            # A driver may ignore the size that a headless surface asks for.
            seen.set(device.create_buffer(data=bytes(4 * swapchain.size[0] * swapchain.size[1])))
            screen.set(image)
            graph.execute()
            assert not device.is_id_valid(image)
            assert (device.read_buffer(seen.id, np.uint32) == 0xFFFF0000).all()
            if number == 3:
                surface.size = 32, 16
    assert len(calls) == 20
    assert graph.report().batches[-1].count("present screen") == 1
    with pytest.raises(daxa.InvalidIdError, match="'screen'"):
        graph.compile()


def test_misuse_is_named(device):
    graph = TaskGraph(device)
    with Swapchain(device, Surface("headless", size=(8, 8))) as swapchain:
        screen = graph.add_image(device.create_image(format="R8_UNORM", size=(8, 8)), name="screen")
        for wrong in (device, Swapchain):
            with pytest.raises(daxa.UsageError, match="must be a Swapchain"):
                graph.add_present(screen, wrong)
        with pytest.raises(daxa.UsageError, match="is transient"):
            graph.add_present(graph.create_image(format="R8_UNORM", size=(8, 8)), swapchain)
        graph.add_clear(screen)
        graph.add_present(screen, swapchain)
        with pytest.raises(daxa.UsageError, match="already presents"):
            graph.add_present(screen, swapchain)
        for _ in range(2):
            with pytest.raises(
                daxa.UsageError, match=r"task 'present screen'.* set\(\) that image"
            ):
                graph.execute()
            screen.set(swapchain.acquire())
            graph.execute()
