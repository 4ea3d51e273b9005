"""The shader binding table: the handle and the data of each group, where the device looks."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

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


def most_record_bytes(device: Device) -> int:
    """The most data that fits beside a handle."""
    limits = device.limits
    most: int = limits.max_shader_group_stride
    return int(most - most % limits.shader_group_handle_alignment - limits.shader_group_handle_size)


class BindingTable:
    """`handles` and `data` have bytes for each group: raygen, then miss, hit and callable."""

    def __init__(
        self,
        device: Device,
        handles: NDArray[np.uint8],
        data: Sequence[bytes],
        raygens: int,
        misses: int,
        hit_groups: int,
        callables: int,
    ) -> None:
        limits = device.limits
        alignment = max(limits.shader_group_base_alignment, limits.shader_group_handle_alignment)
        records = (row.tobytes() + more for row, more in zip(handles, data, strict=True))
        # As (groups, records). Each raygen shader is a region of its own.
        regions = [(1, 1)] * raygens + [
            (misses, max(misses, 1)),
            (hit_groups, max(hit_groups, _LEAST_HIT_RECORDS)),
            (callables, max(callables, 1)),
        ]
        table, spans = b"", []
        for groups, count in regions:
            own = list(itertools.islice(records, groups))
            longest = max(map(len, own), default=handles.shape[1])
            stride = _rounded(longest, limits.shader_group_handle_alignment)
            spans.append((len(table), stride, count * stride))
            filled = b"".join(each.ljust(stride, b"\0") for each in own)
            table += filled.ljust(_rounded(count * stride, alignment), b"\0")
        self._memory = upload(device, np.frombuffer(table, np.uint8), alignment)
        placed = [
            khr.StridedDeviceAddressRegionKHR(self._memory.address + start, stride, size)
            for start, stride, size in spans
        ]
        self.raygens, self.others = placed[:raygens], placed[raygens:]
