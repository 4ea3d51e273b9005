"""A triangle in a window."""

import argparse
from pathlib import Path

from PIL import Image

import daxa_core as daxa
from daxa_window import Swapchain, Window

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("-o", "--output", help="save a picture, and open no window")
output = parser.parse_args().output

shader, size = Path(__file__).with_name("triangle.glsl"), (640, 400)


def draw(device, format, images):
    pipeline = device.create_raster_pipeline(vertex=shader, fragment=shader, color_formats=[format])
    for image in images:
        target = daxa.Attachment(image, clear=(0.006, 0.008, 0.012, 1))
        with device.record() as cmd, cmd.render_pass(color=[target]) as rp:
            rp.set_pipeline(pipeline)
            rp.draw(3)


with daxa.create_device() as device:
    if output:
        picture = device.create_image(format="R8G8B8A8_SRGB", size=size, view_formats=())
        draw(device, daxa.Format.R8G8B8A8_SRGB, [picture])
        Image.fromarray(device.read_image(picture)[..., :3]).save(output)
    else:
        with Window(title="Triangle", size=size) as window:
            swapchain = Swapchain(device, window)
            draw(device, swapchain.format, swapchain.frames())
