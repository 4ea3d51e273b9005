"""Executing a graph, with all that can be kept from one execution to the next."""

from __future__ import annotations

import contextlib
import gc
from collections.abc import Iterator, Sequence
from typing import Any

from daxa_core import (
    CommandList,
    DaxaError,
    InvalidIdError,
    Submission,
    TimestampQueryPool,
)

from ._binding import Binding
from ._declarations import TaskHandle
from ._demands import Demands, extent_of
from ._held import destroy
from ._plan import Plan
from ._recording import Recorder, StaticLists, cut_into_segments
from ._resources import GraphState, TaskResource


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """A plan is many small objects and no cycles. Rescanning them slows a large compile."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _Compiled:
    """A plan, what its handles stand for, and its command lists."""

    def __init__(
        self, plan: Plan, binding: Binding, swapped: set[int], clock: TimestampQueryPool | None
    ) -> None:
        self.plan, self.binding, self._clock = plan, binding, clock
        # The handles that stood for the same resource as another when the plan was made.
        twins = (pair for pair in plan.shape.roots.items() if pair[0] != pair[1])
        self._twins = {number for pair in twins for number in pair}
        # In the order of submission. A segment that is not static keeps no lists.
        self.segments: list[tuple[Recorder, StaticLists | None]] = []
        self._cut(swapped)

    def _cut(self, swapped: set[int]) -> None:
        older = {recorder.segment.steps[0].task: lists for recorder, lists in self.segments}
        self.segments = []
        for run, steps in enumerate(self.plan.steps):
            for segment in cut_into_segments(run, steps, swapped):
                recorder = Recorder(segment, self.binding, self._clock)
                before = older.get(segment.steps[0].task)
                lists = StaticLists(recorder, swapped, before) if segment.static else None
                self.segments.append((recorder, lists))
        # For each handle that gets swapped, the static segments that use it.
        self._lists_with: dict[int, list[StaticLists]] = {number: [] for number in swapped}
        for lists in filter(None, (lists for _, lists in self.segments)):
            for number in lists.swapped:
                self._lists_with[number].append(lists)

    def submit_runs(self, commands: Sequence[CommandList], wait: Any, signal: Any) -> Submission:
        """Submit each segment's list in its run. The first and the last are the main queue's."""
        device, runs = self.binding.device, self.plan.runs
        lists: list[list[CommandList]] = [[] for _ in runs]
        for (recorder, _), each in zip(self.segments, commands, strict=True):
            lists[recorder.segment.run].append(each)
        wait, signal = device.native.check_semaphores(wait, signal)
        made = [device.submit(lists[0], wait=wait)]
        try:
            for run, its_lists in zip(runs[1:], lists[1:], strict=True):
                waits, signals = [made[n] for n in run.waits], signal if run is runs[-1] else ()
                made.append(device.submit(its_lists, wait=waits, signal=signals, queue=run.queue))
        except BaseException:
            # Later work must still follow what has been submitted to the other queues.
            with contextlib.suppress(DaxaError):
                device.submit(wait=made)
            raise
        return made[-1]

    def follow_swaps(self, state: GraphState, demands: Demands) -> bool:
        """Take on the swapped resources. False if they need another plan."""
        binding, shape = self.binding, self.plan.shape
        images = demands.check_some(state.device, state.ids, state.changed)
        if len(state.swapped) != len(self._lists_with):
            self._cut(state.swapped)
        binding.images.update(images)
        for number in state.changed:
            binding.swap(number, state.ids[number])
            for lists in self._lists_with[number]:
                lists.latest = None
        if any(number in self._twins or binding.has_twin(number) for number in state.changed):
            return demands.check(state.device, state.ids)[0] == shape
        return all(extent_of(info) == shape.extents[number] for number, info in images.items())


class Executor:
    """Serves a graph until a task or a resource is added, or a transient resized."""

    def __init__(
        self,
        state: GraphState,
        tasks: Sequence[TaskHandle],
        resources: Sequence[TaskResource],
        timed: bool,
    ) -> None:
        self._state, self._tasks, self._resources = state, tasks, resources
        self._demands = Demands(tasks)
        # None before the first compile, and after a swap that the plan cannot serve.
        self._compiled: _Compiled | None = None
        # Of a timed graph: two timestamps for each task, by its number.
        self.clock: TimestampQueryPool | None = None
        if timed and tasks:
            self.clock = state.device.create_timestamp_query_pool(2 * len(tasks))

    def compile(self) -> None:
        """Have a plan for the outside resources as they are now, which must all be alive."""
        if self._compiled:
            self._demands.check(self._state.device, self._state.ids)
        self._current()

    def plan(self) -> Plan:
        """It outlives the resources that it was made for, such as an image that was presented."""
        return self._current().plan

    def _current(self) -> _Compiled:
        state = self._state
        if state.changed:
            if self._compiled and not self._compiled.follow_swaps(state, self._demands):
                # The old transients go first, so that the new ones can have their memory.
                self._compiled = None
            state.changed.clear()
        if self._compiled is None:
            with _collector_paused():
                shape, images = self._demands.check(state.device, state.ids)
                plan = Plan(state.device, self._tasks, self._resources, shape, images)
                ids = [id or plan.transients.get(number, 0) for number, id in enumerate(state.ids)]
                binding = Binding(state.device, self._resources, ids, images)
                self._compiled = _Compiled(plan, binding, state.swapped, self.clock)
        return self._compiled

    def execute(self, wait: Any, signal: Any) -> Submission:
        device, compiled = self._state.device, self._current()
        try:
            commands = [
                lists.commands() if lists else recorder.record()
                for recorder, lists in compiled.segments
            ]
            if len(compiled.plan.runs) == 1:
                return device.submit(commands, wait=wait, signal=signal)
            return compiled.submit_runs(commands, wait, signal)
        except InvalidIdError:
            self._explain_dead_id(compiled.plan)
            raise
        finally:
            for recorder, _ in compiled.segments:
                while recorder.scratch:
                    destroy(device, recorder.scratch.pop())

    def _explain_dead_id(self, plan: Plan) -> None:
        """Name the task if an outside resource is dead. If a transient is, make them all anew."""
        device = self._state.device
        try:
            self._demands.check(device, self._state.ids)
        except InvalidIdError as error:
            raise error from None
        if not all(map(device.is_id_valid, plan.transients.values())):
            self._compiled = None
