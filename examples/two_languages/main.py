"""Move points with a GLSL shader and with an HLSL shader on one shared file: the results agree."""

from pathlib import Path

import numpy as np

import daxa_core as daxa

HERE = Path(__file__).parent
shared = daxa.load_shared(HERE / "transform.inl")

points = np.zeros(1000, shared.Point.dtype)
points["position"] = np.random.default_rng(1).integers(-100, 100, (len(points), 3))
points["label"] = np.arange(len(points))
transform = np.array([[0, -1, 0, 10], [1, 0, 0, 20], [0, 0, 2, 30]], np.float32)

expected = points.copy()
expected["position"] = points["position"] @ transform[:, :3].T + transform[:, 3]

with daxa.create_device() as device:
    source = device.create_buffer(data=points)
    for shader in ("transform.glsl", "transform.hlsl"):
        moved = device.create_buffer(size=points.nbytes)
        push = shared.Push(transform=transform, points=source, moved=moved, count=len(points))
        pipeline = device.create_compute_pipeline(HERE / shader)
        with device.record() as cmd:
            cmd.set_pipeline(pipeline)
            cmd.push_constant(push)
            cmd.dispatch(-(-len(points) // shared.GROUP_SIZE))
        equal = (device.read_buffer(moved, shared.Point) == expected).sum()
        print(f"{shader}: {equal} of {len(points)} points equal numpy's")
