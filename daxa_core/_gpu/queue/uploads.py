"""Writes from the host that wait, and go to the device together."""

from __future__ import annotations

import ctypes
import functools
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
# A quick function, and its arguments after the command buffer.
Step: TypeAlias = tuple[Any, tuple[Any, ...]]

_buffer_copy = struct.Struct("=QQQ").pack
# Each write also counts as this many bytes, so that the tiniest cannot gather without end.
_OVERHEAD = 1024
# Up to this many bytes, in whole words, travel in the command itself and need no staging memory.
_LARGEST_INLINE = 4096
_wide = functools.lru_cache(_LARGEST_INLINE)(wide)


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
            # As `release`, without the cost of the call.
            held.holds -= 1
            if not held.holds:
                held.free()


class Uploads:
    """The device's lock guards it.

    Attributes:
        steps: The copies to record, and barriers between those that may overlap.
        overwrites: Whether a target may be in use by submitted work, which a new one cannot be.
        is_due: Whether so much has gathered that the device should start on it.
    """

    def __init__(self, logical: LogicalDevice, staging: Staging) -> None:
        self._quick = logical.quick
        self._staging = staging
        self.steps: list[Step] = []
        self.overwrites = self.is_due = False
        # About how many bytes have gathered, and how many barriers there have been.
        self._size = self._barriers = 0
        self._batch = _Batch()
        # The chunk that is being filled. It goes on from one submission to the next.
        self._chunk: Chunk | None = None

    def will_write(self, buffer: Buffer) -> bool:
        """Whether a waiting copy may change this buffer's memory."""
        return buffer.block is not None or buffer in self._batch.targets

    def note_destroyed(self, target: Buffer | Image) -> None:
        """A waiting write, however small, keeps all of its target's memory from being freed."""
        if target.allocation and target in self._batch.targets:
            self._size += target.allocation[2]
            self.is_due = self._size >= CHUNK_SIZE

    def add_quickly(self, buffer: Buffer, data: bytes, offset: int, new: bool) -> bool:
        """`add_buffer` for the usual write, which is inline and needs no barrier. Else False."""
        size, targets = len(data), self._batch.targets
        if not 0 < size <= _LARGEST_INLINE or (size | offset) % 4:
            return False
        if buffer.mapped or buffer.block or buffer in targets or self._size >= CHUNK_SIZE:
            return False
        buffer.holds += 1
        targets[buffer] = self._barriers, offset, offset + size
        arguments = buffer.argument, _wide(offset), _wide(size), data
        self.steps.append((self._quick.update_buffer, arguments))
        self._size += size + _OVERHEAD
        if not new:
            self.overwrites = True
        return True

    def add_buffer(self, buffer: Buffer, data: Bytes, offset: int, new: bool) -> None:
        """`data` is at most one chunk."""
        size = len(data)
        if size <= _LARGEST_INLINE and not (size | offset) % 4 and type(data) is bytes:
            step = self._quick.update_buffer, (buffer.argument, _wide(offset), _wide(size), data)
        else:
            source, start = self._stage(data, size, 16)
            span = _buffer_copy(start, offset, size)
            step = self._quick.copy_buffer, (source, buffer.argument, 1, span)
        self._add(step, buffer, offset, size, new, buffer.block is not None)

    def add_image(self, part: Region, data: Bytes, new: bool) -> None:
        """`data` is at most one chunk."""
        image = part.image
        source, start = self._stage(data, len(data), 4 * part.texel.size)
        target = wide(image.handle), vk.IMAGE_LAYOUT_GENERAL
        step = self._quick.copy_buffer_to_image, (source, *target, 1, part.packed_copy(start))
        # All writes to an image count as overlapping.
        self._add(step, image, 0, len(data), new, image.parent is not None)

    def _stage(self, data: Any, size: int, alignment: int) -> tuple[Any, int]:
        """Copy data to staging memory. Returns the buffer that has it, and the offset."""
        chunk = self._chunk
        if chunk is None or (start := chunk.used + -chunk.used % alignment) + size > CHUNK_SIZE:
            self.release_chunk()
            chunk = self._chunk = self._staging.take()
            start = 0
        if not start or not self._batch.chunks:
            chunk.holds += 1
            self._batch.chunks.append(chunk)
        if type(data) is bytes:
            chunk.bytes[start : start + size] = data
        else:
            # This lets other threads run.
            ctypes.memmove(chunk.buffer.mapped + start, data.ctypes.data, size)
        chunk.used = start + size
        return chunk.argument, start

    def _add(
        self, step: Step, target: Buffer | Image, low: int, size: int, new: bool, placed: bool
    ) -> None:
        """Note a write, after a barrier if it may overlap one that came since the last."""
        targets, high = self._batch.targets, low + size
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
        self.steps.append(step)
        self._size += size + _OVERHEAD
        if self._size >= CHUNK_SIZE:
            self.is_due = True
        if not new:
            self.overwrites = True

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
        if self.steps or self._batch.chunks:
            done, self._batch, self.steps = self._batch, _Batch(), []
            self.overwrites = self.is_due = False
            self._size = 0
            done.release()

    def release_chunk(self) -> None:
        """Stop filling the current chunk, so that it can be freed."""
        chunk, self._chunk = self._chunk, None
        if chunk:
            chunk.release()
