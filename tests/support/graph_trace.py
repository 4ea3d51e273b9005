"""Writes down what reaches the driver, as events for `graph_checker`."""

import collections

from daxa_core import vk
from support import graph_checker as c
from support.spy import Spy


def _part(subresource):
    """The mips and layers of either of Vulkan's two structs for them."""
    if hasattr(subresource, "mipLevel"):
        mips = range(subresource.mipLevel, subresource.mipLevel + 1)
    else:
        mips = range(subresource.baseMipLevel, subresource.baseMipLevel + subresource.levelCount)
    first = subresource.baseArrayLayer
    return mips, range(first, first + subresource.layerCount)


def _masks(barrier):
    return barrier.srcStageMask, barrier.srcAccessMask, barrier.dstStageMask, barrier.dstAccessMask


def _points(infos, count):
    listed = infos[:count] if count else []
    return [(each.semaphore, each.value) for each in listed if each.stageMask & c.ALL_COMMANDS]


class Trace:
    """Make it before the device, and `watch` that. `events` is what was submitted, in order.

    Barriers, transfers and memory bindings are read from the calls. What a shader or a render
    pass touches, its test tells with `note`.
    """

    def __init__(self, monkeypatch):
        self.events = []
        self.spy = Spy(monkeypatch)
        self._recorded = collections.defaultdict(list)
        self._bound = {}
        self.spy.watchers = {
            name[1:]: getattr(self, name) for name in dir(self) if name.startswith("_vk")
        }

    def watch(self, device):
        self._native = device.native
        return device

    def barriers(self):
        return [event for event in self.events if isinstance(event, c.Barrier)]

    def note(self, cmd, touches):
        """The next command makes these touches, each (id, part, stage, access, atomic)."""
        command = object()
        with cmd.native.recording() as commands:
            for id, *rest in touches:
                resource = self._bound[id.kind == "image", self._native.handle_of(id)]
                self._recorded[commands].append(c.Touch(command, resource, *rest))

    def _transfer(self, commands, *sides):
        """Each side is a handle and its part; the last is written."""
        command, accesses = object(), (c.TRANSFER_READ, c.TRANSFER_WRITE)[-len(sides) :]
        for (handle, part), access in zip(sides, accesses, strict=True):
            resource = self._bound[len(part) == 2, handle]
            self._recorded[commands].append(c.Touch(command, resource, part, c.TRANSFER, access))

    def _vkCreateBuffer(self, device, info, *_):
        self._buffer_size = vk.BufferCreateInfo.from_address(info).size

    def _vkBindBufferMemory(self, device, buffer, memory, offset):
        span = range(offset, offset + self._buffer_size)
        self._bound[False, buffer] = c.Bound(buffer, False, memory, span)

    def _vkBindImageMemory(self, device, image, memory, offset):
        needs = vk.MemoryRequirements()
        self._native.functions.vkGetImageMemoryRequirements(device, image, needs)
        self._bound[True, image] = c.Bound(image, True, memory, range(offset, offset + needs.size))

    def _vkBeginCommandBuffer(self, commands, info):
        self._recorded[commands] = []

    def _vkQueueSubmit2(self, queue, count, address, fence):
        info = vk.SubmitInfo2.from_address(address)
        waits = _points(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)
        signals = _points(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)
        # The last signal is that of the queue's own timeline.
        self.events.append(c.Submit(signals[-1][0], waits, signals))
        for each in info.pCommandBufferInfos[: info.commandBufferInfoCount]:
            # A list that is submitted again runs new commands.
            fresh = collections.defaultdict(object)
            self.events += [
                event._replace(command=fresh[event.command])
                if isinstance(event, c.Touch)
                else event
                for event in self._recorded[each.commandBuffer]
            ]

    def _vkCmdPipelineBarrier2(self, commands, address):
        info = vk.DependencyInfo.from_address(address)
        memory = map(_masks, info.pMemoryBarriers[: info.memoryBarrierCount])
        images = info.pImageMemoryBarriers[: info.imageMemoryBarrierCount]
        undefined = (each for each in images if each.oldLayout == vk.IMAGE_LAYOUT_UNDEFINED)
        discards = [(self._bound[True, each.image], _masks(each)) for each in undefined]
        self._recorded[commands].append(c.Barrier(list(memory), discards))

    def _vkCmdFillBuffer(self, commands, buffer, offset, size, word):
        self._transfer(commands, (buffer, (range(offset, offset + size),)))

    def _vkCmdClearColorImage(self, commands, image, layout, value, count, part):
        self._transfer(commands, (image, _part(vk.ImageSubresourceRange.from_address(part))))

    def _vkCmdCopyBuffer(self, commands, src, dst, count, address):
        copy = vk.BufferCopy.from_address(address)
        spans = [(range(at, at + copy.size),) for at in (copy.srcOffset, copy.dstOffset)]
        self._transfer(commands, (src, spans[0]), (dst, spans[1]))

    def _vkCmdCopyImage(self, commands, src, src_layout, dst, dst_layout, count, address):
        copy = vk.ImageCopy.from_address(address)
        self._transfer(
            commands, (src, _part(copy.srcSubresource)), (dst, _part(copy.dstSubresource))
        )

    def _vkCmdCopyBufferToImage(self, commands, buffer, image, layout, count, address):
        part = _part(vk.BufferImageCopy.from_address(address).imageSubresource)
        self._transfer(commands, (buffer, (c.WHOLE,)), (image, part))

    def _vkCmdCopyImageToBuffer(self, commands, image, layout, buffer, count, address):
        part = _part(vk.BufferImageCopy.from_address(address).imageSubresource)
        self._transfer(commands, (image, part), (buffer, (c.WHOLE,)))
