"""Buffers, and the table of their addresses."""

from __future__ import annotations

import ctypes
from typing import Any, NamedTuple

from ... import _checks as checks
from ... import vk
from ..._errors import OutOfMemoryError, UsageError
from ..._ids import INDEX_MASK, BufferId
from ..driver.quick import wide
from ..lifetime.holds import Lifetime
from ..memory.allocator import Allocator
from ..memory.blocks import Allocation
from ..memory.spare_buffers import LARGEST_SPARE, Kind, Spare, SpareBuffers, size_class
from ..values.enums import Memory
from ..values.watching import Placement
from . import table
from .id_pool import IdPool, PoolParts, Slots
from .memory_block import MemoryBlock, MemoryRequirements, place, rounded
from .registry import Resource

_USAGE = (
    vk.BUFFER_USAGE_TRANSFER_SRC_BIT
    | vk.BUFFER_USAGE_TRANSFER_DST_BIT
    | vk.BUFFER_USAGE_UNIFORM_BUFFER_BIT
    | vk.BUFFER_USAGE_STORAGE_BUFFER_BIT
    | vk.BUFFER_USAGE_INDEX_BUFFER_BIT
    | vk.BUFFER_USAGE_VERTEX_BUFFER_BIT
    | vk.BUFFER_USAGE_INDIRECT_BUFFER_BIT
    | vk.BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT
)
# A cache line, and enough for any pointer's `buffer_reference_align` in common use.
_ALIGNMENT = 64
_MAX_REMEMBERED_SIZES = 4096
# Copying these is quicker than a call to memset.
_ZEROS = memoryview(bytes(LARGEST_SPARE))


class BufferInfo(NamedTuple):
    """What `Device.info_buffer` returns."""

    name: str
    size: int
    memory: Memory


class Buffer(Resource):
    """A staging buffer, or a plugin's own, has the id 0.

    Attributes:
        address: Its device address, and `mapped` its host address or 0.
        argument: Its `handle`, as the quick functions take it.
        block: The `MemoryBlock` that it is placed in, which it holds, or None.
        kind: What it is kept as once it is freed, or None if it is not kept.
        needs_clear: Whether the next submission has to fill it with zeros.
        purpose: The value of its `Memory`, or "staging".
    """

    __slots__ = (
        "address",
        "allocation",
        "argument",
        "block",
        "handle",
        "kind",
        "mapped",
        "needs_clear",
        "pool",
        "purpose",
        "size",
    )
    address: int
    allocation: Allocation
    argument: Any
    block: Lifetime | None
    handle: int
    kind: Kind | None
    mapped: int
    needs_clear: bool
    pool: Buffers
    purpose: str
    size: int

    def free(self) -> None:
        pool = self.pool
        if index := self.id & INDEX_MASK:
            # As `free_slot`, without the cost of the call.
            pool.registry.fresh.pop(self, None)
            pool.slots.give_back(index)
            if self.kind:
                spare = self.handle, self.argument, self.allocation, self.mapped, self.address
                pool.spares.keep(self.kind, spare)
                return
        quick = pool.logical.quick
        quick.destroy_buffer(quick.device, wide(self.handle), None)
        if self.block is None:
            pool.allocator.free(self.allocation)
        else:
            self.block.release()

    def placement(self) -> Placement | None:
        memory, offset, _ = self.allocation
        return None if self.block is None else Placement(memory.handle, offset, self.size)

    def span(self, offset: Any, size: Any, what: str, multiple: int = 1) -> tuple[int, int]:
        """Check a range of bytes. A size of None reaches to the end."""
        if type(offset) is not int or not 0 <= offset <= self.size or offset % multiple:
            label = f"{what} into {self} of {self.size} bytes"
            offset = checks.integer(offset, label, 0, self.size, multiple=multiple)
        if size is None:
            return offset, self.size - offset
        size = checks.integer(size, "size", 0, checks.U64_MAX)
        if offset + size > self.size:
            raise UsageError(
                f"{size:,} bytes at {what} {offset:,} do not fit {self}, which has "
                f"{self.size:,}. Use a smaller range or a larger buffer."
            )
        return offset, size


