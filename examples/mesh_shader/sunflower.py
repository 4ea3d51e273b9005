"""A sunflower's seeds, made by a task and a mesh shader."""

import argparse
from pathlib import Path

from PIL import Image

import daxa_core as daxa

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("-o", "--output", default="sunflower.png")
output = parser.parse_args().output

shader = Path(__file__).with_name("sunflower.glsl")
format, size = daxa.Format.R8G8B8A8_SRGB, (640, 400)

with daxa.create_device() as device:
    pipeline = device.create_raster_pipeline(
        task=shader, mesh=shader, fragment=shader, color_formats=[format], samples=4
    )
    samples = device.create_image(format=format, size=size, samples=4, view_formats=())
    picture = device.create_image(format=format, size=size, view_formats=())
    target = daxa.Attachment(samples, clear=(0.006, 0.008, 0.012), resolve=picture, store=False)
    with device.record() as cmd, cmd.render_pass(color=[target]) as rp:
        rp.set_pipeline(pipeline)
        rp.draw_mesh_tasks(1)
    Image.fromarray(device.read_image(picture)).save(output)
