"""What a device turns on for ray tracing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from daxa_core import Feature, TableBinding, vk
from daxa_core.spirv import Capability

from . import _vulkan as khr

TLAS_BINDING = 5
_MAX_TLASES = 1000
_REORDER = ("rayTracingInvocationReorder",)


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
            TableBinding(TLAS_BINDING, vk.DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, tlas_slots),
        ),
        limits=(khr.PhysicalDeviceAccelerationStructurePropertiesKHR,),
    ),
    Feature(
        "ray_query",
        extensions=("VK_KHR_ray_query",),
        members={khr.PhysicalDeviceRayQueryFeaturesKHR: ("rayQuery",)},
        needs=("acceleration_structure",),
        capabilities=(Capability.RayQueryKHR, Capability.RayTraversalPrimitiveCullingKHR),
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
        capabilities=(Capability.RayTracingKHR,),
        buffer_usage=khr.BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR,
        limits=(khr.PhysicalDeviceRayTracingPipelinePropertiesKHR,),
    ),
    Feature(
        "ray_tracing_position_fetch",
        extensions=("VK_KHR_ray_tracing_position_fetch",),
        members={
            khr.PhysicalDeviceRayTracingPositionFetchFeaturesKHR: ("rayTracingPositionFetch",)
        },
        needs=("acceleration_structure",),
        capabilities=(Capability.RayTracingPositionFetchKHR, Capability.RayQueryPositionFetchKHR),
    ),
    Feature(
        "ray_tracing_invocation_reorder",
        extensions=("VK_EXT_ray_tracing_invocation_reorder",),
        members={khr.PhysicalDeviceRayTracingInvocationReorderFeaturesEXT: _REORDER},
        needs=("ray_tracing_pipeline",),
        capabilities=(Capability.ShaderInvocationReorderEXT,),
    ),
    Feature(
        "ray_tracing_invocation_reorder_nv",
        extensions=("VK_NV_ray_tracing_invocation_reorder",),
        members={khr.PhysicalDeviceRayTracingInvocationReorderFeaturesNV: _REORDER},
        needs=("ray_tracing_pipeline",),
        capabilities=(Capability.ShaderInvocationReorderNV,),
    ),
]
