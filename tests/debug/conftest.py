from support.debugging import device, shared_debug_device  # noqa: F401
from support.hazards import bench, benches, glsl_bench  # noqa: F401
