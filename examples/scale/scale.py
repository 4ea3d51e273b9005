"""Multiply an array on the device."""

from pathlib import Path

import numpy as np

import daxa_core as daxa

here = Path(__file__).parent
shared = daxa.load_shared(here / "scale.inl")  # the file that scale.glsl includes

with daxa.create_device() as device:
    values = device.create_buffer(data=np.arange(1024, dtype=np.float32), name="values")
    pipeline = device.create_compute_pipeline(here / "scale.glsl")
    with device.record() as cmd:  # submits on leaving; an exception discards it
        cmd.set_pipeline(pipeline)
        cmd.push_constant(shared.Push(values=values, factor=2.0))
        cmd.dispatch(1024 // 64)
    print(device.read_buffer(values, np.float32))
