"""Show a fragment shader, and reload it whenever it is saved. Drag to move `frame.mouse`."""

import argparse
import sys
import time
from pathlib import Path

from PIL import Image

import daxa_core as daxa
from daxa_hot_reload import PipelineManager
from daxa_window import Swapchain, Window

here = Path(__file__).parent
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("shader", nargs="?", type=Path, default=here / "sunset.glsl")
parser.add_argument("-o", "--output", help="save a picture, and open no window")
options = parser.parse_args()

size = 960, 600
frame = daxa.load_shared(here / "live.inl").Frame(mouse=(620, 220))
# One triangle that covers the target.
COVER = """void main() {
    gl_Position = vec4(gl_VertexIndex / 2 * 4 - 1, gl_VertexIndex % 2 * 4 - 1, 0, 1);
}"""


def add_pipeline(manager, format):
    cover = daxa.Shader(source=COVER, language="glsl")
    try:
        return manager.add_raster_pipeline(
            vertex=cover, fragment=options.shader, color_formats=[format]
        )
    except daxa.DaxaError as error:
        sys.exit(str(error))


def draw(device, pipeline, image):
    with device.record() as cmd, cmd.render_pass(color=[image]) as rp:
        frame.size = rp.size
        rp.set_pipeline(pipeline)
        rp.push_constant(frame)
        rp.draw(3)


with daxa.create_device() as device:
    manager = PipelineManager(device, include_dirs=[here])
    if options.output:
        picture = device.create_image(format="R8G8B8A8_SRGB", size=size, view_formats=())
        draw(device, add_pipeline(manager, daxa.Format.R8G8B8A8_SRGB), picture)
        Image.fromarray(device.read_image(picture)[..., :3]).save(options.output)
    else:
        with Window(title=options.shader.name, size=size) as window:
            swapchain, start = Swapchain(device, window), time.monotonic()
            pipeline = add_pipeline(manager, swapchain.format)
            for image in swapchain.frames():
                # After a broken edit, the last good shader stays on the screen.
                for reload in manager.reload_all():
                    print(reload, flush=True)
                title = options.shader.name + (" (has errors)" if manager.errors else "")
                if window.title != title:
                    window.title = title
                if window.is_down("mouse_left"):
                    frame.mouse = window.mouse_position
                frame.seconds = time.monotonic() - start
                draw(device, pipeline, image)
