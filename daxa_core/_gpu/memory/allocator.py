"""Device memory: a few large blocks, shared out. Drivers allow as few as 4,096 allocations."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence

import numpy as np

from ... import vk
from ..._errors import OutOfMemoryError, UsageWarning
from ..._warnings import warn_at_user
from ..driver.logical import LogicalDevice
from ..driver.quirks import SHIM_MEMORY
from .blocks import Allocation, Block, Pool
from .heaps import Heap, MemoryHeap
from .host_memory import HostMemory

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
        heaps = enumerate(memory.memoryHeaps[: memory.memoryHeapCount])
        self._heaps = [Heap(logical, index, native) for index, native in heaps]
        types = memory.memoryTypes[: memory.memoryTypeCount]
        # For each memory type: its property flags, and its heap.
        self._flags = [each.propertyFlags for each in types]
        self._heap_of: list[Heap] = [self._heaps[each.heapIndex] for each in types]
        self._atom = logical.limits.non_coherent_atom_size
        # The pool of each purpose and memory type.
        self._pools: dict[tuple[str, int], Pool] = {}
        # For each purpose and mask of allowed types: its pools, best first.
        self._choices: dict[tuple[str, int], list[Pool]] = {}
        # Whether the user has been told that video memory is full.
        self._warned = False

    def blocks(self) -> list[Block]:
        return [block for pool in self._pools.values() for block in pool.blocks]

    def allocate(self, size: int, alignment: int, allowed: int, purpose: str) -> Allocation:
        if purpose == "staging":
            # Whole atoms, so that a flush or an invalidate never touches a neighbour.
            size, alignment = size + -size % self._atom, max(alignment, self._atom)
        pools = self._choices.get((purpose, allowed)) or self._choose(purpose, allowed)
        for pool in pools:
            if allocation := pool.take(size, alignment):
                return allocation
            # A heap that was full is asked again only once the next best needs a block too.
            if size < pool.heap.refused:
                break
        return self._allocate_anew(pools, size, alignment, purpose)

    def _choose(self, purpose: str, allowed: int) -> list[Pool]:
        pools = self._choices[purpose, allowed] = [
            self._pools.setdefault(
                (purpose, index), Pool(purpose, index, self._flags[index], self._heap_of[index])
            )
            for index in rank_memory_types(self._flags, allowed, purpose)
        ]
        return pools

    def _allocate_anew(
        self, pools: list[Pool], size: int, alignment: int, purpose: str
    ) -> Allocation:
        self._check_size(pools, size, purpose)
        # A wait may make room in the best heap. That is worth it once, and for a large resource,
        # but not for uploads, which do as well in system memory.
        waits = purpose != "upload" and (size < pools[0].heap.refused or size > _FIRST_BLOCK)
        tries = (pools[:1], pools) if waits else (pools,)
        for chosen in tries:
            if allocation := self._try(chosen, size, alignment, within_budget=True):
                return allocation
            if chosen is tries[0]:
                self._reclaim()
        self.trim()
        if allocation := self._try(pools, size, alignment, within_budget=False):
            return allocation
        used = sum(block.ranges.used for block in self.blocks())
        raise OutOfMemoryError(
            f"cannot allocate {size:,} bytes of {purpose} memory, with {used:,} in use. Destroy "
            "resources, or ask for less; device.memory_report() shows what is held."
        )

    def _check_size(self, pools: list[Pool], size: int, purpose: str) -> None:
        """Refuse what no amount of freeing would make room for."""
        for limit, name in (
            (self._logical.limits.max_memory_allocation_size, "max_memory_allocation_size"),
            (max((pool.heap.size for pool in pools), default=0), "the largest heap for it"),
        ):
            if size > limit:
                raise OutOfMemoryError(
                    f"{size:,} bytes of {purpose} memory in one piece are over this device's "
                    f"limit of {limit:,} ({name}). Split the data over several resources."
                )

    def _try(
        self, pools: list[Pool], size: int, alignment: int, within_budget: bool
    ) -> Allocation | None:
        full: set[Heap] = set()
        for pool in pools:
            if allocation := pool.take(size, alignment):
                return allocation
            heap = pool.heap
            if within_budget and heap in full:
                continue
            if self._grow(pool, size, within_budget) or (
                self._trim(heap) and self._grow(pool, size, within_budget)
            ):
                heap.refused = math.inf
                if pools[0].heap.device_local and not heap.device_local:
                    self._warn_of_spill(pool.purpose)
                return pool.take(size, alignment)
            heap.refused = min(heap.refused, size)
            full.add(heap)
        return None

    def _warn_of_spill(self, purpose: str) -> None:
        discrete = self._logical.physical.adapter.kind == "discrete"
        if discrete and purpose in ("device", "image") and not self._warned:
            self._warned = True
            warn_at_user(
                "video memory is full, so new buffers and images go to system memory, where "
                "shaders are far slower. Destroy resources, or use smaller ones; "
                "device.memory_heaps() shows what is held.",
                UsageWarning,
            )

    def _grow(self, pool: Pool, size: int, within_budget: bool) -> bool:
        if len(self.blocks()) >= self._logical.limits.max_memory_allocation_count:
            return False
        usual = min(_FIRST_BLOCK << len(pool.blocks), _LARGEST_BLOCK, pool.heap.size // 8)
        # Smaller blocks fill a heap's last room, but tiny ones would use up the allocations.
        lengths = [usual >> halvings for halvings in range(4)] + ([] if within_budget else [0])
        room = pool.heap.room() if within_budget else pool.heap.size
        if not self._logical.features.execution:
            room = min(room, SHIM_MEMORY - sum(heap.reserved for heap in self._heaps))
        for length in dict.fromkeys(max(size, each - each % self._atom) for each in lengths):
            if length <= room:
                with contextlib.suppress(OutOfMemoryError):
                    self._create_block(pool, length)
                    return True
        return False

    def _create_block(self, pool: Pool, size: int) -> None:
        logical, flags, purpose = self._logical, self._flags[pool.type], pool.purpose
        info = vk.MemoryAllocateInfo(size, pool.type)
        info.chain(vk.MemoryAllocateFlagsInfo(vk.MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT))
        block = Block(logical.create("vkAllocateMemory", info), size, pool)
        # Uncached device memory is far quicker to copy through staging than to read in place.
        shared = purpose == "device" and flags & _SHARED == _SHARED and not self._force_staging
        if shared or _PURPOSES[purpose][0]:
            address = vk.void_p()
            whole = logical.handle, block.handle, 0, vk.WHOLE_SIZE, 0, address
            try:
                if not logical.features.execution:
                    # Mesa 25.0's shim never frees memory that was mapped exactly once.
                    logical.vk.vkMapMemory(*whole)
                    logical.vk.vkUnmapMemory(logical.handle, block.handle)
                logical.vk.vkMapMemory(*whole)
            except BaseException:
                logical.destroy("vkFreeMemory", block.handle)
                raise
            block.mapped = address.value or 0
            block.bytes = np.asarray(HostMemory(block.mapped, size)).data
            block.coherent = bool(flags & _COHERENT) and not self._force_staging
            like_video_memory = self._force_staging and purpose == "upload"
            block.cached = bool(flags & _CACHED) and not like_video_memory
        pool.blocks.insert(0, block)
        pool.heap.reserved += size

    def free(self, allocation: Allocation) -> None:
        block, offset, size = allocation
        ranges = block.ranges
        ranges.give_back(offset, size)
        if ranges.used:
            return
        # One empty block stays, so that a create after a destroy does not go to the driver.
        if ranges.size > _LARGEST_BLOCK:
            self._destroy(block)
        elif len(empty := [each for each in block.pool.blocks if not each.ranges.used]) > 1:
            self._destroy(min(empty, key=lambda each: each.ranges.size))

    def trim(self) -> None:
        """Return every empty block to the driver."""
        for heap in self._heaps:
            self._trim(heap)

    def _trim(self, heap: Heap) -> bool:
        """Return a heap's empty blocks to the driver, and say whether it had any."""
        empty = [each for each in self.blocks() if each.pool.heap is heap and not each.ranges.used]
        for block in empty:
            self._destroy(block)
        return bool(empty)

    def _destroy(self, block: Block) -> None:
        block.pool.blocks.remove(block)
        heap = block.pool.heap
        heap.reserved -= block.ranges.size
        heap.refused = math.inf
        self._logical.destroy("vkFreeMemory", block.handle)

    def report_heaps(self) -> list[MemoryHeap]:
        types = zip(self._flags, self._heap_of, strict=True)
        visible = {heap for flags, heap in types if flags & _VISIBLE}
        return [
            MemoryHeap(
                heap.size,
                heap.device_local,
                heap in visible,
                *heap.budget_and_usage(),
                heap.reserved,
                sum(block.ranges.used for block in self.blocks() if block.pool.heap is heap),
            )
            for heap in self._heaps
        ]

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
