from pathlib import Path

import numpy as np
import wgpu
from wgpu.backends.wgpu_native.extras import set_instance_extras

set_instance_extras(backends=["Vulkan"], flags=["DiscardHalLabels"])
device = wgpu.gpu.request_adapter_sync(power_preference="high-performance").request_device_sync()
module = device.create_shader_module(code=Path(__file__).with_name("add.wgsl").read_text())
pipeline = device.create_compute_pipeline(layout="auto", compute={"module": module})
data = np.array([3, 4, 0, 0], np.uint32)
item = device.create_buffer_with_data(data=data, usage="STORAGE|COPY_SRC")
entries = [{"binding": 0, "resource": {"buffer": item}}]
group = device.create_bind_group(layout=pipeline.get_bind_group_layout(0), entries=entries)
encoder = device.create_command_encoder()
calls = encoder.begin_compute_pass()
calls.set_pipeline(pipeline)
calls.set_bind_group(0, group)
calls.dispatch_workgroups(1)
calls.end()
device.queue.submit([encoder.finish()])
print(np.frombuffer(device.queue.read_buffer(item), np.uint32)[0], flush=True)
