"""Random scenes, and tracing them on a device to compare with the numpy intersector."""

import functools
from pathlib import Path

import numpy as np

import daxa_core as daxa
import daxa_raytracing as rt
from support.intersector import FIELDS, intersect

SHADERS = Path(__file__).parents[1] / "raytracing" / "shaders"
RAYS = 512
TRIANGLE = np.float32([[[-3, -3, 0], [3, -3, 0], [0, 3, 0]]])
BOX = np.float32([[[-1, -1, -1], [1, 1, 1]]])
SPHERE_GROUP = 1


@functools.cache
def shared():
    return daxa.load_shared(SHADERS / "rays.inl")


def triangles(seed, count=20):
    random = np.random.default_rng(seed)
    centres = random.uniform(-2, 2, (count, 1, 3))
    return (centres + random.uniform(-1, 1, (count, 3, 3))).astype(np.float32)


def boxes(seed, count=8):
    random = np.random.default_rng(seed)
    centres, radii = random.uniform(-2, 2, (count, 1, 3)), random.uniform(0.3, 0.6, (count, 1, 1))
    return (centres + radii * [[-1], [1]]).astype(np.float32)


def transforms(seed, count):
    """Rotated or mirrored, scaled unevenly, and moved."""
    random = np.random.default_rng(seed)
    matrices = np.tile(np.eye(4), (count, 1, 1))
    turns = np.linalg.qr(random.normal(size=(count, 3, 3)))[0]
    matrices[:, :3, :3] = turns * random.uniform(0.6, 1.2, (count, 1, 3))
    matrices[:, :3, 3] = random.uniform(-1.5, 1.5, (count, 3))
    return matrices


def pipeline_options(shader):
    """All six stages. Hit group 0 is for triangles, and SPHERE_GROUP for boxes."""
    return {
        "raygen": shader,
        "miss": shader,
        "hit_groups": [
            rt.HitGroup(closest_hit=shader, any_hit=shader),
            rt.HitGroup(closest_hit=shader, any_hit=shader, intersection=shader),
        ],
        "callables": shader,
    }


class Tracer:
    """Shoots the same rays at any TLAS, with one of the files in SHADERS."""

    def __init__(self, device, shader="query.glsl", corners=BOX, pipeline=None):
        self.device = device
        if pipeline is None and shader.startswith("query"):
            pipeline = device.create_compute_pipeline(SHADERS / shader)
        self.pipeline = pipeline or rt.create_ray_tracing_pipeline(
            device, **pipeline_options(SHADERS / shader)
        )
        random = np.random.default_rng(0)
        self.rays = np.zeros(RAYS, shared().Ray.dtype)
        around = random.normal(size=(RAYS, 3))
        self.rays["origin"] = 10 * around / np.linalg.norm(around, axis=1, keepdims=True)
        self.rays["direction"] = (random.uniform(-2, 2, (RAYS, 3)) - self.rays["origin"]) / 7
        self.ray_buffer = device.create_buffer(data=self.rays)
        self.hit_buffer = device.create_buffer(RAYS * shared().Hit.dtype.itemsize)
        self._corners = device.create_buffer(data=corners)

    def prepare(self, cmd, tlas, mask=0xFF, flags=0):
        buffers = {"rays": self.ray_buffer, "hits": self.hit_buffer, "corners": self._corners}
        cmd.set_pipeline(self.pipeline)
        cmd.push_constant(shared().Push(tlas=tlas, mask=mask, flags=flags, **buffers))

    def record(self, cmd, tlas, **options):
        self.prepare(cmd, tlas, **options)
        if isinstance(self.pipeline, rt.RayTracingPipeline):
            rt.trace_rays(cmd, RAYS // 16, 8, 2)
        else:
            cmd.dispatch(RAYS // 64)

    def hits(self):
        return self.device.read_buffer(self.hit_buffer, shared().Hit)

    def trace(self, tlas, **options):
        with self.device.record() as cmd:
            self.record(cmd, tlas, **options)
        return self.hits()

    def check(self, hits, scene, rays=slice(None)):
        """Compare hits with numpy's, for a list of `Placed`."""
        hits, rays = hits[rays], self.rays[rays]
        expected, certain = intersect(rays["origin"], rays["direction"], scene)
        struck = expected["t"] > 0
        assert certain.mean() > 0.9
        assert 0.05 < struck.mean() < 0.98 or not scene
        np.testing.assert_allclose(hits["t"][certain], expected["t"][certain], rtol=1e-4)
        for field in FIELDS:
            np.testing.assert_array_equal(hits[field][certain], expected[field][certain], field)
        tags = (3 * expected["primitive"] + 1) * struck
        np.testing.assert_array_equal(hits["tag"][certain], tags[certain])


def simple_scene(device, shape=TRIANGLE, **options):
    """A BLAS of triangles, and a TLAS with one instance of it."""
    blas = rt.create_blas(device, rt.Triangles(shape), **options)
    return blas, rt.create_tlas(device, rt.Instances(blas), **options)
