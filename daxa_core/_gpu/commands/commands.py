"""What a recorder and a render pass share: pipelines, push constants and descriptor sets."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator
from typing import Any, NoReturn

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..._ids import BufferId
from ..._shared.struct import Struct
from ..lifetime.handle import owned_by
from ..pipelines.pipeline import Pipeline, Program
from ..pipelines.pushed import Pushed
from ..queue.query_pools import OcclusionQueryPool, StatisticsQueryPool
from ..resources.host_data import as_bytes, check_struct, pushed_dtype
from ..resources.table import UNIFORM_SLOTS
from ..values.enums import Queue
from .native_commands import NativeCommands
from .state import NOT_READY, CommandState, blocked


class Commands(CommandState):
    """The base of `CommandRecorder` and `RenderPass`."""

    __slots__ = ()

    @property
    def device(self) -> Any:
        """The `Device` that it records for."""
        return self._device

    @property
    def queue(self) -> Queue:
        """The queue that it records for."""
        return self._contents.queue.kind

    @property
    def native(self) -> NativeCommands:
        """What a plugin needs to record commands of its own."""
        return NativeCommands(self)

    def _check_pipeline(self, pipeline: Pipeline, program: Program) -> None:
        raise NotImplementedError

    def set_pipeline(self, pipeline: Pipeline) -> None:
        """Use this pipeline for what follows."""
        kind, bind = type(pipeline), self._logical.quick.bind_pipeline
        if kind is self._quick_kind and pipeline.device is self._device:
            program = pipeline._program
            bind(self._argument, pipeline.bind_point, program._argument)
            ready = not program._bindings or (self._has_table and program._binds_only_table)
        else:
            program = self._bind_checked(pipeline)
            ready = not program._bindings
        self._contents.programs[program] = self._pipeline = pipeline
        self._program = program
        self._least_push = size = program._push_size
        self._usual_push = usual = program._push_check.usual
        last = self._last_push
        self._pushed = last.size if last is usual or last.kind is None else 0
        self._needs = size if ready else NOT_READY

    def _bind_checked(self, pipeline: Pipeline) -> Program:
        logical = self._logical
        with logical.lock:
            self._open()
            if self._vk_push is blocked:
                self._require_queue(Queue.COMPUTE, "set_pipeline")
            program = owned_by(logical, pipeline, Pipeline, "the pipeline")._program
            self._check_pipeline(pipeline, program)
            logical.quick.bind_pipeline(self._argument, pipeline.bind_point, program._argument)
            return program

    def push_constant(self, data: Any) -> None:
        """Hand the shader a shared struct's value, an array or bytes, which must cover its block.

        Every id in a struct is checked. The next dispatch or draw compares a struct or an array
        with the shader's block, and looks at the pointers and samplers that the shader uses.
        """
        try:
            ids, usual = data._daxa_ids, self._usual_push
            # Python calls a local faster than an attribute that is no method.
            all_alive, wide = self._alive, self._wide
            if not (
                type(data) is usual.kind and all_alive(ids) and (not wide or wide.isdisjoint(ids))
            ):
                passed = self._program._push_check.passed  # type: ignore[union-attr]
                usual, ids, needed, narrow = passed[(type(data), *ids)]
                if not all_alive(needed) or (wide and not wide.isdisjoint(narrow)):
                    raise LookupError
            push, size = self._vk_push, usual.size
            push(self._argument, self._layout, 0x7FFFFFFF, 0, size, data._daxa_data)
            self._pushed = size
            self._last_push = usual
            self._named += ids
            return
        except Exception:
            pass
        self._push_checked(data)

    def _push_checked(self, data: Any) -> None:
        logical, registry = self._logical, self._resources.registry
        with logical.lock:
            self._open()
            self._require_queue(Queue.COMPUTE, "push_constant")
            ids: list[int] = []
            kind: Any = type(data)
            marks: tuple[int, ...] = ()
            if kind is bytes:
                packed, kind = data, None
            elif isinstance(data, Struct):
                check_struct(registry, data)
                packed, marks = data._daxa_data[: max(data._daxa_size, 0)], tuple(data._daxa_ids)
                ids += [id for id in marks if id > 0]
            else:
                raw = as_bytes(registry, data, ids)
                packed = raw[: self._most_push + 1].tobytes()
                dtype = pushed_dtype(data)
                kind = None if dtype is None else (dtype, raw.size // max(dtype.itemsize, 1))
            size = len(packed) + -len(packed) % 4
            if size > self._most_push:
                raise UsageError(
                    f"this push is over the device's limit of {self._most_push} bytes. Put the "
                    "rest in a buffer and push a pointer to it."
                )
            if len(packed) < self._least_push:
                raise self._short_push(f"this push has {len(packed)}")
            if size:
                padded = packed.ljust(size, b"\0")
                self._vk_push(self._argument, self._layout, vk.SHADER_STAGE_ALL, 0, size, padded)
                self._named += ids
                self._note_push(Pushed(kind, size, marks, padded))

    def _note_push(self, push: Pushed) -> None:
        """A doubtful push is reported only if a pipeline runs with it, since another may follow."""
        self._last_push, self._pushed = push, 0
        if push.kind is None:
            self._pushed = push.size
        elif self._program:
            check = self._program._push_check
            if check.admits(push, self._logical, self._resources, self._recording.held):
                self._pushed, self._usual_push = push.size, check.usual

    def set_uniform_buffer(
        self, slot: int, buffer: BufferId, *, offset: int = 0, size: int | None = None
    ) -> None:
        """Show a range of a buffer to `DAXA_DECL_UNIFORM_BUFFER(slot)`, until it is set again."""
        limits = self._logical.limits
        with self._logical.lock:
            self._open()
            self._require_queue(Queue.COMPUTE, "set_uniform_buffer")
            slot = checks.integer(slot, "the uniform buffer slot", 0, UNIFORM_SLOTS - 1)
            record = self._buffer(buffer, f"the buffer for uniform slot {slot}")
            alignment, most = (
                limits.min_uniform_buffer_offset_alignment,
                limits.max_uniform_buffer_range,
            )
            what = "offset (aligned to limits.min_uniform_buffer_offset_alignment)"
            offset, length = record.span(offset, size, what, alignment)
            length = min(length, most) if size is None else length
            length = checks.integer(length, f"the size for uniform slot {slot}", 1, most)
            self._contents.sets.uniforms[slot] = record, offset, length
            self._needs = NOT_READY

    @contextlib.contextmanager
    def label(self, name: str) -> Iterator[None]:
        """`with cmd.label("shadows"):` groups commands in debug tools."""
        logical = self._logical
        # Not every driver takes labels on a queue that only copies.
        shown = logical.physical.connection.has_debug_utils and self.queue is not Queue.TRANSFER
        with logical.lock:
            commands = self._open()
            label = vk.DebugUtilsLabelEXT(checks.text(name).encode(errors="replace"))
            if shown:
                logical.vk.vkCmdBeginDebugUtilsLabelEXT(commands, label)
                self._labels += 1
        try:
            yield
        finally:
            with logical.lock:
                if self._labels and not self._refusal:
                    self._end_labels(self._labels - 1)

    @contextlib.contextmanager
    def query(
        self, pool: OcclusionQueryPool | StatisticsQueryPool, index: int = 0
    ) -> Iterator[None]:
        """`with rp.query(pool, index):` counts what the commands inside it do.

        In a render pass, it needs `reset_queries(pool)` on the recorder before the pass. With
        `views=` it takes that many indices, whose results add up to the count.
        """
        with self._logical.lock:
            queries = self._queries("query")
            query = queries.begin(pool, index, self._count_views())
        try:
            yield
        finally:
            with self._logical.lock:
                if not self._refusal:
                    queries.end(query)

    def _count_views(self) -> int:
        """The views of a render pass, or 0 for a recorder."""
        return 0

    def _end_labels(self, keep: int = 0) -> None:
        while self._labels > keep:
            self._logical.vk.vkCmdEndDebugUtilsLabelEXT(self._recording.handle)
            self._labels -= 1


def refuse(cls: type, names: Iterable[str], rule: str) -> None:
    """Give `cls` methods that raise. A `__getattr__` would slow all of its attributes."""
    for name in names:

        def method(
            self: object, *arguments: object, _name: str = name, **options: object
        ) -> NoReturn:
            raise UsageError(f"{_name} {rule}")

        setattr(cls, name, method)
