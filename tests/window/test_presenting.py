"""What reaches Vulkan, and what happens when Vulkan says no."""

import itertools

import pytest

import daxa_core as daxa
from daxa_core import vk
from daxa_core.testing import skip_without
from daxa_window import PresentMode, Surface, Swapchain, _plugin, _vulkan


@pytest.fixture(params=["fences", "no fences"])
def device(spy, request, monkeypatch):
    """Spied on, with and without VK_EXT_swapchain_maintenance1. Nothing may be left of it."""
    if request.param == "no fences":
        feature = _plugin.Feature

        def unavailable(name, *arguments, **options):
            made = feature(name, *arguments, **options)
            return made._replace(needs=("nothing",)) if name == "present_fences" else made

        monkeypatch.setattr(_plugin, "Feature", unavailable)
    with daxa.create_device(validation=True, plugins=daxa.Plugins()) as made:
        skip_without(made, "headless_surface", *["present_fences"] * (request.param == "fences"))
        assert made.features.present_fences == (request.param == "fences")
        yield made
    assert spy.objects() == {}


def headless(device, **options):
    return Swapchain(device, Surface("headless", size=(8, 8)), **options)


def fail_once(spy, function, result):
    answers = iter([result])
    spy.fail = lambda name: next(answers, None) if name == function else None


def test_each_image_has_its_own_semaphore_and_the_queue_is_locked(spy, device):
    presented = []

    def watch(queue, address):
        info = _vulkan.PresentInfoKHR.from_address(address)
        locked = device._logical.lock._is_owned()
        presented.append((info.pImageIndices[0], info.pWaitSemaphores[0], locked))

    spy.watchers["vkQueuePresentKHR"] = watch
    list(headless(device).frames(20))
    images, semaphores, locked = map(set, zip(*presented, strict=True))
    assert len(presented) == 20
    assert len(images) == len(semaphores) == len(set(presented))
    assert locked == {True}
    device.close()
    wait = "vkWaitForFences" if device.features.present_fences else "vkQueueWaitIdle"
    assert spy.calls.index(wait) < spy.calls.index("vkDestroySwapchainKHR")


def test_an_image_changes_its_layout_after_all_writes_and_before_all_uses(spy, device):
    changes = set()

    def watch(commands, address):
        info = vk.DependencyInfo.from_address(address)
        for each in info.pImageMemoryBarriers[: info.imageMemoryBarrierCount]:
            source = each.srcStageMask, each.srcAccessMask
            changes.add((each.newLayout, *source, each.dstStageMask, each.dstAccessMask))

    spy.watchers["vkCmdPipelineBarrier2"] = watch
    list(headless(device).frames(1))
    stages, write = vk.PIPELINE_STAGE_2_ALL_COMMANDS_BIT, vk.ACCESS_2_MEMORY_WRITE_BIT
    masks = stages, write, stages, write | vk.ACCESS_2_MEMORY_READ_BIT
    layouts = vk.IMAGE_LAYOUT_GENERAL, _vulkan.IMAGE_LAYOUT_PRESENT_SRC_KHR
    assert changes == {(layout, *masks) for layout in layouts}


def test_the_present_mode_can_change(spy, device):
    modes = []
    spy.watchers["vkCreateSwapchainKHR"] = lambda _, address, *rest: modes.append(
        _vulkan.SwapchainCreateInfoKHR.from_address(address).presentMode
    )
    swapchain = headless(device)
    offered = swapchain.info().present_modes
    for mode, _ in zip([*offered, PresentMode.FIFO], swapchain.frames(), strict=False):
        swapchain.present_mode = mode.name
        assert swapchain.present_mode is mode
    list(swapchain.frames(2))
    asked = [PresentMode.FIFO, *offered, PresentMode.FIFO]
    assert modes == [mode for mode, _ in itertools.groupby(asked)]


def test_an_out_of_date_surface_gets_a_new_swapchain(spy, device):
    swapchain = headless(device)
    list(swapchain.frames(2))
    fail_once(spy, "vkAcquireNextImageKHR", _vulkan.ERROR_OUT_OF_DATE_KHR)
    assert swapchain.acquire()
    assert spy.calls.count("vkCreateSwapchainKHR") == 2


@pytest.mark.parametrize(
    ("function", "result"),
    [
        ("vkAcquireNextImageKHR", _vulkan.SUBOPTIMAL_KHR),
        ("vkQueuePresentKHR", _vulkan.SUBOPTIMAL_KHR),
        ("vkQueuePresentKHR", _vulkan.ERROR_OUT_OF_DATE_KHR),
        ("vkAcquireNextImageKHR", KeyboardInterrupt),
        ("vkQueuePresentKHR", KeyboardInterrupt),
    ],
)
def test_a_call_that_did_its_work_and_then_reports_trouble(spy, device, function, result):
    swapchain, functions = headless(device), device.native.functions
    real = getattr(functions, function)

    def troubled(*arguments):
        setattr(functions, function, real)
        real(*arguments)
        if result is KeyboardInterrupt:
            raise KeyboardInterrupt
        return functions.check(function, result)

    setattr(functions, function, troubled)
    if result is KeyboardInterrupt:
        with pytest.raises(KeyboardInterrupt):
            list(swapchain.frames(1))
    assert len(list(swapchain.frames(6))) == 6
    assert spy.calls.count("vkCreateSwapchainKHR") == 2


