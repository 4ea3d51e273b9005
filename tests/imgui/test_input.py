"""A real window on an X server, with another client as its user."""

import sys

import numpy as np
import pytest
from imgui_bundle import imgui
from PIL import Image

import daxa_core as daxa
from daxa_imgui import Gui
from daxa_imgui._input import _key
from daxa_window import Swapchain, Window
from daxa_window._input import _codes
from support.gui import in_corner
from support.programs import ROOT, run
from support.x11 import eventually

SIZE = 150, 100
SHADER = """
#include <daxa/daxa.inl>
#if DAXA_SHADER_STAGE == DAXA_SHADER_STAGE_VERTEX
void main() { gl_Position = vec4(ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 4 - 1, 0, 1); }
#else
layout(push_constant) uniform Push { float red; };
layout(location = 0) out vec4 color;
void main() { color = vec4(red, 0, 0, 1); }
#endif
"""


@pytest.fixture
def window(desktop):
    with Window(title="interface", size=SIZE) as made:
        desktop.uncover(made.info().handle)
        yield made


@pytest.mark.parametrize("scale", [1, 2])
def test_dragging_a_slider_changes_the_picture(device, desktop, window, monkeypatch, scale):
    assert window.scale == 1
    monkeypatch.setattr(Window, "scale", scale)
    handle, swapchain = window.info().handle, Swapchain(device, window, format="B8G8R8A8_UNORM")
    shader = daxa.Shader(source=SHADER, language="glsl")
    pipeline = device.create_raster_pipeline(
        vertex=shader, fragment=shader, color_formats=[swapchain.format]
    )
    gui, red = Gui(device, window), np.zeros(1, np.float32)

    def slider():
        imgui.set_next_item_width(70)
        _, red[0] = imgui.slider_float("##red", float(red[0]), 0, 1, "")

    def frames_show(low, high):
        for image in swapchain.frames(4):
            with gui.frame():
                in_corner(slider, (70, 32))
            with device.record() as cmd:
                with cmd.render_pass(color=image) as rp:
                    rp.set_pipeline(pipeline)
                    rp.push_constant(red)
                    rp.draw(3)
                gui.draw(cmd, image)
        device.wait_idle()
        eventually(lambda: low <= desktop.screenshot(handle, SIZE)[-1, -1, 0] <= high)

    frames_show(0, 0)
    desktop.move_mouse(handle, 8 * scale, 8 * scale)
    desktop.button(handle, 1, True)
    frames_show(0, 0)
    desktop.move_mouse(handle, 35 * scale, 8 * scale)
    frames_show(120, 135)
    assert gui.wants_mouse
    # The slider's knob is drawn under the pointer.
    blue = desktop.screenshot(handle, SIZE)[8 * scale, : 70 * scale, 2]
    assert np.flatnonzero(blue > 220).mean() == pytest.approx(35 * scale, abs=4)
    desktop.move_mouse(handle, 149, 90)
    frames_show(255, 255)
    desktop.button(handle, 1, False)
    desktop.move_mouse(handle, 10, 90)
    frames_show(255, 255)
    assert not gui.wants_mouse


def test_text_keys_the_clipboard_the_wheel_and_the_cursor(device, desktop, window):
    handle, gui, state = window.info().handle, Gui(device, window), {"text": ""}

    def widgets():
        _, state["text"] = imgui.input_text("##text", state["text"])
        imgui.begin_child("list", (100, 40))
        imgui.dummy((10, 400))
        state["scrolled"] = imgui.get_scroll_y()
        imgui.end_child()

    def frames():
        for _ in range(4):
            window.poll()
            # The second frame must not take the same events again.
            for _ in range(2):
                with gui.frame():
                    in_corner(widgets)

    def press(*keys):
        for key in keys:
            desktop.key(handle, key, True)
        for key in keys[::-1]:
            desktop.key(handle, key, False)
        frames()

    frames()
    desktop.move_mouse(handle, 20, 8)
    for down in (True, False):
        desktop.button(handle, 1, down)
    frames()
    assert gui.wants_keyboard and window.cursor == "text"
    for key in ("a", "b", "c", "Left", "BackSpace", "7"):
        press(key)
    assert state["text"] == "a7c"
    window.set_clipboard("größe €")
    press("Shift_L", "Insert")
    assert state["text"] == "a7größe €c"
    press("Shift_L", "End")
    press("Control_L", "Insert")
    assert window.get_clipboard() == "c"

    desktop.move_mouse(handle, 20, 40)
    desktop.button(handle, 5, True)
    frames()
    assert state["scrolled"] > 0 and window.cursor == "arrow"

    desktop.key(handle, "Control_R", True)
    frames()
    assert imgui.get_io().key_ctrl
    desktop.key(handle, "Control_R", False)
    window.poll()
    frames()
    assert not imgui.get_io().key_ctrl


def test_the_keys_of_a_window_are_imguis():
    unknown = {name for name in _codes() if _key(name) is None and "mouse" not in name}
    assert unknown == {"world_1", "world_2", "f25"}


@pytest.mark.once
@pytest.mark.usefixtures("desktop")
def test_the_bloom_example_has_controls_as_in_the_gallery(tmp_path):
    script, options = ROOT / "examples/bloom/bloom.py", {"cwd": tmp_path, "DAXA_VALIDATION": 1}
    assert run(sys.executable, script, "--size", 400, 200, "--frames", 3, **options) == ""
    run(sys.executable, script, "--controls", "--size", 1280, 800, "-o", "out.png", **options)
    with (
        Image.open(tmp_path / "out.png") as ours,
        Image.open(ROOT / "docs/images/bloom_controls.jpg") as shown,
    ):
        assert abs(np.float32(ours) - np.float32(shown)).mean() < 3
