"""Writes from the host that lie in staging memory, and go to the device together."""

from __future__ import annotations

import ctypes
import struct
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ... import vk
from ..driver.logical import LogicalDevice
from ..driver.quick import wide
from ..lifetime.holds import Lifetime
from ..resources.buffers import Buffer
from ..resources.images import Image
from ..resources.regions import Region
from ..values import barriers
from .recording import Recording
from .staging import CHUNK_SIZE, Chunk, Staging

Bytes: TypeAlias = bytes | NDArray[np.uint8]

_buffer_copy = struct.Struct("=QQQ").pack
# Each write also counts as this many bytes, so that the tiniest cannot gather without end.
_OVERHEAD = 1024


class _Batch(Lifetime):
    """What the writes of one submission hold.

    Attributes:
        targets: For each, the number of barriers before its last write, and bounds on the bytes
            that were written since that barrier.
        chunks: Where their data lies.
    """

    __slots__ = ("chunks", "targets")

    def __init__(self) -> None:
        self.holds = 1
        self.targets: dict[Buffer | Image, tuple[int, int, int]] = {}
        self.chunks: list[Chunk] = []

    def free(self) -> None:
        for held in (*self.targets, *self.chunks):
            held.release()


class Uploads:
    """The device's lock guards it.

    Attributes:
        steps: The copies to record, and barriers between those that may overlap: each a quick
            function and its arguments.
        overwrites: Whether a target may be in use by submitted work, which a new one cannot be.
        is_due: Whether so much has gathered that the device should start on it.
    """

    def __init__(self, logical: LogicalDevice, staging: Staging) -> None:
        self._quick = logical.quick
        self._staging = staging
        self.steps: list[tuple[Any, tuple[Any, ...]]] = []
        self.overwrites = self.is_due = False
        # About how many bytes have gathered, and how many barriers there have been.
        self._size = self._barriers = 0
        self._batch = _Batch()
        # The chunk that is being filled. It goes on from one submission to the next.
        self._chunk: Chunk | None = None

    def will_write(self, buffer: Buffer) -> bool:
        """Whether a waiting copy may change this buffer's memory."""
        return buffer.block is not None or buffer in self._batch.targets

    def add_buffer(self, buffer: Buffer, data: Bytes, offset: int, new: bool) -> None:
        """`data` is at most one chunk."""
        size = len(data)
        source, start = self._stage(data, size, 16, new)
        self._claim(buffer, offset, offset + size, buffer.block is not None)
        arguments = source, wide(buffer.handle), 1, _buffer_copy(start, offset, size)
        self.steps.append((self._quick.copy_buffer, arguments))

    def add_image(self, part: Region, data: Bytes, new: bool) -> None:
        """`data` is at most one chunk."""
        image = part.image
        source, start = self._stage(data, len(data), 4 * part.texel.size, new)
        self._claim(image, 0, 1, image.parent is not None)
        target = wide(image.handle), vk.IMAGE_LAYOUT_GENERAL
        arguments = source, *target, 1, part.packed_copy(start)
        self.steps.append((self._quick.copy_buffer_to_image, arguments))

    def _stage(self, data: Any, size: int, alignment: int, new: bool) -> tuple[Any, int]:
        """Copy data to staging memory. Returns the buffer that has it, and the offset."""
        chunk = self._chunk
        if chunk is None or (start := chunk.used + -chunk.used % alignment) + size > CHUNK_SIZE:
            self.release_chunk()
            chunk = self._chunk = self._staging.take()
            start = 0
        if not start or not self.steps:
            chunk.holds += 1
            self._batch.chunks.append(chunk)
        if type(data) is bytes:
            chunk.bytes[start : start + size] = data
        else:
            # This lets other threads run.
            ctypes.memmove(chunk.buffer.mapped + start, data.ctypes.data, size)
        chunk.used = start + size
        self._size += size + _OVERHEAD
        self.is_due = self._size >= CHUNK_SIZE
        if not new:
            self.overwrites = True
        return chunk.argument, start

    def _claim(self, target: Buffer | Image, low: int, high: int, placed: bool) -> None:
        """Note a write, after a barrier if it may overlap one that came since the last."""
        targets = self._batch.targets
        # A placed resource may share its memory with any other placed one.
        overlaps = placed and bool(self.steps)
        if (seen := targets.get(target)) is None:
            target.holds += 1
        elif seen[0] == self._barriers:
            if low < seen[2] and seen[1] < high:
                overlaps = True
            else:
                low, high = min(low, seen[1]), max(high, seen[2])
        if overlaps:
            self.steps.append((self._quick.barrier, (barriers.FULL,)))
            self._barriers += 1
        targets[target] = self._barriers, low, high

    def record(self, recording: Recording) -> None:
        """Record the copies. They stay here, so that none is lost if the submission fails."""
        commands = recording.argument
        for function, arguments in self.steps:
            function(commands, *arguments)
        for chunk in self._batch.chunks:
            chunk.flush()
        self._batch.hold()
        recording.held.append(self._batch)

    def clear(self) -> None:
        if self._batch.chunks:
            done, self._batch, self.steps = self._batch, _Batch(), []
            self.overwrites = self.is_due = False
            self._size = 0
            done.release()

    def release_chunk(self) -> None:
        """Stop filling the current chunk, so that it can be freed."""
        chunk, self._chunk = self._chunk, None
        if chunk:
            chunk.release()
