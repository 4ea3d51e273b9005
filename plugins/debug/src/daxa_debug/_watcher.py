"""The watcher of one device: it joins the parts, and follows each submission to its findings."""

from __future__ import annotations

import threading
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from daxa_core import Device, Id, Queue, ShaderStage, UsageWarning
from daxa_core.spirv import Capability
from daxa_core.watching import Around, Build, Placement, Point

from . import _footprints as footprints
from ._commands import Barrier, Command, CommandLog
from ._execution import Execution
from ._faults import Faults
from ._footprints import Footprint
from ._history import History, Work
from ._order import Order, covers
from ._printing import show_prints
from ._protocol import Rewritten
from ._reports import Report, Reports
from ._resources import Resources
from ._rewrite.shaders import CannotCheckError, Target, rewrite
from ._workspace import Shared, Workspace

# What a stage needs in order to write to a buffer, as its checks do.
_STORE_FEATURES = {
    ShaderStage.VERTEX: "vertex_pipeline_stores_and_atomics",
    ShaderStage.TESSELLATION_CONTROL: "vertex_pipeline_stores_and_atomics",
    ShaderStage.TESSELLATION_EVALUATION: "vertex_pipeline_stores_and_atomics",
    ShaderStage.GEOMETRY: "vertex_pipeline_stores_and_atomics",
    ShaderStage.FRAGMENT: "fragment_stores_and_atomics",
}
_NUMBERS = {
    "shader_int8": Capability.Int8,
    "shader_int16": Capability.Int16,
    "shader_int64": Capability.Int64,
    "shader_float16": Capability.Float16,
}


class _Submission(NamedTuple):
    """`lists` has each list's log, and its execution if it runs shaders."""

    work: Work
    lists: list[tuple[CommandLog, Execution | None]]


class DeviceWatcher:
    """A `Watcher`. The device's lock guards it, but for `_reports`, which has a lock of its own."""

    def __init__(self, device: Device) -> None:
        self._native, self._features = device.native, device.features
        self._resources = Resources(device)
        self._shared = Shared(device, self._resources.layout)
        self.set_layout = self._shared.set_layout
        self._workspaces = {Queue.MAIN: Workspace(self._shared)}
        self._order = Order()
        self._reports, self._reports_lock = Reports(), threading.Lock()
        # The submission that is being made, and those that the host has not yet waited for.
        self._next: _Submission | None = None
        self._running: list[_Submission] = []
        self._history = History(self._resources)
        self._serial = 0
        self._uses_queues = False
        # Whether it is making buffers of its own, which no shader may point to.
        self._allocating = False

    def rewrite(self, build: Build) -> tuple[Sequence[bytes], Rewritten]:
        rewritten, modules = Rewritten(), []
        for shader in build.shaders:
            try:
                modules.append(rewrite(shader, self._target(build, shader.stage), rewritten))
            except CannotCheckError as cause:
                message = f"debug mode cannot check {shader.name}: {cause}."
                warnings.warn(message, UsageWarning, stacklevel=1)
                modules.append(shader.spirv)
        return modules, rewritten

    def _target(self, build: Build, stage: ShaderStage) -> Target:
        if build.own_set is None:
            raise CannotCheckError("this device lacks another descriptor set")
        if (feature := _STORE_FEATURES.get(stage)) and feature not in self._features:
            raise CannotCheckError(f"this device lacks the feature {feature}")
        numbers = frozenset(c for name, c in _NUMBERS.items() if name in self._features)
        limits, grid = self._shared.limits, ()
        if stage is ShaderStage.TASK:
            grid = *limits.max_mesh_work_group_count, limits.max_mesh_work_group_total_count
        layout = self._resources.layout
        return Target(build.table_set, build.own_set, build.lengths, layout, numbers, grid)

    def created(self, id: Id, name: str, placed: Placement | None) -> None:
        self._resources.created(id, name, placed)

    def destroying(self, id: Id) -> None:
        self._resources.destroying(id)

    def memory(self, address: int, size: int) -> None:
        if not (self._allocating and size):
            self._resources.memory(address, size)

    def _workspace(self, queue: Queue) -> Workspace:
        if queue not in self._workspaces:
            self._allocating = True
            try:
                self._workspaces[queue] = Workspace(self._shared)
            finally:
                self._allocating = False
        return self._workspaces[queue]

    def begin(self, queue: Queue, commands: int) -> CommandLog:
        self._uses_queues |= queue is not Queue.MAIN
        return CommandLog(self._resources, lambda: self._workspace(queue), commands)

    def submitting(self, queue: Queue, lists: Sequence[CommandLog]) -> list[Around | None]:
        self._collect()
        self._serial += 1
        steps = (step for log in lists for step in log.steps if isinstance(step, Command))
        asked = {step.declaration.resources for step in steps if step.declaration}
        made = _Submission(Work(queue, {each: dict(each()) for each in asked}, self._serial), [])
        self._allocating, shown = True, None
        try:
            for log in lists:
                execution, log.beside_queues = None, self._uses_queues
                if log.numbered:
                    workspace = self._workspace(queue)
                    snapshot = self._resources.snapshot(log.spared)
                    execution = Execution(
                        self._shared, workspace, log, snapshot, shown or workspace.shown
                    )
                    shown = snapshot
                made.lists.append((log, execution))
        finally:
            self._allocating = False
        self._next = made
        return [(each.before, each.after) if each else None for _, each in made.lists]

    def submitted(
        self, lists: Sequence[Any], point: Point, waits: Sequence[Point], signals: Sequence[Point]
    ) -> None:
        clock = self._order.submit(point, waits, signals)
        if lists and (made := self._next):
            made.work.point, made.work.clock, self._next = point, clock, None
            self._running.append(made)
            for log, execution in made.lists:
                log.spared = range(0)
                if execution:
                    self._workspaces[made.work.queue].shown = execution.snapshot

    def reached(self, point: Point) -> None:
        self._order.reach(point)

    def signalled(self, point: Point, released: Sequence[Point]) -> None:
        self._order.signal(point, released)

    def check(self) -> None:
        if self._running and self._native.is_open:
            with self._native.locked():
                self._collect()
        with self._reports_lock:
            error = self._reports.take()
        if error:
            raise error

    def trim(self) -> None:
        self._collect()
        self._resources.trim()
        self._shared.trim()

    def close(self) -> None:
        for each in self._running:
            self._order.reach(each.work.point)
        self._collect()

    def _collect(self) -> None:
        """Look into the submissions that the host has waited for."""
        done = [each for each in self._running if covers(self._order.host, each.work.point)]
        for submission in done:
            self._running.remove(submission)
            for report in self._findings(submission):
                with self._reports_lock:
                    self._reports.add(report)

    def _findings(self, submission: _Submission) -> Iterator[Report]:
        resources = self._resources
        steps: list[Barrier | list[Footprint]] = []
        for log, execution in submission.lists:
            traced: defaultdict[Command, list[Footprint]] = defaultdict(list)
            if execution:
                results, commands = execution.results(), log.numbered
                sites = [each.rewritten.sites if each.rewritten else [] for each in commands]
                show_prints(sites, results.prints, results.unprinted)
                yield from Faults(commands, execution.snapshot, resources).reports(results.faults)
                with self._reports_lock:
                    self._reports.more += results.unreported
                for each in footprints.traced(execution, results, resources):
                    traced[each.command].append(each)
            steps += (
                step
                if isinstance(step, Barrier)
                else [*footprints.stated(step, resources), *traced[step]]
                for step in log.steps
            )
        running = [each.work for each in self._running]
        yield from self._history.findings(submission.work, steps, running)
