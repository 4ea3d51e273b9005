"""Memory that the user places resources in, so that they can share it."""

from __future__ import annotations

import functools
from typing import NamedTuple

from ... import _checks as checks
from ..._errors import UsageError
from ..driver.logical import LogicalDevice
from ..lifetime.garbage import Owned
from ..lifetime.handle import DeviceBase, Handle, owned_by
from ..lifetime.holds import Cleanup, Lifetime
from ..memory.allocator import Allocator
from ..memory.blocks import Allocation


class MemoryRequirements(NamedTuple):
    """What a resource needs of a `MemoryBlock`.

    Size and alignment are rounded so that buffers and images may lie side by side.
    `memory_types` has a bit for each type that suits it; combine several with `&`.
    """

    size: int
    alignment: int
    memory_types: int


class MemoryBlockInfo(NamedTuple):
    """What `MemoryBlock.info()` returns."""

    name: str
    size: int


def rounded(logical: LogicalDevice, size: int, alignment: int, types: int) -> MemoryRequirements:
    granule = logical.limits.buffer_image_granularity
    return MemoryRequirements(size + -size % granule, max(alignment, granule), types)


class DeviceWithMemory(DeviceBase):
    _allocator: Allocator


class MemoryBlock(Handle):
    """Device memory for `create_buffer` and `create_image` with `block=` and `offset=`.

    Placed resources start with undefined content. Where they overlap, only the one written last
    holds anything, and an image needs `barrier(discard=[image])` before it takes over. Creating
    an image counts as writing it.
    """

    def __init__(
        self, device: DeviceWithMemory, requirements: MemoryRequirements, name: str
    ) -> None:
        super().__init__(device, name)
        logical, allocator = device._logical, device._allocator
        size, alignment, types = checks.instance(requirements, MemoryRequirements, "requirements")
        size = checks.integer(size, "the block's size", 1, checks.U64_MAX)
        self._alignment = checks.integer(alignment, "the block's alignment", 1)
        types = checks.integer(types, "memory_types", 1)
        self._size = size
        size, alignment, _ = rounded(logical, size, self._alignment, types)
        with logical:
            self._allocation = allocator.allocate(size, alignment, types, "image")
            self._lifetime = Cleanup(functools.partial(allocator.free, self._allocation))
            self._owned = Owned(device._garbage, self._lifetime)

    def info(self) -> MemoryBlockInfo:
        """Its name and size."""
        return MemoryBlockInfo(self.name, self._size)


def check_offset(block: MemoryBlock | None, offset: object) -> None:
    if block is None and checks.integer(offset, "offset", 0, checks.U64_MAX):
        raise UsageError(
            "offset= places a resource in block=, and there is none. To put data at an offset, "
            "use write_buffer or write_image."
        )


def place(
    logical: LogicalDevice, block: MemoryBlock, offset: int, needs: MemoryRequirements
) -> tuple[Allocation, Lifetime]:
    """Check a placement. The caller holds the lifetime while the resource lives."""
    block = owned_by(logical, block, MemoryBlock, "block")
    memory, start, _ = block._allocation
    offset = checks.integer(offset, "offset", 0, block._size, multiple=needs.alignment)
    if offset + needs.size > block._size:
        raise UsageError(
            f"{needs.size:,} bytes at offset {offset:,} do not fit {block} of {block._size:,}."
        )
    if not needs.memory_types >> memory.pool.type & 1 or start % needs.alignment:
        raise UsageError(
            f"{block} has the wrong memory type or alignment for this resource. Create it from "
            "requirements that include the resource's."
        )
    return (memory, start + offset, needs.size), block._lifetime
