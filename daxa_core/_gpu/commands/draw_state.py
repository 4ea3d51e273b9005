"""What is set in a render pass for its draws: viewports, depth bias, indices and vertices."""

from __future__ import annotations

from typing import Any

import numpy as np

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..._ids import BufferId
from ..pipelines.raster_pipeline import DepthBias, DrawNeeds, Targets
from ..resources.host_data import checked_dtype
from .commands import Commands
from .vertex_buffers import VertexBuffers

_INDEX_TYPES = {np.dtype("u2"): vk.INDEX_TYPE_UINT16, np.dtype("u4"): vk.INDEX_TYPE_UINT32}
I32_MAX = 2**31 - 1


class DrawState(Commands):
    """The base of `RenderPass`."""

    __slots__ = (
        "_bias",
        "_bias_is_own",
        "_index_buffer",
        "_indices",
        "_targets",
        "_vertices",
        "_viewports",
        "size",
    )

    def _start(self, targets: Targets, size: tuple[int, int]) -> None:
        self._targets, self.size = targets, size
        # How many indices the index buffer has, or -1 if none is set.
        self._indices = -1
        self._vertices = VertexBuffers(self._resources.registry.wide)
        # How many viewports and scissors have a value.
        self._viewports = 0
        # The depth bias in effect, and whether it was set here and not by a pipeline.
        self._bias: DepthBias | None = None
        self._bias_is_own = False
        self._start_viewports(1)
        self.set_stencil_reference(0)
        self._apply_bias(None)

    def _count_views(self) -> int:
        return self._targets.views

    def _start_viewports(self, count: int) -> None:
        functions, commands = self._logical.vk, self._recording.handle
        for index in range(self._viewports, count):
            functions.vkCmdSetViewport(commands, index, 1, vk.Viewport(0, 0, *self.size, 0, 1))
            functions.vkCmdSetScissor(commands, index, 1, vk.Rect2D((0, 0), self.size))
            self._viewports = index + 1

    def _viewport_index(self, asked: Any) -> int:
        """Under the lock: check the index, and give that viewport and its scissor a value."""
        self._open()
        if index := checks.integer(asked, "index", 0, self._logical.limits.max_viewports - 1):
            self._logical.features.require("multi_viewport", "index=")
        self._start_viewports(index + 1)
        return index

    def _apply_bias(self, bias: DepthBias | None) -> None:
        functions, commands = self._logical.vk, self._recording.handle
        functions.vkCmdSetDepthBiasEnable(commands, bias is not None)
        functions.vkCmdSetDepthBias(commands, *bias or (0, 0, 0))
        self._bias = bias

    def _meet(self, needs: DrawNeeds) -> None:
        """Under the lock: prepare for the draws of a pipeline."""
        if needs.depth_bias != self._bias and not self._bias_is_own:
            self._apply_bias(needs.depth_bias)
        if needs.viewports > self._viewports:
            self._start_viewports(needs.viewports)
        if needs.vertex_bindings is not self._vertices.bindings:
            self._vertices.set_bindings(needs.vertex_bindings)

    def set_viewport(
        self,
        x: float,
        y: float,
        width: float,
        height: float,
        *,
        min_depth: float = 0,
        max_depth: float = 1,
        index: int = 0,
    ) -> None:
        """Map clip space to this rectangle. A negative height makes y point up.

        `index` is for shaders that choose a viewport.
        """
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
            index = self._viewport_index(index)
            self._logical.vk.vkCmdSetViewport(self._recording.handle, index, 1, viewport)

    def set_scissor(self, x: int, y: int, width: int, height: int, *, index: int = 0) -> None:
        """Draw only inside this rectangle. What lies outside the target is cut off."""
        asked = {"x": x, "y": y, "width": width, "height": height}
        x, y, width, height = (
            checks.integer(v, k, -I32_MAX * (len(k) == 1)) for k, v in asked.items()
        )
        # Vulkan leaves drawing outside the render area undefined.
        left, right = (min(max(edge, 0), self.size[0]) for edge in (x, x + width))
        top, bottom = (min(max(edge, 0), self.size[1]) for edge in (y, y + height))
        with self._logical.lock:
            rectangle = vk.Rect2D((left, top), (right - left, bottom - top))
            index = self._viewport_index(index)
            self._logical.vk.vkCmdSetScissor(self._recording.handle, index, 1, rectangle)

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
            if (wide := self._resources.registry.wide.get(record.id)) is not None:
                self._logical.warn(
                    f"{record} was filled with {wide}, and its indices are read as {dtype}. "
                    f"Convert the array first, with astype(np.{dtype}).",
                    "wide indices",
                )
            self._logical.vk.vkCmdBindIndexBuffer(
                commands, record.handle, offset, _INDEX_TYPES[dtype]
            )
            self._indices = (record.size - offset) // dtype.itemsize
            # For debug mode: the buffer, the offset of the first index, and the bytes of each.
            self._index_buffer = record, offset, dtype.itemsize

    def set_vertex_buffer(self, slot: int, buffer: BufferId, *, offset: int = 0) -> None:
        """Take the elements of the pipeline's `vertex_inputs[slot]` from this buffer."""
        logical = self._logical
        with logical.lock:
            commands = self._open()
            most = logical.limits.max_vertex_input_bindings - 1
            slot = checks.integer(slot, "the vertex buffer's slot, which comes first,", 0, most)
            record = self._buffer(buffer, "the vertex buffer")
            offset, _ = record.span(offset, 1, "offset")
            logical.vk.vkCmdBindVertexBuffers(
                commands, slot, 1, vk.handle(record.handle), vk.u64(offset)
            )
            self._vertices.set_buffer(slot, record, offset)

    def set_depth_bias(self, constant: float, slope: float = 0, *, clamp: float = 0) -> None:
        """Shift the depth of triangles for the rest of the pass, in place of `depth_bias=`.

        Args:
            constant: In steps of the depth format's precision.
            slope: Times the triangle's greatest change of depth from one pixel to the next.
            clamp: The farthest shift, or 0 for no bound.
        """
        bias = (
            checks.number(constant, "constant"),
            checks.number(clamp, "clamp"),
            checks.number(slope, "slope"),
        )
        if clamp:
            self._logical.features.require("depth_bias_clamp", "clamp=")
        with self._logical.lock:
            self._open()
            if not self._targets.depth:
                raise UsageError("set_depth_bias needs a depth target. Begin the pass with depth=.")
            self._apply_bias(bias)
            self._bias_is_own = True
