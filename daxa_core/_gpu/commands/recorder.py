"""Recording commands, and the list that results."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from typing import Any

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..._ids import BufferId, ImageId, ImageViewId
from ..lifetime.handle import owned_by
from ..pipelines.pipeline import ComputePipeline, Pipeline, Program
from ..pipelines.pushed import NO_PUSH
from ..pipelines.raster_pipeline import RasterPipeline
from ..queue.query_pools import OcclusionQueryPool, StatisticsQueryPool, TimestampQueryPool
from ..queue.semaphores import SemaphoreUse, Signals, Waits
from ..queue.submission import Submission
from ..values import barriers
from ..values.enums import PipelineStage, Queue
from ..values.watching import Indirect
from .attachments import Attachment, PassDescription
from .command_list import CommandList, CommandsInfo
from .commands import refuse
from .draw_state import DrawState
from .dropped import warn_of_dropped
from .render_pass import RenderPass
from .state import Contents, RecordingDevice, blocked
from .submitting import submit_with
from .transfer_commands import TransferCommands
from .watch import Watch, grid_limits

_FINISHED = "this recorder is finished. Start another with device.record()."
_IN_PASS = (
    "a render pass is open, and takes all commands until it ends. Leave its `with` block first."
)
# The stages that a queue other than the main one has.
_COPYING = PipelineStage.ALL_COMMANDS | PipelineStage.TRANSFER
_COMPUTING = _COPYING | PipelineStage.COMPUTE_SHADER | PipelineStage.DRAW_INDIRECT
Target = Attachment | ImageId | ImageViewId


class CommandRecorder(TransferCommands):
    """Records commands, on one thread at a time.

    Commands may overlap on the device: put a `barrier()` between one that writes and one that
    uses the result. Submissions to one queue need none between them. As a `with` block, it
    submits on leaving, and an exception discards it.

    Attributes:
        name: For messages and debug tools.
        submission: What its `with` block submitted, once that has ended.
    """

    __slots__ = (
        "_finished",
        "_origin",
        "_reusable",
        "_semaphores",
        "_vk_dispatch",
        "name",
        "submission",
    )

    def __init__(
        self,
        device: RecordingDevice,
        name: str,
        reusable: bool,
        queue: Queue | str = Queue.MAIN,
        semaphores: tuple[Waits, Signals] | None = None,
    ) -> None:
        # Whether its recording has been submitted, discarded, or handed to a list.
        self._finished = True
        self.name = checks.text(name)
        # Who called the device's method that calls this.
        caller = sys._getframe(2)
        self._origin = caller.f_globals, caller.f_code.co_filename, caller.f_lineno
        # `Any` stands for None, so that `cmd.submission.wait()` after the block passes type checks.
        self.submission: Submission | Any = None
        self._reusable = reusable
        # What its `with` block's submission waits for and signals.
        self._semaphores = semaphores
        logical, queues = device._logical, device._queues
        with logical.lock:
            if logical.failure or device._garbage.dropped:
                logical.check()
                device._garbage.collect()
            main = queue is Queue.MAIN
            chosen = queues.main if main else queues.get(checks.member(queue, Queue, "queue"))
            super().__init__(device, chosen.recordings.begin(reusable), Contents(chosen))
            self._finished = False
            if logical.watcher:
                recording, table = self._recording, self._resources.table
                watcher = recording.watcher = logical.watcher.begin(chosen.kind, recording.handle)
                self._contents.watch = Watch(
                    watcher, logical, table, recording, self._contents.sets
                )
                self._resume()
            if name:
                logical.set_name(vk.OBJECT_TYPE_COMMAND_BUFFER, self._recording.handle, name)

    def _resume(self) -> None:
        super()._resume()
        self._vk_dispatch = blocked

    def _block(self, refusal: str) -> None:
        super()._block(refusal)
        self._vk_dispatch = blocked

    def __del__(self) -> None:
        if not getattr(self, "_finished", True):
            self._device._garbage.dropped.append(self._recording)
            self._warn_of_loss()

    def _warn_of_loss(self) -> None:
        if (self._named or self._contents.programs) and not self._logical.failure:
            warn_of_dropped(self._origin, self._reusable)

    def __enter__(self) -> CommandRecorder:
        return self

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if self._finished:
            return
        logical = self._logical
        try:
            if kind is None:
                self._submit()
        finally:
            self.discard()
        if logical.messages and kind is None:
            logical.raise_messages()

    def _submit(self) -> None:
        device, queue = self._device, self._contents.queue
        queues = device._queues
        queues.before_submit(queue)
        with self._logical.lock:
            self._end()
            if self._semaphores is None and queue is queues.main:
                number = queues.submit(queue, [self._recording])
            else:
                use = SemaphoreUse(device, queue, *self._semaphores or ((), ()))
                number = submit_with(device, queue, [self._recording], [self._contents], use)
            self.submission = Submission(device, number, queue)

    def info(self) -> CommandsInfo:
        """Its name."""
        return CommandsInfo(self.name)

    def _end(self) -> None:
        self._open()
        if self._labels:
            self._end_labels()
        if self._contents.queries:
            self._contents.queries.end_all(in_pass=False)
        self._block(_FINISHED)
        self._recording.end()

    def complete(self) -> CommandList:
        """Finish, and return a list for `device.submit`."""
        if self._semaphores is not None:
            raise UsageError(
                "wait= and signal= of device.record() serve its `with` block. For a list, pass "
                "them to device.submit."
            )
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
        with self._logical.lock:
            if not self._finished:
                self._finished = True
                if self._refusal is not _FINISHED:
                    self._recording.block(_FINISHED)
                    self._block(_FINISHED)
                # The name of a `with` block outlives it, and must not hold a plugin's memory.
                self._contents.kept.clear()
                if not self._logical.forked:
                    self._recording.close()

    def _check_pipeline(self, pipeline: Pipeline, program: Program) -> None:
        if isinstance(pipeline, RasterPipeline):
            raise UsageError(
                f"{pipeline} draws, so set it inside `with cmd.render_pass(...) as rp`."
            )
        # The quick dispatch must not run a plugin's kind of pipeline.
        compute = isinstance(pipeline, ComputePipeline)
        self._vk_dispatch = self._logical.quick.dispatch if compute else blocked
        self._quick_kind = ComputePipeline if compute else None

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
        with self._logical.lock:
            self._prepare(ComputePipeline, "dispatch", (x, y, z))
            self._vk_dispatch = self._logical.quick.dispatch
            most = self._logical.limits.max_compute_work_group_count
            self._logical.vk.vkCmdDispatch(
                self._recording.handle,
                checks.integer(x, "the workgroup count x", 0, most[0]),
                checks.integer(y, "the workgroup count y", 0, most[1]),
                checks.integer(z, "the workgroup count z", 0, most[2]),
            )

    def dispatch_indirect(self, buffer: BufferId, *, offset: int = 0) -> None:
        """Dispatch as many workgroups as three `uint32` in a buffer say."""
        with self._logical.lock:
            self._prepare(ComputePipeline, "dispatch_indirect", (None,))
            record = self._buffer(buffer, "the buffer of workgroup counts")
            offset, _ = record.span(offset, 12, "offset", 4)
            handle = record.handle
            if watch := self._contents.watch:
                limits = grid_limits(
                    "workgroups", self._logical.limits.max_compute_work_group_count
                )
                handle, offset, _ = watch.indirect(Indirect(record.id, offset, 12, limits), record)
            self._logical.vk.vkCmdDispatchIndirect(self._recording.handle, handle, offset)

    def barrier(
        self,
        *,
        src: PipelineStage | str = PipelineStage.ALL_COMMANDS,
        dst: PipelineStage | str = PipelineStage.ALL_COMMANDS,
        discard: Iterable[ImageId] = (),
    ) -> None:
        """Let earlier work of the `src` stages finish before later work of the `dst` stages.

        `discard` lists placed images that take over their memory here, with undefined content.
        """
        with self._logical.lock:
            if src is dst is PipelineStage.ALL_COMMANDS and type(discard) is tuple and not discard:
                self._open()
                if self._contents.watch:
                    self._contents.watch.watcher.barrier([barriers.EVERYTHING])
                self._logical.quick.barrier(self._argument, barriers.FULL)
                return
            before, after = self._stages(src, "src"), self._stages(dst, "dst")
            masks = before, barriers.WRITE, after, barriers.READ_WRITE
            self.native.barrier([masks], [(id, masks) for id in checks.items(discard, "discard")])

    def write_timestamp(
        self,
        pool: TimestampQueryPool,
        index: int,
        *,
        stage: PipelineStage | str = PipelineStage.ALL_COMMANDS,
    ) -> None:
        """Note the time at which earlier commands have passed `stage`."""
        logical = self._logical
        with logical.lock:
            commands = self._open()
            self._require_queue(Queue.COMPUTE, "write_timestamp")
            pool = owned_by(logical, pool, TimestampQueryPool, "pool")
            index = checks.integer(index, f"the index into {pool}", 0, pool._count - 1)
            if (bit := self._stages(stage, "stage")).bit_count() > 1:
                raise UsageError("a timestamp takes one stage. Write one for each.")
            self._contents.kept.append(pool)
            logical.vk.vkCmdResetQueryPool(commands, pool._handle, index, 1)
            logical.vk.vkCmdWriteTimestamp2(commands, bit, pool._handle, index)

    def reset_queries(self, pool: OcclusionQueryPool | StatisticsQueryPool) -> None:
        """Forget the pool's results, so that later render passes can use each of its queries."""
        with self._logical.lock:
            self._queries("reset_queries").reset(pool)

    def render_pass(
        self,
        *,
        color: Sequence[Target] | Target = (),
        depth: Target | None = None,
        size: tuple[int, int] | None = None,
        views: int = 1,
    ) -> RenderPass:
        """Begin a pass that draws to these targets, as `with cmd.render_pass(...) as rp:`.

        `size` narrows it to the top left of the targets; with no target it is required. With
        `views`, each draw goes to that many layers, and its shaders see which as the view index.
        """
        with self._logical.lock:
            self._open()
            self._require_queue(Queue.MAIN, "a render pass")
            description = PassDescription(self._resources.images, color, depth, size, views)
            if (
                description.targets.view_mask
                and (queries := self._contents.queries)
                and queries.open
            ):
                raise UsageError(
                    "a pass with views= cannot begin in a query. Begin the query in it."
                )
            self._block(_IN_PASS)
            self._contents.sets.targets = description.views
            begun = RenderPass(self, description)
            # The pass takes over the push, which a later dispatch must not take for its own.
            begun._last_push, self._last_push = self._last_push, NO_PUSH
            return begun

    def _stages(self, value: Any, what: str) -> int:
        if not (stages := checks.member(value, PipelineStage, what)):
            raise UsageError(f"{what} is empty. Name a PipelineStage, or leave it out.")
        if self.queue is not Queue.MAIN and int(stages) & ~int(_COPYING):
            needed = Queue.MAIN if int(stages) & ~int(_COMPUTING) else Queue.COMPUTE
            self._require_queue(needed, f"the stage that {what}= names")
        return int(stages)


_DRAWS = [
    name for name in {**vars(DrawState), **vars(RenderPass)} if name.startswith(("draw", "set_"))
]
_OUTSIDE = [name for name in vars(TransferCommands) if not name.startswith("_")]
_OUTSIDE += ["dispatch", "dispatch_indirect", "barrier", "write_timestamp", "render_pass"]
_OUTSIDE += ["reset_queries"]
refuse(CommandRecorder, _DRAWS, "belongs in a render pass: `with cmd.render_pass(...) as rp`.")
refuse(
    RenderPass, _OUTSIDE, "cannot be in a render pass. Record it on the recorder, outside the pass."
)
