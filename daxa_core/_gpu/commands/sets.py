"""The descriptor sets of a recording, bound when a pipeline is about to run."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ... import vk
from ..._errors import UsageError
from ..._shaders.spirv_types import Binding
from ..driver.logical import LogicalDevice
from ..pipelines.pipeline import Pipeline, Program
from ..pipelines.set_layout import SetLayout
from ..queue.recording import Recording
from ..resources.buffers import Buffer
from ..resources.image_info import ImageViewInfo
from ..resources.images import View
from ..resources.table import Table
from ..values.watching import BoundResource


class BoundSet(NamedTuple):
    layout: SetLayout
    handle: int
    check: Callable[[Sequence[Binding]], None] | None
    offsets: Sequence[int]
    resources: Mapping[int, Sequence[BoundResource]]
    views: Mapping[int, Sequence[ImageViewInfo]]


class Sets:
    """What has been set so far. The device's lock guards it.

    Attributes:
        bound: Plugins' sets, by their number.
        targets: Those of the latest render pass.
        uniforms: For each uniform buffer slot: the buffer, the offset and the size.
    """

    __slots__ = ("_uniform_sets", "bound", "targets", "uniforms")

    def __init__(self) -> None:
        self.bound: dict[int, BoundSet] = {}
        self.targets: Sequence[View] = ()
        self.uniforms: dict[int, tuple[Buffer, int, int]] = {}
        # The sets that have been written for this recording, by their ranges.
        self._uniform_sets: dict[tuple[Any, ...], int] = {}

    def bind(
        self,
        logical: LogicalDevice,
        table: Table,
        recording: Recording,
        pipeline: Pipeline,
        program: Program,
    ) -> None:
        table_set = len(program._layouts)
        sets = {
            index: self._users_set(pipeline, index, layout, program._bindings[index])
            for index, layout in enumerate(program._layouts)
            if index in program._bindings
        }
        for index, slot in program._input_attachments:
            self._check_input_attachment(pipeline, index, slot)
        if program._uses_table:
            sets[table_set] = table.set
        if program._uniforms:
            sets[table_set + 1] = self._uniform_set(table, recording, pipeline, program._uniforms)
        bind = logical.vk.vkCmdBindDescriptorSets
        for index, handle in sets.items():
            place = recording.handle, pipeline.bind_point, program.layout, index
            offsets = self.bound[index].offsets if index < table_set else ()
            moved = vk.array(vk.u32, offsets) if offsets else None
            bind(*place, 1, vk.handle(handle), len(offsets), moved)

    def _users_set(
        self, pipeline: Pipeline, index: int, layout: SetLayout, used: Sequence[Binding]
    ) -> int:
        bound = self.bound.get(index)
        if bound is None:
            raise UsageError(
                f"{pipeline} uses '{used[0].name}' at set {index}, slot {used[0].binding}, and "
                "that set is not bound. Bind a group to it first."
            )
        have, want = bound.layout._bindings, layout._bindings
        if bound.layout is not layout and have != want:
            slot = min(slot for slot in {*have, *want} if have.get(slot) != want.get(slot))
            raise UsageError(
                f"set {index} is bound with {bound.layout}, which differs at slot {slot} from "
                f"{layout} of {pipeline}. Bind a group that has the pipeline's layout."
            )
        if bound.check:
            bound.check(used)
        return bound.handle

    def _check_input_attachment(self, pipeline: Pipeline, index: int, slot: int) -> None:
        for read, target in itertools.product(self.bound[index].views.get(slot, ()), self.targets):
            drawn = target.info
            same_level = (read.image, read.mips[0]) == (drawn.image, drawn.mips[0])
            if same_level and not set(read.layers).isdisjoint(drawn.layers):
                raise UsageError(
                    f"{pipeline} reads {target.image} as the input attachment at set {index}, "
                    f"slot {slot}, and it is a target of this pass. Draw it in one pass, and read "
                    "it in another, after a barrier."
                )

    def _uniform_set(
        self, table: Table, recording: Recording, pipeline: Pipeline, used: Iterable[Binding]
    ) -> int:
        ranges = {}
        for block in used:
            slot = block.binding
            if slot not in self.uniforms:
                raise UsageError(
                    f"{pipeline} reads '{block.name}' from uniform buffer slot {slot}, which "
                    f"nobody set. Call set_uniform_buffer({slot}, buffer) first."
                )
            buffer, offset, size = self.uniforms[slot]
            if size < block.size:
                raise UsageError(
                    f"{pipeline} reads {block.size} bytes from uniform buffer slot {slot}, and "
                    f"the range of {buffer} there has {size}. Set a larger one."
                )
            ranges[slot] = buffer.handle, offset, size
        key = tuple(ranges.items())
        if key not in self._uniform_sets:
            handle = recording.allocate_uniform_set(table.uniform_layout)
            table.write(
                vk.WriteDescriptorSet(
                    *(handle, slot, 0, 1, vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER),
                    pBufferInfo=vk.array(vk.DescriptorBufferInfo, [span]),
                )
                for slot, span in ranges.items()
            )
            self._uniform_sets[key] = handle
        return self._uniform_sets[key]