class Buffers(IdPool[Buffer]):
    """Makes a device's buffers. Its lock guards all fields.

    Attributes:
        spares: Small buffers with no id, ready for the next `create` of their kind.
        max_size: The most bytes that a buffer can have.
    """

    def __init__(self, parts: PoolParts, allocator: Allocator, capacity: int) -> None:
        full = "buffers are in use. Destroy some, or raise create_device(max_buffers=)."
        super().__init__(parts, BufferId, Slots(capacity, full, parts.reclaim))
        logical = self.logical
        self.allocator = allocator
        self.spares = SpareBuffers(logical.quick, allocator)
        # The validation layer sees an overrun only in a `VkBuffer` of the exact size.
        self._exact_sizes = logical.physical.connection.validation
        usage = _USAGE
        for feature in logical.physical.enabled:
            usage |= feature.buffer_usage
        self.max_size = min(logical.limits.max_buffer_size, 1 << 62) // 4 * 4
        # Reused under the lock, since building them for each buffer costs more than the calls.
        self._info = vk.BufferCreateInfo(usage=usage)
        # Pointers hide which buffers a queue uses, and sharing a buffer costs nothing.
        logical.physical.share(self._info)
        self._address_info = vk.BufferDeviceAddressInfo()
        self._handle = vk.handle()
        self._creation = ctypes.byref(self._info), None, ctypes.byref(self._handle)
        self._address_query = ctypes.byref(self._address_info)
        # For each size that was asked for: the size in memory, the alignment and the types.
        self._needs: dict[int, tuple[int, int, int]] = {}

        # The address of the buffer in each slot, through which shaders turn ids into pointers.
        self._address_table = self.make(8 * (capacity + 1), "upload")
        ctypes.memset(self._address_table.mapped, 0, self._address_table.size)
        self._addresses = ctypes.cast(self._address_table.mapped, vk.ptr(vk.u64))
        info = vk.DescriptorBufferInfo(self._address_table.handle, 0, vk.WHOLE_SIZE)
        self.table.write([self.table.entry(table.ADDRESSES, 0, info)])

    def close(self) -> None:
        self._address_table.release()

    def checked_size(self, size: Any) -> int:
        if size is None:
            raise UsageError("a buffer needs size= or data=.")
        if isinstance(size, bytes | list) or getattr(size, "ndim", 0) > 0:
            raise UsageError("a buffer's first argument is its size. Pass its content as data=.")
        checked = checks.integer(size, "a buffer's size", 1, 1 << 256)
        if checked > self.max_size:
            raise OutOfMemoryError(
                f"a buffer of {checked:,} bytes is over this device's limit of "
                f"{self.max_size:,}. Split the data over several buffers."
            )
        return checked

    def _query(self, size: int) -> tuple[int, int, int]:
        logical = self.logical
        self._info.size = size + -size % 4
        query = vk.DeviceBufferMemoryRequirements(ctypes.pointer(self._info))
        answer = vk.MemoryRequirements2()
        logical.vk.vkGetDeviceBufferMemoryRequirements(logical.handle, query, answer)
        needs = answer.memoryRequirements
        alignment = max(needs.alignment, _ALIGNMENT)
        if len(self._needs) >= _MAX_REMEMBERED_SIZES:
            self._needs.clear()
        self._needs[size] = needs.size + -needs.size % alignment, alignment, needs.memoryTypeBits
        return self._needs[size]

    def requirements(self, size: int) -> MemoryRequirements:
        return rounded(self.logical, *self._query(size))

    def make(
        self,
        size: int,
        purpose: str,
        block: MemoryBlock | None = None,
        offset: int = 0,
        least_alignment: int = 0,
    ) -> Buffer:
        """A buffer with no id, under the lock."""
        logical = self.logical
        quick = logical.quick
        buffer = Buffer()
        if block is None:
            length, alignment, types = self._needs.get(size) or self._query(size)
            if least_alignment > alignment:
                alignment = least_alignment
            if logical.debug:
                # With a gap, a pointer to one buffer's end is not the next one's start.
                length += alignment
            allocation = self.allocator.allocate(length, alignment, types, purpose)
            buffer.block = None
        else:
            allocation, buffer.block = place(logical, block, offset, self.requirements(size))
            buffer.block.hold()
        memory, offset, _ = buffer.allocation = allocation
        buffer.pool = self
        buffer.id = buffer.handle = 0
        buffer.size = size
        buffer.purpose = purpose
        buffer.mapped = memory.mapped and memory.mapped + offset
        try:
            # Whole words, since that is how Vulkan fills a buffer.
            self._info.size = size + -size % 4
            info, allocator, handle = self._creation
            if result := quick.create_buffer(quick.device, info, allocator, handle):
                quick.check("vkCreateBuffer", result)
            buffer.handle = self._handle.value
            argument = buffer.argument = wide(buffer.handle)
            result = quick.bind_buffer_memory(quick.device, argument, memory.argument, wide(offset))
            if result:
                quick.check("vkBindBufferMemory", result)
        except BaseException:
            buffer.free()
            raise
        return buffer

    def _make_like(self, first: Buffer, count: int) -> list[Spare]:
        """Up to `count` more buffers like the one just made, in the free memory that follows it.

        A load makes many alike, and a run of them takes about half the time for each.
        """
        memory, start, length = first.allocation
        end = start + (count + 1) * length
        if not memory.ranges.take_at(start + length, count * length):
            return []
        quick, made = self.logical.quick, list[Spare]()
        device, (info, allocator, handle_out) = quick.device, self._creation
        for offset in range(start + length, end, length):
            if quick.create_buffer(device, info, allocator, handle_out):
                break
            handle = self._address_info.buffer = self._handle.value
            argument = wide(handle)
            if quick.bind_buffer_memory(device, argument, memory.argument, wide(offset)):
                quick.destroy_buffer(device, argument, None)
                break
            address = quick.get_buffer_address(device, self._address_query)
            mapped = memory.mapped and memory.mapped + offset
            made.append((handle, argument, (memory, offset, length), mapped, address))
        # Nobody asked for these yet, so a failure is left to the call that does.
        if missing := (count - len(made)) * length:
            memory.ranges.give_back(end - missing, missing)
        return made

    def create(
        self,
        size: int,
        purpose: str,
        name: str,
        clear: bool,
        block: MemoryBlock | None,
        offset: int,
    ) -> Buffer:
        logical = self.logical
        index = self.slots.take()
        kind = None
        if size <= LARGEST_SPARE and block is None:
            kind = size if self._exact_sizes else size_class(size), purpose, name != ""
        if kind and (spare := self.spares.take(kind)):
            buffer = Buffer()
            buffer.handle, buffer.argument, buffer.allocation, buffer.mapped, buffer.address = spare
            buffer.pool, buffer.purpose, buffer.block = self, purpose, None
        else:
            try:
                buffer = self.make(kind[0] if kind else size, purpose, block, offset)
            except BaseException:
                self.slots.give_back(index)
                raise
            quick, self._address_info.buffer = logical.quick, buffer.handle
            buffer.address = quick.get_buffer_address(quick.device, self._address_query)
            if kind and (count := self.spares.wanted_ahead(kind)):
                self.spares.keep_all(kind, self._make_like(buffer, count))
        buffer.name, buffer.size, buffer.kind = name, size, kind
        buffer.needs_clear = False
        if clear and block is None:
            if not buffer.mapped:
                buffer.needs_clear = True
            elif size <= len(_ZEROS):
                memory, offset, _ = buffer.allocation
                memory.bytes[offset : offset + size] = _ZEROS[:size]
            else:
                ctypes.memset(buffer.mapped, 0, size)
        self._addresses[index] = buffer.address
        self.add(buffer, index, buffer.address)
        if name:
            logical.set_name(vk.OBJECT_TYPE_BUFFER, buffer.handle, name)
        return buffer
