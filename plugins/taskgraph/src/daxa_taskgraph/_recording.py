"""Cutting a plan into command lists, and recording them."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Container, Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from daxa_core import (
    BufferId,
    CommandList,
    CommandRecorder,
    Queue,
    TimestampQueryPool,
)
from daxa_core.native import Section, Sections

from ._binding import MAX_REMEMBERED_SWAPS, Binding
from ._held import HeldIds
from ._plan import Step
from ._task import Task, check_result

# Each command list adds to the cost of a submit, so only this many are cut for finer reuse.
_MAX_EXTRA_LISTS = 7


class Segment(NamedTuple):
    """Steps that share a command list, and the numbers of the resources that they use.

    `run` is the number of the submission that it is part of, which it may be the last list of.
    """

    run: int
    queue: Queue
    steps: Sequence[Step]
    resources: tuple[int, ...]
    static: bool
    is_last: bool


def cut_into_segments(run: int, steps: Sequence[Step], swapped: Container[int]) -> list[Segment]:
    """Part static tasks from the others, and if that takes few lists, by what they can swap."""

    def outside(step: Step) -> set[int]:
        used = (attachment.resource for attachment in step.task._attachments)
        return {resource._number for resource in used if resource._recipe is None}

    def parts(signature: Callable[[Step], Hashable | set[int]]) -> list[list[Step]]:
        groups = itertools.groupby(steps, lambda step: step.task._static and (signature(step),))
        return [list(group) for _, group in groups]

    chosen = parts(lambda step: None)
    for signature in (outside, lambda step: {n for n in outside(step) if n in swapped}):
        if len(finer := parts(signature)) <= len(chosen) + _MAX_EXTRA_LISTS:
            chosen = finer
            break
    segments = []
    for part in chosen:
        used = {each.resource._number for step in part for each in step.task._attachments}
        first, is_last = part[0].task, part is chosen[-1]
        segments.append(Segment(run, first.queue, part, tuple(used), first._static, is_last))
    return segments


class Recorder:
    """Runs the callbacks of a segment, with all that can be kept from one time to the next."""

    def __init__(self, segment: Segment, binding: Binding, clock: TimestampQueryPool | None):
        self.segment, self.binding = segment, binding
        self._clock = None if segment.queue is Queue.TRANSFER else clock
        # The scratch buffers of the latest recording, for the caller to take and destroy.
        self.scratch: list[BufferId] = []
        # The ids that commands last named, where each task's began, and the binding's version.
        # They were found to be declared, so the same again need no check.
        self._checked: tuple[list[int], list[int], int] | None = None

    @functools.cached_property
    def _tasks(self) -> list[Task]:
        return [Task(task, self.binding, self.scratch) for task, _ in self.segment.steps]

    @functools.cached_property
    def _sections(self) -> Sections:
        ids, sections = self.binding.ids, []
        for task, barrier in self.segment.steps:
            memory, discards = barrier or ((), ())
            sections.append(Section(task.name, memory, [(ids[n], masks) for n, masks in discards]))
        return Sections(self.binding.device, sections)

    def record(self) -> CommandList:
        segment, device = self.segment, self.binding.device
        begin = device.create_command_recorder if segment.static else device.record
        cmd = begin(queue=segment.queue)
        try:
            native = cmd.native
            # Also those that no command names: a shader may reach them through another buffer.
            native.use(map(self.binding.ids.__getitem__, segment.resources), "the graph")
            starts = self._run_callbacks(cmd)
            self._check_declared(native.named_ids(), starts)
            if not segment.is_last:
                native.omit_closing_barrier()
            return cmd.complete()
        finally:
            cmd.discard()

    def _run_callbacks(self, cmd: CommandRecorder) -> list[int]:
        """Return, for each task, how many ids the commands had named before it."""
        sections = self._sections.record(cmd)
        if self._clock:
            sections = self._timing(sections, cmd, self._clock)
        if self.binding.device.debug:
            sections = self._declaring(sections, cmd)
        starts: list[int] = []
        task = self._tasks[0]
        try:
            # This is the loop that a frame spends its time in. A section is begun before its task
            # is taken, so that what is wrong with the recorder is laid to the task before.
            for start, task in zip(sections, self._tasks):  # noqa: B905
                starts.append(start)
                task._cmd, callback = cmd, task._callback
                result = callback(task)
                if result is not None:
                    check_result(result)
                task._cmd = task._blob = None
        except Exception as error:
            explained = task._explain(error)
            if explained is error:
                raise
            raise explained from None
        finally:
            task._cmd = task._blob = None
        return starts

    def _timing(
        self, sections: Iterator[int], cmd: CommandRecorder, clock: TimestampQueryPool
    ) -> Iterator[int]:
        for start, (task, _) in zip(sections, self.segment.steps, strict=True):
            cmd.write_timestamp(clock, 2 * task._number)
            yield start
            cmd.write_timestamp(clock, 2 * task._number + 1)

    def _declaring(self, sections: Iterator[int], cmd: CommandRecorder) -> Iterator[int]:
        for start, (task, _) in zip(sections, self.segment.steps, strict=True):
            cmd.native.declare(self.binding.declaration(task))
            yield start

    def _check_declared(self, named: list[int], starts: list[int]) -> None:
        found = named, starts, self.binding.version
        if found != self._checked:
            ends = [*starts[1:], len(named)]
            for (task, _), start, end in zip(self.segment.steps, starts, ends, strict=True):
                self.binding.check_declared(task, named[start:end])
            self._checked = found


class StaticList:
    """A static segment's commands, with the views and scratch buffers that they name."""

    def __init__(self, recorder: Recorder) -> None:
        binding, resources = recorder.binding, recorder.segment.resources
        self._scratch = HeldIds(binding.device)
        try:
            self.commands = recorder.record()
        finally:
            self._scratch.ids += recorder.scratch
            recorder.scratch.clear()
        # What each of its handles stood for when it was recorded.
        self.ids = {number: binding.ids[number] for number in resources}
        # Never read: it keeps the views alive after the binding has forgotten them.
        self._views = binding.views_in_use(resources)


class StaticLists:
    """A static segment's lists: one for each set of resources that it has lately been given."""

    def __init__(
        self, recorder: Recorder, swapped: Container[int], older: StaticLists | None
    ) -> None:
        self._recorder, segment = recorder, recorder.segment
        # The handles of the segment that get swapped.
        self.swapped = tuple(number for number in segment.resources if number in swapped)
        # The executor clears this when one of `swapped` changes.
        self.latest: StaticList | None = None
        # By the ids of `swapped`, with the latest to execute last.
        self._lists: dict[tuple[Any, ...], StaticList] = {}
        if older and len(older._recorder.segment.steps) == len(segment.steps):
            self._lists = {self._key(each.ids): each for each in older._lists.values()}

    def _key(self, ids: Sequence[Any] | dict[int, Any]) -> tuple[Any, ...]:
        return tuple(map(ids.__getitem__, self.swapped))

    def commands(self) -> CommandList:
        if self.latest is None or not self.latest.commands.is_current:
            key = self._key(self._recorder.binding.ids)
            found = self._lists.pop(key, None)
            if found is None or not found.commands.is_current:
                usable = [each for each in self._lists.items() if each[1].commands.is_current]
                self._lists = dict(usable[1 - MAX_REMEMBERED_SWAPS :])
                found = StaticList(self._recorder)
            self.latest = self._lists[key] = found
        return self.latest.commands