def test_out_of_memory_at_each_call_leaves_a_working_surface(spy, device):
    surface, failed = Surface("headless", size=(8, 8)), []

    def whole_life():
        with Swapchain(device, surface, frames_in_flight=1) as swapchain:
            list(swapchain.frames(2))
            swapchain.present_mode = "mailbox"
            list(swapchain.frames(1))

    whole_life()
    # Counted for each function, since timing changes how many polls come between the others.
    for function in sorted({name for name in spy.calls if not name.endswith("CommandBuffer")}):
        for position in itertools.count():
            calls, before = itertools.count(), len(failed)

            def fail(name, function=function, calls=calls, position=position):
                if name == function and next(calls) == position:
                    failed.append(name)
                    return vk.Result.ERROR_OUT_OF_HOST_MEMORY
                return None

            spy.fail = fail
            try:
                whole_life()
            except daxa.OutOfMemoryError:
                continue
            if len(failed) == before:
                break
    spy.fail = lambda name: None
    assert {"vkCreateSwapchainKHR", "vkAcquireNextImageKHR", "vkQueuePresentKHR"} <= set(failed)


@pytest.mark.parametrize("function", ["vkCreateSemaphore", "vkGetSwapchainImagesKHR"])
def test_a_failed_replacement_still_retires_the_old_swapchain(spy, device, function):
    """A surface refuses a second swapchain while its first is alive and not retired."""
    swapchain, retired = headless(device), []
    list(swapchain.frames(2))
    first = swapchain._chain.handle
    spy.watchers["vkCreateSwapchainKHR"] = lambda _, address, *rest: retired.append(
        _vulkan.SwapchainCreateInfoKHR.from_address(address).oldSwapchain
    )
    device.wait_idle()
    # The open recorder keeps the first one alive.
    with device.record():
        fail_once(spy, "vkAcquireNextImageKHR", _vulkan.ERROR_OUT_OF_DATE_KHR)
        assert swapchain.acquire(timeout=0) is None
        fail_once(spy, function, vk.Result.ERROR_OUT_OF_HOST_MEMORY)
        with pytest.raises(daxa.OutOfMemoryError):
            swapchain.acquire()
        assert swapchain.acquire()
    assert retired == [first, 0]


def test_a_semaphore_is_signalled_again_only_after_its_image_came_back(spy, device):
    waits, signals, presents = [], [], []

    def submitted(queue, count, address, fence):
        info = vk.SubmitInfo2.from_address(address)
        waits.extend(
            each.semaphore for each in info.pWaitSemaphoreInfos[: info.waitSemaphoreInfoCount]
        )
        signals.extend(
            (each.semaphore, len(waits))
            for each in info.pSignalSemaphoreInfos[: info.signalSemaphoreInfoCount]
        )

    acquires = []
    spy.watchers["vkQueueSubmit2"] = submitted
    spy.watchers["vkAcquireNextImageKHR"] = lambda *arguments: acquires.append(arguments[3])
    spy.watchers["vkQueuePresentKHR"] = lambda _, address: presents.append(
        _vulkan.PresentInfoKHR.from_address(address).pWaitSemaphores[0]
    )
    list(headless(device).frames(12))
    # The signal for present n is queued behind the wait for acquire n.
    assert [each for each in signals if each[0] in presents] == list(
        zip(presents, range(1, 13), strict=True)
    )
    assert waits == [semaphore for semaphore, _ in itertools.groupby(acquires)]


def test_a_lost_device_raises_and_closes(spy, device):
    swapchain = headless(device)
    list(swapchain.frames(2))
    device.wait_idle()
    fail_once(spy, "vkAcquireNextImageKHR", vk.Result.ERROR_DEVICE_LOST)
    for use in (swapchain.acquire, swapchain.acquire, swapchain.present):
        with pytest.raises(daxa.DeviceLostError):
            use()
    swapchain.close()


def test_nothing_piles_up_over_frames_and_resizes(spy, device):
    surface = Surface("headless", size=(8, 8))
    swapchain = Swapchain(device, surface)
    for number, _ in enumerate(swapchain.frames(300)):
        swapchain.present_mode = ("fifo", "mailbox")[number // 20 % 2]
    held = spy.objects()
    assert held["SwapchainKHR"] <= 2
    assert max(held.get(kind, 0) for kind in ("ImageView", "Fence", "Semaphore")) < 20
