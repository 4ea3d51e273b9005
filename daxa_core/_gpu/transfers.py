"""Moving data between the host and a device, in order with all submissions."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks as checks
from .. import vk
from .._errors import UsageError
from . import process
from .buffers import Buffer
from .enums import ImageUsage
from .host_copy import copy_memory
from .host_data import HostMemory, checked_dtype
from .lifetime import Cleanup
from .regions import Region

if TYPE_CHECKING:
    from .context import Context

_GENERAL = vk.IMAGE_LAYOUT_GENERAL
# An upload this large waits for earlier ones, so that staging memory does not pile up.
_LARGE = 16 << 20
_SMALL = 64 << 10
_NUMBERS = {np.dtype(code).type: np.dtype(code) for code in "bBhHiIlLqQefd"}


@contextlib.contextmanager
def _staging(context: Context, size: int) -> Iterator[Buffer]:
    with context:
        staging = context.buffers.make(size, "staging")
        thread = context.enter_unlocked()
    try:
        yield staging
    finally:
        with context.lock:
            staging.release()
            context.leave_unlocked(thread)


def _submit(context: Context, staging: Buffer, copy: Callable[[int, Buffer], None]) -> int:
    """Under the lock. Only this submission holds the staging buffer, and no open recorder does."""
    with context.own_commands() as recording:
        staging.hold()
        recording.zombies.append(staging)
        copy(recording.handle, staging)
    return context.timeline.submitted


def _upload(context: Context, data: NDArray[np.uint8], copy: Callable[[int, Buffer], None]) -> None:
    context.timeline.throttle(2 if data.size >= _LARGE else None)
    with _staging(context, data.size) as staging:
        copy_memory(staging.mapped, data.ctypes.data, data.size)
        with context:
            context.allocator.flush(staging.allocation)
            _submit(context, staging, copy)


def _download(context: Context, out: NDArray[Any], copy: Callable[[int, Buffer], None]) -> None:
    with _staging(context, out.nbytes) as staging:
        with context:
            number = _submit(context, staging, copy)
        context.timeline.wait(number)
        context.allocator.invalidate(staging.allocation)
        copy_memory(out.ctypes.data, staging.mapped, out.nbytes)


def write_buffer(
    context: Context, buffer: Buffer, data: NDArray[np.uint8], offset: int, *, new: bool = False
) -> None:
    """The caller holds the buffer. A `new` one is in no submission, so it need not queue."""
    if not data.size:
        return
    timeline = context.timeline
    if buffer.mapped and not new and timeline.in_flight:
        with context:
            timeline.poll()
    if buffer.mapped and (new or not timeline.in_flight):
        copy_memory(buffer.mapped + offset, data.ctypes.data, data.size)
        return

    def copy(commands: int, staging: Buffer) -> None:
        span = vk.BufferCopy(0, offset, data.size)
        context.vk.vkCmdCopyBuffer(commands, staging.handle, buffer.handle, 1, span)

    _upload(context, data, copy)


def _elements(buffer: Buffer, dtype: np.dtype[Any], offset: Any, count: Any) -> tuple[int, int]:
    if count is not None:
        count = checks.integer(count, "count", 0, checks.U64_MAX // dtype.itemsize)
        return buffer.span(offset, count * dtype.itemsize, "offset")[0], count
    offset, size = buffer.span(offset, None, "offset")
    if size % dtype.itemsize:
        raise UsageError(
            f"the {size:,} bytes of {buffer} from offset {offset} are not a whole number of "
            f"elements of {dtype.itemsize} bytes. Pass count=, or another dtype."
        )
    return offset, size // dtype.itemsize


def read_small(context: Context, buffer: Buffer, dtype: Any) -> NDArray[Any] | None:
    """All of a small, mapped buffer as plain numbers, or None if that is not what was asked.

    It is the end of most round trips, so it takes no hold: the lock covers the copy.
    """
    dtype = _NUMBERS.get(dtype) if type(dtype) is type else None
    if dtype is None or not buffer.mapped or buffer.size > _SMALL or buffer.size % dtype.itemsize:
        return None
    context.timeline.wait(context.timeline.submitted)
    with context.lock:
        if context.failure or buffer.id not in context.alive:
            return None
        block, start, _ = buffer.allocation
        return np.frombuffer(bytearray(block.bytes[start : start + buffer.size]), dtype)


def read_buffer(
    context: Context, buffer: Buffer, dtype: Any, offset: Any, count: Any, out: Any
) -> NDArray[Any]:
    """The caller holds the buffer."""
    if out is None:
        dtype = checked_dtype(dtype)
        offset, count = _elements(buffer, dtype, offset, count)
        out = np.empty(count, dtype)
    else:
        checks.instance(out, np.ndarray, "out")
        if dtype is not None or count is not None:
            raise UsageError("out= gives the dtype and the count itself. Leave those out.")
        if not (out.flags.c_contiguous and out.flags.writeable):
            raise UsageError("out must be a writable, C-contiguous array.")
        offset, _ = _elements(buffer, checked_dtype(out.dtype), offset, out.size)
    if size := out.nbytes:
        if buffer.mapped:
            context.timeline.wait(context.timeline.submitted)
            copy_memory(out.ctypes.data, buffer.mapped + offset, size)
        else:

            def copy(commands: int, staging: Buffer) -> None:
                span = vk.BufferCopy(offset, 0, size)
                context.vk.vkCmdCopyBuffer(commands, buffer.handle, staging.handle, 1, span)

            _download(context, out, copy)
    if (out.dtype.names or not out.dtype.isnative) and out.dtype.newbyteorder("=") != out.dtype:
        out[...] = out.view(out.dtype.newbyteorder("=")).copy()
    return out  # type: ignore[no-any-return]


def write_image(context: Context, part: Region, data: NDArray[np.uint8]) -> None:
    part.image.require(ImageUsage.TRANSFER_DST, "writing an image")

    def copy(commands: int, staging: Buffer) -> None:
        span = part.with_buffer(staging, 0)
        context.vk.vkCmdCopyBufferToImage(
            commands, staging.handle, part.image.handle, _GENERAL, 1, span
        )

    _upload(context, data, copy)


def read_image(context: Context, part: Region) -> NDArray[Any]:
    part.image.require(ImageUsage.TRANSFER_SRC, "reading an image")

    def copy(commands: int, staging: Buffer) -> None:
        span = part.with_buffer(staging, 0)
        context.vk.vkCmdCopyImageToBuffer(
            commands, part.image.handle, _GENERAL, staging.handle, 1, span
        )

    out = np.empty(part.shape, part.texel.dtype)
    _download(context, out, copy)
    if "D24" in part.image.info.format.name and out.dtype.itemsize == 4:
        out &= 0xFFFFFF  # The top byte is undefined.
    return out


def host_address(buffer: Buffer) -> int:
    if not buffer.mapped:
        raise UsageError(
            f"{buffer} is in memory that the host cannot see. Create it with "
            "memory=Memory.HOST, or use read_buffer and write_buffer."
        )
    return buffer.mapped


class _HeldMemory(HostMemory):
    """The base of a numpy view. It holds the buffer's memory, even past the device's end."""

    def __init__(self, buffer: Buffer, offset: int, size: int) -> None:
        super().__init__(buffer.mapped + offset, size)
        self._context = buffer.context
        self._hold = Cleanup(lambda: None, [buffer])
        self._context.host_views[self._hold] = None

    def __del__(self) -> None:
        self._context.dropped.append(self._hold)
        if self._context.failure and process is not None:
            process.queued.append(self._context.finish_closing)


def host_array(buffer: Buffer, dtype: Any, offset: Any, count: Any) -> NDArray[Any]:
    host_address(buffer)
    dtype = checked_dtype(dtype)
    offset, count = _elements(buffer, dtype, offset, count)
    memory = np.asarray(_HeldMemory(buffer, offset, count * dtype.itemsize))
    return np.ndarray(count, dtype, buffer=memory)
