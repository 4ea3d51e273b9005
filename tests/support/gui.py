"""A user at an ImGui interface that draws to an image."""

import os

# Loading imgui-bundle makes `glfw` take its library, also in child processes. Other tests must not.
import glfw  # noqa: F401
import numpy as np
from imgui_bundle import imgui

import daxa_core as daxa
from daxa_imgui import Gui

os.environ.pop("PYGLFW_LIBRARY", None)
_BARE = imgui.WindowFlags_.no_decoration | imgui.WindowFlags_.no_background


def in_corner(widgets, size=(300, 300)):
    """Call `widgets` in a window with no frame and no margin, at the top left."""
    imgui.set_next_window_pos((0, 0))
    imgui.set_next_window_size(size)
    imgui.push_style_var(imgui.StyleVar_.window_padding, (0, 0))
    imgui.push_style_var(imgui.StyleVar_.window_border_size, 0)
    imgui.begin("corner", flags=_BARE)
    imgui.pop_style_var(2)
    result = widgets()
    imgui.end()
    return result


def drawn(gui, target, clear=(0, 0, 0, 1)):
    with gui.device.record() as cmd:
        gui.draw(cmd, daxa.Attachment(target, clear=clear))
    return gui.device.read_image(target)


def picture(gui, widgets, size=(32, 32), format="R8G8B8A8_UNORM"):
    with gui.frame(size):
        in_corner(widgets)
    target = gui.device.create_image(format=format, size=size)
    return drawn(gui, target).astype(np.float32)


class User:
    """Finds widgets by their labels, and sends ImGui the events of a mouse and a keyboard."""

    def __init__(self, device, monkeypatch, widgets):
        self.gui, self.widgets, self.places, self.results = Gui(device), widgets, {}, []
        kinds = "checkbox combo color_edit3 drag_float drag_int input_double input_text "
        for kind in (kinds + "slider_float slider_int tree_node selectable").split():
            monkeypatch.setattr(imgui, kind, self._watched(kind, getattr(imgui, kind)))
        self.run()

    def _watched(self, kind, widget):
        def call(label, *arguments, **options):
            result = widget(label, *arguments, **options)
            self.places.setdefault(label.strip("#").removesuffix("()"), []).append(
                (kind, imgui.get_item_rect_min(), imgui.get_item_rect_max())
            )
            return result

        return call

    def run(self, frames=3):
        for _ in range(frames):
            self.places.clear()
            with self.gui.frame((800, 1200)):
                self.results.append(self.widgets())

    def kind(self, label):
        return self.places[label][0][0]

    def click_at(self, x, y):
        io = imgui.get_io()
        io.mouse_double_click_time = 0
        io.add_mouse_pos_event(x, y)
        self.run()
        io.add_mouse_button_event(0, True)
        io.add_mouse_button_event(0, False)
        self.run()

    def click(self, label, across=0.1, number=0):
        _, low, high = self.places[label][number]
        self.click_at(low.x + (high.x - low.x) * across, (low.y + high.y) / 2)

    def type(self, label, text):
        """A click with Ctrl turns a slider into a text field, and Ctrl+A selects all of one."""
        io = imgui.get_io()
        io.add_key_event(imgui.Key.mod_ctrl, True)
        self.click(label)
        for key, down in ((imgui.Key.a, True), (imgui.Key.a, False), (imgui.Key.mod_ctrl, False)):
            io.add_key_event(key, down)
        self.run()
        io.add_input_characters_utf8(text)
        self.run()
        io.add_key_event(imgui.Key.enter, True)
        io.add_key_event(imgui.Key.enter, False)
        self.run()
