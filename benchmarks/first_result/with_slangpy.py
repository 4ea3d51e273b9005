import os
from pathlib import Path

import numpy as np
import slangpy as spy

cache = Path(os.environ["BENCH_CACHE"])
device = spy.Device(
    type=spy.DeviceType.vulkan,
    enable_hot_reload=False,
    enable_rhi_validation=False,
    compiler_options={"include_paths": [Path(__file__).parent]},
    module_cache_path=cache / "modules",
    shader_cache_path=cache / "shaders",
)
kernel = device.create_compute_kernel(device.load_program("add.slang", ["add"]))
data = np.array([3, 4, 0, 0], np.uint32)
item = device.create_buffer(data=data, usage=spy.BufferUsage.unordered_access)
kernel.dispatch([1, 1, 1], item=item)
print(item.to_numpy().view(np.uint32)[0], flush=True)
device.close()
