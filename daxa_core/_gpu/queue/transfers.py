"""Moving data between the host and a device, in order with all submissions.

A write is copied at once, to mapped memory if no work can be using that, and else to staging
memory. Large transfers go in chunks, so that the host copies one while the device copies another.
"""

from __future__ import annotations

import ctypes
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ... import vk
from ..driver.logical import LogicalDevice
from ..lifetime.garbage import Garbage
from ..memory.host_copy import copy_memory
from ..resources.buffers import Buffer
from ..resources.images import Image
from ..resources.regions import Region
from .queues import Queues
from .staging import CHUNK_SIZE, Chunk

P = TypeVar("P")

SMALL = 64 << 10
"""A transfer of up to this many bytes is made under the lock, and so needs no hold."""
# These bound the staging memory that a transfer of any size takes.
_MAX_CHUNKS_UP, _MAX_CHUNKS_DOWN = 8, 3
_NUMBERS = {np.dtype(code).type: np.dtype(code) for code in "bBhHiIlLqQefd"}


class Transfers:
    """Where a method is not called under the lock, its caller holds the resource."""

    def __init__(self, logical: LogicalDevice, garbage: Garbage, queues: Queues) -> None:
        self._logical = logical
        self._garbage = garbage
        self._queues = queues
        self._uploads = queues.uploads
        # The numbers of the last submissions that were made because a chunk was full.
        self._sent: deque[int] = deque(maxlen=_MAX_CHUNKS_UP)

    def before_write(self) -> None:
        """Let earlier work go first, and wait if too many chunks are on their way."""
        queues = self._queues
        if queues.deferred:
            queues.run_deferred()
        if self._uploads.is_due:
            with self._logical:
                self._garbage.collect()
                queues.send_waiting()
                self._sent.append(queues.main.submitted)
                oldest = self._sent[0] if len(self._sent) == _MAX_CHUNKS_UP else 0
            if oldest and not queues.host_waits:
                queues.main.wait(oldest)

    def is_unused(self, buffer: Buffer) -> bool:
        """Under the lock: whether the host may write a mapped buffer in place."""
        if self._garbage.busy:
            self._garbage.collect()
        if self._uploads.steps and self._uploads.will_write(buffer):
            return False
        if self._garbage.busy:
            return False
        if watcher := self._logical.watcher:
            # The write comes after all work so far and before all later work, and so orders them.
            for queue in self._queues.all.values():
                watcher.reached((queue.semaphore, queue.submitted))
        return True

    def write_large(self, buffer: Buffer, data: NDArray[np.uint8], offset: int, new: bool) -> None:
        """A `new` buffer is in no submission."""
        with self._logical:
            in_place = buffer.mapped and (new or self.is_unused(buffer))
        if in_place:
            copy_memory(buffer.mapped + offset, data.ctypes.data, data.size)
            return
        if buffer.mapped and abs(data.ctypes.data - buffer.mapped - offset) < data.size:
            data = data.copy()  # A view of the buffer itself, which the first chunks would change.
        for start in range(0, data.size, CHUNK_SIZE):
            with self._logical:
                piece = data[start : start + CHUNK_SIZE]
                self._uploads.add_buffer(buffer, piece, offset + start, new)
            self.before_write()

    def write_image(self, part: Region, data: NDArray[np.uint8], new: bool) -> None:
        start = 0
        for piece in part.pieces(CHUNK_SIZE):
            with self._logical:
                self._uploads.add_image(
                    piece, data[start : (start := start + piece.byte_size)], new
                )
            self.before_write()

    def read_small(self, buffer: Buffer, dtype: Any) -> NDArray[Any] | None:
        """All of a small, mapped buffer as plain numbers, or None if that is not what was asked.

        It is the end of most round trips, so it takes no hold: the lock covers the copy.
        """
        dtype = _NUMBERS.get(dtype) if type(dtype) is type else None
        block, start, _ = buffer.allocation
        if dtype is None or not block.cached or buffer.size > SMALL or buffer.size % dtype.itemsize:
            return None
        self._queues.wait_idle()
        with self._logical.lock:
            if self._logical.failure or buffer.id not in buffer.pool.records:
                return None
            return np.frombuffer(bytearray(block.bytes[start : start + buffer.size]), dtype)

    def read_buffer(self, buffer: Buffer, offset: int, out: NDArray[Any]) -> None:
        total = out.nbytes
        # Memory that the host sees uncached, as over a bus, is far quicker to copy through staging.
        if total and buffer.allocation[0].cached:
            self._queues.wait_idle()
            copy_memory(out.ctypes.data, buffer.mapped + offset, total)
            return

        def copy(commands: int, staging: int, start: int) -> int:
            span = vk.BufferCopy(offset + start, 0, min(CHUNK_SIZE, total - start))
            self._logical.vk.vkCmdCopyBuffer(commands, buffer.handle, staging, 1, span)
            return int(span.size)

        self._download(buffer, range(0, total, CHUNK_SIZE), copy, out)

    def read_image(self, part: Region) -> NDArray[Any]:
        def copy(commands: int, staging: int, piece: Region) -> int:
            span = vk.BufferImageCopy.from_buffer_copy(piece.packed_copy(0))
            self._logical.vk.vkCmdCopyImageToBuffer(
                commands, part.image.handle, vk.IMAGE_LAYOUT_GENERAL, staging, 1, span
            )
            return piece.byte_size

        out = np.empty(part.shape, part.texel.dtype)
        self._download(part.image, part.pieces(CHUNK_SIZE), copy, out)
        if "D24" in part.image.info.format.name and out.dtype.itemsize == 4:
            out &= 0xFFFFFF  # The top byte is undefined.
        return out

    def _download(
        self,
        source: Buffer | Image,
        pieces: Iterable[P],
        copy: Callable[[int, int, P], int],
        out: NDArray[Any],
    ) -> None:
        """`copy(commands, staging, piece)` records the copy of one piece, and returns its size."""
        queues, address = self._queues, out.ctypes.data
        if queues.deferred:
            queues.run_deferred()
        # Each chunk on its way, with its submission's number, and where in `out` it belongs.
        coming: deque[tuple[Chunk, int, int, int]] = deque()

        def receive() -> None:
            chunk, number, target, size = coming[0]
            queues.main.wait(number)
            chunk.invalidate(size)
            ctypes.memmove(target, chunk.buffer.mapped, size)
            with self._logical.lock:
                coming.popleft()[0].release()

        try:
            for piece in pieces:
                if len(coming) == _MAX_CHUNKS_DOWN:
                    receive()
                with self._logical:
                    chunk = queues.staging.take()
                    coming.append((chunk, 0, 0, 0))
                    queues.send_waiting()
                    with queues.own_commands(after_all=True) as recording:
                        for lifetime in (chunk, source):
                            lifetime.hold()
                            recording.held.append(lifetime)
                        size = copy(recording.handle, chunk.buffer.handle, piece)
                    coming[-1] = chunk, queues.main.submitted, address, size
                address += size
            while coming:
                receive()
            if self._logical.watcher:
                self._logical.watcher.check()
        finally:
            with self._logical.lock:
                while coming:
                    coming.pop()[0].release()
