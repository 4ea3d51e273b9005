import os

import pytest

from daxa_core.testing import skip_without
from daxa_window import Surface, Swapchain, Window
from support.leaks import leak_test


def dropped_swapchain(device):
    skip_without(device, "headless_surface")
    list(Swapchain(device, Surface("headless", size=(8, 8))).frames(3))


def closed_surface(device):
    skip_without(device, "headless_surface")
    with Surface("headless", size=(8, 8)) as surface:
        Swapchain(device, surface).acquire()


def resized_window(device):
    if not os.getenv("DISPLAY"):
        pytest.skip("there is no X display: scripts/steps/with_display.py gives one")
    with Window(size=(8, 8)) as window:
        for width, _ in enumerate(Swapchain(device, window).frames(3), 9):
            window.size = width, 8


MAKERS = {Swapchain: dropped_swapchain, Surface: closed_surface, Window: resized_window}
test_no_leak = leak_test(MAKERS)
