"""Render a .toy file: `python render.py [rings.toy [rings.png]]`.

Install the plugin first, with `pip install ./shadertoy`. Nothing here imports it.
"""

import sys
from pathlib import Path

from PIL import Image

import daxa_core as daxa

HERE = Path(__file__).parent
WIDTH, HEIGHT = 480, 272

shader = sys.argv[1] if len(sys.argv) > 1 else HERE / "rings.toy"
output = sys.argv[2] if len(sys.argv) > 2 else "rings.png"

with daxa.create_device() as device:
    pipeline = device.create_compute_pipeline(shader)
    inputs = daxa.load_shared(HERE / "toy.inl").ToyInputs
    target = device.create_image(format=daxa.Format.R8G8B8A8_UNORM, size=(WIDTH, HEIGHT))
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        cmd.push_constant(inputs(target=target, time=1.0))
        cmd.dispatch(WIDTH // 8, HEIGHT // 8)
    Image.fromarray(device.read_image(target)).save(output)
print(f"wrote {output}")
