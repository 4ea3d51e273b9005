"""The swapchain's rules, on a surface that needs no display."""

import numpy as np
import pytest

import daxa_core as daxa
from daxa_window import PresentMode, Surface, Swapchain, _link, _plugin, _settings, _vulkan
from support.registry import binding_faults, struct_faults

pytestmark = pytest.mark.daxa_features("headless_surface")


@pytest.fixture
def surface():
    with Surface("headless", size=(16, 8), name="nowhere") as made:
        yield made


def test_an_image_is_an_ordinary_id_until_it_is_presented(device, surface):
    swapchain = Swapchain(device, surface, format="B8G8R8A8_UNORM")
    image = swapchain.acquire()
    assert (type(image), swapchain.acquire()) == (daxa.ImageId, image)
    view = device.create_image_view(image)
    source = """
        #include <daxa/daxa.inl>
        DAXA_DECL_PUSH_CONSTANT(daxa_ImageViewIndex, target)
        void main() {
            vec2 at = gl_WorkGroupID.xy;
            imageStore(daxa_image2D(target), ivec2(at), vec4(at, 7, 255) / 255);
        }"""
    pipeline = device.create_compute_pipeline(daxa.Shader(source=source, language="glsl"))
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        cmd.push_constant(np.uint32([image.index]))
        cmd.dispatch(16, 8)
    y, x = np.mgrid[:8, :16]
    expected = np.dstack([x * 0 + 7, y, x, x * 0 + 255])
    assert np.array_equal(device.read_image(image, size=(16, 8)), expected)
    recorder = device.create_command_recorder()
    recorder.clear_image(image)
    late = recorder.complete()
    swapchain.present()
    assert not device.is_id_valid(view)
    for use in (lambda: device.read_image(image), lambda: device.submit(late)):
        with pytest.raises(daxa.InvalidIdError, match=r"nowhere.*until present"):
            use()


def test_mistakes_at_present_lose_nothing(device, surface):
    swapchain = Swapchain(device, surface)
    with pytest.raises(daxa.UsageError, match="acquire"):
        swapchain.present()
    image = swapchain.acquire()
    with device.record() as cmd:
        cmd.clear_image(image)
        with pytest.raises(daxa.UsageError, match="still open"):
            swapchain.present()
    gate = device.create_timeline_semaphore()
    device.submit(wait=[(gate, 1)])
    with pytest.raises(daxa.UsageError, match="host has yet to signal"):
        swapchain.present()
    gate.signal(1)
    swapchain.present()
    for image in swapchain.frames(2):
        device.destroy_image(image)
    assert len([swapchain.present() for _ in swapchain.frames(3)]) == 3


def test_closing_does_not_wait_for_the_host(device, surface):
    swapchain = Swapchain(device, surface)
    list(swapchain.frames(2))
    gate = device.create_timeline_semaphore()
    device.submit(wait=[(gate, 1)])
    swapchain.close()
    with pytest.raises(daxa.UsageError, match="still held"):
        Swapchain(device, surface)
    gate.signal(1)
    assert Swapchain(device, surface).acquire()


@pytest.mark.parametrize("most", [1, 3])
def test_frames_in_flight_are_bounded(device, surface, most, monkeypatch):
    swapchain = Swapchain(device, surface, frames_in_flight=most)
    with monkeypatch.context() as slow_device:
        slow_device.setattr(daxa.Submission, "wait", lambda *_: False)
        assert len(list(swapchain.frames(most))) == most
        assert swapchain.acquire(timeout=0.01) is None
    assert swapchain.acquire()


def test_the_program_sets_the_size_where_the_surface_leaves_it_open(device, surface):
    swapchain = Swapchain(device, surface)
    if _settings.has_own_size(swapchain._link.limits()):
        pytest.skip("the driver lacks a headless surface of any size")
    for size in ((16, 8), (5, 31), (0, 0), (9, 0), (5, 31)):
        surface.size = size
        image = swapchain.acquire()
        if 0 in size:
            assert image is None
        else:
            assert device.read_image(image).shape[1::-1] == size == swapchain.size
            swapchain.present()


def test_a_swapchain_can_start_with_no_size(device, surface):
    surface.size = 0, 0
    swapchain = Swapchain(device, surface)
    assert (swapchain.acquire(), swapchain.size) == (None, (0, 0))
    surface.size = 4, 4
    assert device.info_image(swapchain.acquire()).format is swapchain.format


