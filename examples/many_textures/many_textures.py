"""One dispatch samples 1,000 different textures, by ids that it reads from a buffer."""

import argparse
import colorsys
from pathlib import Path

import numpy as np
from PIL import Image

import daxa_core as daxa

here = Path(__file__).parent
shared = daxa.load_shared(here / "many_textures.inl")


def badge(number):
    """A symmetric pattern of 16 by 16 texels, in a colour that follows its place."""
    row, column = divmod(number, shared.COLUMNS)
    color = [*colorsys.hsv_to_rgb(column / shared.COLUMNS, 0.3 + row / 40, 255), 255]
    half = np.random.default_rng(number).random((6, 3)) < 0.6
    mask = np.pad(np.hstack([half, half[:, ::-1]]), 1).repeat(2, 0).repeat(2, 1)
    return np.where(mask[..., None], color, (18, 20, 28, 255)).astype(np.uint8)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", default="many_textures.png")
    output = parser.parse_args().output

    with daxa.create_device() as device:
        ids = [device.create_image(data=badge(n)) for n in range(shared.COLUMNS * shared.ROWS)]
        size = shared.COLUMNS * shared.TILE, shared.ROWS * shared.TILE
        target = device.create_image(format="R8G8B8A8_UNORM", size=size, view_formats=())
        push = shared.Push(
            textures=device.create_buffer(data=ids),
            smooth_sampler=device.create_sampler(),
            target=target,
        )
        with device.record() as cmd:
            cmd.set_pipeline(device.create_compute_pipeline(here / "many_textures.glsl"))
            cmd.push_constant(push)
            cmd.dispatch(shared.COLUMNS, shared.ROWS)
        Image.fromarray(device.read_image(target)).save(output)
