"""One checked input of a build, and how Vulkan is told of it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from daxa_core import Format, Id, vk
from daxa_core.watching import Use

from . import _vulkan as khr

_NOUNS = {
    khr.GEOMETRY_TYPE_TRIANGLES_KHR: "triangles",
    khr.GEOMETRY_TYPE_AABBS_KHR: "boxes",
    khr.GEOMETRY_TYPE_INSTANCES_KHR: "instances",
}


class Part(NamedTuple):
    """`data` is an array to upload, or a device address. `ids` are what the build reads.

    `elements` has the bytes that it reads of a user's buffer, for debug mode.
    """

    kind: int
    primitives: int
    data: NDArray[Any] | int
    stride: int = 0
    opaque: bool = True
    vertices: int = 0
    indices: NDArray[np.uint32] | None = None
    ids: tuple[Id, ...] = ()
    elements: Use | None = None

    @property
    def noun(self) -> str:
        return _NOUNS[self.kind]

    @property
    def form(self) -> str:
        """What can never change from one build of a structure to the next."""
        indexed = "" if self.indices is None else " with indices"
        return f"{'' if self.opaque else 'non-'}opaque {self.noun}{indexed}"

    def native(self, upload: Callable[[NDArray[Any]], int]) -> khr.AccelerationStructureGeometryKHR:
        address = self.data if isinstance(self.data, int) else upload(self.data)
        made = khr.AccelerationStructureGeometryKHR(self.kind)
        if self.kind == khr.GEOMETRY_TYPE_INSTANCES_KHR:
            made.geometry.instances = khr.AccelerationStructureGeometryInstancesDataKHR(0, address)
            return made
        # Left to itself, a driver may run an any-hit shader twice for one primitive.
        made.flags = (
            khr.GEOMETRY_OPAQUE_BIT_KHR
            if self.opaque
            else khr.GEOMETRY_NO_DUPLICATE_ANY_HIT_INVOCATION_BIT_KHR
        )
        if self.kind == khr.GEOMETRY_TYPE_AABBS_KHR:
            made.geometry.aabbs = khr.AccelerationStructureGeometryAabbsDataKHR(
                address, self.stride
            )
            return made
        made.geometry.triangles = khr.AccelerationStructureGeometryTrianglesDataKHR(
            vertexFormat=Format.R32G32B32_SFLOAT.value,
            vertexData=address,
            vertexStride=self.stride,
            maxVertex=max(self.vertices - 1, 0),
            indexType=khr.INDEX_TYPE_NONE_KHR if self.indices is None else vk.INDEX_TYPE_UINT32,
            indexData=0 if self.indices is None else upload(self.indices),
        )
        return made
