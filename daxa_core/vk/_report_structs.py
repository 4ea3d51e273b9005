"""Structs through which a driver reports on its memory and its compiled shaders."""

import ctypes

from ._base import Struct, bool32, chained, char, enum, fields, handle, u32, u64
from ._device_structs import PhysicalDeviceMemoryProperties


class PhysicalDeviceMemoryProperties2(Struct):
    STYPE = 1000059006
    _fields_ = chained(memoryProperties=PhysicalDeviceMemoryProperties)


class PhysicalDeviceMemoryBudgetPropertiesEXT(Struct):
    STYPE = 1000237000
    _fields_ = chained(heapBudget=u64 * 16, heapUsage=u64 * 16)


class PhysicalDevicePipelineExecutablePropertiesFeaturesKHR(Struct):
    STYPE = 1000269000
    _fields_ = chained(pipelineExecutableInfo=bool32)


class PipelineInfoKHR(Struct):
    STYPE = 1000269001
    _fields_ = chained(pipeline=handle)


class PipelineExecutablePropertiesKHR(Struct):
    STYPE = 1000269002
    _fields_ = chained(stages=u32, name=char * 256, description=char * 256, subgroupSize=u32)


class PipelineExecutableInfoKHR(Struct):
    STYPE = 1000269003
    _fields_ = chained(pipeline=handle, executableIndex=u32)


class PipelineExecutableStatisticValueKHR(ctypes.Union):
    _fields_ = fields(b32=bool32, i64=ctypes.c_int64, u64=u64, f64=ctypes.c_double)


class PipelineExecutableStatisticKHR(Struct):
    STYPE = 1000269004
    _fields_ = chained(
        name=char * 256,
        description=char * 256,
        format=enum,
        value=PipelineExecutableStatisticValueKHR,
    )
