import sys
from pathlib import Path

import numpy as np

import daxa_core as daxa

shaders = Path(__file__).parent.parent / "shaders"
shared = daxa.load_shared(shaders / "item.inl")
with daxa.create_device(validation=False) as device:
    item = device.create_buffer(data=np.array([3, 4, 0, 0], np.uint32))
    with device.record() as cmd:
        cmd.set_pipeline(device.create_compute_pipeline(shaders / sys.argv[1]))
        cmd.push_constant(shared.Push(item=item))
        cmd.dispatch(1)
    print(device.read_buffer(item, np.uint32)[0], flush=True)
