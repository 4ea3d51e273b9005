"""Barriers as Vulkan takes them."""

from __future__ import annotations

import ctypes
import struct
from collections.abc import Sequence

from ... import vk

ALL = vk.PIPELINE_STAGE_2_ALL_COMMANDS_BIT
WRITE = vk.ACCESS_2_MEMORY_WRITE_BIT
READ_WRITE = vk.ACCESS_2_MEMORY_READ_BIT | WRITE

# Source stages and access, then destination stages and access.
Masks = tuple[int, int, int, int]
EVERYTHING: Masks = (ALL, WRITE, ALL, READ_WRITE)
# The end of a VkImageMemoryBarrier2.
_IMAGE_AND_RANGE = struct.Struct("=Q5I4x")


def dependency(
    memory: Sequence[Masks], images: Sequence[vk.ImageMemoryBarrier2] = ()
) -> vk.DependencyInfo:
    return vk.DependencyInfo(
        memoryBarrierCount=len(memory),
        pMemoryBarriers=vk.array(vk.MemoryBarrier2, (vk.MemoryBarrier2(*each) for each in memory)),
        imageMemoryBarrierCount=len(images),
        pImageMemoryBarriers=vk.array(vk.ImageMemoryBarrier2, images),
    )


def discard(image: int, part: vk.ImageSubresourceRange, masks: Masks) -> vk.ImageMemoryBarrier2:
    """Take an image, whatever its memory held, into the general layout."""
    layouts = vk.IMAGE_LAYOUT_UNDEFINED, vk.IMAGE_LAYOUT_GENERAL
    families = vk.QUEUE_FAMILY_IGNORED, vk.QUEUE_FAMILY_IGNORED
    return vk.ImageMemoryBarrier2(*masks, *layouts, *families, image, part)


def discard_all(images: Sequence[tuple[int, Sequence[int]]]) -> vk.DependencyInfo:
    """`discard` for each handle and subresource range, with no struct made for each."""
    head = bytes(discard(0, vk.ImageSubresourceRange(), EVERYTHING))[: -_IMAGE_AND_RANGE.size]
    packed = b"".join([head + _IMAGE_AND_RANGE.pack(image, *part) for image, part in images])
    listed = (vk.ImageMemoryBarrier2 * len(images)).from_buffer_copy(packed)
    return vk.DependencyInfo(imageMemoryBarrierCount=len(images), pImageMemoryBarriers=listed)


def change_family(
    image: int, part: vk.ImageSubresourceRange, families: tuple[int, int]
) -> vk.ImageMemoryBarrier2:
    """Pass an image from one queue family to another. Both record this same barrier."""
    layouts = vk.IMAGE_LAYOUT_GENERAL, vk.IMAGE_LAYOUT_GENERAL
    return vk.ImageMemoryBarrier2(*EVERYTHING, *layouts, *families, image, part)


FULL = ctypes.byref(dependency([EVERYTHING]))
# Ends every command buffer. It orders later submissions, and shows the results to the host,
# which a semaphore alone does not.
CLOSING = ctypes.byref(dependency([(ALL, WRITE, ALL | vk.PIPELINE_STAGE_2_HOST_BIT, READ_WRITE)]))
