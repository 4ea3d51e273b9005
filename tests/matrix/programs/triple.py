"""Run the given shader, which triples a buffer, and print the result."""

import sys

import numpy as np

import daxa_core as daxa

with daxa.create_device() as device:
    values = device.create_buffer(data=np.arange(128, dtype=np.uint32))
    pipeline = device.create_compute_pipeline(sys.argv[1])
    with device.record() as cmd:
        cmd.set_pipeline(pipeline)
        cmd.push_constant(np.uint32(values.index).tobytes())
        cmd.dispatch(2)
    print(device.read_buffer(values, np.uint32).tolist())
