"""Drawing."""

from __future__ import annotations

import math
from typing import Any

from ... import _checks as checks
from ..._errors import UsageError
from ..._ids import BufferId
from ..._shaders.stage import ShaderStage
from ..pipelines.pipeline import Pipeline, Program
from ..pipelines.raster_pipeline import DrawNeeds, RasterPipeline
from ..values.watching import Indirect, Limit
from .attachments import PassDescription
from .commands import Commands
from .draw_state import I32_MAX, DrawState
from .lavapipe import forget_views
from .state import blocked
from .watch import bytes_of, grid_limits


class RenderPass(DrawState):
    """Takes draws, inside `with cmd.render_pass(...) as rp:`.

    The viewport and the scissor start as the whole target.

    Attributes:
        size: The width and height that it draws to.
    """

    __slots__ = ("_recorder", "_vk_draw", "_vk_draw_indexed")
    _is_pass = True
    _vk_draw: Any
    _vk_draw_indexed: Any

    def __init__(self, recorder: Commands, description: PassDescription) -> None:
        super().__init__(recorder._device, recorder._recording, recorder._contents)
        self._recorder = recorder
        self._pushed = recorder._pushed
        self._named += [view.id for view in description.views]
        if watch := self._contents.watch:
            watch.watcher.begin_pass(*description.uses())
        self._logical.vk.vkCmdBeginRendering(self._recording.handle, description.info)
        self._start(description.targets, description.size)

    def _resume(self) -> None:
        super()._resume()
        self._vk_draw = self._vk_draw_indexed = blocked

    def _block(self, refusal: str) -> None:
        super()._block(refusal)
        self._vk_draw = self._vk_draw_indexed = blocked

    def __enter__(self) -> RenderPass:
        return self

    def __exit__(self, *exception: object) -> None:
        self.end()

    def end(self) -> None:
        """End the pass, as leaving its `with` block does. Ending again does nothing."""
        with self._logical.lock:
            if not self._refusal:
                self._end_labels()
                if self._contents.queries:
                    self._contents.queries.end_all(in_pass=True)
                self._block("this render pass has ended. Begin another with cmd.render_pass.")
                self._logical.vk.vkCmdEndRendering(self._recording.handle)
                if watch := self._contents.watch:
                    watch.watcher.end_pass()
                if self._targets.views > 1 and self._logical.physical.is_lavapipe:
                    forget_views(self._logical.vk, self._recording.handle)
                # A dispatch must not take what was pushed for a draw as its own pointers.
                self._recorder._pushed = 0
                self._recorder._resume()

    def _check_pipeline(self, pipeline: Pipeline, program: Program) -> None:
        if not isinstance(pipeline, RasterPipeline):
            raise UsageError(f"{pipeline} cannot run in a render pass. Set it on the recorder.")
        needs: DrawNeeds = program.extra
        if needs.targets != self._targets:
            raise UsageError(
                f"{pipeline} was created with {needs.targets}, and this pass has "
                f"{self._targets}. Create the pipeline with the pass's."
            )
        self._meet(needs)
        quick = self._logical.quick
        if needs.vertex_bindings:
            self._vk_draw, self._vk_draw_indexed = (
                self._draw_in_bounds,
                self._draw_indexed_in_bounds,
            )
        elif program.shaders[0].stage is ShaderStage.VERTEX:
            self._vk_draw, self._vk_draw_indexed = quick.draw, quick.draw_indexed
        else:
            # The quick draws must not run a mesh pipeline.
            self._vk_draw = self._vk_draw_indexed = blocked

    # These two stand in for the native functions while the pipeline has vertex inputs, so that
    # other pipelines pay nothing. Another thread may have blocked the pass as they were entered.

    def _draw_in_bounds(
        self, commands: Any, count: int, instances: int, first: int, first_instance: int
    ) -> None:
        held = self._vertices
        fits = first + count <= held.vertices and first_instance + instances <= held.instances
        draw = self._logical.quick.draw if fits and not self._refusal else blocked
        draw(commands, count, instances, first, first_instance)

    def _draw_indexed_in_bounds(
        self, commands: Any, count: int, instances: int, first: int, shift: int, first_instance: int
    ) -> None:
        fits = first_instance + instances <= self._vertices.instances
        draw = self._logical.quick.draw_indexed if fits and not self._refusal else blocked
        draw(commands, count, instances, first, shift, first_instance)

    def _prepare_draw(
        self,
        command: str,
        counts: tuple[int | None, ...],
        mesh: bool = False,
        vertices: int = 0,
        instances: int = 0,
    ) -> Program:
        """Under the lock. The vertex buffers must hold these many `vertices` and `instances`."""
        program = self._prepare(RasterPipeline, command, counts)
        if mesh == (program.shaders[0].stage is ShaderStage.VERTEX):
            wanted, instead = ("mesh=", "draw") if mesh else ("vertex=", "draw_mesh_tasks")
            raise UsageError(
                f"{command} needs a pipeline with {wanted}. {self._pipeline} takes {instead}."
            )
        if mesh and self._contents.queries:
            self._contents.queries.check_mesh_draw(command)
        self._vertices.check(self._pipeline, command, vertices, instances, self._logical.warn)
        return program

    def draw(
        self,
        vertex_count: int,
        instance_count: int = 1,
        first_vertex: int = 0,
        first_instance: int = 0,
    ) -> None:
        """Draw vertices, from the vertex buffers or as the shader fetches them by their index."""
        try:
            bits = vertex_count | instance_count | first_vertex | first_instance
            if self._pushed >= self._needs and not bits >> 30:
                draw = self._vk_draw
                draw(self._argument, vertex_count, instance_count, first_vertex, first_instance)
                return
        except Exception:
            pass
        with self._logical.lock:
            count, instances, first, first_instance = _counts(
                vertex_count=vertex_count,
                instance_count=instance_count,
                first_vertex=first_vertex,
                first_instance=first_instance,
            )
            ends = (first + count, first_instance + instances) if count and instances else (0, 0)
            self._prepare_draw("draw", (count, instances), False, *ends)
            if watch := self._contents.watch:
                watch.fetch_vertices(
                    self._vertices.uses(range(first, ends[0]), range(first_instance, ends[1]))
                )
            self._logical.quick.draw(self._argument, count, instances, first, first_instance)

    def draw_indexed(
        self,
        index_count: int,
        instance_count: int = 1,
        first_index: int = 0,
        vertex_offset: int = 0,
        first_instance: int = 0,
    ) -> None:
        """Draw the vertices that the index buffer lists, each plus `vertex_offset`."""
        try:
            bits = index_count | instance_count | first_index | vertex_offset | first_instance
            if (
                self._pushed >= self._needs
                and first_index + index_count <= self._indices
                and not bits >> 30
            ):
                self._vk_draw_indexed(
                    self._argument,
                    index_count,
                    instance_count,
                    first_index,
                    vertex_offset,
                    first_instance,
                )
                return
        except Exception:
            pass
        with self._logical.lock:
            count, instances, first, first_instance = _counts(
                index_count=index_count,
                instance_count=instance_count,
                first_index=first_index,
                first_instance=first_instance,
            )
            shift = checks.integer(vertex_offset, "vertex_offset", -I32_MAX, I32_MAX)
            ends = (1, first_instance + instances) if count and instances else (0, 0)
            self._prepare_draw("draw_indexed", (count, instances), False, *ends)
            self._check_indices(first + count)
            if (watch := self._contents.watch) and ends[0]:
                buffer, offset, size = self._index_buffer
                watch.fetch_indices(bytes_of(buffer, False, offset + first * size, count * size))
                watch.fetch_vertices(self._vertices.uses(None, range(first_instance, ends[1])))
                watch.watcher.limit_vertices(self._vertices.vertices)
            self._logical.quick.draw_indexed(
                self._argument, count, instances, first, shift, first_instance
            )

    def _check_indices(self, end: int) -> None:
        if self._indices < 0:
            raise UsageError("an indexed draw needs indices. Call set_index_buffer first.")
        if end > self._indices:
            raise UsageError(
                f"this draw reads {end} indices, and the index buffer has {self._indices}."
            )

    def draw_mesh_tasks(self, x: int = 1, y: int = 1, z: int = 1) -> None:
        """Run workgroups of the task shader, or of the mesh shader if there is none."""
        logical = self._logical
        logical.features.require("mesh_shader", "draw_mesh_tasks")
        with logical.lock:
            program = self._prepare_draw("draw_mesh_tasks", (x, y, z), mesh=True)
            first = program.shaders[0].stage.name.lower()
            limits = getattr(logical.limits, f"max_{first}_work_group_count")
            counts = [
                checks.integer(*each)
                for each in zip((x, y, z), "xyz", (0, 0, 0), limits, strict=True)
            ]
            total = getattr(logical.limits, f"max_{first}_work_group_total_count")
            checks.integer(math.prod(counts), "x * y * z", 0, total)
            logical.vk.vkCmdDrawMeshTasksEXT(self._recording.handle, *counts)

    def draw_indirect(
        self,
        buffer: BufferId,
        *,
        offset: int = 0,
        count: int = 1,
        stride: int = 16,
        count_buffer: BufferId | None = None,
        count_offset: int = 0,
    ) -> None:
        """Run `count` draws, whose four `draw` arguments lie in a buffer as `uint32`.

        With `count_buffer`, a `uint32` there gives the number of draws, and `count` is the most.
        """
        with self._logical.lock:
            self._prepare_draw("draw_indirect", (count, None))
            self._indirect(
                "vkCmdDrawIndirect{}", 16, buffer, offset, count, stride, count_buffer, count_offset
            )

    def draw_indexed_indirect(
        self,
        buffer: BufferId,
        *,
        offset: int = 0,
        count: int = 1,
        stride: int = 20,
        count_buffer: BufferId | None = None,
        count_offset: int = 0,
    ) -> None:
        """Like `draw_indirect`, with the five arguments of `draw_indexed`."""
        with self._logical.lock:
            self._prepare_draw("draw_indexed_indirect", (count, None))
            self._check_indices(0)
            self._indirect(
                "vkCmdDrawIndexedIndirect{}",
                20,
                buffer,
                offset,
                count,
                stride,
                count_buffer,
                count_offset,
            )

    def draw_mesh_tasks_indirect(
        self,
        buffer: BufferId,
        *,
        offset: int = 0,
        count: int = 1,
        stride: int = 12,
        count_buffer: BufferId | None = None,
        count_offset: int = 0,
    ) -> None:
        """Like `draw_indirect`, with the three arguments of `draw_mesh_tasks`."""
        self._logical.features.require("mesh_shader", "draw_mesh_tasks_indirect")
        with self._logical.lock:
            self._prepare_draw("draw_mesh_tasks_indirect", (count, None), mesh=True)
            self._indirect(
                "vkCmdDrawMeshTasksIndirect{}EXT",
                12,
                buffer,
                offset,
                count,
                stride,
                count_buffer,
                count_offset,
            )

    def _indirect(self, function: str, size: int, buffer: BufferId, *asked: Any) -> None:
        logical = self._logical
        offset, count, stride, count_buffer, count_offset = asked
        record = self._buffer(buffer, "the buffer of draws")
        count = checks.integer(count, "count")
        if count > 1:
            logical.features.require("multi_draw_indirect", "a count above 1")
        checks.integer(count, "count", 0, logical.limits.max_draw_indirect_count)
        stride = checks.integer(stride, "stride", size, multiple=4)
        offset, _ = record.span(offset, count and (count - 1) * stride + size, "offset", 4)
        counter: tuple[int, ...] = ()
        if count_buffer is not None:
            logical.features.require("draw_indirect_count", "count_buffer")
            holder = self._buffer(count_buffer, "count_buffer")
            counter = holder.handle, holder.span(count_offset, 4, "count_offset", 4)[0]
        if count:
            draw = getattr(logical.vk, function.format("Count" if counter else ""))
            handle = record.handle
            if watch := self._contents.watch:
                counted = (holder.id, counter[1]) if counter else None
                listed = Indirect(
                    record.id, offset, size, *self._limits(size), count, stride, counted
                )
                handle, offset, _ = watch.indirect(listed, record)
                watch.fetch_vertices(self._vertices.uses(None, None))
                if size == 20 and self._indices:
                    watch.watcher.limit_vertices(self._vertices.vertices)
                    indices, start, width = self._index_buffer
                    one = bytes_of(indices, False, start, width)
                    watch.fetch_indices(
                        one._replace(repeats=self._indices, stride=width, only_some=True)
                    )
            draw(self._recording.handle, handle, offset, *counter, count, stride)

    def _limits(self, size: int) -> tuple[list[Limit], int]:
        """What the arguments of an indirect draw, told by their size, must keep to."""
        limits, held = self._logical.limits, self._vertices
        if size == 12:
            assert self._program
            first = self._program.shaders[0].stage.name.lower()
            sides = grid_limits("workgroups", getattr(limits, f"max_{first}_work_group_count"))
            return sides, getattr(limits, f"max_{first}_work_group_total_count")
        what, most = ("indices", self._indices) if size == 20 else ("vertices", held.vertices)
        return [
            Limit(what, (0, 2), min(most, I32_MAX)),
            Limit("instances", (1, size // 4 - 1), min(held.instances, I32_MAX)),
        ], 0


def _counts(**values: Any) -> list[int]:
    return [checks.integer(value, name, 0, I32_MAX) for name, value in values.items()]
