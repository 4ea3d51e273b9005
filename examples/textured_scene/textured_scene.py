"""A lit scene of 400 objects, each with a texture of its own, in one draw. Drag to turn it."""

import argparse
import colorsys
from pathlib import Path

import numpy as np
from PIL import Image

import daxa_core as daxa
from daxa_window import Swapchain, Window

here = Path(__file__).parent
shared = daxa.load_shared(here / "scene.inl")
COUNT, SIZE, SAMPLES = 400, (960, 600), 4
DEPTH, SRGB = daxa.Format.D32_SFLOAT, daxa.Format.R8G8B8A8_SRGB
TO_SUN = (-0.6, 0.64, 0.48)


def texture(number):
    """Stripes, checks, rings or dots, in a light and a strong shade of one hue."""
    x, y = (np.mgrid[:64, :64] - 31.5) * np.pi / 32 * (2 + number % 3)
    waves = np.sin(x + y), np.sin(x) * np.sin(y), np.cos(np.hypot(x, y)), np.cos(x) + np.cos(y) - 1
    shades = [(*colorsys.hsv_to_rgb(number * 0.0713 % 1, s, 235), 255) for s in (0.85, 0.3)]
    blend = np.clip(0.5 + 3 * waves[number % 4], 0, 1)[..., None]
    return (shades[0] + blend * np.subtract(shades[1], shades[0])).astype(np.uint8)


def objects():
    """Cubes and balls on a spiral that rises to its middle."""
    number, made = np.arange(COUNT), np.zeros(COUNT, shared.Object)
    reach, angle = 0.72 * np.sqrt(number + 0.4), 2.39996 * number
    height = 2.2 * np.exp(-0.04 * reach**2)
    made["center"] = np.column_stack([reach * np.cos(angle), height, reach * np.sin(angle)])
    made["roundness"] = np.where(number % 5 < 2, 0.25, 1)
    made["radius"] = 0.33 + 0.19 * made["roundness"]
    return made


def cube(side=9):
    """The vertices and indices of six faces, each a grid."""
    v, u = np.mgrid[-1 : 1 : side * 1j, -1 : 1 : side * 1j].reshape(2, -1)
    face, vertices = np.column_stack([u, v, np.ones_like(u)]), np.zeros((6, side**2), shared.Vertex)
    vertices["position"] = [np.roll(face * (s, 1, s), n, 1) for n in range(3) for s in (1, -1)]
    vertices["uv"] = face[:, :2] / 2 + 0.5
    corners = np.arange(vertices.size).reshape(6, side, side)[:, :-1, :-1, None]
    return vertices.ravel(), np.uint32(corners + np.array([0, 1, side, side, 1, side + 1])).ravel()


def camera(angle, aspect):
    """The eye, and the matrix to Vulkan's clip space, where y points down."""
    eye = np.array([11 * np.sin(angle), 9, 11 * np.cos(angle)])
    ahead = -eye / np.linalg.norm(eye)
    right = np.array([np.cos(angle), 0, -np.sin(angle)])
    axes = np.array([right, np.cross(ahead, right), ahead])
    x, y, z = np.column_stack([axes, -axes @ eye])
    return eye, np.array([2.6 / aspect * x, 2.6 * y, z - (0, 0, 0, 0.5), z])


def create_scene(device, format):
    """Upload everything, and return the function that draws a frame."""
    (vertices, indices), placed = cube(), objects()
    textures = [
        device.create_image(data=texture(n), format=SRGB, mip_levels=7) for n in range(COUNT)
    ]
    with device.record() as cmd:
        for image in textures:
            cmd.generate_mips(image)
    placed["albedo"] = textures
    index_buffer = device.create_buffer(data=indices)
    push = shared.Push(
        vertices=device.create_buffer(data=vertices),
        objects=device.create_buffer(data=placed),
        smooth_sampler=device.create_sampler(),
        to_sun=TO_SUN,
    )
    pipeline = device.create_raster_pipeline(
        vertex=here / "scene.glsl",
        fragment=here / "scene.glsl",
        color_formats=[format],
        depth_format=DEPTH,
        samples=SAMPLES,
        cull=daxa.CullMode.BACK,
    )
    targets = []

    def draw(image, size, angle):
        if not targets or device.info_image(targets[0]).size[:2] != size:
            while targets:
                device.destroy_image(targets.pop())
            for each in (format, DEPTH):
                targets.append(
                    device.create_image(format=each, size=size, samples=SAMPLES, view_formats=())
                )
        color = daxa.Attachment(targets[0], clear=(0.004, 0.004, 0.004, 1), resolve=image)
        depth = daxa.Attachment(targets[1], clear=1, store=False)
        push.eye, push.world_to_clip = camera(angle, size[0] / size[1])
        with device.record() as cmd, cmd.render_pass(color=[color], depth=depth) as rp:
            rp.set_pipeline(pipeline)
            rp.push_constant(push)
            rp.set_index_buffer(index_buffer)
            rp.draw_indexed(len(indices), COUNT)

    return draw


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", help="save a picture, and open no window")
    output = parser.parse_args().output

    with daxa.create_device() as device:
        if output:
            picture = device.create_image(format=SRGB, size=SIZE, view_formats=())
            create_scene(device, SRGB)(picture, SIZE, 0)
            Image.fromarray(device.read_image(picture)[..., :3]).save(output)
        else:
            with Window(title="Textured scene", size=SIZE) as window:
                swapchain, angle = Swapchain(device, window), 0
                draw = create_scene(device, swapchain.format)
                for image in swapchain.frames():
                    if window.is_down("mouse_left"):
                        angle -= window.mouse_motion[0] / 200
                    draw(image, swapchain.size, angle)
