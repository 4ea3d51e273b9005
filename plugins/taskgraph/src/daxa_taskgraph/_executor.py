"""Executing a graph, with all that can be kept from one execution to the next."""

from __future__ import annotations

import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple

from daxa_core import BufferId, CommandList, InvalidIdError, Submission, TimestampQueryPool

from ._binding import Binding, Views
from ._declarations import TaskHandle
from ._demands import Demands
from ._held import destroy
from ._plan import Plan
from ._recording import Segment, StaticList, cut_into_segments, record
from ._resources import GraphState, TaskResource

_MAX_COMBINATIONS = 32


class _Combination(NamedTuple):
    """One set of outside resources. `recorded` has the static segments' lists, by their start."""

    binding: Binding
    segments: Sequence[Segment]
    recorded: dict[int, StaticList]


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
        self._plan: Plan | None = None
        self._segments: list[Segment] = []
        self._swapped_count = len(state.swapped)
        # By the ids of the swapped resources, with the latest to execute last.
        self._combinations: dict[tuple[Any, ...], _Combination] = {}
        # Combinations share what they agree on.
        self._views = weakref.WeakValueDictionary[int, Views]()
        self._lists = weakref.WeakValueDictionary[object, StaticList]()
        self.clock: TimestampQueryPool | None = None
        if timed and tasks:
            self.clock = state.device.create_timestamp_query_pool(2 * len(tasks))

    def plan(self) -> Plan:
        """The plan for the outside resources as they are now."""
        self._bind()
        assert self._plan is not None
        return self._plan

    def _bind(self) -> _Combination:
        state, device = self._state, self._state.device
        shape, images = self._demands.check(device, state.ids)
        if self._plan is None or self._plan.shape != shape:
            # The old transients go first, so that the new ones can have their memory.
            self._forget()
            self._plan = Plan(device, self._tasks, self._resources, shape, images)
        if not self._segments:
            self._segments = cut_into_segments(self._plan.steps, state.swapped)
        transients = self._plan.transients
        ids = [id or transients.get(number, 0) for number, id in enumerate(state.ids)]
        binding = Binding(device, self._resources, ids, images, self._views)
        return _Combination(binding, self._segments, {})

    def _forget(self) -> None:
        self._plan, self._segments = None, []
        self._combinations.clear()
        self._lists.clear()

    def _combination(self) -> _Combination:
        state = self._state
        if len(state.swapped) != self._swapped_count:
            # What was recorded so far had the newly swapped resources at their first ids.
            firsts = tuple(state.swapped.values())[self._swapped_count :]
            self._combinations = {key + firsts: each for key, each in self._combinations.items()}
            self._swapped_count, self._segments = len(state.swapped), []
        key = tuple(map(state.ids.__getitem__, state.swapped))
        found = self._combinations.pop(key, None)
        if found is None:
            found = self._bind()
            # One with a dead id stays until its turn: later ones share its other lists.
            if len(self._combinations) >= _MAX_COMBINATIONS:
                del self._combinations[next(iter(self._combinations))]
        self._combinations[key] = found
        return found

    def execute(self, wait: Any, signal: Any) -> Submission:
        device = self._state.device
        binding, segments, recorded = self._combination()
        lists: list[CommandList] = []
        scratch: list[BufferId] = []
        try:
            for segment in segments:
                if not segment.static:
                    lists.append(record(segment, binding, self.clock, scratch.append))
                    continue
                found = recorded.get(segment.start)
                if found is None or not found.commands.is_current:
                    found = recorded[segment.start] = self._static_list(segment, binding)
                lists.append(found.commands)
            return device.submit(lists, wait=wait, signal=signal)
        except InvalidIdError:
            self._explain_dead_id()
            raise
        finally:
            for buffer in scratch:
                destroy(device, buffer)

    def _static_list(self, segment: Segment, binding: Binding) -> StaticList:
        key = segment.start, len(segment.steps), *(binding.ids[n] for n in segment.resources)
        found = self._lists.get(key)
        if found is None or not found.commands.is_current:
            found = self._lists[key] = StaticList(segment, binding, self.clock)
        return found

    def _explain_dead_id(self) -> None:
        """Name the task if an outside resource is dead. If a transient is, make them all anew."""
        device = self._state.device
        try:
            self._demands.check(device, self._state.ids)
        except InvalidIdError as error:
            raise error from None
        if self._plan and not all(map(device.is_id_valid, self._plan.transients.values())):
            self._forget()
