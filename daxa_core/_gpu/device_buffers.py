"""The methods of `Device` that create, describe, fill and destroy buffers."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks as checks
from .._errors import DaxaError, UsageError
from .._ids import BufferId
from .device_parts import DeviceParts
from .lifetime.holds import Borrowed
from .queue.transfers import SMALL
from .queue.uploads import Bytes
from .resources import host_views
from .resources.buffers import BufferInfo
from .resources.host_data import as_bytes, dtype_of
from .resources.memory_block import MemoryBlock, MemoryRequirements, check_offset
from .values.enums import (
    Memory,
)

# Arrays of these hold no ids and draw no warning, so their bytes are all that matters.
_NARROW = frozenset(map(np.dtype, "?bBhHiIef"))


class DeviceBuffers(DeviceParts):
    def create_buffer(
        self,
        size: int | None = None,
        *,
        data: Any = None,
        memory: Memory | str = Memory.DEVICE,
        name: str = "",
        block: MemoryBlock | None = None,
        offset: int = 0,
    ) -> BufferId:
        """Create a buffer that serves every purpose. What `data` does not fill is zero.

        Args:
            size: In bytes. By default that of `data`.
            data: An array, bytes, a shared struct's value, or a list of ids or of such values.
            memory: Where it lives.
            name: For messages and debug tools.
            block: Memory to place it in, at `offset`.
            offset: In bytes, into `block`.
        """
        logical, buffers, given = self._logical, self._buffers, data
        if data is not None:
            data = self._bytes_of(data)
            size = len(data) if size is None else size
        if type(size) is not int or not 0 < size <= buffers.max_size:
            size = buffers.checked_size(size)
        purpose = (
            "device" if memory is Memory.DEVICE else checks.member(memory, Memory, "memory").value
        )
        if type(name) is not str or name:
            checks.text(name)
        if block is not None and purpose != "device":
            raise UsageError("a buffer in a block is in device memory. Leave memory= out.")
        if type(offset) is not int or offset:
            check_offset(block, offset)
        if data is not None and len(data) > size:
            raise UsageError(f"data has {len(data):,} bytes, and size is {size:,}. Leave size out.")
        if data is not None and (self._queues.deferred or self._uploads.is_due):
            self._transfers.before_write()
        with logical.lock:
            if logical.failure or self._garbage.dropped:
                logical.check()
                self._garbage.collect()
            clear = data is None or len(data) < size
            buffer = buffers.create(size, purpose, name, clear, block, offset)
            id: BufferId = buffer.id
            is_plain = type(given) is np.ndarray and type(data) is bytes and given.itemsize < 8
            if is_plain and self._uploads.add_quickly(buffer, data, 0, True):
                return id
        if data is not None:
            try:
                self._write(id, given, data, 0, block is None)
            except BaseException:
                with contextlib.suppress(DaxaError):
                    self.destroy_buffer(id)
                raise
        return id

    def destroy_buffer(self, buffer: BufferId) -> None:
        """Kill the id now. The memory goes once no work and no numpy view can use it."""
        logical = self._logical
        with logical.lock:
            if logical.failure or self._garbage.busy:
                if logical.has_nothing_to_destroy:
                    return
                logical.check()
                self._garbage.collect()
            record = self._buffers.get(buffer, "the buffer to destroy")
            if self._uploads.steps:
                self._uploads.note_destroyed(record)
            self._buffers.destroy(record)

    def info_buffer(self, buffer: BufferId) -> BufferInfo:
        """Describe a buffer."""
        with self._logical:
            record = self._buffers.get(buffer, "the buffer")
            return BufferInfo(record.name, record.size, Memory(record.purpose))

    def buffer_memory_requirements(self, size: int) -> MemoryRequirements:
        """What a buffer of this size needs of a `MemoryBlock`."""
        buffers = self._buffers
        with self._logical:
            return buffers.requirements(buffers.checked_size(size))

    def get_buffer_device_address(self, buffer: BufferId) -> int:
        """The address that a shader's pointer to the buffer holds."""
        with self._logical:
            return self._buffers.get(buffer, "the buffer").address

    def get_buffer_host_address(self, buffer: BufferId) -> int:
        """The address of a mapped buffer, valid until it is destroyed. `host_array` is safer."""
        with self._logical:
            self._queues.send_uploads()
            return host_views.host_address(self._buffers.get(buffer, "the buffer"))

    def host_array(
        self, buffer: BufferId, dtype: Any = None, *, offset: int = 0, count: int | None = None
    ) -> NDArray[Any]:
        """A numpy view of a mapped buffer, with no copy. It keeps the memory alive.

        Nothing orders it with the device: wait for a submission before you read its results.
        """
        with self._logical:
            record = self._buffers.get(buffer, "the buffer")
            self._queues.send_uploads()
            part = dtype, offset, count
            return host_views.host_array(self._garbage, record, part, self._context.on_view_dropped)

    def write_buffer(self, buffer: BufferId, data: Any, *, offset: int = 0) -> None:
        """Write `data` at a byte offset: after all earlier submissions, and before all later."""
        if type(data) is np.ndarray and data.nbytes <= SMALL and data.dtype in _NARROW:
            small = data.tobytes()
            raw: Bytes = small
            with self._logical.lock:
                if (
                    type(buffer) is BufferId
                    and (record := self._buffers.records.get(buffer))
                    and type(offset) is int
                    and 0 <= offset <= record.size - len(small)
                    and not (self._logical.failure or self._queues.deferred)
                    and buffer not in self._registry.wide
                    and self._uploads.add_quickly(record, small, offset, False)
                ):
                    return
        else:
            raw = self._bytes_of(data)
        if self._queues.deferred or self._uploads.is_due:
            self._transfers.before_write()
        self._write(buffer, data, raw, offset, False)

    def _bytes_of(self, data: Any) -> Bytes:
        """Small data comes as `bytes`, which is quicker, and large data as a view."""
        if type(data) is np.ndarray and data.nbytes <= SMALL and data.dtype in _NARROW:
            return data.tobytes()
        raw = as_bytes(self._registry, data)
        return raw.tobytes() if raw.size <= SMALL else raw

    def _write(self, buffer: BufferId, given: Any, data: Bytes, offset: int, new: bool) -> None:
        """`data` has the bytes of `given`."""
        logical = self._logical
        with logical.lock:
            if logical.failure:
                logical.check()
            record = self._buffers.get(buffer, "the buffer to write")
            if type(offset) is not int or not 0 <= offset <= record.size - len(data):
                offset, _ = record.span(offset, len(data), "offset")
            if not getattr(given, "itemsize", 8) & 7 or buffer in self._registry.wide:
                self._registry.note_data(record.id, dtype_of(given), offset)
            if isinstance(data, bytes):
                if record.mapped and (new or self._transfers.is_unused(record)):
                    block, start, _ = record.allocation
                    block.bytes[start + offset : start + offset + len(data)] = data
                elif data:
                    self._uploads.add_buffer(record, data, offset, new)
                return
            borrowed = Borrowed(logical, record)
        with borrowed:
            self._transfers.write_large(record, data, offset, new)

    def read_buffer(
        self,
        buffer: BufferId,
        dtype: Any = None,
        *,
        offset: int = 0,
        count: int | None = None,
        out: NDArray[Any] | None = None,
    ) -> NDArray[Any]:
        """Wait for all earlier submissions, and return a copy of the buffer.

        Args:
            buffer: The buffer.
            dtype: A numpy dtype or a shared struct. By default bytes.
            offset: In bytes.
            count: In elements. By default all that follow.
            out: An array to fill and return, in place of `dtype` and `count`.
        """
        logical = self._logical
        if count is None and out is None and type(offset) is int and not offset:
            record = self._buffers.get(buffer, "the buffer to read")
            if (small := self._transfers.read_small(record, dtype)) is not None:
                return small
        with logical.lock:
            record = self._buffers.get(buffer, "the buffer to read")
            borrowed = Borrowed(logical, record)
        with borrowed:
            offset, out = host_views.array_to_read(record, dtype, offset, count, out)
            self._transfers.read_buffer(record, offset, out)
        host_views.fix_byte_order(out)
        return out
