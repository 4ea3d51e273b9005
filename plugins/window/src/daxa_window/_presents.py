"""Presenting, and knowing when the driver is done with what a present used."""

from __future__ import annotations

import contextlib
import ctypes
from collections import deque

from daxa_core import DaxaError, vk
from daxa_core.native import NativeDevice

from . import _vulkan as wsi

# A compositor may sit on a hidden window's images, and closing must still return.
_PATIENCE_NANOSECONDS = 2 * 10**9
_ATTEMPTS = 3
# After these the present still waits for its semaphore, and signals its fence.
_QUEUED_ANYWAY = (wsi.ERROR_OUT_OF_DATE_KHR, wsi.ERROR_SURFACE_LOST_KHR)


class Presents:
    """The presents of one `VkSwapchainKHR`. All of this runs under the device's lock."""

    def __init__(self, native: NativeDevice, use_fences: bool) -> None:
        self._native = native
        self._use_fences = use_fences
        # The fences of presents that may be unfinished, oldest first, and those never queued.
        self._pending: deque[int] = deque()
        self._spare: list[int] = []
        # `_info` points to these four, so a present only sets their values.
        self.swapchain = vk.handle()
        self._semaphore, self._index, self._fence = vk.handle(), vk.u32(), vk.handle()
        semaphore, swapchain = ctypes.pointer(self._semaphore), ctypes.pointer(self.swapchain)
        self._info = wsi.PresentInfoKHR(1, semaphore, 1, swapchain, ctypes.pointer(self._index))
        if use_fences:
            self._info.chain(wsi.SwapchainPresentFenceInfoEXT(1, ctypes.pointer(self._fence)))

    def present(self, index: int, semaphore: int) -> int:
        """Return the `VkResult`, unless it is an error."""
        self._index.value, self._semaphore.value = index, semaphore
        if self._use_fences:
            self._fence.value = self._take_fence()
            self._pending.append(self._fence.value)
        try:
            return int(self._native.functions.vkQueuePresentKHR(self._native.queue, self._info))
        except DaxaError as error:
            if self._use_fences and getattr(error, "result", 0) not in _QUEUED_ANYWAY:
                self._spare.append(self._pending.pop())
            raise

    def _take_fence(self) -> int:
        functions, device, fence = self._native.functions, self._native.handle, vk.handle()
        if self._pending and not functions.vkGetFenceStatus(device, self._pending[0]):
            functions.vkResetFences(device, 1, vk.handle(self._pending[0]))
            return self._pending.popleft()
        if self._spare:
            return self._spare.pop()
        functions.vkCreateFence(device, wsi.FenceCreateInfo(), None, fence)
        return fence.value

    def destroy(self) -> None:
        """Wait for the presents, and destroy the swapchain."""
        functions, device = self._native.functions, self._native.handle
        # Even a wait can run out of memory, and a lost device needs none.
        for _ in range(_ATTEMPTS):
            with contextlib.suppress(DaxaError):
                self._wait()
                break
        for fence in (*self._pending, *self._spare):
            functions.vkDestroyFence(device, fence, None)
        functions.vkDestroySwapchainKHR(device, self.swapchain, None)

    def _wait(self) -> None:
        native = self._native
        if self._pending:
            fences = len(self._pending), vk.array(vk.handle, self._pending)
            native.functions.vkWaitForFences(native.handle, *fences, True, _PATIENCE_NANOSECONDS)
        elif not self._use_fences and not native.waits_for_host:
            # Without the fences, an idle queue is the nearest that Vulkan offers.
            native.functions.vkQueueWaitIdle(native.queue)
