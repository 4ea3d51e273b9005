"""A frame as a task graph: a scene, bloom down a mip chain and back up, and tone mapping."""

import argparse
import time
from functools import partial
from pathlib import Path

import daxa_core as daxa
from daxa_taskgraph import TaskGraph

here = Path(__file__).parent
shared = daxa.load_shared(here / "bloom.inl")
HDR, LEVELS = daxa.Format.R16G16B16A16_SFLOAT, 5


class Frame:
    """The graph. The blurs are static, and the other two callbacks push values that change."""

    def __init__(self, device, format, strength=0.4):
        def raster(fragment, format):
            return device.create_raster_pipeline(
                vertex=here / "screen.glsl", fragment=here / fragment, color_formats=[format]
            )

        draw_scene, tone_map = raster("scene.glsl", HDR), raster("tone_map.glsl", format)
        blur_down = device.create_compute_pipeline(here / "blur.glsl")
        blur_up = device.create_compute_pipeline(daxa.Shader(here / "blur.glsl", defines={"UP": 1}))
        linear = device.create_sampler()
        self.seconds = 0.0
        self.look = shared.Look(strength=strength, exposure=1, tint=(1, 1, 1))

        def draw(task, pipeline, push):
            with task.cmd.render_pass(color=[task.id("target")]) as rp:
                rp.set_pipeline(pipeline)
                rp.push_constant(push)
                rp.draw(3)

        def scene(task):
            push = shared.ScenePush(size=task.size("target")[:2], seconds=self.seconds)
            draw(task, draw_scene, push)

        def blur(pipeline, push, task):
            task.cmd.set_pipeline(pipeline)
            task.cmd.push_constant(push(images=task.blob, linear=linear))
            task.cmd.dispatch(*(-(-side // shared.TILE) for side in task.size("target")))

        def finish(task):
            push = shared.ToneMapPush(images=task.blob, linear=linear, look=self.look)
            draw(task, tone_map, push)

        # The sizes are placeholders: render() fits them to its target.
        self.graph = graph = TaskGraph(device, name="bloom")
        self.screen = graph.add_image(name="screen")
        # With no views in other formats, a GPU can keep them compressed.
        transient = partial(graph.create_image, format=HDR, size=(32, 32), view_formats=())
        self.scene = transient(name="scene")
        self.down = transient(mip_levels=LEVELS, name="down")
        self.up = transient(mip_levels=LEVELS - 1, name="up")

        graph.add_task(scene, head=shared.Scene(target=self.scene), name="scene")
        last = self.scene
        for mip in range(LEVELS):
            head = shared.Down(fine=last, target=(last := self.down.view(mips=mip)))
            step = partial(blur, blur_down, shared.DownPush)
            graph.add_task(step, head=head, static=True, name=f"down {mip}")
        for mip in reversed(range(LEVELS - 1)):
            fine = self.down.view(mips=mip)
            head = shared.Up(coarse=last, fine=fine, target=(last := self.up.view(mips=mip)))
            step = partial(blur, blur_up, shared.UpPush)
            graph.add_task(step, head=head, static=True, name=f"up {mip}")
        head = shared.ToneMap(scene=self.scene, glow=last, target=self.screen)
        graph.add_task(finish, head=head, name="tone map")

    def render(self, image, seconds):
        size = self.graph.device.info_image(image).size[:2]
        self.scene.resize(size)
        for chain in (self.down, self.up):
            chain.resize([max(side // 2, 2**LEVELS) for side in size])
        self.screen.set(image)
        self.seconds = seconds
        self.graph.execute()


def add_controls(frame, window=None):
    try:
        from controls import Controls
    except ImportError as error:
        print(f"No controls, which need daxa-imgui: {error}")
        return None
    return Controls(frame, window)


def to_file(device, options):
    from PIL import Image

    format = daxa.Format.R8G8B8A8_SRGB
    frame = Frame(device, format, options.strength)
    image = device.create_image(format=format, size=options.size, view_formats=())
    controls = add_controls(frame) if options.controls else None
    # The viewer shows what earlier frames did.
    for _ in range(4 if controls else 1):
        if controls:
            controls.update(options.size)
        frame.render(image, 0)
    Image.fromarray(device.read_image(image)[..., :3]).save(options.output)


def in_window(device, options):
    from daxa_window import Swapchain, Window

    with Window(title="Bloom", size=options.size) as window:
        swapchain = Swapchain(device, window)
        frame = Frame(device, swapchain.format, options.strength)
        controls = None if options.controls is False else add_controls(frame, window)
        frame.graph.add_present(frame.screen, swapchain)
        now = time.monotonic()
        for image in swapchain.frames(options.frames):
            if controls:
                controls.update(swapchain.size)
            before, now = now, time.monotonic()
            frame.render(
                image, frame.seconds + (now - before) * (controls.speed if controls else 1)
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", help="write one frame to this file, and open no window")
    parser.add_argument("--size", type=int, nargs=2, default=(960, 540), metavar=("W", "H"))
    parser.add_argument("--strength", type=float, default=0.4, help="of the bloom, from 0 to 1")
    parser.add_argument("--frames", type=int, help="close the window after this many")
    parser.add_argument(
        "--controls", action=argparse.BooleanOptionalAction, help="by default, only in a window"
    )
    options = parser.parse_args()
    try:
        with daxa.create_device() as device:
            (to_file if options.output else in_window)(device, options)
    except (daxa.DaxaError, OSError, ValueError) as error:
        raise SystemExit(f"{type(error).__name__}: {error}") from None


if __name__ == "__main__":
    main()
