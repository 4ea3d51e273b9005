"""Drawing."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..._ids import BufferId
from ..._shaders.stage import ShaderStage
from ..pipelines.pipeline import Pipeline, Program
from ..pipelines.raster_pipeline import RasterPipeline
from ..resources.host_data import checked_dtype
from .attachments import PassDescription
from .commands import Commands
from .state import blocked

_INDEX_TYPES = {np.dtype("u2"): vk.INDEX_TYPE_UINT16, np.dtype("u4"): vk.INDEX_TYPE_UINT32}
_I32_MAX = 2**31 - 1


class RenderPass(Commands):
    """Takes draws, inside `with cmd.render_pass(...) as rp:`.

    The viewport and the scissor start as the whole target.

    Attributes:
        size: The width and height that it draws to.
    """

    __slots__ = ("_indices", "_recorder", "_targets", "_vk_draw", "_vk_draw_indexed", "size")
    _is_pass = True

    def __init__(self, recorder: Commands, description: PassDescription) -> None:
        super().__init__(recorder._device, recorder._recording, recorder._contents)
        self._recorder = recorder
        self._targets = description.targets
        self._pushed = recorder._pushed
        # How many indices the index buffer has, or -1 if none is set.
        self._indices = -1
        self.size = description.size
        self._named += [view.id for view in description.views]
        self._logical.vk.vkCmdBeginRendering(self._recording.handle, description.info)
        self.set_viewport(0, 0, *self.size)
        self.set_scissor(0, 0, *self.size)
        self.set_stencil_reference(0)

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
                self._block("this render pass has ended. Begin another with cmd.render_pass.")
                self._logical.vk.vkCmdEndRendering(self._recording.handle)
                # A dispatch must not take what was pushed for a draw as its own pointers.
                self._recorder._pushed = 0
                self._recorder._resume()

    def _check_pipeline(self, pipeline: Pipeline, program: Program) -> None:
        if not isinstance(pipeline, RasterPipeline):
            raise UsageError(f"{pipeline} cannot run in a render pass. Set it on the recorder.")
        if program.extra != self._targets:
            raise UsageError(
                f"{pipeline} was created with {program.extra}, and this pass has "
                f"{self._targets}. Create the pipeline with the pass's."
            )
        # The quick draws must not run a mesh pipeline.
        self._vk_draw = self._vk_draw_indexed = blocked
        if program.shaders[0].stage is ShaderStage.VERTEX:
            self._vk_draw = self._logical.quick.draw
            self._vk_draw_indexed = self._logical.quick.draw_indexed

    def _prepare_draw(self, command: str, mesh: bool = False) -> Program:
        program = self._prepare(RasterPipeline, command)
        if mesh == (program.shaders[0].stage is ShaderStage.VERTEX):
            wanted, instead = ("mesh=", "draw") if mesh else ("vertex=", "draw_mesh_tasks")
            raise UsageError(
                f"{command} needs a pipeline with {wanted}. {self._pipeline} takes {instead}."
            )
        return program

    def set_viewport(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        *,
        min_depth: float = 0,
        max_depth: float = 1,
    ) -> None:
        """Map clip space to this rectangle. A negative height makes y point up."""
        limits = self._logical.limits
        (widest, tallest), (low, high) = (
            limits.max_viewport_dimensions,
            limits.viewport_bounds_range,
        )
        x, y = checks.number(x, "x", low, high), checks.number(y, "y", low, high)
        viewport = vk.Viewport(
            x,
            y,
            checks.number(width, "width", 1e-6, min(widest, high - x)),
            checks.number(height, "height", max(-tallest, low - y), min(tallest, high - y)),
            checks.number(min_depth, "min_depth", 0, 1),
            checks.number(max_depth, "max_depth", 0, 1),
        )
        with self._logical.lock:
            self._logical.vk.vkCmdSetViewport(self._open(), 0, 1, viewport)

    def set_scissor(self, x: int, y: int, width: int, height: int) -> None:
        """Draw only inside this rectangle. What lies outside the target is cut off."""
        asked = {"x": x, "y": y, "width": width, "height": height}
        x, y, width, height = (
            checks.integer(v, k, -_I32_MAX * (len(k) == 1)) for k, v in asked.items()
        )
        # Vulkan leaves drawing outside the render area undefined.
        left, right = (min(max(edge, 0), self.size[0]) for edge in (x, x + width))
        top, bottom = (min(max(edge, 0), self.size[1]) for edge in (y, y + height))
        with self._logical.lock:
            rectangle = vk.Rect2D((left, top), (right - left, bottom - top))
            self._logical.vk.vkCmdSetScissor(self._open(), 0, 1, rectangle)

    def set_stencil_reference(self, value: int) -> None:
        """Set the value that the stencil test compares and writes. It starts as 0."""
        value = checks.integer(value, "the stencil reference", 0, 255)
        with self._logical.lock:
            self._logical.vk.vkCmdSetStencilReference(
                self._open(), vk.STENCIL_FACE_FRONT_AND_BACK, value
            )

    def set_index_buffer(
        self, buffer: BufferId, dtype: Any = np.uint32, *, offset: int = 0
    ) -> None:
        """Take indices, `np.uint32` or `np.uint16`, from this buffer."""
        with self._logical.lock:
            commands = self._open()
            record, dtype = self._buffer(buffer, "the index buffer"), checked_dtype(dtype)
            if dtype not in _INDEX_TYPES:
                raise UsageError(f"indices must be np.uint32 or np.uint16, not {dtype}.")
            offset, _ = record.span(offset, dtype.itemsize, "offset", dtype.itemsize)
            self._logical.vk.vkCmdBindIndexBuffer(
                commands, record.handle, offset, _INDEX_TYPES[dtype]
            )
            self._indices = (record.size - offset) // dtype.itemsize

    def draw(
        self,
        vertex_count: int,
        instance_count: int = 1,
        first_vertex: int = 0,
        first_instance: int = 0,
    ) -> None:
        """Draw vertices, which the shader fetches by their index."""
        try:
            bits = vertex_count | instance_count | first_vertex | first_instance
            if self._pushed >= self._needs and not bits >> 30:
                draw = self._vk_draw
                draw(self._argument, vertex_count, instance_count, first_vertex, first_instance)
                return
        except Exception:
            pass
        with self._logical.lock:
            counts = _counts(
                vertex_count=vertex_count,
                instance_count=instance_count,
                first_vertex=first_vertex,
                first_instance=first_instance,
            )
            self._prepare_draw("draw")
            self._vk_draw(self._argument, *counts)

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
            shift = checks.integer(vertex_offset, "vertex_offset", -_I32_MAX, _I32_MAX)
            self._prepare_draw("draw_indexed")
            self._check_indices(first + count)
            self._vk_draw_indexed(self._argument, count, instances, first, shift, first_instance)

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
            first = self._prepare_draw("draw_mesh_tasks", mesh=True).shaders[0].stage.name.lower()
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
            self._prepare_draw("draw_indirect")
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
            self._prepare_draw("draw_indexed_indirect")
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
            self._prepare_draw("draw_mesh_tasks_indirect", mesh=True)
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
            draw(self._recording.handle, record.handle, offset, *counter, count, stride)


def _counts(**values: Any) -> list[int]:
    return [checks.integer(value, name, 0, _I32_MAX) for name, value in values.items()]
