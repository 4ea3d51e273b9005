"""A flock that a compute shader moves and one draw shows, in HLSL. Space pauses it."""

import argparse
import math
import time
from pathlib import Path

import numpy as np
from PIL import Image

import daxa_core as daxa
from daxa_window import Swapchain, Window

here = Path(__file__).parent
shared = daxa.load_shared(here / "boids.inl")
SIZE, STEP_SECONDS = (960, 600), 1 / 30


def scattered(count):
    random, boids = np.random.default_rng(3), np.zeros(count, shared.Boid)
    heading = random.uniform(0, 2 * np.pi, count)
    boids["position"] = random.random((count, 2)) * (shared.WIDTH, shared.HEIGHT)
    boids["velocity"] = shared.SPEED * np.column_stack([np.cos(heading), np.sin(heading)])
    return boids


class Flock:
    def __init__(self, device, format, count):
        fly, place, paint = (
            daxa.Shader(here / "boids.hlsl", entry_point=name) for name in ("fly", "place", "paint")
        )
        self.flying = device.create_compute_pipeline(fly)
        self.drawing = device.create_raster_pipeline(
            vertex=place, fragment=paint, color_formats=[format]
        )
        before, after = (device.create_buffer(data=scattered(count)) for _ in range(2))
        self.push = shared.Push(before=before, after=after, count=count)

    def step(self, cmd, seconds):
        push = self.push
        push.before, push.after, push.seconds = push.after, push.before, seconds
        cmd.set_pipeline(self.flying)
        cmd.push_constant(push)
        cmd.dispatch(math.ceil(push.count / shared.GROUP))
        cmd.barrier()

    def draw(self, cmd, image):
        with cmd.render_pass(color=[daxa.Attachment(image, clear=(0.006, 0.008, 0.012, 1))]) as rp:
            rp.set_pipeline(self.drawing)
            rp.push_constant(self.push)
            rp.draw(3 * self.push.count)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", help="save a picture, and open no window")
    parser.add_argument("--count", type=int, default=1500, help="how many boids")
    parser.add_argument("--steps", type=int, default=100, help="steps before the picture is taken")
    options = parser.parse_args()
    if options.count < 1:
        parser.error("--count must be at least 1")

    with daxa.create_device() as device:
        if options.output:
            picture = device.create_image(format="R8G8B8A8_SRGB", size=SIZE, view_formats=())
            flock = Flock(device, daxa.Format.R8G8B8A8_SRGB, options.count)
            with device.record() as cmd:
                for _ in range(options.steps):
                    flock.step(cmd, STEP_SECONDS)
                flock.draw(cmd, picture)
            Image.fromarray(device.read_image(picture)[..., :3]).save(options.output)
        else:
            with Window(title="Boids", size=SIZE) as window:
                swapchain = Swapchain(device, window)
                flock = Flock(device, swapchain.format, options.count)
                now, paused = time.monotonic(), False
                for image in swapchain.frames():
                    last, now = now, time.monotonic()
                    paused ^= window.was_pressed("space")
                    with device.record() as cmd:
                        if not paused:
                            flock.step(cmd, min(now - last, STEP_SECONDS))
                        flock.draw(cmd, image)
