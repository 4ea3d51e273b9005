"""Structs of commands, submission and synchronisation."""

from ._base import Struct, chained, enum, fields, handle, ptr, u32, u64, void_p
from ._resource_structs import (
    Extent3D,
    ImageSubresourceLayers,
    ImageSubresourceRange,
    Offset3D,
    Rect2D,
)

# VkClearValue is a union, whose members all fit in four words.
ClearValue = u32 * 4


class CommandPoolCreateInfo(Struct):
    STYPE = 39
    _fields_ = chained(flags=u32, queueFamilyIndex=u32)


class CommandBufferAllocateInfo(Struct):
    STYPE = 40
    _fields_ = chained(commandPool=handle, level=enum, commandBufferCount=u32)


class CommandBufferBeginInfo(Struct):
    STYPE = 42
    _fields_ = chained(flags=u32, pInheritanceInfo=void_p)


class MemoryBarrier2(Struct):
    STYPE = 1000314000
    _fields_ = chained(srcStageMask=u64, srcAccessMask=u64, dstStageMask=u64, dstAccessMask=u64)


class ImageMemoryBarrier2(Struct):
    STYPE = 1000314002
    _fields_ = chained(
        srcStageMask=u64,
        srcAccessMask=u64,
        dstStageMask=u64,
        dstAccessMask=u64,
        oldLayout=enum,
        newLayout=enum,
        srcQueueFamilyIndex=u32,
        dstQueueFamilyIndex=u32,
        image=handle,
        subresourceRange=ImageSubresourceRange,
    )


class DependencyInfo(Struct):
    STYPE = 1000314003
    _fields_ = chained(
        dependencyFlags=u32,
        memoryBarrierCount=u32,
        pMemoryBarriers=ptr(MemoryBarrier2),
        bufferMemoryBarrierCount=u32,
        pBufferMemoryBarriers=void_p,
        imageMemoryBarrierCount=u32,
        pImageMemoryBarriers=ptr(ImageMemoryBarrier2),
    )


class BufferCopy(Struct):
    _fields_ = fields(srcOffset=u64, dstOffset=u64, size=u64)


class BufferImageCopy(Struct):
    _fields_ = fields(
        bufferOffset=u64,
        bufferRowLength=u32,
        bufferImageHeight=u32,
        imageSubresource=ImageSubresourceLayers,
        imageOffset=Offset3D,
        imageExtent=Extent3D,
    )


class ImageCopy(Struct):
    _fields_ = fields(
        srcSubresource=ImageSubresourceLayers,
        srcOffset=Offset3D,
        dstSubresource=ImageSubresourceLayers,
        dstOffset=Offset3D,
        extent=Extent3D,
    )


class ImageBlit(Struct):
    _fields_ = fields(
        srcSubresource=ImageSubresourceLayers,
        srcOffsets=Offset3D * 2,
        dstSubresource=ImageSubresourceLayers,
        dstOffsets=Offset3D * 2,
    )


class RenderingAttachmentInfo(Struct):
    STYPE = 1000044001
    _fields_ = chained(
        imageView=handle,
        imageLayout=enum,
        resolveMode=u32,
        resolveImageView=handle,
        resolveImageLayout=enum,
        loadOp=enum,
        storeOp=enum,
        clearValue=ClearValue,
    )


class RenderingInfo(Struct):
    STYPE = 1000044000
    _fields_ = chained(
        flags=u32,
        renderArea=Rect2D,
        layerCount=u32,
        viewMask=u32,
        colorAttachmentCount=u32,
        pColorAttachments=ptr(RenderingAttachmentInfo),
        pDepthAttachment=ptr(RenderingAttachmentInfo),
        pStencilAttachment=ptr(RenderingAttachmentInfo),
    )


class SemaphoreCreateInfo(Struct):
    STYPE = 9
    _fields_ = chained(flags=u32)


class SemaphoreTypeCreateInfo(Struct):
    STYPE = 1000207002
    _fields_ = chained(semaphoreType=enum, initialValue=u64)


class SemaphoreWaitInfo(Struct):
    STYPE = 1000207004
    _fields_ = chained(flags=u32, semaphoreCount=u32, pSemaphores=ptr(handle), pValues=ptr(u64))


class SemaphoreSignalInfo(Struct):
    STYPE = 1000207005
    _fields_ = chained(semaphore=handle, value=u64)


class SemaphoreSubmitInfo(Struct):
    STYPE = 1000314005
    _fields_ = chained(semaphore=handle, value=u64, stageMask=u64, deviceIndex=u32)


class CommandBufferSubmitInfo(Struct):
    STYPE = 1000314006
    _fields_ = chained(commandBuffer=void_p, deviceMask=u32)


class SubmitInfo2(Struct):
    STYPE = 1000314004
    _fields_ = chained(
        flags=u32,
        waitSemaphoreInfoCount=u32,
        pWaitSemaphoreInfos=ptr(SemaphoreSubmitInfo),
        commandBufferInfoCount=u32,
        pCommandBufferInfos=ptr(CommandBufferSubmitInfo),
        signalSemaphoreInfoCount=u32,
        pSignalSemaphoreInfos=ptr(SemaphoreSubmitInfo),
    )


class QueryPoolCreateInfo(Struct):
    STYPE = 11
    _fields_ = chained(flags=u32, queryType=enum, queryCount=u32, pipelineStatistics=u32)
