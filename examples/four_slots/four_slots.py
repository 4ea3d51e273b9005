"""Run an ordinary compute shader, with a bind group of two buffers and two images."""

import argparse
from pathlib import Path

import numpy as np
from PIL import Image

import daxa_bindgroups as bg
import daxa_core as daxa

WIDTH, HEIGHT = 640, 400
SETTINGS = np.float32([0.1, 0.12, 0.16, 0.3])  # The glass's tint, and the shade of its rim.
# x, y, radius and power.
LENSES = np.float32([[210, 190, 150, 0.7], [480, 120, 90, 0.5], [450, 305, 70, -0.9]])


def tiles():
    y, x = np.mgrid[:HEIGHT, :WIDTH][..., None]
    color = 0.55 + 0.35 * np.cos(x / 190 + y / 330 + np.array([2.6, 1.3, 0.2]))
    shade = np.where((x // 20 + y // 20) % 2, 255, 140)
    return np.dstack([color * shade, np.full_like(x, 255)]).astype(np.uint8)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", default="four_slots.png")
    output = parser.parse_args().output

    with daxa.create_device() as device:
        layout = bg.Layout(
            device,
            {
                0: bg.Slot(bg.UNIFORM_BUFFER, stages="compute"),
                1: bg.Slot(bg.STORAGE_BUFFER, stages="compute"),
                2: bg.Slot(bg.STORAGE_IMAGE, stages="compute"),
                3: bg.Slot(bg.COMBINED_IMAGE_SAMPLER, stages="compute"),
            },
        )
        result = device.create_image(format="R8G8B8A8_UNORM", size=(WIDTH, HEIGHT), view_formats=())
        group = bg.BindGroup(
            layout,
            {
                0: device.create_buffer(data=SETTINGS),
                1: device.create_buffer(data=LENSES),
                2: result,
                3: (device.create_image(data=tiles()), device.create_sampler()),
            },
        )
        shader = Path(__file__).with_name("lenses.comp")
        with device.record() as cmd:
            cmd.set_pipeline(device.create_compute_pipeline(shader, layouts=[layout]))
            bg.set_bindings(cmd, 0, group)
            cmd.dispatch(WIDTH // 8, HEIGHT // 8)
        Image.fromarray(device.read_image(result)[..., :3]).save(output)
