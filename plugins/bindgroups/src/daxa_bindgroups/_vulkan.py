"""The parts of Vulkan that only bind groups use."""

from daxa_core import vk

BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT = 0x4
BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT = 0x8
FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT = 0x8
FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT = 0x10
FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_MINMAX_BIT = 0x10000
FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT = 0x200000000


class BufferViewCreateInfo(vk.Struct):
    STYPE = 13
    _fields_ = vk.chained(
        flags=vk.u32, buffer=vk.handle, format=vk.enum, offset=vk.u64, range=vk.u64
    )


class WriteDescriptorSetAccelerationStructureKHR(vk.Struct):
    STYPE = 1000150007
    _fields_ = vk.chained(
        accelerationStructureCount=vk.u32, pAccelerationStructures=vk.ptr(vk.handle)
    )


SIGNATURES = {
    "vkCreateBufferView": (
        vk.i32,
        vk.void_p,
        vk.ptr(BufferViewCreateInfo),
        vk.void_p,
        vk.ptr(vk.handle),
    ),
    "vkDestroyBufferView": (None, vk.void_p, vk.handle, vk.void_p),
}
