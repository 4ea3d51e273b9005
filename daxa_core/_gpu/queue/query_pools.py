"""Query pools: timestamps, and counts of what draws and dispatches did."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..lifetime.handle import Handle
from .queues import DeviceWithQueues

# In the order of their bits in `VkQueryPipelineStatisticFlags`.
COUNTERS = (
    "input_assembly_vertices",
    "input_assembly_primitives",
    "vertex_shader_invocations",
    "geometry_shader_invocations",
    "geometry_shader_primitives",
    "clipping_invocations",
    "clipping_primitives",
    "fragment_shader_invocations",
    "tessellation_control_shader_patches",
    "tessellation_evaluation_shader_invocations",
    "compute_shader_invocations",
)


class QueryPoolInfo(NamedTuple):
    """What `info()` of a query pool returns."""

    name: str
    query_count: int


class QueryPool(Handle):
    def __init__(
        self, device: DeviceWithQueues, kind: int, count: int, name: str, counters: int = 0
    ) -> None:
        super().__init__(device, name)
        self._logical, self._queues = device._logical, device._queues
        logical, self._kind = self._logical, kind
        self._count = checks.integer(count, "count", 1, 1 << 20)
        info = vk.QueryPoolCreateInfo(0, kind, self._count, counters)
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

    def _read(self, width: int) -> tuple[NDArray[np.uint64], NDArray[np.bool_]]:
        """`width` numbers for each query, and whether it has a result."""
        logical = self._logical
        self._queues.wait_idle()
        results = np.zeros((self._count, width + 1), np.uint64)
        flags = vk.QUERY_RESULT_64_BIT | vk.QUERY_RESULT_WITH_AVAILABILITY_BIT
        with logical:
            place = results.nbytes, results.ctypes.data, results.strides[0]
            logical.vk.vkGetQueryPoolResults(
                logical.handle, self._handle, 0, self._count, *place, flags
            )
        return results[:, :width], results[:, width:] != 0

    def _read_counts(self, width: int) -> NDArray[np.int64]:
        counts, written = self._read(width)
        return np.where(written, counts.astype(np.int64), -1)


class TimestampQueryPool(QueryPool):
    """Slots for `CommandRecorder.write_timestamp`."""

    def __init__(self, device: DeviceWithQueues, count: int, name: str) -> None:
        device._logical.features.require("timestamps", "a timestamp query pool")
        super().__init__(device, vk.QUERY_TYPE_TIMESTAMP, count, name)

    def read(self) -> NDArray[np.float64]:
        """Wait for all submitted work, and return nanoseconds, with NaN where none was written."""
        ticks, written = self._read(1)
        return np.where(written, ticks * self._logical.limits.timestamp_period, np.nan)[:, 0]


class OcclusionQueryPool(QueryPool):
    """Slots for `query`, which count the samples that pass the depth and stencil tests.

    Without `features.occlusion_query_precise`, a count tells only whether any did.
    """

    def __init__(self, device: DeviceWithQueues, count: int, name: str) -> None:
        super().__init__(device, vk.QUERY_TYPE_OCCLUSION, count, name)

    def read(self) -> NDArray[np.int64]:
        """Wait for all submitted work, and return the counts, with -1 where no query ran."""
        return self._read_counts(1)[:, 0]


class StatisticsQueryPool(QueryPool):
    """Slots for `query`, which count the work of each stage of a pipeline.

    Attributes:
        counters: The names of what it counts, which are the fields of what `read` returns.
    """

    def __init__(
        self, device: DeviceWithQueues, count: int, counters: Iterable[str] | None, name: str
    ) -> None:
        device._logical.features.require("pipeline_statistics_query", "a statistics query pool")
        asked = COUNTERS if counters is None else checks.items(counters, "counters", 1)
        for each in asked:
            if checks.text(each, "each of counters") not in COUNTERS:
                raise UsageError(
                    f"there is no counter '{each}'. Choose from {', '.join(COUNTERS)}."
                )
        self.counters = tuple(each for each in COUNTERS if each in asked)
        bits = sum(1 << COUNTERS.index(each) for each in self.counters)
        super().__init__(device, vk.QUERY_TYPE_PIPELINE_STATISTICS, count, name, bits)

    def read(self) -> NDArray[Any]:
        """Wait for all submitted work, and return a record for each query, -1 where none ran."""
        record = np.dtype([(each, np.int64) for each in self.counters])
        return self._read_counts(len(self.counters)).view(record)[:, 0]
