"""The device's heaps, and how much of each the system lets this process have."""

from __future__ import annotations

import math
from typing import NamedTuple

from ... import vk
from ..driver.logical import LogicalDevice

# With no word from the driver, this much of a heap is taken to be free of other programs.
_ASSUMED_SHARE = 0.8


class MemoryHeap(NamedTuple):
    """One of `Device.memory_heaps()`. All sizes are in bytes.

    Attributes:
        size: Its whole size.
        device_local: Whether it is the GPU's own memory.
        host_visible: Whether the host can map it.
        budget: What this process may use now. With no feature `memory_budget`, 80% of its size.
        usage: What this process uses, the driver included. With no such feature, `reserved_bytes`.
        reserved_bytes: What the device has taken from the driver.
        used_bytes: The part of that which is in resources.
    """

    size: int
    device_local: bool
    host_visible: bool
    budget: int
    usage: int
    reserved_bytes: int
    used_bytes: int


class MemoryLocation(NamedTuple):
    """Where a resource lives. `heap` is its place in `Device.memory_heaps()`."""

    heap: int
    device_local: bool
    host_visible: bool
    host_cached: bool


class Heap:
    """The device's lock guards it.

    Attributes:
        reserved: The bytes of the allocator's blocks in it.
        refused: The smallest request that it had no room for, since room was last made in it.
    """

    def __init__(self, logical: LogicalDevice, index: int, native: vk.MemoryHeap) -> None:
        self._logical = logical
        self.index = index
        self.size: int = native.size
        self.device_local = bool(native.flags & vk.MEMORY_HEAP_DEVICE_LOCAL_BIT)
        self.reserved = 0
        self.refused = math.inf

    def budget_and_usage(self) -> tuple[int, int]:
        if "memory_budget" not in self._logical.features:
            return int(self.size * _ASSUMED_SHARE), self.reserved
        physical, answer = self._logical.physical, vk.PhysicalDeviceMemoryBudgetPropertiesEXT()
        query = vk.PhysicalDeviceMemoryProperties2().chain(answer)
        physical.connection.functions.vkGetPhysicalDeviceMemoryProperties2(physical.handle, query)
        return answer.heapBudget[self.index], answer.heapUsage[self.index]

    def room(self) -> int:
        budget, usage = self.budget_and_usage()
        return budget - usage
