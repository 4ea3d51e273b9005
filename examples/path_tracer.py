"""Path trace meshes and spheres, each with a texture of its own, and save the picture."""

import argparse
from pathlib import Path

import numpy as np
from PIL import Image
from tqdm import trange

import daxa_core as daxa
import daxa_raytracing as rt

SHADER = Path(__file__).with_suffix(".glsl")
shared = daxa.load_shared(SHADER.with_suffix(".inl"))


def floor(u, v):
    return np.stack([80 * u - 40, 0 * u, 80 * v - 40], -1)


def ring(u, v):
    around, across = 2 * np.pi * u, 2 * np.pi * v
    radius = 1 + 0.36 * np.cos(across)
    return np.stack([radius * np.cos(around), radius * np.sin(around), 0.36 * np.sin(across)], -1)


def mesh(device, surface, steps, tiles):
    """A vertex buffer and a BLAS, from a function of (u, v) in the unit square."""
    cells = np.stack(np.meshgrid(*map(np.arange, steps)), -1).reshape(-1, 1, 2)
    corners = np.array([[0, 0], [1, 0], [1, 1], [0, 0], [1, 1], [0, 1]])
    u, v = ((cells + corners).reshape(-1, 2) / steps).T
    vertices = np.zeros(len(u), shared.Vertex.dtype)
    vertices["position"] = here = surface(u, v)
    normals = np.cross(surface(u + 1e-4, v) - here, surface(u, v + 1e-4) - here)
    vertices["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    vertices["uv"] = np.stack([u, v], -1) * tiles
    buffer = device.create_buffer(data=vertices)
    return buffer, rt.create_blas(device, rt.Triangles(buffer, stride=vertices.itemsize))


def texture(device, pattern, first, second):
    """An image that blends two colours by a function of (u, v)."""
    blend = pattern(*np.meshgrid(*[np.arange(256) / 256] * 2))[..., None]
    texels = (1 - blend) * (*first, 255) + blend * (*second, 255)
    return device.create_image(format=daxa.Format.R8G8B8A8_SRGB, data=texels.astype(np.uint8))


def checks(u, v):
    return (u < 0.5) ^ (v < 0.5)


def spiral(u, v):
    return (u + v) % 1 < 0.5


def marble(u, v):
    return abs(np.sin(16 * v + 1.5 * np.sin(6 * np.pi * u + 9 * v) + np.sin(14 * np.pi * u))) ** 0.5


def stripes(u, v):
    return 8 * u % 1 < 0.5


def place(x, z, size, turn=0.0, height=1.0):
    c, s = size * np.cos(turn), size * np.sin(turn)
    return [[c, 0, s, x], [0, size, 0, size * height], [-s, 0, c, z]]


def create_scene(device):
    """The TLAS, and a buffer with an `Object` for each of its instances."""
    ground, torus = mesh(device, floor, (1, 1), 36), mesh(device, ring, (96, 32), (9, 1))
    ball = 0, rt.create_blas(device, rt.Boxes([[-1, -1, -1], [1, 1, 1]]))
    white = 235, 230, 220
    things = [
        (ground, np.eye(3, 4), (checks, (95, 105, 115), (200, 195, 185)), 0),
        (torus, place(0, -0.6, 1.1, 0.5, 1.36), (spiral, (205, 45, 35), white), 0.06),
        (ball, place(-2.5, 0.2, 1), (stripes, (250, 215, 140), (245, 200, 120)), 1),
        (ball, place(2.4, 0.6, 0.9), (marble, (10, 70, 90), (130, 205, 190)), 0.08),
        (ball, place(-0.9, 2.3, 0.42), (stripes, (30, 80, 190), white), 0.05),
        (ball, place(0.9, 2.2, 0.5), (checks, white, white), 1),
    ]
    instances, objects = [], []
    for (vertices, blas), transform, look, gloss in things:
        instances.append(rt.Instances(blas, transform, hit_group=0 if vertices else 1))
        objects.append(shared.Object(vertices=vertices, albedo=texture(device, *look), gloss=gloss))
    return rt.create_tlas(device, instances), device.create_buffer(data=objects)


def render(device, size, samples):
    hit_groups = [SHADER, rt.HitGroup(closest_hit=SHADER, intersection=SHADER)]
    pipeline = rt.create_ray_tracing_pipeline(
        device, raygen=SHADER, miss=SHADER, hit_groups=hit_groups
    )
    scene, objects = create_scene(device)
    total = device.create_image(format="R32G32B32A32_SFLOAT", size=size, view_formats=())
    repeat = device.create_sampler(address_mode=daxa.AddressMode.REPEAT)
    push = shared.Push(scene=scene, objects=objects, repeat=repeat, total=total)
    for index in trange(samples, unit="sample"):
        push.sample_index = index
        with device.record() as cmd:
            cmd.set_pipeline(pipeline)
            cmd.push_constant(push)
            rt.trace_rays(cmd, *size)
        cmd.submission.wait()  # So that the bar shows finished work.
    light = device.read_image(total)[..., :3] / samples
    return (255 * (1 - np.exp(-1.4 * light)) ** (1 / 2.2)).astype(np.uint8)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default="path_tracer.png")
    parser.add_argument("--size", type=int, nargs=2, default=(640, 360), metavar=("W", "H"))
    parser.add_argument("--samples", type=int, default=16, help="paths for each pixel")
    options = parser.parse_args()
    if options.samples < 1:
        parser.error("--samples must be at least 1")
    known = Image.registered_extensions().get(options.output.suffix.lower()) in Image.SAVE
    if not known or not options.output.parent.is_dir():
        parser.error("--output must be a picture's name, such as a.png, in a folder that exists")
    try:
        with daxa.create_device() as device:
            Image.fromarray(render(device, options.size, options.samples)).save(options.output)
    except (daxa.DaxaError, OSError) as error:
        parser.exit(1, f"{type(error).__name__}: {error}\n")
    print(f"wrote {options.output}")
