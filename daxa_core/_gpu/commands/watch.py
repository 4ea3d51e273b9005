"""Telling a recorder's commands to the plugin that watches the device."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ... import vk
from ..driver.logical import LogicalDevice
from ..pipelines.pipeline import Pipeline, Program
from ..queue.recording import Recording
from ..resources.buffers import Buffer
from ..resources.regions import Region
from ..resources.table import Table
from ..values.enums import ImageAspect, PipelineStage
from ..values.watching import BoundResource, CommandWatcher, Indirect, Limit, Use
from .sets import Sets


def bytes_of(buffer: Buffer, writes: bool, offset: int, size: int) -> Use:
    return Use(buffer.id, writes, offset=(offset,), size=(size,))


def texels_of(part: Region, writes: bool, aspect: ImageAspect | None = None) -> Use:
    mips = range(part.mip, part.mip + 1)
    return Use(part.image.id, writes, mips, part.layers, part.offset, part.size, aspect)


def grid_limits(what: str, most: Sequence[int]) -> list[Limit]:
    """For three words that count along x, y and z."""
    return [Limit(f"{what} along {'xyz'[axis]}", (axis,), most[axis]) for axis in range(3)]


class Watch:
    """Exists only with debugging on. A recorder and its passes share it, under the lock."""

    def __init__(
        self,
        watcher: CommandWatcher,
        logical: LogicalDevice,
        table: Table,
        recording: Recording,
        sets: Sets,
    ) -> None:
        self.watcher = watcher
        self._logical, self._table, self._recording, self._sets = logical, table, recording, sets
        # How many of the recorder's ids the watcher has been given.
        self._told = 0
        # Of the last run: its pipeline and build, and the watcher's set with its offsets.
        self._last: Any = None
        self._pushed = b""

    def push(self, *arguments: Any) -> None:
        """Stands in for `vkCmdPushConstants`, whose last argument is the data."""
        self._logical.quick.push(*arguments)
        self._pushed = bytes(arguments[-1])

    def run(self, command: str, pipeline: Pipeline, program: Program, named: list[int]) -> None:
        sets, table_set = self._sets, len(program._layouts)
        self._bind_for_shaders(pipeline, program)
        bound: dict[tuple[int, int], Sequence[BoundResource]] = {
            (table_set + 1, slot): [BoundResource(buffer.id, offset)]
            for slot, (buffer, offset, _) in sets.uniforms.items()
        }
        for index in range(table_set):
            if index in sets.bound:
                bound |= {(index, slot): each for slot, each in sets.bound[index].resources.items()}
        own = self.watcher.run(command, program._note, named[self._told :], bound, self._pushed)
        self._told, self._last = len(named), (pipeline, program, own)
        self._bind_own()

    def _bind_for_shaders(self, pipeline: Pipeline, program: Program) -> None:
        """All is bound anew each time, since the watcher may have run a shader of its own."""
        logical = self._logical
        logical.vk.vkCmdBindPipeline(self._recording.handle, pipeline.bind_point, program.handle)
        self._sets.bind(logical, self._table, self._recording, pipeline, program)

    def _bind_own(self) -> None:
        pipeline, program, (handle, offsets) = self._last
        if program._own_set is not None:
            self._logical.vk.vkCmdBindDescriptorSets(
                *(self._recording.handle, pipeline.bind_point, program.layout, program._own_set),
                *(1, vk.handle(handle), len(offsets), vk.array(vk.u32, offsets)),
            )

    def indirect(self, arguments: Indirect, buffer: Buffer) -> tuple[int, int, int]:
        """The `VkBuffer`, the offset and the address from which the last run takes its counts."""
        instead = self.watcher.indirect(arguments)
        if self._last[0].bind_point != vk.PIPELINE_BIND_POINT_GRAPHICS:
            self._bind_for_shaders(*self._last[:2])
            self._bind_own()
        return instead or (buffer.handle, arguments.offset, buffer.address + arguments.offset)

    def transfer(self, command: str, *uses: Use) -> None:
        self.watcher.use(command, PipelineStage.TRANSFER, uses)

    def fetch_indices(self, indices: Use) -> None:
        """The last run reads these."""
        self.watcher.use(None, PipelineStage.INDEX_INPUT, [indices])

    def fetch_vertices(self, uses: Sequence[Use]) -> None:
        """The last run reads these."""
        self.watcher.use(None, PipelineStage.VERTEX_ATTRIBUTE_INPUT, uses)
