"""Cutting a plan into command lists, and recording them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Container, Hashable, Sequence
from typing import Any, NamedTuple

from daxa_core import (
    BufferId,
    CommandList,
    CommandRecorder,
    DaxaError,
    Queue,
    TimestampQueryPool,
    UsageError,
)

from ._binding import MAX_REMEMBERED_SWAPS, Binding
from ._declarations import TaskHandle, blame
from ._held import HeldIds
from ._plan import Step
from ._task import Task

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


class StaticList:
    """A static segment's commands, with the views and scratch buffers that they name."""

    def __init__(self, segment: Segment, binding: Binding, clock: TimestampQueryPool | None):
        self._scratch = HeldIds(binding.device)
        self.commands = record(segment, binding, clock, self._scratch.ids.append)
        # What each of its handles stood for when it was recorded.
        self.ids = {number: binding.ids[number] for number in segment.resources}
        # Never read: it keeps the views alive after the binding has forgotten them.
        self._views = binding.views_in_use(segment.resources)


class StaticLists:
    """A static segment's lists: one for each set of resources that it has lately been given."""

    def __init__(
        self, segment: Segment, swapped: Container[int], older: StaticLists | None
    ) -> None:
        self._segment = segment
        # The handles of the segment that get swapped.
        self.swapped = tuple(number for number in segment.resources if number in swapped)
        # The executor clears this when one of `swapped` changes.
        self.latest: StaticList | None = None
        # By the ids of `swapped`, with the latest to execute last.
        self._lists: dict[tuple[Any, ...], StaticList] = {}
        if older and len(older._segment.steps) == len(segment.steps):
            self._lists = {self._key(each.ids): each for each in older._lists.values()}

    def _key(self, ids: Sequence[Any] | dict[int, Any]) -> tuple[Any, ...]:
        return tuple(map(ids.__getitem__, self.swapped))

    def commands(self, binding: Binding, clock: TimestampQueryPool | None) -> CommandList:
        if self.latest is None or not self.latest.commands.is_current:
            key = self._key(binding.ids)
            found = self._lists.pop(key, None)
            if found is None or not found.commands.is_current:
                usable = [each for each in self._lists.items() if each[1].commands.is_current]
                self._lists = dict(usable[1 - MAX_REMEMBERED_SWAPS :])
                found = StaticList(self._segment, binding, clock)
            self.latest = self._lists[key] = found
        return self.latest.commands


def record(
    segment: Segment,
    binding: Binding,
    clock: TimestampQueryPool | None,
    keep: Callable[[BufferId], None],
) -> CommandList:
    """Run the segment's callbacks. `keep` takes over their scratch buffers."""
    device, ids = binding.device, binding.ids
    begin = device.create_command_recorder if segment.static else device.record
    cmd = begin(queue=segment.queue)
    clock = None if segment.queue is Queue.TRANSFER else clock
    try:
        native = cmd.native
        # Also those that no command names: a shader may reach them through another buffer.
        native.use([ids[number] for number in segment.resources], "the graph")
        seen = len(segment.resources)
        for task, barrier in segment.steps:
            if barrier:
                native.barrier(barrier.memory, [(ids[n], masks) for n, masks in barrier.discards])
                seen += len(barrier.discards)
            if clock:
                cmd.write_timestamp(clock, 2 * task._number)
            with cmd.label(task.name):
                Task(task, binding, cmd, keep)._run()
                _finish(task, cmd)
            if clock:
                cmd.write_timestamp(clock, 2 * task._number + 1)
            named = native.named_ids(seen)
            seen += len(named)
            binding.check_declared(task, named)
        if not segment.is_last:
            native.omit_closing_barrier()
        return cmd.complete()
    finally:
        cmd.discard()


def _finish(task: TaskHandle, cmd: CommandRecorder) -> None:
    """No task inherits state, since the order of tasks is the graph's to choose."""
    try:
        cmd.native.reset_state()
    except UsageError:
        if not cmd.device.native.is_open:
            raise
        error: DaxaError = UsageError(
            "it left a render pass open, or finished task.cmd. End each pass inside the "
            "callback, and leave completing and submitting to the graph."
        )
        raise blame(error, task) from None
