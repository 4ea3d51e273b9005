"""Draw the Mandelbrot set with a compute shader."""

import argparse
from pathlib import Path

from PIL import Image

import daxa_core as daxa

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("-o", "--output", default="mandelbrot.png")
output = parser.parse_args().output

here = Path(__file__).parent
shared = daxa.load_shared(here / "mandelbrot.inl")
width, height = 640, 400

with daxa.create_device() as device:
    target = device.create_image(format="R8G8B8A8_UNORM", size=(width, height), view_formats=())
    with device.record() as cmd:
        cmd.set_pipeline(device.create_compute_pipeline(here / "mandelbrot.glsl"))
        cmd.push_constant(shared.Push(target=target, center=(-0.7, 0), pixel_size=0.006))
        cmd.dispatch(width // 8, height // 8)
    Image.fromarray(device.read_image(target)).save(output)
