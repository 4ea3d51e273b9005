"""Command buffers: pooled, and holding whatever is destroyed while they are open."""

from __future__ import annotations

import ctypes
import weakref
from collections.abc import Callable
from typing import Protocol

from ... import vk
from ..driver.logical import LogicalDevice
from ..driver.quick import wide
from ..lifetime.garbage import Garbage
from ..lifetime.holds import Holder
from ..resources.table import UNIFORM_SLOTS
from ..values import barriers
from ..values.watching import CommandWatcher

_ONCE = ctypes.byref(vk.CommandBufferBeginInfo(vk.COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT))
_REUSABLE = ctypes.byref(vk.CommandBufferBeginInfo(vk.COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT))
_MAX_SPARE = 32
_SETS_PER_POOL = 128


class Writer(Protocol):
    """The recorder, or the render pass, that takes a recording's commands."""

    _named: list[int]

    def _block(self, refusal: str) -> None: ...
    def _warn_of_loss(self) -> None: ...


class Recording(Holder):
    """A command buffer with a pool of its own, so that threads share nothing.

    Attributes:
        handle: The `VkCommandBuffer`. `argument` is the same as the quick functions take it.
        closes: Whether it ends with the barrier that orders later work.
        on_submit: What to call each time that it is submitted.
        writer: Who takes its commands now.
        watcher: With debugging on, who has seen a user's commands.
    """

    __slots__ = (
        "_descriptor_pools",
        "_owner",
        "_pool",
        "_sets_left",
        "argument",
        "closes",
        "handle",
        "on_submit",
        "submit_info",
        "watcher",
        "writer",
    )

    def __init__(self, owner: Recordings) -> None:
        self._owner = owner
        logical = owner.logical
        self._pool = logical.create(
            "vkCreateCommandPool", vk.CommandPoolCreateInfo(0, owner.family)
        )
        handle = vk.void_p()
        try:
            request = vk.CommandBufferAllocateInfo(self._pool, 0, 1)
            logical.vk.vkAllocateCommandBuffers(logical.handle, request, handle)
        except BaseException:
            self._free_pool()
            raise
        self.handle = handle.value or 0
        self.argument = wide(self.handle)
        self.submit_info = vk.CommandBufferSubmitInfo(self.handle)
        self.closes = True
        self.held = []
        self.on_submit: list[Callable[[], object]] = []
        self.writer: weakref.ref[Writer] | None = None
        self.watcher: CommandWatcher | None = None
        self._descriptor_pools: list[int] = []
        self._sets_left = 0

    def block(self, refusal: str) -> None:
        """Stop the writer from taking commands."""
        if self.writer and (writer := self.writer()):
            writer._block(refusal)

    def end(self) -> None:
        quick = self._owner.logical.quick
        del self._owner.open[self]
        if self.watcher:
            self.watcher.end(self.closes)
        if self.closes:
            quick.barrier(self.argument, barriers.CLOSING)
        if result := quick.end(self.argument):
            quick.check("vkEndCommandBuffer", result)

    def close(self) -> None:
        owner = self._owner
        if self in owner.owned:
            del owner.owned[self]
            self.on_submit.clear()
            owner.open.pop(self, None)
            while self.held:
                self.held.pop().release()
            self.release()

    def allocate_uniform_set(self, layout: int) -> int:
        logical = self._owner.logical
        if not self._sets_left:
            size = vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER, _SETS_PER_POOL * UNIFORM_SLOTS
            sizes = vk.array(vk.DescriptorPoolSize, [size])
            info = vk.DescriptorPoolCreateInfo(0, _SETS_PER_POOL, 1, sizes)
            self._descriptor_pools.append(logical.create("vkCreateDescriptorPool", info))
            self._sets_left = _SETS_PER_POOL
        self._sets_left -= 1
        return logical.allocate_set(self._descriptor_pools[-1], layout)

    def free(self) -> None:
        owner = self._owner
        self.writer = self.watcher = None
        self._sets_left = 0
        while self._descriptor_pools:
            owner.logical.destroy("vkDestroyDescriptorPool", self._descriptor_pools.pop())
        if len(owner.spares) < _MAX_SPARE:
            owner.spares.append(self)
        else:
            self._free_pool()

    def _free_pool(self) -> None:
        self._owner.logical.destroy("vkDestroyCommandPool", self._pool)


class Recordings:
    """The command buffers of one queue. The device's lock guards it.

    Attributes:
        open: Those of all queues that still take commands.
        spares: Freed ones, kept for reuse.
    """

    def __init__(
        self, logical: LogicalDevice, garbage: Garbage, open: dict[Recording, None], family: int
    ) -> None:
        self.logical = logical
        self.family = family
        self.owned = garbage.owned
        self.open = open
        self.spares: list[Recording] = []

    def begin(self, reusable: bool = False) -> Recording:
        quick = self.logical.quick
        recording = self.spares.pop() if self.spares else Recording(self)
        try:
            if result := quick.reset_pool(quick.device, wide(recording._pool), 0):
                quick.check("vkResetCommandPool", result)
            if result := quick.begin(recording.argument, _REUSABLE if reusable else _ONCE):
                quick.check("vkBeginCommandBuffer", result)
        except BaseException:
            recording._free_pool()
            raise
        recording.holds = 1
        recording.closes = True
        self.open[recording] = self.owned[recording] = None
        return recording

    def free_spares(self) -> None:
        while self.spares:
            self.spares.pop()._free_pool()
