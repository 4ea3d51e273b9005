"""Buffers as numpy arrays: which elements are meant, and views of mapped memory."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _checks as checks
from ..._errors import UsageError
from ..lifetime.garbage import Garbage
from ..lifetime.holds import Cleanup
from ..memory.host_memory import HostMemory
from .buffers import Buffer
from .host_data import checked_dtype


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


def array_to_read(
    buffer: Buffer, dtype: Any, offset: Any, count: Any, out: Any
) -> tuple[int, NDArray[Any]]:
    """Check the arguments of `read_buffer`. Returns the offset, and the array to fill."""
    if out is None:
        dtype = checked_dtype(dtype)
        offset, count = _elements(buffer, dtype, offset, count)
        return offset, np.empty(count, dtype)
    checks.instance(out, np.ndarray, "out")
    if dtype is not None or count is not None:
        raise UsageError("out= gives the dtype and the count itself. Leave those out.")
    if not (out.flags.c_contiguous and out.flags.writeable):
        raise UsageError("out must be a writable, C-contiguous array.")
    return _elements(buffer, checked_dtype(out.dtype), offset, out.size)[0], out


def fix_byte_order(out: NDArray[Any]) -> None:
    """`out` holds the device's bytes, which are in the host's order whatever its dtype says."""
    if (out.dtype.names or not out.dtype.isnative) and out.dtype.newbyteorder("=") != out.dtype:
        out[...] = out.view(out.dtype.newbyteorder("=")).copy()


def host_address(buffer: Buffer) -> int:
    if not buffer.mapped:
        raise UsageError(
            f"{buffer} is in memory that the host cannot see. Create it with "
            "memory=Memory.HOST, or use read_buffer and write_buffer."
        )
    return buffer.mapped


class _HeldMemory(HostMemory):
    """The base of a numpy view. It holds the buffer's memory, even past the device's end."""

    def __init__(
        self, garbage: Garbage, buffer: Buffer, offset: int, size: int, on_drop: Callable[[], None]
    ) -> None:
        super().__init__(buffer.mapped + offset, size)
        self._dropped = garbage.dropped
        self._on_drop = on_drop
        self._hold = Cleanup(lambda: None, [buffer])
        garbage.host_views[self._hold] = None

    def __del__(self) -> None:
        self._dropped.append(self._hold)
        self._on_drop()


def host_array(
    garbage: Garbage,
    buffer: Buffer,
    part: tuple[Any, Any, Any],
    on_drop: Callable[[], None],
) -> NDArray[Any]:
    """A view of (dtype, offset, count). `on_drop` is called by its finalizer."""
    host_address(buffer)
    dtype = checked_dtype(part[0])
    offset, count = _elements(buffer, dtype, *part[1:])
    memory = np.asarray(_HeldMemory(garbage, buffer, offset, count * dtype.itemsize, on_drop))
    return np.ndarray(count, dtype, buffer=memory)
