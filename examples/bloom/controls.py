"""The bloom example's controls, and a viewer of its graph."""

from imgui_bundle import imgui

from daxa_imgui import GraphViewer, Gui, edit_struct


class Controls:
    """Adds a task to the frame's graph, which draws the interface over the picture."""

    def __init__(self, frame, window=None):
        self.frame, self.gui = frame, Gui(frame.graph.device, window)
        self.gui.add_task(frame.graph, frame.screen)
        self.viewer = GraphViewer(self.gui, frame.graph)
        self.viewer.choose("down 1")
        self.speed = 1.0

    def update(self, size):
        with self.gui.frame(size):
            at_first = imgui.Cond_.first_use_ever
            room = imgui.get_io().display_size
            imgui.set_next_window_pos((10, 10), at_first)
            imgui.set_next_window_size((230, 0), at_first)
            imgui.begin("Bloom")
            _, self.speed = imgui.slider_float("speed", self.speed, 0, 4)
            edit_struct(self.frame.look, {"strength": (0, 1), "exposure": (0, 4)})
            imgui.end()
            imgui.set_next_window_pos((max(room.x - 370, 250), 10), at_first)
            self.viewer.show(size=(360, max(room.y - 20, 100)))
