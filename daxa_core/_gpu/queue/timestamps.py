"""Timestamps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _checks as checks
from ... import vk
from ..lifetime.handle import Handle
from .queues import DeviceWithQueues


class QueryPoolInfo(NamedTuple):
    """What `TimestampQueryPool.info()` returns."""

    name: str
    query_count: int


class TimestampQueryPool(Handle):
    """Slots for `CommandRecorder.write_timestamp`."""

    def __init__(self, device: DeviceWithQueues, count: int, name: str) -> None:
        super().__init__(device, name)
        self._logical, self._queues = device._logical, device._queues
        logical = self._logical
        logical.features.require("timestamps", "a timestamp query pool")
        self._count = checks.integer(count, "count", 1, 1 << 20)
        info = vk.QueryPoolCreateInfo(0, vk.QUERY_TYPE_TIMESTAMP, self._count)
        with logical:
            self._handle, self._owned = device._create_owned(
                "QueryPool", vk.OBJECT_TYPE_QUERY_POOL, info, self.name
            )
            logical.vk.vkResetQueryPool(logical.handle, self._handle, 0, self._count)

    @property
    def native(self) -> int:
        """The Vulkan handle."""
        return self._handle

    def info(self) -> QueryPoolInfo:
        """Its name and size."""
        return QueryPoolInfo(self.name, self._count)

    def read(self) -> NDArray[np.float64]:
        """Wait for all submitted work, and return nanoseconds, with NaN where none was written."""
        logical = self._logical
        self._queues.wait_idle()
        results = np.zeros((self._count, 2), np.uint64)
        flags = vk.QUERY_RESULT_64_BIT | vk.QUERY_RESULT_WITH_AVAILABILITY_BIT
        with logical:
            place = results.nbytes, results.ctypes.data, results.strides[0]
            logical.vk.vkGetQueryPoolResults(
                logical.handle, self._handle, 0, self._count, *place, flags
            )
        return np.where(results[:, 1], results[:, 0] * logical.limits.timestamp_period, np.nan)
