"""What a device turns on for ray tracing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from daxa_core import Feature, TableBinding

from . import _vulkan as khr

TLAS_BINDING = 5
_MAX_TLASES = 1000
_RAY_QUERY, _PRIMITIVE_CULLING, _RAY_TRACING = 4472, 4478, 4479


def tlas_slots(properties: Callable[[Any], Any]) -> int:
    """The length of the table's array, in which slot 0 stays empty."""
    limits = properties(khr.PhysicalDeviceAccelerationStructurePropertiesKHR)
    slots: int = min(
        _MAX_TLASES + 1,
        limits.maxPerStageDescriptorUpdateAfterBindAccelerationStructures,
        limits.maxDescriptorSetUpdateAfterBindAccelerationStructures,
    )
    return slots


FEATURES = [
    Feature(
        "acceleration_structure",
        extensions=("VK_KHR_acceleration_structure", "VK_KHR_deferred_host_operations"),
        members={
            khr.PhysicalDeviceAccelerationStructureFeaturesKHR: (
                "accelerationStructure",
                "descriptorBindingAccelerationStructureUpdateAfterBind",
            )
        },
        buffer_usage=khr.BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR
        | khr.BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR,
        table_bindings=(
            TableBinding(TLAS_BINDING, khr.DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, tlas_slots),
        ),
        limits=(khr.PhysicalDeviceAccelerationStructurePropertiesKHR,),
    ),
    Feature(
        "ray_query",
        extensions=("VK_KHR_ray_query",),
        members={khr.PhysicalDeviceRayQueryFeaturesKHR: ("rayQuery",)},
        needs=("acceleration_structure",),
        capabilities=(_RAY_QUERY, _PRIMITIVE_CULLING),
    ),
    Feature(
        "ray_tracing_pipeline",
        extensions=("VK_KHR_ray_tracing_pipeline",),
        members={
            khr.PhysicalDeviceRayTracingPipelineFeaturesKHR: (
                "rayTracingPipeline",
                "rayTracingPipelineTraceRaysIndirect",
            )
        },
        needs=("acceleration_structure",),
        capabilities=(_RAY_TRACING,),
        buffer_usage=khr.BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR,
        limits=(khr.PhysicalDeviceRayTracingPipelinePropertiesKHR,),
    ),
]
