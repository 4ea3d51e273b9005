"""The occlusion and statistics queries of one recording."""

from __future__ import annotations

from typing import Any, NamedTuple

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..driver.logical import LogicalDevice
from ..lifetime.handle import owned_by
from ..pipelines.pipeline import ComputePipeline, Pipeline, Program
from ..queue.query_pools import OcclusionQueryPool, QueryPool, StatisticsQueryPool
from .lavapipe import bind_empty_compute_pipeline

_COMPUTE = "compute_shader_invocations"
_WITH_MESH_SHADERS = ("fragment_shader_invocations", _COMPUTE)


class OpenQuery(NamedTuple):
    pool: QueryPool
    first: int
    in_pass: bool


class Queries:
    """The device's lock guards it.

    Attributes:
        open: The queries that have begun and not ended. Vulkan allows one of each kind.
    """

    def __init__(
        self,
        logical: LogicalDevice,
        commands: int,
        kept: list[object],
        programs: dict[Program, Pipeline],
    ) -> None:
        self._logical, self._commands = logical, commands
        # What the recording keeps alive, and the pipelines that it has set so far.
        self._kept, self._programs = kept, programs
        self.open: list[OpenQuery] = []
        # For each pool that this recording has reset as a whole, the indices used since.
        self._used: dict[QueryPool, set[int]] = {}

    def _checked(self, pool: Any, command: str) -> QueryPool:
        if not isinstance(pool, OcclusionQueryPool | StatisticsQueryPool):
            raise UsageError(
                f"{command} takes an OcclusionQueryPool or a StatisticsQueryPool, not "
                f"{checks.show(pool)}."
            )
        self._kept.append(owned_by(self._logical, pool, QueryPool, "pool"))
        return pool

    def reset(self, asked: Any) -> None:
        pool = self._checked(asked, "reset_queries")
        if any(each.pool is pool for each in self.open):
            raise UsageError(f"a query of {pool} is open. Leave its `with` block first.")
        self._logical.vk.vkCmdResetQueryPool(self._commands, pool._handle, 0, pool._count)
        self._used[pool] = set()

    def begin(self, asked: Any, index: Any, views: int) -> OpenQuery:
        """`views` is the pass's number of views, or 0 outside a pass."""
        pool, functions = self._checked(asked, "query"), self._logical.vk
        what = f"the index into {pool}" + f", of which {views} views take one each," * (views > 1)
        first = checks.integer(index, what, 0, pool._count - max(views, 1))
        indices = range(first, first + max(views, 1))
        for each in self.open:
            if each.pool._kind == pool._kind:
                raise UsageError(
                    f"query {each.first} of {each.pool} is open, and queries of one kind cannot "
                    "nest. Leave its `with` block first."
                )
        self._spare_lavapipe(pool)
        if not views:
            functions.vkCmdResetQueryPool(self._commands, pool._handle, first, 1)
        elif pool not in self._used or not self._used[pool].isdisjoint(indices):
            raise UsageError(
                f"query {first} of {pool} needs a reset, which cannot happen in a render pass. "
                "Call cmd.reset_queries(pool) before the pass, and use each index once after it."
            )
        self._used.get(pool, set()).update(indices)
        precise = "occlusion_query_precise" in self._logical.features
        flags = vk.QUERY_CONTROL_PRECISE_BIT * (precise and isinstance(pool, OcclusionQueryPool))
        functions.vkCmdBeginQuery(self._commands, pool._handle, first, flags)
        self.open.append(OpenQuery(pool, first, bool(views)))
        return self.open[-1]

    def _spare_lavapipe(self, pool: QueryPool) -> None:
        counts_compute = isinstance(pool, StatisticsQueryPool) and _COMPUTE in pool.counters
        if not counts_compute or not self._logical.physical.is_lavapipe:
            return
        if not any(isinstance(each, ComputePipeline) for each in self._programs.values()):
            pipeline = bind_empty_compute_pipeline(pool.device, self._commands)
            self._programs[pipeline.native] = pipeline

    def end(self, query: OpenQuery) -> None:
        """End it, unless the end of its pass or its recording has."""
        if query in self.open:
            self.open.remove(query)
            self._logical.vk.vkCmdEndQuery(self._commands, query.pool._handle, query.first)

    def end_all(self, *, in_pass: bool) -> None:
        for query in [each for each in self.open if each.in_pass == in_pass]:
            self.end(query)

    def check_mesh_draw(self, command: str) -> None:
        for pool, _, _ in self.open:
            if isinstance(pool, StatisticsQueryPool) and set(pool.counters) - {*_WITH_MESH_SHADERS}:
                raise UsageError(
                    f"{command} cannot run in a query of {pool}, which counts stages that mesh "
                    f"shaders replace. Create it with counters=['{_WITH_MESH_SHADERS[0]}']."
                )
