from support.hazards import bench, benches, glsl_bench  # noqa: F401
