"""Staging memory, in chunks of one size that are used again and again."""

from __future__ import annotations

from ..driver.quick import wide
from ..lifetime.holds import Lifetime
from ..resources.buffers import Buffer, Buffers

# Large enough that a submission's cost is small beside its copy, and that a row of any image fits.
CHUNK_SIZE = 4 << 20
_MAX_SPARE = 10


class Chunk(Lifetime):
    """A staging buffer, which returns to its `Staging` when it is freed.

    Attributes:
        argument: The buffer's handle, as the quick functions take it.
        bytes: A view of its memory.
        used: How many bytes are taken. The first `flushed` of them have reached the device.
    """

    __slots__ = ("_spares", "argument", "buffer", "bytes", "flushed", "used")

    def __init__(self, buffer: Buffer, spares: list[Chunk]) -> None:
        self._spares = spares
        self.buffer = buffer
        self.argument = wide(buffer.handle)
        block, start, _ = buffer.allocation
        self.bytes = block.bytes[start : start + CHUNK_SIZE]
        self.used = self.flushed = 0

    def flush(self) -> None:
        """Make what the host has written since the last call available to the device."""
        if self.flushed < self.used:
            self.buffer.pool.allocator.flush(self.buffer.allocation, self.flushed, self.used)
            self.flushed = self.used

    def invalidate(self, size: int) -> None:
        """Make what the device has written to the first `size` bytes visible to the host."""
        self.buffer.pool.allocator.invalidate(self.buffer.allocation, 0, size)

    def free(self) -> None:
        if len(self._spares) < _MAX_SPARE:
            self._spares.append(self)
        else:
            self.buffer.release()


class Staging:
    """The device's lock guards it."""

    def __init__(self, buffers: Buffers) -> None:
        self._buffers = buffers
        # Freed chunks, kept for reuse.
        self._spares: list[Chunk] = []

    def take(self) -> Chunk:
        """An empty chunk, with one hold."""
        if self._spares:
            chunk = self._spares.pop()
        else:
            chunk = Chunk(self._buffers.make(CHUNK_SIZE, "staging"), self._spares)
        chunk.holds, chunk.used, chunk.flushed = 1, 0, 0
        return chunk

    def free_spares(self) -> None:
        while self._spares:
            self._spares.pop().buffer.release()
