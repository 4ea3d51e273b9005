"""What a recorder and a render pass share: pipelines, push constants and descriptor sets."""

from __future__ import annotations

import contextlib
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from .. import _checks as checks
from .. import vk
from .._errors import UsageError
from .._ids import BufferId
from .._shaders.spirv_types import Binding
from .._shared.struct import Struct
from .buffers import Buffer
from .handle import owned_by
from .host_data import as_bytes, check_struct
from .pipeline import Pipeline, Program
from .quick import wide
from .recording import Recording
from .set_layout import SetLayout
from .table import UNIFORM_SLOTS

if TYPE_CHECKING:
    from .device import Device
    from .native import NativeCommands

# More than any push covers, so that a dispatch or a draw takes its slow path.
NOT_READY = 1 << 20


class BoundSet(NamedTuple):
    layout: SetLayout
    handle: int
    check: Callable[[Sequence[Binding]], None] | None


class Contents:
    """What the commands of one recording refer to."""

    __slots__ = ("ids", "kept", "programs", "sets", "uniform_sets", "uniforms")

    def __init__(self) -> None:
        self.ids: list[int] = []
        self.kept: list[object] = []
        self.programs: dict[Program, Pipeline] = {}
        self.sets: dict[int, BoundSet] = {}
        self.uniforms: dict[int, tuple[Buffer, int, int]] = {}
        self.uniform_sets: dict[tuple[Any, ...], int] = {}


def blocked(*arguments: object) -> NoReturn:
    """Stands in for the quick functions of a recorder that takes no commands."""
    raise TypeError


