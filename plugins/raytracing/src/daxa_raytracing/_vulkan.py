"""The parts of Vulkan's three ray tracing extensions that the plugin uses."""

from __future__ import annotations

import ctypes
from typing import Any

from daxa_core.vk import (
    PipelineShaderStageCreateInfo,
    Struct,
    bool32,
    chained,
    each,
    enum,
    fields,
    handle,
    i32,
    ptr,
    size_t,
    u32,
    u64,
    void_p,
)

BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR = 0x400
BUFFER_USAGE_ACCELERATION_STRUCTURE_BUILD_INPUT_READ_ONLY_BIT_KHR = 0x80000
BUFFER_USAGE_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR = 0x100000
OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR = 1000150000
PIPELINE_BIND_POINT_RAY_TRACING_KHR = 1000165000
INDEX_TYPE_NONE_KHR = 1000165000
ACCELERATION_STRUCTURE_TYPE_TOP_LEVEL_KHR = 0
ACCELERATION_STRUCTURE_TYPE_BOTTOM_LEVEL_KHR = 1
ACCELERATION_STRUCTURE_BUILD_TYPE_DEVICE_KHR = 1
BUILD_ACCELERATION_STRUCTURE_ALLOW_UPDATE_BIT_KHR = 0x1
BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_TRACE_BIT_KHR = 0x4
BUILD_ACCELERATION_STRUCTURE_PREFER_FAST_BUILD_BIT_KHR = 0x8
BUILD_ACCELERATION_STRUCTURE_ALLOW_DATA_ACCESS_BIT_KHR = 0x800
BUILD_ACCELERATION_STRUCTURE_MODE_UPDATE_KHR = 1
GEOMETRY_TYPE_TRIANGLES_KHR = 0
GEOMETRY_TYPE_AABBS_KHR = 1
GEOMETRY_TYPE_INSTANCES_KHR = 2
GEOMETRY_OPAQUE_BIT_KHR = 0x1
GEOMETRY_NO_DUPLICATE_ANY_HIT_INVOCATION_BIT_KHR = 0x2
GEOMETRY_INSTANCE_TRIANGLE_FACING_CULL_DISABLE_BIT_KHR = 0x1
GEOMETRY_INSTANCE_TRIANGLE_FLIP_FACING_BIT_KHR = 0x2
GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR = 0x4
GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR = 0x8
RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR = 0
RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR = 1
RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR = 2
SHADER_UNUSED_KHR = 0xFFFFFFFF


class PhysicalDeviceAccelerationStructureFeaturesKHR(Struct):
    STYPE = 1000150013
    _fields_ = chained(
        **each(
            bool32,
            "accelerationStructure accelerationStructureCaptureReplay"
            " accelerationStructureIndirectBuild accelerationStructureHostCommands"
            " descriptorBindingAccelerationStructureUpdateAfterBind",
        )
    )


class PhysicalDeviceAccelerationStructurePropertiesKHR(Struct):
    STYPE = 1000150014
    _fields_ = chained(
        **each(u64, "maxGeometryCount maxInstanceCount maxPrimitiveCount"),
        **each(
            u32,
            "maxPerStageDescriptorAccelerationStructures"
            " maxPerStageDescriptorUpdateAfterBindAccelerationStructures"
            " maxDescriptorSetAccelerationStructures"
            " maxDescriptorSetUpdateAfterBindAccelerationStructures"
            " minAccelerationStructureScratchOffsetAlignment",
        ),
    )


class PhysicalDeviceRayQueryFeaturesKHR(Struct):
    STYPE = 1000348013
    _fields_ = chained(rayQuery=bool32)


class PhysicalDeviceRayTracingPositionFetchFeaturesKHR(Struct):
    STYPE = 1000481000
    _fields_ = chained(rayTracingPositionFetch=bool32)


class PhysicalDeviceRayTracingInvocationReorderFeaturesEXT(Struct):
    STYPE = 1000581000
    _fields_ = chained(rayTracingInvocationReorder=bool32)


class PhysicalDeviceRayTracingInvocationReorderFeaturesNV(Struct):
    STYPE = 1000490000
    _fields_ = chained(rayTracingInvocationReorder=bool32)


class PhysicalDeviceRayTracingPipelineFeaturesKHR(Struct):
    STYPE = 1000347000
    _fields_ = chained(
        **each(
            bool32,
            "rayTracingPipeline rayTracingPipelineShaderGroupHandleCaptureReplay"
            " rayTracingPipelineShaderGroupHandleCaptureReplayMixed"
            " rayTracingPipelineTraceRaysIndirect rayTraversalPrimitiveCulling",
        )
    )


class PhysicalDeviceRayTracingPipelinePropertiesKHR(Struct):
    STYPE = 1000347001
    _fields_ = chained(
        **each(
            u32,
            "shaderGroupHandleSize maxRayRecursionDepth maxShaderGroupStride"
            " shaderGroupBaseAlignment shaderGroupHandleCaptureReplaySize"
            " maxRayDispatchInvocationCount shaderGroupHandleAlignment maxRayHitAttributeSize",
        )
    )


