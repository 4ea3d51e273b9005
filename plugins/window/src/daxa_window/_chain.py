"""One `VkSwapchainKHR`. A `Swapchain` replaces it whenever the surface changes."""

from __future__ import annotations

import contextlib
import ctypes
from collections import deque

from daxa_core import (
    BinarySemaphore,
    CommandList,
    Device,
    ImageId,
    ImageInfo,
    Submission,
    vk,
)

from . import _vulkan as wsi
from ._link import Link
from ._presents import Presents
from ._surface import UNABLE, take_back

_NO_INDEX = 2**32 - 1


class Chain:
    """After any exception, or once `stale`, it is fit only to be retired.

    An image has an id only from acquire to present, so that any later use is an error.
    The lock of its `Swapchain` guards every field.
    """

    def __init__(
        self,
        device: Device,
        link: Link,
        create: wsi.SwapchainCreateInfoKHR,
        image_info: ImageInfo,
        frames_in_flight: int,
    ) -> None:
        self._device, self._image_info = device, image_info
        native = device.native
        # Set when it no longer fits the surface, and during each step that may fail halfway.
        self.stale = False
        # The `VkImage`s.
        self.images: list[int] = []
        # The last submission of each of the latest frames, oldest first.
        self._in_flight: deque[Submission] = deque(maxlen=frames_in_flight)
        # How many frames have been presented.
        self._frame = 0
        # The index of the acquired image, and its id, in the surface's list of at most one.
        self._index = vk.u32()
        self._lent = link.lent
        self._presents = presents = Presents(native, device.features.present_fences)
        # What acquiring signals, for each frame in flight, and what presenting waits for.
        self._acquired: list[BinarySemaphore] = []
        self._drawn: list[BinarySemaphore] = []
        # For each image: its transitions to the general layout, and to that for presenting.
        self._handovers: list[tuple[CommandList, CommandList]] = []
        try:
            # Before all else that can fail: the caller counts on this to retire the old one.
            made = vk.handle()
            native.functions.vkCreateSwapchainKHR(native.handle, create, None, made)
            presents.swapchain.value = self.handle = made.value
            native.set_name(wsi.OBJECT_TYPE_SWAPCHAIN_KHR, self.handle, image_info.name)
            listing = native.functions.vkGetSwapchainImagesKHR
            self.images = vk.enumerate_all(listing, vk.handle, native.handle, self.handle)
            self._acquired = [device.create_binary_semaphore() for _ in range(frames_in_flight)]
            # One for each image: only getting an image back proves that its present has waited.
            self._drawn = [device.create_binary_semaphore() for _ in self.images]
            self._handovers = [
                (
                    self._transition(image, vk.IMAGE_LAYOUT_UNDEFINED, vk.IMAGE_LAYOUT_GENERAL),
                    self._transition(
                        image, vk.IMAGE_LAYOUT_GENERAL, wsi.IMAGE_LAYOUT_PRESENT_SRC_KHR
                    ),
                )
                for image in self.images
            ]
            self._owned = native.own(presents.destroy, holds=[link.owned, *self._drawn])
        except BaseException:
            presents.destroy()
            raise

    def _transition(self, image: int, old: int, new: int) -> CommandList:
        stages, write = vk.PIPELINE_STAGE_2_ALL_COMMANDS_BIT, vk.ACCESS_2_MEMORY_WRITE_BIT
        barrier = vk.ImageMemoryBarrier2(
            *(stages, write, stages, write | vk.ACCESS_2_MEMORY_READ_BIT, old, new),
            *(vk.QUEUE_FAMILY_IGNORED, vk.QUEUE_FAMILY_IGNORED, image),
            vk.ImageSubresourceRange(vk.IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1),
        )
        dependency = vk.DependencyInfo(
            imageMemoryBarrierCount=1, pImageMemoryBarriers=ctypes.pointer(barrier)
        )
        cmd = self._device.create_command_recorder()
        with cmd.native.recording() as commands:
            self._device.native.functions.vkCmdPipelineBarrier2(commands, dependency)
        return cmd.complete()

    @property
    def image(self) -> ImageId | None:
        return self._lent[0] if self._lent else None

    def acquire(self, timeout: float) -> ImageId | None:
        device, native = self._device, self._device.native
        # This bounds the frames in flight, and frees the semaphore that the oldest one used.
        if len(self._in_flight) == len(self._acquired) and not self._in_flight[0].wait(timeout):
            return None
        semaphore = self._acquired[self._frame % len(self._acquired)]
        self._index.value, self.stale = _NO_INDEX, True
        try:
            with native.borrowed():
                result = native.functions.vkAcquireNextImageKHR(
                    native.handle, self.handle, int(timeout * 1e9), semaphore.native, 0, self._index
                )
        except KeyboardInterrupt:
            native.mark_signalled(semaphore, self._index.value != _NO_INDEX)
            raise
        if result in (vk.Result.TIMEOUT, vk.Result.NOT_READY):
            self.stale = False
            return None
        native.mark_signalled(semaphore, True)
        index = self._index.value
        device.submit(self._handovers[index][0], wait=[semaphore])
        self._lent.append(native.adopt_image(self.images[index], self._image_info, self._owned))
        self.stale = result == wsi.SUBOPTIMAL_KHR
        return self._lent[0]

    def present(self) -> None:
        device, native, index = self._device, self._device.native, self._index.value
        was_stale, self.stale = self.stale, True
        take_back(device, self._lent)
        drawn = self._drawn[index]
        self._in_flight.append(device.submit(self._handovers[index][1], signal=[drawn]))
        self._frame += 1
        with native.locked():
            result = self._presents.present(index, drawn.native)
        native.mark_signalled(drawn, False)
        self.stale = was_stale or result == wsi.SUBOPTIMAL_KHR

    def retire(self) -> None:
        """Let go. The device destroys it all when no work can use it."""
        take_back(self._device, self._lent)
        # An interrupted acquire leaves a signal pending. Any other semaphore is refused here.
        for semaphore in self._acquired:
            with contextlib.suppress(*UNABLE):
                self._device.submit(wait=[semaphore])
        self._owned.release()
        for handles in (self._handovers, self._acquired, self._drawn):
            handles.clear()
