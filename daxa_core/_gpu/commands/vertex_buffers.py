"""The vertex buffers of a render pass, and how far a draw may read them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..._errors import UsageError
from ..pipelines.vertex_input import VertexBinding
from ..resources.buffers import Buffer
from ..values.watching import Use

_UNLIMITED = 1 << 32


class VertexBuffers:
    """Only the thread that records the pass uses it.

    Attributes:
        bindings: What the pipeline that is set reads.
        vertices: How many vertices their buffers hold.
        instances: How many instances they hold, or -1 if each draw must go through `check`.
    """

    __slots__ = ("_set", "_wide", "bindings", "instances", "vertices")

    def __init__(self, wide: Mapping[int, np.dtype[Any]]) -> None:
        self._wide = wide
        # By slot: the buffer, and the offset of its first element.
        self._set: dict[int, tuple[Buffer, int]] = {}
        self.bindings: tuple[VertexBinding, ...] = ()
        self.vertices = self.instances = _UNLIMITED

    def set_buffer(self, slot: int, buffer: Buffer, offset: int) -> None:
        self._set[slot] = buffer, offset
        self.set_bindings(self.bindings)

    def set_bindings(self, bindings: tuple[VertexBinding, ...]) -> None:
        self.bindings = bindings
        vertices = instances = _UNLIMITED
        for binding in bindings:
            if (count := self._elements(binding)) <= 0:
                instances = -1
            elif binding.per_instance:
                instances = min(instances, count)
            else:
                vertices = min(vertices, count)
            if self._wide and count > 0 and self._is_misread(binding):
                instances = -1
        self.vertices, self.instances = vertices, instances

    def _elements(self, binding: VertexBinding) -> int:
        """How many its buffer holds, or -1 if that is unset or misaligned."""
        buffer, offset = self._set.get(binding.slot, (None, 0))
        if buffer is None or offset % binding.alignment:
            return -1
        return (buffer.size - offset - binding.extent) // binding.stride + 1

    def _is_misread(self, binding: VertexBinding) -> bool:
        """Whether its buffer was filled with 64-bit numbers, and it reads none."""
        return binding.alignment < 8 and self._set[binding.slot][0].id in self._wide

    def uses(self, vertices: range | None, instances: range | None) -> list[Use]:
        """The bytes that a draw of these reads. None means that the device chooses which."""
        found = []
        for binding in self.bindings:
            buffer, offset = self._set[binding.slot]
            known = instances if binding.per_instance else vertices
            if chosen := range(self._elements(binding)) if known is None else known:
                first = offset + chosen.start * binding.stride
                whole = Use(buffer.id, False, repeats=len(chosen), stride=binding.stride)
                found += [
                    whole._replace(offset=(first + start,), size=(size,), only_some=known is None)
                    for start, size in binding.fields
                ]
        return found

    def check(
        self,
        pipeline: object,
        command: str,
        vertices: int,
        instances: int,
        warn: Callable[[str], object],
    ) -> None:
        """Raise unless the buffers hold this many vertices and instances."""
        for binding in self.bindings:
            slot, count = binding.slot, self._elements(binding)
            if slot not in self._set:
                raise UsageError(
                    f"{pipeline} reads {binding.name} from vertex buffer {slot}, which is not set. "
                    f"Call set_vertex_buffer({slot}, buffer) in this pass first."
                )
            buffer, offset = self._set[slot]
            if count < 0:
                raise UsageError(
                    f"vertex buffer {slot} is set at offset {offset}, and {pipeline} reads numbers "
                    f"of {binding.alignment} bytes from it. Use a multiple of that."
                )
            if self._is_misread(binding):
                warn(
                    f"{buffer} was filled with {self._wide[buffer.id]}, and {pipeline} reads "
                    f"{binding.name} from it as narrower numbers. Convert the array first, to "
                    f"the dtype of vertex_inputs[{slot}]."
                )
            noun, needed = (
                ("instances", instances) if binding.per_instance else ("vertices", vertices)
            )
            if needed > count:
                raise UsageError(
                    f"{command} needs {needed:,} {noun} in vertex buffer {slot}, and {buffer} has "
                    f"{count:,} of {binding.stride} bytes after offset {offset:,}. Draw fewer, or "
                    "check the dtype in vertex_inputs."
                )
