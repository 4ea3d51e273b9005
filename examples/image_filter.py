"""Turn a PNG or JPEG picture into a painting with ink outlines."""

import argparse
import sys
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

import daxa_core as daxa

HERE = Path(__file__).parent


def read_picture(path):
    """Upright RGBA with 8 bits a channel, whatever the file holds."""
    with Image.open(path) as picture:
        picture = ImageOps.exif_transpose(picture)
    if picture.mode.startswith("I"):  # Pillow would clip 16-bit grey in place of scaling it.
        picture = Image.fromarray((np.asarray(picture) >> 8).astype(np.uint8))
    return np.asarray(picture.convert("RGBA"))


def write_picture(path, pixels):
    picture = Image.fromarray(pixels)
    path.parent.mkdir(parents=True, exist_ok=True)
    (picture if path.suffix.lower() == ".png" else picture.convert("RGB")).save(path)


class Painter:
    def __init__(self, device):
        self.device = device
        self.shared = daxa.load_shared(HERE / "image_filter.inl")
        self.pipeline = device.create_compute_pipeline(HERE / "image_filter.glsl")

    def paint(self, pixels, radius=5):
        device, tile = self.device, self.shared.TILE
        height, width, _ = pixels.shape
        source = device.create_image(data=pixels, name="source")
        target = device.create_image(format="R8G8B8A8_UNORM", size=(width, height), view_formats=())
        with device.record() as cmd:
            cmd.set_pipeline(self.pipeline)
            cmd.push_constant(self.shared.Push(source=source, target=target, radius=radius))
            cmd.dispatch(-(-width // tile), -(-height // tile))
        painted = device.read_image(target)
        device.destroy_image(source)
        device.destroy_image(target)
        return painted


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", nargs="?", type=Path, default=HERE / "landscape.jpg")
    parser.add_argument("-o", "--output", type=Path, default=Path("filtered.png"))
    parser.add_argument("--radius", type=int, choices=range(17), metavar="0..16", default=5)
    options = parser.parse_args()
    try:
        if options.output.exists() and options.output.samefile(options.input):
            parser.error("the output would replace the input")
        pixels = read_picture(options.input)
        with daxa.create_device() as device:
            write_picture(options.output, Painter(device).paint(pixels, options.radius))
    except (OSError, ValueError, Image.DecompressionBombError, daxa.DaxaError) as error:
        sys.exit(f"{parser.prog}: {error}")
