"""Writes from the host that lie in staging memory, and go to the device together."""

from __future__ import annotations

import ctypes
import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import vk
from ..driver.logical import LogicalDevice
from ..driver.quick import wide
from ..resources.buffers import Buffer
from ..resources.images import Image
from ..resources.regions import Region
from ..values import barriers
from .recording import Recording
from .staging import CHUNK_SIZE, Chunk, Staging

_BUFFER_COPY = struct.Struct("=QQQ")
_BUFFER_ALIGNMENT = 16
# From this size on, a copy lets other threads run.
_SLOW_COPY = 64 << 10
_MAX_WRITES = 4096


class _Copy:
    """One copy command: from a chunk, packed regions that lie between `low` and `high`."""

    __slots__ = ("chunk", "count", "high", "low", "regions")

    def __init__(self, chunk: Chunk, regions: bytes, low: int, high: int) -> None:
        self.chunk, self.low, self.high = chunk, low, high
        self.regions = bytearray(regions)
        self.count = 1


class Uploads:
    """The device's lock guards it. It holds each target and chunk until `clear`.

    Attributes:
        steps: The copies to make, by target. Those of one step touch different memory, and a
            barrier parts it from the next.
        overwrites: Whether a target may be in use by submitted work, which a new one cannot be.
        is_due: Whether so much has gathered that the device should start on it.
    """

    def __init__(self, logical: LogicalDevice, staging: Staging) -> None:
        self._logical = logical
        self._staging = staging
        self.steps: list[dict[Buffer | Image, _Copy]] = []
        self.overwrites = self.is_due = False
        self._size = self._count = 0
        # The chunk that is being filled. It goes on from one submission to the next.
        self._chunk: Chunk | None = None

    def will_write(self, buffer: Buffer) -> bool:
        """Whether a waiting copy may change this buffer's memory."""
        return buffer.block is not None or any(buffer in step for step in self.steps)

    def add_buffer(self, buffer: Buffer, data: NDArray[np.uint8], offset: int, new: bool) -> None:
        """`data` is at most one chunk."""
        chunk, start = self._stage(data, _BUFFER_ALIGNMENT, new)
        end = offset + data.size
        region = _BUFFER_COPY.pack(start, offset, data.size)
        copy = self.steps[-1].get(buffer) if self.steps else None
        if copy is not None and copy.chunk is chunk and (copy.high <= offset or end <= copy.low):
            copy.regions += region
            copy.count += 1
            copy.low, copy.high = min(copy.low, offset), max(copy.high, end)
        else:
            self._add(buffer, _Copy(chunk, region, offset, end), buffer.block is not None)

    def add_image(self, part: Region, data: NDArray[np.uint8], new: bool) -> None:
        """`data` is at most one chunk."""
        chunk, start = self._stage(data, 4 * part.texel.size, new)
        copy = _Copy(chunk, part.packed_copy(start), 0, 0)
        self._add(part.image, copy, part.image.parent is not None)

    def _stage(self, data: NDArray[np.uint8], alignment: int, new: bool) -> tuple[Chunk, int]:
        chunk, size = self._chunk, data.size
        start = chunk.used + -chunk.used % alignment if chunk else 0
        if chunk is None or start + size > CHUNK_SIZE:
            self.release_chunk()
            chunk = self._chunk = self._staging.take()
            start = 0
        if size < _SLOW_COPY:
            chunk.bytes[start : start + size] = data  # type: ignore[call-overload]
        else:
            ctypes.memmove(chunk.buffer.mapped + start, data.ctypes.data, size)
        chunk.used = start + size
        self._size += size
        self._count += 1
        self.is_due = self._size >= CHUNK_SIZE or self._count >= _MAX_WRITES
        if not new:
            self.overwrites = True
        return chunk, start

    def _add(self, target: Buffer | Image, copy: _Copy, placed: bool) -> None:
        target.holds += 1
        copy.chunk.holds += 1
        # A placed resource may share its memory with any other placed one.
        if placed or not self.steps or target in self.steps[-1]:
            self.steps.append({target: copy})
        else:
            self.steps[-1][target] = copy

    def record(self, recording: Recording) -> None:
        """Record the copies. They stay here, so that none is lost if the submission fails."""
        quick, commands, held = self._logical.quick, recording.argument, recording.held
        chunks: dict[Chunk, None] = {}
        for number, step in enumerate(self.steps):
            if number:
                quick.barrier(commands, barriers.FULL)
            for target, copy in step.items():
                target.holds += 1
                held.append(target)
                chunks[copy.chunk] = None
                sides: tuple[Any, ...] = commands, copy.chunk.argument, wide(target.handle)
                if isinstance(target, Buffer):
                    quick.copy_buffer(*sides, copy.count, bytes(copy.regions))
                else:
                    layout = vk.IMAGE_LAYOUT_GENERAL
                    quick.copy_buffer_to_image(*sides, layout, copy.count, bytes(copy.regions))
        for chunk in chunks:
            chunk.holds += 1
            held.append(chunk)
            chunk.flush()

    def clear(self) -> None:
        steps, self.steps = self.steps, []
        self.overwrites = self.is_due = False
        self._size = self._count = 0
        for step in steps:
            for target, copy in step.items():
                target.release()
                copy.chunk.release()

    def release_chunk(self) -> None:
        """Stop filling the current chunk, so that it can be freed."""
        chunk, self._chunk = self._chunk, None
        if chunk:
            chunk.release()
