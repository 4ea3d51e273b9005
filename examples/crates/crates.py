"""An instanced, textured mesh, drawn by ordinary GLSL with no Daxa header."""

import argparse
import itertools
from pathlib import Path

import numpy as np
from PIL import Image

import daxa_bindgroups as bg
import daxa_core as daxa

VERTEX = np.dtype([("position", "f4", 3), ("normal", "f4", 3), ("uv", "f4", 2)])
INSTANCE = np.dtype([("model", "f4", (4, 4)), ("paint", "u1", 4)])
SIZE, SUN = (640, 400), np.array([6, 9, 2]) / 11
# An isometric view of the world, in which y points up. Its rows give x, y and depth in clip space.
CAMERA = np.array(
    [[0.095, 0, -0.095, 0], [0.088, -0.176, 0.088, -0.06], [-0.02, -0.02, -0.02, 0.5], [0, 0, 0, 1]]
)


def cube():
    """Four vertices for each face, and the indices of their triangles."""
    vertices = np.zeros((6, 4), VERTEX)
    vertices["uv"] = (0, 0), (1, 0), (0, 1), (1, 1)
    for face, (axis, sign) in zip(vertices, itertools.product(range(3), (-1, 1)), strict=True):
        face["normal"][:, axis] = sign
        face["position"] = np.roll(np.c_[[sign / 2] * 4, face["uv"] - 0.5], axis, axis=1)
    return vertices.ravel(), np.add.outer(np.arange(0, 24, 4), [0, 1, 2, 2, 1, 3]).astype("u2")


def stacks():
    """Crates in a stepped pile, each turned a little."""
    places = [
        (1.3 * x, y, 1.3 * z)
        for x, y, z in itertools.product(range(-3, 4), range(4), range(-3, 4))
        if abs(x) + abs(z) + 2 * y <= 6 and max(abs(x), abs(z)) + y <= 3
    ]
    random, crates = np.random.default_rng(1), np.zeros(len(places), INSTANCE)
    for crate, (x, y, z) in zip(crates, places, strict=True):
        angle = random.uniform(-0.25, 0.25)
        c, s = np.cos(angle), np.sin(angle)
        # GLSL reads a matrix column by column, so the array holds its transpose.
        crate["model"] = np.transpose([[c, 0, s, x], [0, 1, 0, y], [-s, 0, c, z], [0, 0, 0, 1]])
    paints = np.array([(255, 150, 60, 255), (70, 160, 200, 255), (240, 70, 50, 255)])
    crates["paint"] = random.choice(paints, len(crates), p=(0.6, 0.2, 0.2))
    return crates


def planks():
    """A frame and a diagonal brace, over darker boards."""
    y, x = np.mgrid[:32, :32]
    frame = (np.maximum(abs(x - 15.5), abs(y - 15.5)) > 12) | (abs(x - y) < 3)
    return np.where(frame, 255, np.where(x % 6 == 4, 50, 130)).astype(np.uint8)


def draw(device):
    format, here = daxa.Format.R8G8B8A8_SRGB, Path(__file__).parent
    layout = bg.Layout(device, {0: bg.UNIFORM_BUFFER, 1: bg.COMBINED_IMAGE_SAMPLER})
    pipeline = device.create_raster_pipeline(
        vertex=here / "crate.vert",
        fragment=here / "crate.frag",
        vertex_inputs=[VERTEX, daxa.VertexInput(INSTANCE, per_instance=True, normalized="paint")],
        layouts=[layout],
        color_formats=[format],
        depth_format="D32_SFLOAT",
    )
    scene = device.create_buffer(data=np.float32([*CAMERA.T.flat, *SUN]))
    texture = device.create_image(data=planks()), device.create_sampler()
    group = bg.BindGroup(layout, {0: scene, 1: texture})
    (vertices, indices), crates = cube(), stacks()

    picture = device.create_image(format=format, size=SIZE, view_formats=())
    color = daxa.Attachment(picture, clear=(0.006, 0.008, 0.012, 1))
    depth = daxa.Attachment(device.create_image(format="D32_SFLOAT", size=SIZE), clear=1)
    with device.record() as cmd, cmd.render_pass(color=color, depth=depth) as rp:
        rp.set_pipeline(pipeline)
        bg.set_bindings(rp, 0, group)
        rp.set_vertex_buffer(0, device.create_buffer(data=vertices))
        rp.set_vertex_buffer(1, device.create_buffer(data=crates))
        rp.set_index_buffer(device.create_buffer(data=indices), indices.dtype)
        rp.draw_indexed(indices.size, len(crates))
    return device.read_image(picture)[..., :3]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", default="crates.png")
    output = parser.parse_args().output
    with daxa.create_device() as device:
        Image.fromarray(draw(device)).save(output)
