"""A real window on an X server: what it shows, and what its user does to it."""

import gc
import itertools
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import daxa_core as daxa
from daxa_window import Surface, Swapchain, Window
from support.programs import run
from support.x11 import eventually


def shows_a_frame(desktop, swapchain, handle, size):
    """Present noise of this size, and wait until the server shows exactly that."""
    picture = np.random.default_rng(size).integers(0, 256, (size[1], size[0], 4), np.uint8)
    for image in swapchain.frames(1):
        assert swapchain.size == size == swapchain.device.info_image(image).size[:2]
        swapchain.device.write_image(image, picture)
    expected = picture[..., 2::-1] if swapchain.format.name[0] == "B" else picture[..., :3]
    eventually(lambda: np.array_equal(desktop.screenshot(handle, size), expected))


def test_open_present_resize_and_close(device, desktop, window):
    handle, swapchain = window.info().handle, Swapchain(device, window)
    shows_a_frame(desktop, swapchain, handle, (96, 64))
    desktop.resize(handle, (150, 41))
    shows_a_frame(desktop, swapchain, handle, (150, 41))
    assert window.size == (150, 41)
    window.size = 1, 120
    shows_a_frame(desktop, swapchain, handle, (1, 120))
    desktop.ask_to_close(handle)
    assert list(swapchain.frames()) == []
    assert window.should_close
    window.should_close = False
    shows_a_frame(desktop, swapchain, handle, (1, 120))
    window.close()
    eventually(lambda: handle not in desktop.windows())


def test_a_draw_reaches_the_screen_in_srgb(device, desktop, window):
    swapchain = Swapchain(device, window)
    vertex = "void main() { gl_Position = vec4(gl_VertexIndex / 2 - 1, gl_VertexIndex % 2 * 2 - 1, 0, 1); }"  # noqa: E501
    fragment = "layout(location = 0) out vec4 color; void main() { color = vec4(0.5, 0, 1, 1); }"
    pipeline = device.create_raster_pipeline(
        vertex=daxa.Shader(source=vertex, language="glsl"),
        fragment=daxa.Shader(source=fragment, language="glsl"),
        color_formats=[swapchain.format],
        topology="triangle_strip",
    )
    for image in swapchain.frames(6):
        target = daxa.Attachment(image, clear=(0, 1, 0, 1))
        with device.record() as cmd, cmd.render_pass(color=[target]) as rp:
            rp.set_pipeline(pipeline)
            rp.draw(4)
    expected = np.empty((64, 96, 3))
    expected[:, :48], expected[:, 48:] = (
        (255 * (1.055 * 0.5 ** (1 / 2.4) - 0.055), 0, 255),
        (0, 255, 0),
    )
    handle = window.info().handle
    eventually(lambda: np.allclose(desktop.screenshot(handle, (96, 64)), expected, atol=1))


def test_a_resize_in_the_middle_of_a_frame(device, desktop, window):
    handle, swapchain = window.info().handle, Swapchain(device, window)
    for image, width in zip(swapchain.frames(10), range(100, 130, 3), strict=True):
        desktop.resize(handle, (width, 50))
        with device.record() as cmd:
            cmd.clear_image(image)
    shows_a_frame(desktop, swapchain, handle, (127, 50))


def test_a_minimised_window_pauses_the_loop_and_keeps_its_input(device, desktop, window):
    handle, swapchain = window.info().handle, Swapchain(device, window)
    desktop.set_minimized(handle, True)
    window.poll()
    assert window.size == (0, 0)
    assert swapchain.acquire() is None
    desktop.key(handle, "space", True)
    restored = threading.Event()
    timer = threading.Timer(0.1, lambda: (restored.set(), desktop.set_minimized(handle, False)))
    timer.start()
    next(swapchain.frames())
    assert restored.is_set()
    timer.join()
    assert window.was_pressed("space")
    shows_a_frame(desktop, swapchain, handle, (96, 64))


def test_keys(desktop, window):
    handle = window.info().handle
    for name, down in (("w", True), ("Escape", True), ("Escape", False)):
        desktop.key(handle, name, down)
    window.poll()

    def state(key):
        return window.is_down(key), window.was_pressed(key), window.was_released(key)

    assert [state("W"), state("escape")] == [(True, True, False), (False, True, True)]
    assert (window.text, state("f1")) == ("w", (False, False, False))
    window.poll()
    assert [state("w"), state("escape")] == [(True, False, False), (False, False, False)]
    assert window.text == ""
    with pytest.raises(daxa.UsageError, match="Did you mean 'escape'"):
        window.is_down("escap")


def test_mouse(desktop, window):
    handle = window.info().handle
    for place in ((10, 20), (13, 19), (17, 25)):
        desktop.move_mouse(handle, *place)
    for button in (3, 4, 4):
        desktop.button(handle, button, True)
    window.poll()
    assert (window.mouse_position, window.mouse_motion) == ((17, 25), (7, 5))
    assert window.scroll == (0, 2)
    assert (window.is_down("mouse_right"), window.is_down("mouse_left")) == (True, False)
    window.poll()
    assert window.mouse_motion == window.scroll == (0, 0)


@pytest.mark.once
def test_capturing_the_mouse(window):
    import glfw

    for wanted, mode in ((True, glfw.CURSOR_DISABLED), (False, glfw.CURSOR_NORMAL)):
        window.capture_mouse = wanted
        assert glfw.get_input_mode(window.native, glfw.CURSOR) == mode