class Commands:
    """The base of `CommandRecorder` and `RenderPass`.

    The quick methods take no lock and check no state. Instead, blocking a recorder swaps their
    native functions for one that raises, and any exception sends them to a path that checks all.
    They call nothing between fetching that function and calling it, since another thread can run
    after any call, and close the device.
    """

    __slots__ = (
        "__weakref__",
        "_alive",
        "_argument",
        "_contents",
        "_context",
        "_device",
        "_labels",
        "_layout",
        "_least_push",
        "_most_push",
        "_named",
        "_needs",
        "_pipeline",
        "_program",
        "_pushed",
        "_recording",
        "_refusal",
        "_vk_push",
    )

    def __init__(self, device: Device, recording: Recording, contents: Contents) -> None:
        self._device = device
        self._context = context = device._context
        self._recording = recording
        self._contents = contents
        self._argument = recording.argument
        self._layout = context.table.layout_argument
        self._most_push = context.table.push_size
        self._alive = context.alive.issuperset
        self._named = contents.ids
        self._pipeline: Pipeline | None = None
        self._program: Program | None = None
        self._least_push = self._pushed = self._labels = 0
        self._resume()

    def __reduce__(self) -> str:
        raise UsageError("a recorder or a pass cannot be copied or pickled. Start another.")

    def _resume(self) -> None:
        self._refusal = ""
        self._needs = NOT_READY
        self._recording.writer = weakref.ref(self)
        self._vk_push = self._context.quick.push

    def _block(self, refusal: str) -> None:
        self._refusal = refusal
        self._needs = NOT_READY
        self._vk_push = blocked

    def _open(self) -> int:
        """Under the lock: the command buffer, if it takes commands."""
        if self._refusal:
            self._context.check()
            raise UsageError(self._refusal)
        return self._recording.handle

    def _buffer(self, id: Any, what: str) -> Buffer:
        buffer = self._context.buffers.get(id, what)
        self._contents.ids.append(buffer.id)
        return buffer

    @property
    def device(self) -> Device:
        """The device that it records for."""
        return self._device

    @property
    def native(self) -> NativeCommands:
        """What a plugin needs to record commands of its own."""
        from .native import NativeCommands

        return NativeCommands(self)

    def _check_pipeline(self, pipeline: Pipeline, program: Program) -> None:
        raise NotImplementedError

    def set_pipeline(self, pipeline: Pipeline) -> None:
        """Use this pipeline for what follows."""
        context = self._context
        with context.lock:
            self._open()
            program = owned_by(context, pipeline, Pipeline, "the pipeline")._program
            self._check_pipeline(pipeline, program)
            context.quick.bind_pipeline(self._argument, pipeline.bind_point, wide(program.handle))
            self._contents.programs[program] = self._pipeline = pipeline
            self._program = program
            self._least_push = program._push_size
            self._needs = NOT_READY if program._bindings else program._push_size

    def push_constant(self, data: Any) -> None:
        """Hand the shader a shared struct's value, an array or bytes, which must cover its block.

        Every id in a struct is checked.
        """
        try:
            size, ids = data._daxa_size, data._daxa_ids
            # Python calls a local faster than an attribute that is no method.
            all_alive = self._alive
            if self._least_push <= size <= self._most_push and all_alive(ids):
                push = self._vk_push
                push(self._argument, self._layout, 0x7FFFFFFF, 0, size, data._daxa_data)
                self._pushed = size
                self._named += ids
                return
        except Exception:
            pass
        self._push_checked(data)

    def _push_checked(self, data: Any) -> None:
        context = self._context
        with context.lock:
            self._open()
            ids: list[int] = []
            if isinstance(data, Struct):
                check_struct(context, data)
                packed = bytes(data)[: max(data._daxa_size, 0)]
                ids += data._daxa_ids
            else:
                raw = as_bytes(context, data, ids)
                packed = raw[: self._most_push + 1].tobytes()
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
                self._pushed = size
                self._named += ids

    def _short_push(self, got: str) -> UsageError:
        return UsageError(
            f"{self._pipeline} has {self._least_push} bytes of push constants, and {got}. "
            "Call push_constant, after set_pipeline and after any render pass, with the struct "
            "that the shader declares."
        )

    def set_uniform_buffer(
        self, slot: int, buffer: BufferId, *, offset: int = 0, size: int | None = None
    ) -> None:
        """Show a range of a buffer to `DAXA_DECL_UNIFORM_BUFFER(slot)`, until it is set again."""
        limits = self._context.limits
        with self._context.lock:
            self._open()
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
            self._contents.uniforms[slot] = record, offset, length
            self._needs = NOT_READY

    @contextlib.contextmanager
    def label(self, name: str) -> Iterator[None]:
        """`with cmd.label("shadows"):` groups commands in debug tools."""
        context = self._context
        shown = context.physical.connection.has_debug_utils
        with context.lock:
            commands = self._open()
            label = vk.DebugUtilsLabelEXT(checks.text(name).encode(errors="replace"))
            if shown:
                context.vk.vkCmdBeginDebugUtilsLabelEXT(commands, label)
                self._labels += 1
        try:
            yield
        finally:
            with context.lock:
                if self._labels and not self._refusal:
                    self._end_labels(self._labels - 1)

    def _end_labels(self, keep: int = 0) -> None:
        while self._labels > keep:
            self._context.vk.vkCmdEndDebugUtilsLabelEXT(self._recording.handle)
            self._labels -= 1

    def _prepare(self, kind: type[Pipeline], command: str) -> Program:
        """Under the lock: check all that running the pipeline needs, and bind its sets."""
        self._open()
        pipeline, program = self._pipeline, self._program
        if program is None or not isinstance(pipeline, kind):
            current = f"and {pipeline} is set" if pipeline else "and none is set"
            raise UsageError(
                f"{command} needs a {kind.__name__}, {current}. Call set_pipeline first."
            )
        if self._pushed < program._push_size:
            raise self._short_push(f"{command} comes after {self._pushed} were pushed")
        if self._needs == NOT_READY:
            if program._bindings:
                self._bind_sets(pipeline, program)
            self._needs = program._push_size
        return program

    def _bind_sets(self, pipeline: Pipeline, program: Program) -> None:
        table_set, table = len(program._layouts), self._context.table
        sets = {
            index: self._users_set(pipeline, index, layout, program._bindings[index])
            for index, layout in enumerate(program._layouts)
            if index in program._bindings
        }
        if program._uses_table:
            sets[table_set] = table.set
        if program._uniforms:
            sets[table_set + 1] = self._uniform_set(pipeline, program._uniforms)
        bind = self._context.vk.vkCmdBindDescriptorSets
        for index, handle in sets.items():
            place = self._recording.handle, pipeline.bind_point, program.layout, index
            bind(*place, 1, vk.handle(handle), 0, None)

    def _users_set(
        self, pipeline: Pipeline, index: int, layout: SetLayout, used: Sequence[Binding]
    ) -> int:
        bound = self._contents.sets.get(index)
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

    def _uniform_set(self, pipeline: Pipeline, used: Iterable[Binding]) -> int:
        contents, ranges = self._contents, {}
        for block in used:
            slot = block.binding
            if slot not in contents.uniforms:
                raise UsageError(
                    f"{pipeline} reads '{block.name}' from uniform buffer slot {slot}, which "
                    f"nobody set. Call set_uniform_buffer({slot}, buffer) first."
                )
            buffer, offset, size = contents.uniforms[slot]
            if size < block.size:
                raise UsageError(
                    f"{pipeline} reads {block.size} bytes from uniform buffer slot {slot}, and "
                    f"the range of {buffer} there has {size}. Set a larger one."
                )
            ranges[slot] = buffer.handle, offset, size
        key = tuple(ranges.items())
        if key not in contents.uniform_sets:
            handle = self._recording.allocate_uniform_set()
            self._context.table.write(
                vk.WriteDescriptorSet(
                    *(handle, slot, 0, 1, vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER),
                    pBufferInfo=vk.array(vk.DescriptorBufferInfo, [span]),
                )
                for slot, span in ranges.items()
            )
            contents.uniform_sets[key] = handle
        return contents.uniform_sets[key]


def refuse(cls: type, names: Iterable[str], rule: str) -> None:
    """Give `cls` methods that raise. A `__getattr__` would slow all of its attributes."""
    for name in names:

        def method(
            self: object, *arguments: object, _name: str = name, **options: object
        ) -> NoReturn:
            raise UsageError(f"{_name} {rule}")

        setattr(cls, name, method)
