"""Command buffers: pooled, and holding whatever is destroyed while they are open."""

from __future__ import annotations

import ctypes
import weakref
from collections.abc import Callable
from typing import TYPE_CHECKING

from .. import vk
from . import barriers
from .lifetime import Lifetime
from .quick import wide
from .table import UNIFORM_SLOTS

if TYPE_CHECKING:
    from .commands import Commands
    from .context import Context

_ONCE = ctypes.byref(vk.CommandBufferBeginInfo(vk.COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT))
_REUSABLE = ctypes.byref(vk.CommandBufferBeginInfo(vk.COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT))
_MAX_SPARE = 32
_SETS_PER_POOL = 128


class Recording(Lifetime):
    """A command buffer with a pool of its own, so that threads share nothing."""

    __slots__ = (
        "_context",
        "_descriptor_pools",
        "_pool",
        "_sets_left",
        "argument",
        "closes",
        "handle",
        "on_submit",
        "submit_info",
        "writer",
        "zombies",
    )

    def __init__(self, context: Context) -> None:
        self._context = context
        info = vk.CommandPoolCreateInfo(0, context.physical.queue_family)
        self._pool = context.create("vkCreateCommandPool", info)
        handle = vk.void_p()
        try:
            request = vk.CommandBufferAllocateInfo(self._pool, 0, 1)
            context.vk.vkAllocateCommandBuffers(context.handle, request, handle)
        except BaseException:
            self.destroy()
            raise
        self.handle = handle.value or 0
        self.argument = wide(self.handle)
        self.submit_info = vk.CommandBufferSubmitInfo(self.handle)
        self.closes = True
        self.zombies: list[Lifetime] = []
        self.on_submit: list[Callable[[], object]] = []
        self.writer: weakref.ref[Commands] | None = None
        self._descriptor_pools: list[int] = []
        self._sets_left = 0

    @staticmethod
    def begin(context: Context, reusable: bool = False) -> Recording:
        spare, quick = context.spare_recordings, context.quick
        recording = spare.pop() if spare else Recording(context)
        try:
            if result := quick.reset_pool(quick.device, wide(recording._pool), 0):
                quick.check("vkResetCommandPool", result)
            if result := quick.begin(recording.argument, _REUSABLE if reusable else _ONCE):
                quick.check("vkBeginCommandBuffer", result)
        except BaseException:
            recording.destroy()
            raise
        recording.holds = 1
        recording.closes = True
        context.open_recordings[recording] = None
        context.owned[recording] = None
        return recording

    def block(self, refusal: str) -> None:
        """Stop the recorder, or the render pass, that takes its commands now."""
        if self.writer and (writer := self.writer()):
            writer._block(refusal)

    def end(self) -> None:
        quick = self._context.quick
        del self._context.open_recordings[self]
        if self.closes:
            quick.barrier(self.argument, barriers.CLOSING)
        if result := quick.end(self.argument):
            quick.check("vkEndCommandBuffer", result)

    def let_go(self) -> None:
        """The owner is done with it. Work in flight holds it for itself."""
        context = self._context
        if self in context.owned:
            del context.owned[self]
            self.on_submit.clear()
            context.open_recordings.pop(self, None)
            while self.zombies:
                self.zombies.pop().release()
            self.release()

    def allocate_uniform_set(self) -> int:
        context = self._context
        if not self._sets_left:
            size = vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER, _SETS_PER_POOL * UNIFORM_SLOTS
            sizes = vk.array(vk.DescriptorPoolSize, [size])
            info = vk.DescriptorPoolCreateInfo(0, _SETS_PER_POOL, 1, sizes)
            self._descriptor_pools.append(context.create("vkCreateDescriptorPool", info))
            self._sets_left = _SETS_PER_POOL
        self._sets_left -= 1
        return context.allocate_set(self._descriptor_pools[-1], context.table.uniform_layout)

    def free(self) -> None:
        context = self._context
        self.writer = None
        self._sets_left = 0
        while self._descriptor_pools:
            context.destroy("vkDestroyDescriptorPool", self._descriptor_pools.pop())
        if len(context.spare_recordings) < _MAX_SPARE:
            context.spare_recordings.append(self)
        else:
            self.destroy()

    def destroy(self) -> None:
        self._context.destroy("vkDestroyCommandPool", self._pool)