def test_each_window_has_its_own_input_and_title(desktop, window):
    with Window(size=(20, 20)) as other:
        desktop.key(other.info().handle, "a", True)
        window.poll()
        other.title = "$(second) %s"
        other.poll()
        assert (window.was_pressed("a"), other.was_pressed("a")) == (False, True)
        assert desktop.title(other.info().handle) == other.title == "$(second) %s"


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))), ids=str)
def test_closing_in_any_order_with_a_frame_open(device, desktop, window, order):
    swapchain = Swapchain(device, window)
    for image in itertools.islice(swapchain.frames(), 3):
        with device.record() as cmd:
            cmd.clear_image(image)
    for index in order * 2:
        (device, window, swapchain)[index].close()
        with pytest.raises(daxa.UsageError, match="closed"):
            swapchain.acquire()
    eventually(lambda: window.info().handle not in desktop.windows())


def test_a_window_outlasts_a_recorder_that_uses_its_image(device, desktop, window):
    image = Swapchain(device, window).acquire()
    with device.record() as cmd:
        cmd.clear_image(image)
        window.close()
        assert window.info().handle in desktop.windows()
    device.wait_idle()
    Window(size=(8, 8)).close()
    eventually(lambda: window.info().handle not in desktop.windows())


def test_a_dropped_window_goes(device, desktop):
    swapchain = Swapchain(device, Window(size=(8, 8)))
    handle = swapchain._surface.info().handle
    assert len(list(swapchain.frames(2))) == 2
    del swapchain
    gc.collect()
    device.wait_idle()
    device.collect_garbage()
    Window(size=(8, 8)).close()
    eventually(lambda: handle not in desktop.windows())


def test_a_window_takes_one_swapchain_after_another(daxa_instance, device, desktop, window):
    first = Swapchain(device, window, name="first")
    with pytest.raises(daxa.UsageError, match=r"already has a swapchain.*first"):
        Swapchain(device, window)
    image = first.acquire()
    del first
    with daxa_instance.create_device() as other:
        second = Swapchain(other, window)
        assert not device.is_id_valid(image)
        shows_a_frame(desktop, second, window.info().handle, (96, 64))
    shows_a_frame(desktop, Swapchain(device, window), window.info().handle, (96, 64))


def test_another_toolkits_window(device, desktop):
    handle = desktop.create_window((70, 30))
    with Swapchain(device, Surface("x11", handle)) as swapchain:
        shows_a_frame(desktop, swapchain, handle, (70, 30))
        desktop.resize(handle, (33, 77))
        shows_a_frame(desktop, swapchain, handle, (33, 77))
        desktop.destroy(handle)
        with pytest.raises(daxa.UsageError, match="is gone"):
            swapchain.acquire()
    with pytest.raises(daxa.UsageError, match="no X11 window"):
        Swapchain(device, Surface("x11", handle))


def test_another_thread_draws_until_the_window_closes(device, window):
    swapchain, drawn = Swapchain(device, window), []

    def draw():
        while True:
            drawn.append(swapchain.acquire())
            swapchain.present()

    with ThreadPoolExecutor() as pool:
        for refused in (window.poll, window.close, Window):
            assert "main thread" in str(pool.submit(refused).exception())
        drawing = pool.submit(draw)
        eventually(lambda: window.poll() or len(drawn) > 10)
        window.close()
        assert isinstance(drawing.exception(), daxa.UsageError)


@pytest.mark.parametrize(
    "options",
    [{"size": (0, 5)}, {"size": (5, 10**6)}, {"size": 5}, {"title": "a\0"}, {"resizable": "no"}],
    ids=str,
)
def test_wrong_options(options):
    with pytest.raises(daxa.UsageError):
        Window(**options)


def test_a_closed_window_refuses_what_needs_it(device, window):
    with pytest.raises(daxa.UsageError, match="pickled"):
        pickle.dumps(window)
    window.close()
    assert window.should_close
    for use in (window.poll, lambda: window.native, lambda: Swapchain(device, window)):
        with pytest.raises(daxa.UsageError, match="is closed"):
            use()


@pytest.mark.once
def test_no_display_points_to_rendering_offscreen(tmp_path):
    program = "import daxa_window; daxa_window.Window()"
    hidden = dict.fromkeys(("DISPLAY", "WAYLAND_DISPLAY", "XDG_SESSION_TYPE"))
    output = run(sys.executable, "-W", "error", "-c", program, cwd=tmp_path, status=1, **hidden)
    assert "NoDisplayError: there is no display" in output
    assert "Render offscreen" in output


_LEFT_OPEN = """
import os, sys, warnings
import daxa_core as daxa
from daxa_window import Swapchain, Window

assert "glfw" not in sys.modules
window = Window(size=(32, 32))
swapchain = Swapchain(daxa.create_device(validation=True), window)
for _ in zip(range(4), swapchain.frames()):
    pass
swapchain.acquire()
warnings.simplefilter("ignore", DeprecationWarning)
if not os.fork():
    for use in (window.poll, swapchain.acquire, swapchain.present):
        try:
            use()
        except daxa.UsageError as error:
            print("forked" in str(error), flush=True)
    swapchain.close()
    window.close()
    os._exit(0)
print(os.wait()[1], len(list(swapchain.frames(2))), swapchain.acquire() is not None)
"""


def test_fork_is_refused_and_exit_needs_no_closing(desktop, tmp_path):
    assert run(sys.executable, "-c", _LEFT_OPEN, cwd=tmp_path) == "True\n" * 3 + "0 2 True\n"
