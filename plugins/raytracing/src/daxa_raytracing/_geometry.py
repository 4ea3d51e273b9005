"""What a BLAS is built from."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from daxa_core import BufferId, Device, UsageError, checks
from daxa_core.watching import Use

from . import _arrays as arrays
from . import _vulkan as khr
from ._part import Part


class _Geometry:
    """Elements of `size` bytes, in an array or in a range of a buffer."""

    def __init__(
        self,
        data: NDArray[np.float32] | BufferId,
        opaque: bool,
        span: tuple[int, int | None, int | None],
        size: int,
        alignment: int,
    ) -> None:
        offset, stride, count = span
        self._data, self._size = data, size
        self._opaque = checks.boolean(opaque, "opaque")
        self._offset = checks.integer(offset, "offset", 0, 1 << 62, multiple=alignment)
        self._stride = checks.integer(
            size if stride is None else stride, "stride", size, multiple=alignment
        )
        self._count = None if count is None else checks.integer(count, "count")
        if not isinstance(data, BufferId) and span != (0, None, None):
            raise UsageError("offset=, stride= and count= are for a buffer. Slice an array itself.")

    def _elements(self, device: Device, kind: int) -> Part:
        if not isinstance(buffer := self._data, BufferId):
            return Part(kind, len(buffer), buffer, self._stride, self._opaque)
        info = device.info_buffer(buffer)
        room = max((info.size - self._offset - self._size) // self._stride + 1, 0)
        count = room if self._count is None else self._count
        if count > room or not room:
            raise UsageError(
                f"buffer {info.name or buffer.index!r} has {info.size:,} bytes, which from offset "
                f"{self._offset:,} at a stride of {self._stride} hold {room:,} elements, and the "
                f"geometry needs {max(count, 1):,}. Lower count or offset, or use a larger buffer."
            )
        address = device.get_buffer_device_address(buffer) + self._offset
        first = Use(buffer, False, offset=(self._offset,), size=(self._size,))
        read = first._replace(repeats=count, stride=self._stride) if count else None
        return Part(kind, count, address, self._stride, self._opaque, ids=(buffer,), elements=read)


class Triangles(_Geometry):
    """Triangles for a BLAS. Arrays are checked and copied here.

    Args:
        vertices: Positions, shaped (n, 3), or (n, 3, 3) for whole triangles. Or a buffer with
            three `float32` for each vertex, which the device reads when it builds.
        indices: Three integers for each triangle. Without them, every three vertices make one.
        opaque: If False, any-hit shaders run, and ray queries report hits as candidates.
        offset: In a buffer, the first vertex, in bytes. A multiple of 4.
        stride: In a buffer, the bytes from one vertex to the next. A multiple of 4, by default 12.
        count: In a buffer, the number of vertices. By default all that fit.
    """

    def __init__(
        self,
        vertices: ArrayLike | BufferId,
        indices: ArrayLike | None = None,
        *,
        opaque: bool = True,
        offset: int = 0,
        stride: int | None = None,
        count: int | None = None,
    ) -> None:
        data: Any = vertices
        if not isinstance(vertices, BufferId):
            data = arrays.floats(vertices, "vertices", (3,), (3, 3)).reshape(-1, 3)
        super().__init__(data, opaque, (offset, stride, count), size=12, alignment=4)
        self._indices = None if indices is None else _checked_indices(indices)
        self._reach = 0
        if self._indices is not None and self._indices.size:
            self._reach = int(self._indices.max()) + 1
        if not isinstance(data, BufferId):
            self._triangle_count(len(data))

    def _triangle_count(self, vertex_count: int) -> int:
        if self._indices is None and vertex_count % 3:
            raise UsageError(
                f"{vertex_count:,} vertices are no whole number of triangles. Pass indices, or "
                "three vertices for each triangle."
            )
        if self._reach > vertex_count:
            raise UsageError(
                f"indices name vertex {self._reach - 1:,}, and there are {vertex_count:,} "
                "vertices. Indices count from 0."
            )
        return vertex_count // 3 if self._indices is None else len(self._indices)

    def _part(self, device: Device) -> Part:
        vertices = self._elements(device, khr.GEOMETRY_TYPE_TRIANGLES_KHR)
        read = vertices.elements
        return vertices._replace(
            elements=read and read._replace(only_some=self._indices is not None),
            primitives=self._triangle_count(vertices.primitives),
            vertices=vertices.primitives,
            indices=self._indices,
        )


def _checked_indices(indices: Any) -> NDArray[np.uint32]:
    if isinstance(indices, BufferId):
        raise UsageError(
            "indices must be an array, since one that is out of range can crash a driver. "
            "Read the buffer with device.read_buffer, or write whole triangles and pass none."
        )
    array = arrays.integers(indices, "indices", 2**32 - 2)
    if array.shape[1:] != (3,) and (array.ndim != 1 or array.size % 3):
        raise UsageError(f"indices must have the shape (n, 3) or (3 * n,), not {array.shape}.")
    return array.reshape(-1, 3)


class Boxes(_Geometry):
    """Axis-aligned boxes for a BLAS. A shader decides what a ray hits inside each.

    Args:
        bounds: Each box's least and greatest corner, shaped (n, 2, 3) or (n, 6). Or a buffer
            with six `float32` for each box, which the device reads when it builds.
        opaque: If False, any-hit shaders run.
        offset: In a buffer, the first box, in bytes. A multiple of 8.
        stride: In a buffer, the bytes from one box to the next. A multiple of 8, by default 24.
        count: In a buffer, the number of boxes. By default all that fit.
    """

    def __init__(
        self,
        bounds: ArrayLike | BufferId,
        *,
        opaque: bool = True,
        offset: int = 0,
        stride: int | None = None,
        count: int | None = None,
    ) -> None:
        data: Any = bounds
        if not isinstance(bounds, BufferId):
            data = arrays.floats(bounds, "bounds", (2, 3), (6,)).reshape(-1, 2, 3)
            if len(inverted := np.flatnonzero((data[:, 0] > data[:, 1]).any(axis=1))):
                low, high = data[inverted[0]]
                raise UsageError(
                    f"box {inverted[0]} goes from {low} to {high}. Put its least corner first."
                )
        super().__init__(data, opaque, (offset, stride, count), size=24, alignment=8)

    def _part(self, device: Device) -> Part:
        return self._elements(device, khr.GEOMETRY_TYPE_AABBS_KHR)
