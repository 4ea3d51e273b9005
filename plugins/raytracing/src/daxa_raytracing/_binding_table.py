"""The shader binding table: the handle of each shader group, where the device looks for it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from daxa_core import Device

from . import _vulkan as khr
from ._device import upload

MAX_HIT_GROUP = 4095
# A TLAS is built with no knowledge of the pipelines that will trace it. So the table has a record
# for any instance's hit group plus a ray's 4 bits of offset. A spare record runs no shader.
_LEAST_HIT_RECORDS = MAX_HIT_GROUP + 16


def _rounded(size: int, alignment: int) -> int:
    return size + -size % alignment


class BindingTable:
    """`handles` has a row of bytes for each group: raygen, then miss, hit and callable."""

    def __init__(
        self,
        device: Device,
        handles: NDArray[np.uint8],
        raygens: int,
        misses: int,
        hit_groups: int,
        callables: int,
    ) -> None:
        size = handles.shape[1]
        stride = _rounded(size, device.limits.shader_group_handle_alignment)
        alignment = max(
            device.limits.shader_group_base_alignment, device.limits.shader_group_handle_alignment
        )
        # As (groups, records). Each raygen shader is a region of its own.
        regions = [(1, 1)] * raygens + [
            (misses, max(misses, 1)),
            (hit_groups, max(hit_groups, _LEAST_HIT_RECORDS)),
            (callables, max(callables, 1)),
        ]
        starts = np.cumsum([0] + [_rounded(records * stride, alignment) for _, records in regions])
        table = np.zeros(starts[-1], np.uint8)
        for start, (groups, _) in zip(starts, regions, strict=False):
            rows = table[start : start + groups * stride].reshape(groups, stride)
            rows[:, :size], handles = handles[:groups], handles[groups:]
        self._memory = upload(device, table, alignment)
        placed = [
            khr.StridedDeviceAddressRegionKHR(self._memory.address + start, stride, n * stride)
            for start, (_, n) in zip(starts.tolist(), regions, strict=False)
        ]
        self.raygens, self.others = placed[:raygens], placed[raygens:]