@pytest.mark.parametrize(
    ("current", "asked", "expected"),
    [
        ((2**32 - 1,) * 2, (2, 900), (4, 100)),
        ((30, 40), (50, 50), (30, 40)),
        ((30, 40), None, (30, 40)),
        ((0, 0), (50, 50), (0, 0)),
        ((30, 0), None, (0, 0)),
    ],
)
def test_the_size_keeps_to_the_surfaces_limits(current, asked, expected):
    limits = _vulkan.SurfaceCapabilitiesKHR(2, 0, current, (4, 4), (100, 100))
    assert _settings.choose_size(limits, asked) == expected


def test_a_present_mode_falls_back_without_adding_tearing():
    immediate, mailbox, fifo, relaxed = PresentMode
    assert _settings.choose_mode(immediate, [fifo, mailbox]) is mailbox
    assert _settings.choose_mode(mailbox, [immediate, fifo, relaxed]) is fifo
    assert _settings.choose_mode(relaxed, [fifo, mailbox]) is fifo


def test_wrong_arguments_leave_the_surface_free(device, surface):
    for kind, options in (
        (daxa.FeatureError, {"format": "R32_UINT"}),
        (daxa.FeatureError, {"usage": daxa.ImageUsage.DEPTH_STENCIL_ATTACHMENT}),
        (daxa.UsageError, {"usage": daxa.ImageUsage(0)}),
        (daxa.UsageError, {"format": 44}),
        (daxa.UsageError, {"present_mode": "fast"}),
        (daxa.UsageError, {"frames_in_flight": 0}),
    ):
        with pytest.raises(kind):
            Swapchain(device, surface, **options)
    for arguments in ((surface, device), (device, 7)):
        with pytest.raises(daxa.UsageError, match="must be a"):
            Swapchain(*arguments)
    swapchain = Swapchain(device, surface, usage=daxa.ImageUsage.TRANSFER_DST)
    assert device.info_image(swapchain.acquire()).usage == daxa.ImageUsage.TRANSFER_DST
    for use in (lambda: swapchain.frames(-1), lambda: swapchain.acquire(timeout="1")):
        with pytest.raises(daxa.UsageError):
            use()


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["xcb", 1], {}, "one of"),
        (["x11"], {}, "the handle"),
        (["x11", 2**32], {}, "the handle"),
        (["x11", 1], {"display": 1}, "the display"),
        (["wayland", 1], {"size": (1, 1)}, "the display"),
        (["wayland", 1], {"display": 1}, "size="),
        (["headless"], {"size": (-1, 1)}, "the width"),
    ],
)
def test_wrong_handles(arguments, options, message):
    with pytest.raises(daxa.UsageError, match=message):
        Surface(*arguments, **options)


def test_a_device_without_the_plugin_says_so(device, surface):
    others = [name for name in device.plugins.names() if name != "window"]
    with (
        daxa.create_device(plugins=others) as bare,
        pytest.raises(daxa.UsageError, match="plugins="),
    ):
        Swapchain(bare, surface)


@pytest.mark.once
def test_the_binding_agrees_with_the_registry():
    assert binding_faults(_vulkan, _vulkan.INSTANCE_FUNCTIONS | _vulkan.DEVICE_FUNCTIONS) == []
    assert not list(struct_faults(_plugin.PhysicalDeviceSwapchainMaintenance1FeaturesEXT))


def test_a_closed_device_is_refused_before_it_reaches_the_driver(device, surface):
    with daxa.create_device() as closed:
        pass
    with pytest.raises(daxa.UsageError, match="device is closed"):
        Swapchain(closed, surface)
    assert Swapchain(device, surface).acquire()


def test_a_surface_outlives_a_swapchain_that_failed_to_reach_it(device, surface, monkeypatch):
    def refuse(*arguments):
        raise daxa.UsageError("no such window")

    for then in (lambda: Swapchain(device, surface).close(), surface.close):
        with monkeypatch.context() as patch, pytest.raises(daxa.UsageError) as caught:
            patch.setattr(_link, "create_surface", refuse)
            Swapchain(device, surface)
        then()  # The traceback still holds the swapchain, as it does in an `except` block.
        assert str(caught.value) == "no such window"


def test_an_empty_usage_is_refused_also_while_paused(device, surface):
    surface.size = 0, 0
    with pytest.raises(daxa.UsageError, match="usage is empty"):
        Swapchain(device, surface, usage=daxa.ImageUsage(0))
