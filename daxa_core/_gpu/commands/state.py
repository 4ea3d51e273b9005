"""What a recorder or a pass knows of its recording, and the checks before a pipeline runs."""

from __future__ import annotations

import numbers
import weakref
from collections.abc import Sequence
from typing import Any, NoReturn

from ..._errors import UsageError
from ..pipelines.pipeline import Pipeline, PipelineDevice, Program
from ..pipelines.pushed import NO_PUSH
from ..queue.device_queue import DeviceQueue
from ..queue.queues import DeviceWithQueues
from ..queue.recording import Recording
from ..resources.buffers import Buffer
from ..resources.pools import Resources
from ..values.enums import Queue
from .queries import Queries
from .sets import Sets
from .watch import Watch

# More than any push covers, so that a dispatch or a draw takes its slow path.
NOT_READY = 1 << 20


class RecordingDevice(PipelineDevice, DeviceWithQueues):
    _resources: Resources


class Contents:
    """What the commands of one recording refer to. Its recorder and its passes share it.

    Attributes:
        queue: The queue that they are for.
        ids: The ids that they name, in order and with repeats.
        kept: Objects that must live as long as they can run.
        programs: The builds that they use, each with the pipeline that had it then.
        queries: The state of their queries, once they have one.
        sets: The descriptor sets and uniform buffers that are set now.
        watch: With debugging on, what tells the watcher of each command.
    """

    __slots__ = ("ids", "kept", "programs", "queries", "queue", "sets", "watch")

    def __init__(self, queue: DeviceQueue) -> None:
        self.queue = queue
        self.ids: list[int] = []
        self.kept: list[object] = []
        self.programs: dict[Program, Pipeline] = {}
        self.queries: Queries | None = None
        self.sets = Sets()
        self.watch: Watch | None = None


def blocked(*arguments: object) -> NoReturn:
    """Stands in for the quick functions of a recorder that takes no commands."""
    raise TypeError


class CommandState:
    """One thread uses it at a time. Another may block it, under the lock, by closing the device.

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
        "_device",
        "_has_table",
        "_labels",
        "_last_push",
        "_layout",
        "_least_push",
        "_logical",
        "_most_push",
        "_named",
        "_needs",
        "_pipeline",
        "_program",
        "_pushed",
        "_quick_kind",
        "_recording",
        "_refusal",
        "_resources",
        "_usual_push",
        "_vk_push",
        "_wide",
    )
    _is_pass = False

    def __init__(self, device: RecordingDevice, recording: Recording, contents: Contents) -> None:
        self._device = device
        self._logical = device._logical
        self._resources = resources = device._resources
        self._recording = recording
        self._contents = contents
        # Shortcuts for the quick methods, which never change.
        self._argument = recording.argument
        self._layout = resources.table.layout_argument
        self._most_push = resources.table.push_size
        self._alive = resources.registry.alive.issuperset
        self._named = contents.ids
        self._wide = resources.registry.wide.keys()
        # The pipeline that is set, and the build that it had then.
        self._pipeline: Pipeline | None = None
        self._program: Program | None = None
        # The bytes of push constants that it takes, and the bytes of the last push if that is
        # known to fit it, or else 0.
        self._least_push = self._pushed = 0
        # The last push, and the usual one that is known to fit the pipeline.
        self._last_push = self._usual_push = NO_PUSH
        # Whether the table is bound for dispatches, with the layout that most pipelines share.
        self._has_table = False
        # How many debug labels are open.
        self._labels = 0
        self._resume()

    def __reduce__(self) -> str:
        raise UsageError("a recorder or a pass cannot be copied or pickled. Start another.")

    def _resume(self) -> None:
        # Why it takes no commands, if it does not.
        self._refusal = ""
        # What `_pushed` must reach for a quick dispatch or draw.
        self._needs = NOT_READY
        # The class of pipeline that can be set with no further check.
        self._quick_kind: type[Pipeline] | None = None
        self._recording.writer = weakref.ref(self)
        copies_only = self._contents.queue.kind is Queue.TRANSFER
        self._vk_push = (
            blocked if copies_only else (self._contents.watch or self._logical.quick).push
        )

    def _block(self, refusal: str) -> None:
        self._refusal = refusal
        self._needs = NOT_READY
        self._vk_push = blocked
        self._quick_kind = None

    def _forget_state(self) -> None:
        """Under the lock: be as a new recorder, with no pipeline, push or sets."""
        self._pipeline = self._program = None
        self._least_push = self._pushed = 0
        self._last_push = self._usual_push = NO_PUSH
        self._needs = NOT_READY
        sets = self._contents.sets
        if sets.bound or sets.uniforms:
            sets.bound.clear()
            sets.uniforms.clear()

    def _warn_of_loss(self) -> None:
        """Called when its commands can no longer be submitted."""

    def _open(self) -> int:
        """Under the lock: the command buffer, if it takes commands."""
        if self._refusal:
            self._logical.check()
            raise UsageError(self._refusal)
        return self._recording.handle

    def _require_queue(self, needed: Queue, command: str) -> None:
        """Refuse what only `needed` and the main queue take. Every device has this same rule."""
        kind = self._contents.queue.kind
        if kind is not Queue.MAIN and kind is not needed:
            instead = 'queue="main"' + ' or "compute"' * (needed is Queue.COMPUTE)
            raise UsageError(
                f"{command} cannot run on the {kind.value} queue. Record it with {instead}."
            )

    def _buffer(self, id: Any, what: str) -> Buffer:
        buffer = self._resources.buffers.get(id, what)
        self._named.append(buffer.id)
        return buffer

    def _queries(self, command: str) -> Queries:
        """Under the lock: the state of the queries, for a command that changes it."""
        commands, contents = self._open(), self._contents
        self._require_queue(Queue.MAIN, command)
        contents.queries = contents.queries or Queries(
            self._logical, commands, contents.kept, contents.programs
        )
        return contents.queries

    def _short_push(self, got: str) -> UsageError:
        return UsageError(
            f"{self._pipeline} has {self._least_push} bytes of push constants, and {got}. "
            "Call push_constant, after set_pipeline and after any render pass, with the struct "
            "that the shader declares."
        )

    def _prepare(self, kind: type[Pipeline], command: str, counts: Sequence[Any]) -> Program:
        """Under the lock: check all that running the pipeline needs, and bind its sets.

        If one of the command's `counts` is zero, no shader runs, and so its pointers may be null.
        None stands for a count that the device reads from a buffer.
        """
        self._open()
        pipeline, program = self._pipeline, self._program
        if program is None or not isinstance(pipeline, kind):
            self._require_queue(Queue.COMPUTE, command)
            current = f"and {pipeline} is set" if pipeline else "and none is set"
            raise UsageError(
                f"{command} needs a {kind.__name__}, {current}. Call set_pipeline first."
            )
        if self._pushed < program._push_size:
            push, check = self._last_push, program._push_check
            if push.size < program._push_size:
                raise self._short_push(f"{command} comes after {push.size} were pushed")
            if all(each for each in counts if isinstance(each, numbers.Integral)):
                held, is_indirect = self._recording.held, any(each is None for each in counts)
                if check.check(push, self._logical, self._resources, held, is_indirect):
                    self._pushed, self._usual_push = push.size, check.usual
        if self._needs == NOT_READY:
            if watch := self._contents.watch:
                watch.run(command, pipeline, program, self._named)
                return program
            if program._bindings:
                table = self._resources.table
                self._contents.sets.bind(self._logical, table, self._recording, pipeline, program)
                self._has_table = program._binds_only_table and kind is self._quick_kind
            self._needs = program._push_size
        return program
