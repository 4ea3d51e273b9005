"""Render a .toy file.

Install the plugin first, with `pip install ./shadertoy`. Nothing here imports it.
"""

import argparse
from pathlib import Path

from PIL import Image

import daxa_core as daxa

HERE = Path(__file__).parent
WIDTH, HEIGHT = 480, 272

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("shader", nargs="?", default=HERE / "rings.toy")
parser.add_argument("-o", "--output", default="rings.png")
options = parser.parse_args()

with daxa.create_device() as device:
    pipeline = device.create_compute_pipeline(options.shader)
    inputs = daxa.load_shared(HERE / "toy.inl").ToyInputs
    target = device.create_image(format="R8G8B8A8_UNORM", size=(WIDTH, HEIGHT), view_formats=())
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        cmd.push_constant(inputs(target=target, time=1.0))
        cmd.dispatch(WIDTH // 8, HEIGHT // 8)
    Image.fromarray(device.read_image(target)).save(options.output)
print(f"wrote {options.output}")
