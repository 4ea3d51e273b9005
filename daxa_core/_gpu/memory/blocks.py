"""Blocks of device memory, and the pools that they are kept in."""

from __future__ import annotations

from ... import vk
from ..driver.quick import wide
from .heaps import Heap, MemoryLocation
from .ranges import FreeRanges


class Block:
    """One `VkDeviceMemory`.

    Attributes:
        argument: Its handle, as the quick functions take it.
        mapped: Its host address, or 0. `bytes` is a view of that memory.
        coherent: Whether host and device see each other's writes with no flush.
        cached: Whether the host reads it quickly in place.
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
    )

    def __init__(self, handle: int, size: int, pool: Pool) -> None:
        self.handle = handle
        self.argument = wide(handle)
        self.bytes = memoryview(b"")
        self.ranges = FreeRanges(size)
        self.pool = pool
        self.mapped = 0
        self.coherent = True
        self.cached = False


# A block, an offset and a size. A plain tuple, since one is made for every buffer.
Allocation = tuple[Block, int, int]


class Pool:
    """The `blocks` of one purpose and one memory type, the newest first."""

    def __init__(self, purpose: str, type: int, flags: int, heap: Heap) -> None:
        self.purpose = purpose
        self.type = type
        self.heap = heap
        self.location = MemoryLocation(
            heap.index,
            bool(flags & vk.MEMORY_PROPERTY_DEVICE_LOCAL_BIT),
            bool(flags & vk.MEMORY_PROPERTY_HOST_VISIBLE_BIT),
            bool(flags & vk.MEMORY_PROPERTY_HOST_CACHED_BIT),
        )
        self.blocks: list[Block] = []

    def take(self, size: int, alignment: int) -> Allocation | None:
        for block in self.blocks:
            if (offset := block.ranges.take(size, alignment)) is not None:
                return block, offset, size
        return None
