"""Device memory: a few large blocks, shared out. Drivers allow as few as 4,096 allocations."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ... import vk
from ..._errors import OutOfMemoryError
from ..driver.logical import LogicalDevice
from ..driver.quick import wide
from .host_memory import HostMemory
from .ranges import FreeRanges

_LOCAL, _VISIBLE = vk.MEMORY_PROPERTY_DEVICE_LOCAL_BIT, vk.MEMORY_PROPERTY_HOST_VISIBLE_BIT
_COHERENT, _CACHED = vk.MEMORY_PROPERTY_HOST_COHERENT_BIT, vk.MEMORY_PROPERTY_HOST_CACHED_BIT
_ORDINARY = _LOCAL | _VISIBLE | _COHERENT | _CACHED
_SHARED = _VISIBLE | _COHERENT | _CACHED

# For each purpose: the flags that it needs, and its wishes, the strongest first.
_PURPOSES: dict[str, tuple[int, tuple[tuple[int, bool], ...]]] = {
    "device": (0, ((_LOCAL, True), (_SHARED, True), (_VISIBLE, False))),
    "image": (0, ((_LOCAL, True), (_VISIBLE, False))),
    "host": (_VISIBLE | _COHERENT, ((_CACHED, True), (_LOCAL, False))),
    "upload": (_VISIBLE | _COHERENT, ((_LOCAL, True), (_CACHED, False))),
    "staging": (_VISIBLE, ((_CACHED, True), (_LOCAL, False), (_COHERENT, True))),
}
_FIRST_BLOCK, _LARGEST_BLOCK = 8 << 20, 256 << 20


def rank_memory_types(flags: Sequence[int], allowed: int, purpose: str) -> list[int]:
    """The memory types that can serve a purpose, best first."""
    needed, wishes = _PURPOSES[purpose]
    fitting = [
        index
        for index, each in enumerate(flags)
        if allowed >> index & 1 and each & needed == needed and not each & ~_ORDINARY
    ]
    return sorted(fitting, key=lambda i: [(flags[i] & f == f) != wanted for f, wanted in wishes])


class Block:
    """One `VkDeviceMemory`.

    Attributes:
        argument: Its handle, as the quick functions take it.
        mapped: Its host address, or 0. `bytes` is a view of that memory.
        coherent: Whether host and device see each other's writes with no flush.
        cached: Whether the host reads it quickly in place.
        pool: The list that it is in.
    """

    __slots__ = (
        "argument",
        "bytes",
        "cached",
        "coherent",
        "handle",
        "mapped",
        "pool",
        "ranges",
        "type",
    )

    def __init__(self, handle: int, size: int, type: int, pool: list[Block]) -> None:
        self.handle = handle
        self.argument = wide(handle)
        self.bytes = memoryview(b"")
        self.ranges = FreeRanges(size)
        self.type = type
        self.pool = pool
        self.mapped = 0
        self.coherent = True
        self.cached = False


# A block, an offset and a size. A plain tuple, since one is made for every buffer.
Allocation = tuple[Block, int, int]


class Allocator:
    """Each purpose has blocks of its own, so buffers and images never meet within a granule.

    The device's lock guards it.
    """

    def __init__(
        self, logical: LogicalDevice, force_staging: bool, reclaim: Callable[[], None]
    ) -> None:
        # Frees what it can when memory runs out, if need be by waiting for the device.
        self._reclaim = reclaim
        self._logical = logical
        self._force_staging = force_staging
        memory = vk.PhysicalDeviceMemoryProperties()
        physical = logical.physical
        physical.connection.functions.vkGetPhysicalDeviceMemoryProperties(physical.handle, memory)
        types = memory.memoryTypes[: memory.memoryTypeCount]
        # For each memory type: its property flags, and the size of its heap.
        self._flags = [each.propertyFlags for each in types]
        self._heap_sizes = [memory.memoryHeaps[each.heapIndex].size for each in types]
        self._atom = logical.limits.non_coherent_atom_size
        # The blocks of each purpose and memory type, the newest first.
        self._pools: dict[tuple[str, int], list[Block]] = {}
        # For each purpose and mask of allowed types: the types with their blocks, best first.
        self._choices: dict[tuple[str, int], list[tuple[int, list[Block]]]] = {}

    def blocks(self) -> list[Block]:
        return [block for pool in self._pools.values() for block in pool]

    def allocate(self, size: int, alignment: int, allowed: int, purpose: str) -> Allocation:
        if purpose == "staging":
            # Whole atoms, so that a flush or an invalidate never touches a neighbour.
            size, alignment = size + -size % self._atom, max(alignment, self._atom)
        choices = self._choices.get((purpose, allowed)) or self._choose(purpose, allowed)
        for memory_type, pool in choices:
            for last_try in (False, True):
                for block in pool:
                    if (offset := block.ranges.take(size, alignment)) is not None:
                        return block, offset, size
                if block_made := self._grow(pool, memory_type, size, purpose):
                    block_made.ranges.take(size, alignment)
                    return block_made, 0, size
                if not last_try:
                    self._reclaim()
                    self.trim()
        used = sum(block.ranges.used for block in self.blocks())
        raise OutOfMemoryError(
            f"cannot allocate {size:,} bytes of {purpose} memory, with {used:,} in use. Destroy "
            "resources, or ask for less; device.memory_report() shows what is held."
        )

    def _choose(self, purpose: str, allowed: int) -> list[tuple[int, list[Block]]]:
        ranked = rank_memory_types(self._flags, allowed, purpose)
        choices = [(index, self._pools.setdefault((purpose, index), [])) for index in ranked]
        self._choices[purpose, allowed] = choices
        return choices

    def _grow(self, pool: list[Block], memory_type: int, size: int, purpose: str) -> Block | None:
        limits, heap = self._logical.limits, self._heap_sizes[memory_type]
        too_many = len(self.blocks()) >= limits.max_memory_allocation_count
        if too_many or size > min(heap, limits.max_memory_allocation_size):
            return None
        usual = min(_FIRST_BLOCK << len(pool), _LARGEST_BLOCK, heap // 8)
        usual -= usual % self._atom
        for block_size in sorted({max(size, usual), size}, reverse=True):
            try:
                return self._create_block(pool, memory_type, block_size, purpose)
            except OutOfMemoryError:
                continue
        return None

    def _create_block(self, pool: list[Block], memory_type: int, size: int, purpose: str) -> Block:
        logical, flags = self._logical, self._flags[memory_type]
        info = vk.MemoryAllocateInfo(size, memory_type)
        info.chain(vk.MemoryAllocateFlagsInfo(vk.MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT))
        block = Block(logical.create("vkAllocateMemory", info), size, memory_type, pool)
        # Uncached device memory is far quicker to copy through staging than to read in place.
        shared = purpose == "device" and flags & _SHARED == _SHARED and not self._force_staging
        if shared or _PURPOSES[purpose][0]:
            address = vk.void_p()
            try:
                logical.vk.vkMapMemory(logical.handle, block.handle, 0, vk.WHOLE_SIZE, 0, address)
            except BaseException:
                logical.destroy("vkFreeMemory", block.handle)
                raise
            block.mapped = address.value or 0
            block.bytes = np.asarray(HostMemory(block.mapped, size)).data
            block.coherent = bool(flags & _COHERENT) and not self._force_staging
            like_video_memory = self._force_staging and purpose == "upload"
            block.cached = bool(flags & _CACHED) and not like_video_memory
        pool.insert(0, block)
        return block

    def free(self, allocation: Allocation) -> None:
        block, offset, size = allocation
        ranges = block.ranges
        ranges.give_back(offset, size)
        if not ranges.used and (len(block.pool) > 1 or ranges.size > _LARGEST_BLOCK):
            # One empty block stays, so that a create after a destroy does not go to the driver.
            empty = [each for each in block.pool if not each.ranges.used]
            if len(empty) > 1 or ranges.size > _LARGEST_BLOCK:
                oversized = ranges.size > _LARGEST_BLOCK
                self._destroy(block if oversized else min(empty, key=lambda b: b.ranges.size))

    def trim(self) -> None:
        """Return every empty block to the driver."""
        for block in self.blocks():
            if not block.ranges.used:
                self._destroy(block)

    def _destroy(self, block: Block) -> None:
        block.pool.remove(block)
        self._logical.destroy("vkFreeMemory", block.handle)

    def flush(self, allocation: Allocation, start: int, end: int) -> None:
        """Make the host's writes to this part of some staging memory available to the device."""
        self._synchronise("vkFlushMappedMemoryRanges", allocation, start, end)

    def invalidate(self, allocation: Allocation, start: int, end: int) -> None:
        """Make the device's writes to this part of some staging memory visible to the host."""
        self._synchronise("vkInvalidateMappedMemoryRanges", allocation, start, end)

    def _synchronise(self, function: str, allocation: Allocation, start: int, end: int) -> None:
        block, offset, _ = allocation
        if not block.coherent:
            start, end = start - start % self._atom, end + -end % self._atom
            span = vk.MappedMemoryRange(block.handle, offset + start, end - start)
            getattr(self._logical.vk, function)(self._logical.handle, 1, span)
