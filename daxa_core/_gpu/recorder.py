"""Recording commands, and the list that results."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import _checks as checks
from .. import vk
from .._errors import UsageError
from .._ids import BufferId, ImageId, ImageViewId
from . import barriers
from .attachments import Attachment, PassDescription
from .commands import Contents, blocked, refuse
from .enums import PipelineStage
from .handle import Handle, owned_by
from .host_data import check_ids
from .pipeline import ComputePipeline, Pipeline, Program
from .raster_pipeline import RasterPipeline
from .recording import Recording
from .render_pass import RenderPass
from .sync import Submission, TimestampQueryPool
from .transfer_commands import TransferCommands

if TYPE_CHECKING:
    from .device import Device

_FINISHED = "this recorder is finished. Start another with device.record()."
_IN_PASS = (
    "a render pass is open, and takes all commands until it ends. Leave its `with` block first."
)
Target = Attachment | ImageId | ImageViewId


class CommandsInfo(NamedTuple):
    """What `info()` of a recorder or a command list returns."""

    name: str


class CommandRecorder(TransferCommands):
    """Records commands, on one thread at a time.

    Commands may overlap on the device: put a `barrier()` between one that writes and one that
    uses the result. Submissions need none between them. As a `with` block, it submits on
    leaving, and an exception discards it.

    Attributes:
        name: For messages and debug tools.
        submission: What its `with` block submitted, once that has ended.
    """

    __slots__ = ("_finished", "_reusable", "_vk_dispatch", "name", "submission")

    def __init__(self, device: Device, name: str, reusable: bool) -> None:
        self._finished = True
        self.name = checks.text(name)
        self.submission: Submission | None = None
        self._reusable = reusable
        context = device._context
        with context.lock:
            context.check()
            if context.dropped:
                context.collect()
            super().__init__(device, Recording.begin(context, reusable), Contents())
            self._finished = False
            if name:
                context.set_name(vk.OBJECT_TYPE_COMMAND_BUFFER, self._recording.handle, name)

    def _resume(self) -> None:
        super()._resume()
        self._vk_dispatch = blocked

    def _block(self, refusal: str) -> None:
        super()._block(refusal)
        self._vk_dispatch = blocked

    def __del__(self) -> None:
        if not getattr(self, "_finished", True):
            self._context.dropped.append(self._recording)
            recorded = self._named or self._contents.programs
            if recorded and not self._reusable and not self._context.failure:
                advice = "device.record() was dropped, and ran nothing. Use it in a `with` block."
                warnings.warn(advice, ResourceWarning, stacklevel=1)

    def __enter__(self) -> CommandRecorder:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if self._finished:
            return
        context = self._context
        try:
            if kind is None:
                context.timeline.throttle()
                with context.lock:
                    self._end()
                    self.submission = Submission(self._device, context.submit([self._recording]))
        finally:
            self.discard()
        if context.messages and kind is None:
            context.raise_messages()

    def info(self) -> CommandsInfo:
        """Its name."""
        return CommandsInfo(self.name)

    def _end(self) -> None:
        self._open()
        if self._labels:
            self._end_labels()
        self._block(_FINISHED)
        self._recording.end()

    def complete(self) -> CommandList:
        """Finish, and return a list for `device.submit`."""
        return CommandList(self)

    def _complete(self) -> None:
        self._open()
        try:
            self._end()
        except BaseException:
            self.discard()
            raise
        self._finished = True

    def discard(self) -> None:
        """Finish, and drop what was recorded. Discarding again does nothing."""
        with self._context.lock:
            if not self._finished:
                self._finished = True
                if self._refusal is not _FINISHED:
                    self._recording.block(_FINISHED)
                    self._block(_FINISHED)
                # The name of a `with` block outlives it, and must not hold a plugin's memory.
                self._contents.kept.clear()
                if not self._context.disowned:
                    self._recording.let_go()

    def _check_pipeline(self, pipeline: Pipeline, program: Program) -> None:
        if isinstance(pipeline, RasterPipeline):
            raise UsageError(
                f"{pipeline} draws, so set it inside `with cmd.render_pass(...) as rp`."
            )
        # The quick dispatch must not run a plugin's kind of pipeline.
        compute = isinstance(pipeline, ComputePipeline)
        self._vk_dispatch = self._context.quick.dispatch if compute else blocked

    def dispatch(self, x: int = 1, y: int = 1, z: int = 1) -> None:
        """Run x * y * z workgroups of the compute pipeline."""
        try:
            # Every device allows counts below 65,536.
            if self._pushed >= self._needs and not (x | y | z) >> 16:
                dispatch = self._vk_dispatch
                dispatch(self._argument, x, y, z)
                return
        except Exception:
            pass
        with self._context.lock:
            self._prepare(ComputePipeline, "dispatch")
            self._vk_dispatch = self._context.quick.dispatch
            most = self._context.limits.max_compute_work_group_count
            self._context.vk.vkCmdDispatch(
                self._recording.handle,
                checks.integer(x, "the workgroup count x", 0, most[0]),
                checks.integer(y, "the workgroup count y", 0, most[1]),
                checks.integer(z, "the workgroup count z", 0, most[2]),
            )

    def dispatch_indirect(self, buffer: BufferId, *, offset: int = 0) -> None:
        """Dispatch as many workgroups as three `uint32` in a buffer say."""
        with self._context.lock:
            self._prepare(ComputePipeline, "dispatch_indirect")
            record = self._buffer(buffer, "the buffer of workgroup counts")
            offset, _ = record.span(offset, 12, "offset", 4)
            self._context.vk.vkCmdDispatchIndirect(self._recording.handle, record.handle, offset)

    def barrier(
        self,
        *,
        src: PipelineStage = PipelineStage.ALL_COMMANDS,
        dst: PipelineStage = PipelineStage.ALL_COMMANDS,
        discard: Iterable[ImageId] = (),
    ) -> None:
        """Let earlier work of the `src` stages finish before later work of the `dst` stages.

        `discard` lists placed images that take over their memory here, with undefined content.
        """
        with self._context.lock:
            if src is dst is PipelineStage.ALL_COMMANDS and type(discard) is tuple and not discard:
                self._open()
                self._context.quick.barrier(self._argument, barriers.FULL)
                return
            before, after = _stages(src, "src"), _stages(dst, "dst")
            masks = before, barriers.WRITE, after, barriers.READ_WRITE
            self.native.barrier([masks], [(id, masks) for id in checks.items(discard, "discard")])

    def write_timestamp(
        self,
        pool: TimestampQueryPool,
        index: int,
        *,
        stage: PipelineStage = PipelineStage.ALL_COMMANDS,
    ) -> None:
        """Note the time at which earlier commands have passed `stage`."""
        context = self._context
        with context.lock:
            commands = self._open()
            pool = owned_by(context, pool, TimestampQueryPool, "pool")
            index = checks.integer(index, f"the index into {pool}", 0, pool._count - 1)
            if (bit := _stages(stage, "stage")).bit_count() > 1:
                raise UsageError("a timestamp takes one stage. Write one for each.")
            self._contents.kept.append(pool)
            context.vk.vkCmdResetQueryPool(commands, pool._handle, index, 1)
            context.vk.vkCmdWriteTimestamp2(commands, bit, pool._handle, index)

    def render_pass(
        self,
        *,
        color: Sequence[Target] | Target = (),
        depth: Target | None = None,
        size: tuple[int, int] | None = None,
    ) -> RenderPass:
        """Begin a pass that draws to these targets, as `with cmd.render_pass(...) as rp:`.

        `size` narrows it to the top left of the targets; with no target it is required.
        """
        with self._context.lock:
            self._open()
            description = PassDescription(self._context, color, depth, size)
            self._block(_IN_PASS)
            return RenderPass(self, description)


def _stages(value: Any, what: str) -> int:
    if not (stages := checks.member(value, PipelineStage, what)):
        raise UsageError(f"{what} is empty. Name a PipelineStage, or leave it out.")
    return int(stages)


class CommandList(Handle):
    """Finished commands. One from `create_command_recorder` can be submitted many times."""

    def __init__(self, recorder: CommandRecorder) -> None:
        context = recorder._context
        self.device, self.name = recorder._device, recorder.name
        self._contents = recorder._contents
        self._reusable = recorder._reusable
        self._submitted = False
        self._replaced_at = -1
        with context.lock:
            recorder._complete()
            self._recording = recorder._recording
            # What was destroyed during the recording is held for the first submission only.
            self._held = self._ids - context.alive if self._recording.zombies else set()
            self._checked_at = -1 if self._held else context.destroyed_count

    @functools.cached_property
    def _ids(self) -> set[int]:
        """Most lists are submitted before anything is destroyed, and never need this."""
        return set(self._contents.ids)

    def __del__(self) -> None:
        if hasattr(self, "_recording"):
            self.device._context.dropped.append(self._recording)

    def info(self) -> CommandsInfo:
        """Its name."""
        return CommandsInfo(self.name)

    def _dead_ids(self) -> set[int]:
        context = self.device._context
        if self._checked_at == context.destroyed_count:
            return set()
        # Asking only about what died since keeps a long list as cheap to submit as a short one.
        since, lately = context.destroyed_count - self._checked_at, context.lately_destroyed
        if self._checked_at >= 0 and since <= len(lately):
            dead = self._ids.intersection(islice(lately, since))
        else:
            dead = self._ids - context.alive
        if not dead:
            self._checked_at = context.destroyed_count
        return dead if self._submitted else dead - self._held

    @property
    def is_current(self) -> bool:
        """False once it names a destroyed resource, or a pipeline that has been replaced."""
        context = self.device._context
        with context.lock:
            if context.failure:
                context.check()
            if self._replaced_at != context.replaced_count:
                programs = self._contents.programs.items()
                if any(pipeline._program is not program for program, pipeline in programs):
                    return False
                self._replaced_at = context.replaced_count
            return self._checked_at == context.destroyed_count or not self._dead_ids()

    def _check_submit(self, times: int) -> None:
        if not self._reusable and (self._submitted or times > 1):
            raise UsageError(
                f"{self} comes from device.record(), so it can be submitted once. Use "
                "create_command_recorder() for a reusable list."
            )
        if dead := self._dead_ids():
            check_ids(self.device._context, sorted(dead), str(self))


_DRAWS = [name for name in vars(RenderPass) if name.startswith(("draw", "set_"))]
_OUTSIDE = [name for name in vars(TransferCommands) if not name.startswith("_")]
_OUTSIDE += ["dispatch", "dispatch_indirect", "barrier", "write_timestamp", "render_pass"]
refuse(CommandRecorder, _DRAWS, "belongs in a render pass: `with cmd.render_pass(...) as rp`.")
refuse(
    RenderPass, _OUTSIDE, "cannot be in a render pass. Record it on the recorder, outside the pass."
)
