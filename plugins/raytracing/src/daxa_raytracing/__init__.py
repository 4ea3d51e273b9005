"""Acceleration structures and ray tracing pipelines for Daxa."""

from importlib import import_module
from typing import TYPE_CHECKING

from daxa_core.pickling import name_publicly

from ._ids import BlasId, TlasId

if TYPE_CHECKING:
    from ._blas import BlasInfo, build_blas, create_blas, destroy_blas, info_blas, refit_blas
    from ._geometry import Boxes, Triangles
    from ._instances import Instances
    from ._pipeline import HitGroup, RayTracingPipeline, ShaderRecord, create_ray_tracing_pipeline
    from ._tlas import TlasInfo, build_tlas, create_tlas, destroy_tlas, info_tlas, refit_tlas
    from ._trace import trace_rays, trace_rays_indirect
else:

    def __getattr__(name):
        # Every program imports this package to find its hooks, so the rest waits for a use.
        if name in __all__:
            for part in ("_geometry", "_instances", "_blas", "_tlas", "_pipeline", "_trace"):
                if found := getattr(import_module(f"{__name__}.{part}"), name, None):
                    return globals().setdefault(name, found)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return list(__all__)


__all__ = [
    "BlasId",
    "BlasInfo",
    "Triangles",
    "Boxes",
    "create_blas",
    "build_blas",
    "refit_blas",
    "info_blas",
    "destroy_blas",
    "TlasId",
    "TlasInfo",
    "Instances",
    "create_tlas",
    "build_tlas",
    "refit_tlas",
    "info_tlas",
    "destroy_tlas",
    "RayTracingPipeline",
    "HitGroup",
    "ShaderRecord",
    "create_ray_tracing_pipeline",
    "trace_rays",
    "trace_rays_indirect",
]

name_publicly(
    __name__,
    released={
        "_blas": "BlasInfo build_blas create_blas destroy_blas info_blas refit_blas",
        "_geometry": "Boxes Triangles",
        "_ids": "BlasId TlasId",
        "_instances": "Instances",
        "_pipeline": "HitGroup RayTracingPipeline create_ray_tracing_pipeline",
        "_tlas": "TlasInfo build_tlas create_tlas destroy_tlas info_tlas refit_tlas",
        "_trace": "trace_rays trace_rays_indirect",
    },
)