# A union of a device and a host address is a plain u64 here: builds are on the device only.
class AccelerationStructureGeometryTrianglesDataKHR(Struct):
    STYPE = 1000150005
    _fields_ = chained(
        vertexFormat=enum,
        vertexData=u64,
        vertexStride=u64,
        maxVertex=u32,
        indexType=enum,
        indexData=u64,
        transformData=u64,
    )


class AccelerationStructureGeometryAabbsDataKHR(Struct):
    STYPE = 1000150003
    _fields_ = chained(data=u64, stride=u64)


class AccelerationStructureGeometryInstancesDataKHR(Struct):
    STYPE = 1000150004
    _fields_ = chained(arrayOfPointers=bool32, data=u64)


class AccelerationStructureGeometryDataKHR(ctypes.Union):
    _fields_ = fields(
        triangles=AccelerationStructureGeometryTrianglesDataKHR,
        aabbs=AccelerationStructureGeometryAabbsDataKHR,
        instances=AccelerationStructureGeometryInstancesDataKHR,
    )


class AccelerationStructureGeometryKHR(Struct):
    STYPE = 1000150006
    _fields_ = chained(geometryType=enum, geometry=AccelerationStructureGeometryDataKHR, flags=u32)


class AccelerationStructureBuildGeometryInfoKHR(Struct):
    STYPE = 1000150000
    _fields_ = chained(
        type=enum,
        flags=u32,
        mode=enum,
        srcAccelerationStructure=handle,
        dstAccelerationStructure=handle,
        geometryCount=u32,
        pGeometries=ptr(AccelerationStructureGeometryKHR),
        ppGeometries=void_p,
        scratchData=u64,
    )


class AccelerationStructureBuildRangeInfoKHR(Struct):
    _fields_ = fields(**each(u32, "primitiveCount primitiveOffset firstVertex transformOffset"))


class AccelerationStructureBuildSizesInfoKHR(Struct):
    STYPE = 1000150020
    _fields_ = chained(**each(u64, "accelerationStructureSize updateScratchSize buildScratchSize"))


class AccelerationStructureCreateInfoKHR(Struct):
    STYPE = 1000150017
    _fields_ = chained(
        createFlags=u32, buffer=handle, offset=u64, size=u64, type=enum, deviceAddress=u64
    )


class AccelerationStructureDeviceAddressInfoKHR(Struct):
    STYPE = 1000150002
    _fields_ = chained(accelerationStructure=handle)


class WriteDescriptorSetAccelerationStructureKHR(Struct):
    STYPE = 1000150007
    _fields_ = chained(accelerationStructureCount=u32, pAccelerationStructures=ptr(handle))


class RayTracingShaderGroupCreateInfoKHR(Struct):
    STYPE = 1000150016
    _fields_ = chained(
        type=enum,
        **each(u32, "generalShader closestHitShader anyHitShader intersectionShader"),
        pShaderGroupCaptureReplayHandle=void_p,
    )


class RayTracingPipelineCreateInfoKHR(Struct):
    STYPE = 1000150015
    _fields_ = chained(
        flags=u32,
        stageCount=u32,
        pStages=ptr(PipelineShaderStageCreateInfo),
        groupCount=u32,
        pGroups=ptr(RayTracingShaderGroupCreateInfoKHR),
        maxPipelineRayRecursionDepth=u32,
        **each(void_p, "pLibraryInfo pLibraryInterface pDynamicState"),
        layout=handle,
        basePipelineHandle=handle,
        basePipelineIndex=i32,
    )


class StridedDeviceAddressRegionKHR(Struct):
    _fields_ = fields(**each(u64, "deviceAddress stride size"))


_BUILD = ptr(AccelerationStructureBuildGeometryInfoKHR)
_REGIONS = (ptr(StridedDeviceAddressRegionKHR),) * 4

SIGNATURES: dict[str, tuple[Any, ...]] = {
    "vkGetAccelerationStructureBuildSizesKHR": (
        *(None, void_p, enum, _BUILD, ptr(u32)),
        ptr(AccelerationStructureBuildSizesInfoKHR),
    ),
    "vkCreateAccelerationStructureKHR": (
        *(i32, void_p, ptr(AccelerationStructureCreateInfoKHR)),
        *(void_p, ptr(handle)),
    ),
    "vkDestroyAccelerationStructureKHR": (None, void_p, handle, void_p),
    "vkGetAccelerationStructureDeviceAddressKHR": (
        *(u64, void_p),
        ptr(AccelerationStructureDeviceAddressInfoKHR),
    ),
    "vkCmdBuildAccelerationStructuresKHR": (
        *(None, void_p, u32, _BUILD),
        ptr(ptr(AccelerationStructureBuildRangeInfoKHR)),
    ),
    "vkCreateRayTracingPipelinesKHR": (
        *(i32, void_p, handle, handle, u32),
        *(ptr(RayTracingPipelineCreateInfoKHR), void_p, ptr(handle)),
    ),
    "vkGetRayTracingShaderGroupHandlesKHR": (i32, void_p, handle, u32, u32, size_t, void_p),
    "vkCmdTraceRaysKHR": (None, void_p, *_REGIONS, u32, u32, u32),
    "vkCmdTraceRaysIndirectKHR": (None, void_p, *_REGIONS, u64),
}
