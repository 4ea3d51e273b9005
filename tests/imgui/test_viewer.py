"""The task graph's viewer."""

import itertools
import sys
from importlib.metadata import requires

import numpy as np
import pytest
from imgui_bundle import imgui

import daxa_core as daxa
from daxa_imgui import GraphViewer
from daxa_taskgraph import TaskGraph
from support.gui import User
from support.programs import run

RGBA = "R8G8B8A8_UNORM"


def test_a_click_on_a_task_shows_a_transient_as_it_is_after_that_task(device, monkeypatch):
    graph, texts, viewers = TaskGraph(device), set(), []
    screen = graph.add_image(device.create_image(format=RGBA, size=(800, 1200)), name="screen")
    paint = graph.create_image(format=RGBA, size=(8, 8), name="paint")
    graph.add_clear(paint, value=(1, 0, 1, 0), name="magenta")
    graph.add_clear(paint, value=(0, 1, 0, 0), name="green ## 100%s")
    graph.add_clear(screen)
    for function, place in (("text_unformatted", 0), ("progress_bar", 2)):
        real = getattr(imgui, function)

        def noted(*arguments, real=real, place=place):
            texts.add(arguments[place])
            real(*arguments)

        monkeypatch.setattr(imgui, function, noted)

    def show():
        imgui.set_next_window_size_constraints((400, 1000), (400, 1000))
        for viewer in viewers:
            viewer.show()

    def pixels(color):
        for _ in range(2):
            graph.execute()
            user.run(1)
        graph.execute()
        return (device.read_image(screen.id)[..., :3] == color).all(-1).sum()

    user = User(device, monkeypatch, show)
    user.gui.add_task(graph, screen)
    viewers.append(GraphViewer(user.gui, graph))
    user.run()
    assert pixels((255, 0, 255)) == 0
    assert {"magenta", "green ## 100%s", "imgui", "main", "0", "1"} <= texts
    assert any(text.endswith(" ms") for text in texts) == device.features.timestamps
    rows = [name for batch in graph.report().batches for name in batch]
    user.click("", 0.5, rows.index("magenta"))
    assert pixels((255, 0, 255)) > 100_000 and "8 x 8, R8G8B8A8_UNORM" in texts
    viewers[0].choose("green ## 100%s", paint)
    assert pixels((0, 255, 0)) > 100_000 and pixels((255, 0, 255)) == 0
    viewers[0].choose(None)
    assert pixels((0, 255, 0)) == 0 and len(graph.report().queues) == 4
    with pytest.raises(daxa.UsageError, match=r"no task 'magneta'.*magenta"):
        viewers[0].choose("magneta")


def test_it_says_why_a_graph_or_an_image_cannot_be_shown(gui, monkeypatch):
    graph, said = TaskGraph(gui.device), []
    monkeypatch.setattr(imgui, "text_wrapped", said.append)
    unset, late = graph.add_image(name="unset"), graph.create_image(format=RGBA, size=(1, 1))
    first = graph.add_clear(unset)
    graph.add_clear(late)
    viewer = GraphViewer(gui, graph)
    viewer.choose(first, late)
    with gui.frame((800, 800)):
        viewer.show()
    assert "stands for no image yet" in said[-1]
    unset.set(gui.device.create_image(format=RGBA, data=np.zeros((1, 1, 4), np.uint8)))
    with gui.frame((800, 800)):
        viewer.show()
    assert "no content there" in said[-1]
    with pytest.raises(daxa.UsageError, match="must be a TaskGraph"):
        GraphViewer(gui, graph.report())


ALONE = """
import sys
sys.modules.update(daxa_taskgraph=None, daxa_window=None, glfw=None)
import daxa_core as daxa
from daxa_imgui import GraphViewer, Gui
from imgui_bundle import imgui

device = daxa.create_device()
gui, image = Gui(device), device.create_image(format="R8G8B8A8_UNORM", size=(4, 4))
with gui.frame((4, 4)):
    imgui.get_foreground_draw_list().add_rect_filled((0, 0), (4, 4), 0xFF030201)
with device.record() as cmd:
    gui.draw(cmd, image)
print(*device.read_image(image)[0, 0])
"""


@pytest.mark.once
def test_it_needs_neither_the_graph_nor_the_window_and_they_do_not_need_it(tmp_path):
    said = run(sys.executable, "-c", ALONE, cwd=tmp_path, DAXA_EXCLUDE_PLUGINS="taskgraph,window")
    assert said.strip() == "1 2 3 255"
    for one, other in itertools.permutations(("daxa-imgui", "daxa-taskgraph", "daxa-window"), 2):
        assert not any(each.startswith(other) for each in requires(one))
