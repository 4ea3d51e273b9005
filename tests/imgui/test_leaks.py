"""An interface frees its images, samplers, views and buffers."""

import sys

import daxa_imgui
from support.leaks import leak_test


def close_one_and_drop_one(device):
    from support.gui import drawn, in_corner

    options = {"format": "R8G8B8A8_UNORM", "size": (8, 8)}
    target, layers = device.create_image(**options), device.create_image(**options, array_layers=2)
    for closes in (True, False):
        gui = daxa_imgui.Gui(device)
        with gui.frame((8, 8)):
            in_corner(lambda gui=gui: [gui.image(each, (2, 2)) for each in (target, layers)])
        drawn(gui, target)
        if closes:
            gui.close()
    for image in (target, layers):
        device.destroy_image(image)


MAKERS = {daxa_imgui.Gui: close_one_and_drop_one} if sys.version_info >= (3, 11) else {}
test_no_leak = leak_test(MAKERS)
