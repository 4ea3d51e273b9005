"""The signature of each Vulkan function that the core calls: the result, then the arguments."""

from typing import Any

from . import _command_structs as commands
from . import _device_structs as devices
from . import _extension_structs as extensions
from . import _pipeline_structs as pipelines
from . import _report_structs as reports
from . import _resource_structs as resources
from ._base import bool32, enum, f32, handle, i32, ptr, size_t, string, u32, u64, void_p

result = i32


def _object(name: str, info: Any, suffix: str = "") -> dict[str, tuple[Any, ...]]:
    return {
        f"vkCreate{name}{suffix}": (result, void_p, ptr(info), void_p, ptr(handle)),
        f"vkDestroy{name}{suffix}": (None, void_p, handle, void_p),
    }


def _pipelines(info: Any) -> tuple[Any, ...]:
    return result, void_p, handle, u32, ptr(info), void_p, ptr(handle)


def _command(*arguments: Any) -> tuple[Any, ...]:
    return None, void_p, *arguments


_INDIRECT = _command(handle, u64, u32, u32)
_INDIRECT_COUNT = _command(handle, u64, handle, u64, u32, u32)
_CLEAR_IMAGE = _command(handle, enum, void_p, u32, ptr(resources.ImageSubresourceRange))

SIGNATURES: dict[str, tuple[Any, ...]] = {
    "vkEnumerateInstanceExtensionProperties": (
        result,
        string,
        ptr(u32),
        ptr(devices.ExtensionProperties),
    ),
    "vkEnumerateInstanceLayerProperties": (result, ptr(u32), ptr(devices.LayerProperties)),
    "vkEnumerateInstanceVersion": (result, ptr(u32)),
    "vkCreateInstance": (result, ptr(devices.InstanceCreateInfo), void_p, ptr(void_p)),
    "vkDestroyInstance": (None, void_p, void_p),
    "vkEnumeratePhysicalDevices": (result, void_p, ptr(u32), ptr(void_p)),
    "vkEnumerateDeviceExtensionProperties": (
        result,
        void_p,
        string,
        ptr(u32),
        ptr(devices.ExtensionProperties),
    ),
    "vkGetPhysicalDeviceProperties": (None, void_p, ptr(devices.PhysicalDeviceProperties)),
    "vkGetPhysicalDeviceProperties2": (None, void_p, ptr(devices.PhysicalDeviceProperties2)),
    "vkGetPhysicalDeviceFeatures2": (None, void_p, ptr(devices.PhysicalDeviceFeatures2)),
    "vkGetPhysicalDeviceMemoryProperties": (
        None,
        void_p,
        ptr(devices.PhysicalDeviceMemoryProperties),
    ),
    "vkGetPhysicalDeviceQueueFamilyProperties": (
        None,
        void_p,
        ptr(u32),
        ptr(devices.QueueFamilyProperties),
    ),
    "vkGetPhysicalDeviceFormatProperties2": (None, void_p, enum, ptr(devices.FormatProperties2)),
    "vkGetPhysicalDeviceImageFormatProperties": (
        result,
        void_p,
        enum,
        enum,
        enum,
        u32,
        u32,
        ptr(devices.ImageFormatProperties),
    ),
    "vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR": (
        result,
        void_p,
        ptr(u32),
        ptr(extensions.CooperativeMatrixPropertiesKHR),
    ),
    **_object("DebugUtilsMessenger", devices.DebugUtilsMessengerCreateInfoEXT, "EXT"),
    "vkSetDebugUtilsObjectNameEXT": (result, void_p, ptr(devices.DebugUtilsObjectNameInfoEXT)),
    "vkCreateDevice": (result, void_p, ptr(devices.DeviceCreateInfo), void_p, ptr(void_p)),
    "vkDestroyDevice": (None, void_p, void_p),
    "vkGetDeviceProcAddr": (void_p, void_p, string),
    "vkGetDeviceQueue": (None, void_p, u32, u32, ptr(void_p)),
    "vkDeviceWaitIdle": (result, void_p),
    "vkQueueSubmit2": (result, void_p, u32, ptr(commands.SubmitInfo2), handle),
    # Memory and resources
    "vkAllocateMemory": (result, void_p, ptr(resources.MemoryAllocateInfo), void_p, ptr(handle)),
    "vkFreeMemory": (None, void_p, handle, void_p),
    "vkUnmapMemory": (None, void_p, handle),
    "vkMapMemory": (result, void_p, handle, u64, u64, u32, ptr(void_p)),
    "vkFlushMappedMemoryRanges": (result, void_p, u32, ptr(resources.MappedMemoryRange)),
    "vkInvalidateMappedMemoryRanges": (result, void_p, u32, ptr(resources.MappedMemoryRange)),
    **_object("Buffer", resources.BufferCreateInfo),
    "vkGetPhysicalDeviceMemoryProperties2": (
        None,
        void_p,
        ptr(reports.PhysicalDeviceMemoryProperties2),
    ),
    "vkGetPipelineExecutablePropertiesKHR": (
        result,
        void_p,
        ptr(reports.PipelineInfoKHR),
        ptr(u32),
        ptr(reports.PipelineExecutablePropertiesKHR),
    ),
    "vkGetPipelineExecutableStatisticsKHR": (
        result,
        void_p,
        ptr(reports.PipelineExecutableInfoKHR),
        ptr(u32),
        ptr(reports.PipelineExecutableStatisticKHR),
    ),
    "vkGetDeviceBufferMemoryRequirements": (
        None,
        void_p,
        ptr(resources.DeviceBufferMemoryRequirements),
        ptr(resources.MemoryRequirements2),
    ),
    "vkBindBufferMemory": (result, void_p, handle, handle, u64),
    "vkGetBufferDeviceAddress": (u64, void_p, ptr(resources.BufferDeviceAddressInfo)),
    **_object("Image", resources.ImageCreateInfo),
    "vkGetImageMemoryRequirements": (None, void_p, handle, ptr(resources.MemoryRequirements)),
    "vkBindImageMemory": (result, void_p, handle, handle, u64),
    **_object("ImageView", resources.ImageViewCreateInfo),
    **_object("Sampler", resources.SamplerCreateInfo),
    # Descriptors and pipelines
    **_object("DescriptorSetLayout", resources.DescriptorSetLayoutCreateInfo),
    **_object("DescriptorPool", resources.DescriptorPoolCreateInfo),
    "vkAllocateDescriptorSets": (
        result,
        void_p,
        ptr(resources.DescriptorSetAllocateInfo),
        ptr(handle),
    ),
    "vkUpdateDescriptorSets": (None, void_p, u32, ptr(resources.WriteDescriptorSet), u32, void_p),
    **_object("ShaderModule", pipelines.ShaderModuleCreateInfo),
    **_object("PipelineLayout", pipelines.PipelineLayoutCreateInfo),
    "vkCreateComputePipelines": _pipelines(pipelines.ComputePipelineCreateInfo),
    "vkCreateGraphicsPipelines": _pipelines(pipelines.GraphicsPipelineCreateInfo),
    "vkDestroyPipeline": (None, void_p, handle, void_p),
    # Synchronisation and queries
    **_object("Semaphore", commands.SemaphoreCreateInfo),
    "vkGetSemaphoreCounterValue": (result, void_p, handle, ptr(u64)),
    "vkWaitSemaphores": (result, void_p, ptr(commands.SemaphoreWaitInfo), u64),
    "vkSignalSemaphore": (result, void_p, ptr(commands.SemaphoreSignalInfo)),
    **_object("QueryPool", commands.QueryPoolCreateInfo),
    "vkResetQueryPool": (None, void_p, handle, u32, u32),
    "vkGetQueryPoolResults": (result, void_p, handle, u32, u32, size_t, void_p, u64, u32),
    # Commands
    **_object("CommandPool", commands.CommandPoolCreateInfo),
    "vkResetCommandPool": (result, void_p, handle, u32),
    "vkAllocateCommandBuffers": (
        result,
        void_p,
        ptr(commands.CommandBufferAllocateInfo),
        ptr(void_p),
    ),
    "vkBeginCommandBuffer": (result, void_p, ptr(commands.CommandBufferBeginInfo)),
    "vkEndCommandBuffer": (result, void_p),
    "vkCmdPipelineBarrier2": _command(ptr(commands.DependencyInfo)),
    "vkCmdBindPipeline": _command(enum, handle),
    "vkCmdBindDescriptorSets": _command(enum, handle, u32, u32, ptr(handle), u32, ptr(u32)),
    "vkCmdPushConstants": _command(handle, u32, u32, u32, void_p),
    "vkCmdDispatch": _command(u32, u32, u32),
    "vkCmdDispatchIndirect": _command(handle, u64),
    "vkCmdFillBuffer": _command(handle, u64, u64, u32),
    "vkCmdUpdateBuffer": _command(handle, u64, u64, void_p),
    "vkCmdCopyBuffer": _command(handle, handle, u32, ptr(commands.BufferCopy)),
    "vkCmdCopyBufferToImage": _command(handle, handle, enum, u32, ptr(commands.BufferImageCopy)),
    "vkCmdCopyImageToBuffer": _command(handle, enum, handle, u32, ptr(commands.BufferImageCopy)),
    "vkCmdCopyImage": _command(handle, enum, handle, enum, u32, ptr(commands.ImageCopy)),
    "vkCmdBlitImage": _command(handle, enum, handle, enum, u32, ptr(commands.ImageBlit), enum),
    "vkCmdClearColorImage": _CLEAR_IMAGE,
    "vkCmdClearDepthStencilImage": _CLEAR_IMAGE,
    "vkCmdResetQueryPool": _command(handle, u32, u32),
    "vkCmdBeginQuery": _command(handle, u32, u32),
    "vkCmdEndQuery": _command(handle, u32),
    "vkCmdWriteTimestamp2": _command(u64, handle, u32),
    "vkCmdBeginDebugUtilsLabelEXT": _command(ptr(devices.DebugUtilsLabelEXT)),
    "vkCmdEndDebugUtilsLabelEXT": _command(),
    "vkCmdBeginRendering": _command(ptr(commands.RenderingInfo)),
    "vkCmdEndRendering": _command(),
    "vkCmdSetViewport": _command(u32, u32, ptr(pipelines.Viewport)),
    "vkCmdSetScissor": _command(u32, u32, ptr(resources.Rect2D)),
    "vkCmdSetStencilReference": _command(u32, u32),
    "vkCmdSetDepthBias": _command(f32, f32, f32),
    "vkCmdSetDepthBiasEnable": _command(bool32),
    "vkCmdBindVertexBuffers": _command(u32, u32, ptr(handle), ptr(u64)),
    "vkCmdBindIndexBuffer": _command(handle, u64, enum),
    "vkCmdDraw": _command(u32, u32, u32, u32),
    "vkCmdDrawIndexed": _command(u32, u32, u32, i32, u32),
    "vkCmdDrawIndirect": _INDIRECT,
    "vkCmdDrawIndexedIndirect": _INDIRECT,
    "vkCmdDrawIndirectCount": _INDIRECT_COUNT,
    "vkCmdDrawIndexedIndirectCount": _INDIRECT_COUNT,
    "vkCmdDrawMeshTasksEXT": _command(u32, u32, u32),
    "vkCmdDrawMeshTasksIndirectEXT": _INDIRECT,
    "vkCmdDrawMeshTasksIndirectCountEXT": _INDIRECT_COUNT,
}
