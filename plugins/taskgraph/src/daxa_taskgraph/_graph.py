"""`TaskGraph`: a thin front on declaring, compiling and executing."""

from __future__ import annotations

import copy
import functools
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

from daxa_core import (
    BufferId,
    Device,
    Format,
    Id,
    ImageId,
    ImageUsage,
    Queue,
    Submission,
    UsageError,
    checks,
)

from . import _ready_made as ready_made
from ._access import Access
from ._declarations import TaskHandle, checked_resource, earlier_tasks
from ._executor import Executor
from ._heads import FilledHead
from ._present import Present, Presenter
from ._report import Report
from ._resources import (
    Attachable,
    GraphState,
    TaskBuffer,
    TaskImage,
    TaskResource,
    buffer_recipe,
    image_recipe,
)
from ._snapshot import Copier, Snapshot
from ._task import Task

R = TypeVar("R", bound=TaskResource)
After: TypeAlias = TaskHandle | Iterable[TaskHandle]
_EXECUTING = "is executing, so a callback cannot change, compile or execute it. Do that beforehand."


class TaskGraph:
    """Tasks that declare what they use, from which their order and all barriers follow.

    The results are those of running the tasks in the order in which they were added. As a `with`
    block, it closes on leaving; dropping it frees the same.

    Args:
        device: The device that it runs on.
        name: For messages and reports.
        timed: Whether executions measure each task, for `timings()`.
    """

    def __init__(self, device: Device, *, name: str = "", timed: bool = False) -> None:
        self.device = checks.instance(device, Device, "device")
        self.name = checks.text(name)
        self._state = GraphState(device, name)
        # The state's lock guards the rest. Resources and tasks are listed by their numbers.
        self._resources: list[TaskResource] = []
        self._tasks: list[TaskHandle] = []
        # For each task's name, the last number that was put after it to make it unique.
        self._name_counts: dict[str, int] = {}
        self._presents: list[Present] = []
        # Made when it is first needed, and again after any change that needs compiling.
        self._executor: Executor | None = None
        self._timed = False
        self.timed = timed

    def __repr__(self) -> str:
        return f"TaskGraph({self.name!r})"

    def __reduce__(self) -> str:
        raise UsageError(f"{self} cannot be copied or pickled. Build one on each device.")

    def __enter__(self) -> TaskGraph:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Free the transients and recordings; work in flight finishes. It can be repeated."""
        with self._state.lock:
            if self._state.refusal == _EXECUTING:
                raise UsageError(f"{self._state.label} {_EXECUTING}")
            self._state.refusal = "is closed. Build a new one."
            self._executor, self._tasks, self._presents = None, [], []

    @property
    def timed(self) -> bool:
        """Whether executions measure each task. Changing it makes the graph compile again."""
        return self._timed

    @timed.setter
    def timed(self, timed: bool) -> None:
        if timed := checks.boolean(timed, "timed"):
            self.device.features.require("timestamps", "a timed graph")
        with self._state:
            self._state.needs_compiling |= timed != self._timed
            self._timed = timed

    @property
    def tasks(self) -> tuple[TaskHandle, ...]:
        """Its tasks, in the order in which they were added. Those of snapshots are left out."""
        return tuple(task for task in self._tasks if not isinstance(task._callback, Copier))

    @property
    def images(self) -> tuple[TaskImage, ...]:
        """Its images, outside and transient."""
        return tuple(each for each in self._resources if isinstance(each, TaskImage))

    def _add(self, cls: type[R], kind: str, id: Any, name: str, recipe: Any = None) -> R:
        state = self._state
        with state:
            resource = cls(state, kind, id, name, recipe)
            self._resources.append(resource)
            state.ids.append(id or 0)
            state.needs_compiling = True
            return resource

    def add_buffer(self, buffer: BufferId | None = None, *, name: str = "") -> TaskBuffer:
        """A handle for a buffer that lives outside the graph. Without one, `set` it later."""
        return self._add(TaskBuffer, "buffer", buffer, name)

    def add_image(self, image: ImageId | None = None, *, name: str = "") -> TaskImage:
        """A handle for an image that lives outside the graph. Without one, `set` it later."""
        return self._add(TaskImage, "image", image, name)

    def add_tlas(self, tlas: Id | None = None, *, name: str = "") -> TaskResource:
        """A handle for a top-level acceleration structure."""
        return self._add(TaskResource, "tlas", tlas, name)

    def add_blas(self, blas: Id | None = None, *, name: str = "") -> TaskResource:
        """A handle for a bottom-level acceleration structure."""
        return self._add(TaskResource, "blas", blas, name)

    def create_buffer(self, size: int, *, name: str = "") -> TaskBuffer:
        """A transient buffer: it holds data from its first task to its last, in one execution."""
        return self._add(TaskBuffer, "buffer", None, name, buffer_recipe(self.device, size))

    def create_image(
        self,
        *,
        format: Format | str,
        size: int | Sequence[int],
        usage: ImageUsage | str | None = None,
        mip_levels: int | str = 1,
        array_layers: int | None = None,
        samples: int = 1,
        cube: bool = False,
        dimensions: int | None = None,
        mutable_format: bool = True,
        view_formats: Iterable[Format | str] | None = None,
        name: str = "",
    ) -> TaskImage:
        """A transient image, with the options of `Device.create_image`.

        With `view_formats=()` it keeps its compression on more GPUs.
        """
        options = {key: value for key, value in locals().items() if key not in ("self", "name")}
        return self._add(TaskImage, "image", None, name, image_recipe(self.device, options))

    def add_task(
        self,
        callback: Callable[[Task], object],
        *,
        uses: Mapping[Any, Access | str] | None = None,
        head: FilledHead | None = None,
        after: After = (),
        static: bool = False,
        queue: Queue | str = Queue.MAIN,
        name: str = "",
    ) -> TaskHandle:
        """Add a task, whose callback records its commands.

        Args:
            callback: Called with a `Task`.
            uses: The access to each resource or `view()`.
            head: A task head, called with its resources. It adds to `uses`.
            after: Earlier tasks that must finish first, though no declared resource says so.
            static: Record it once and reuse the commands, until something they use is swapped,
                reloaded or destroyed. Otherwise the callback runs at each execution.
            queue: On "compute" or "transfer" it may overlap the tasks of other queues. The graph
                derives the semaphores.
            name: For messages and reports. By default the head's, or else the callback's.
        """
        with self._state:
            stem = checks.text(name) or _default_name(callback, head)
            name, count = stem, self._name_counts.get(stem, 1)
            while name in self._name_counts:
                count += 1
                name = f"{stem} {count}"
            task = TaskHandle(self._state, len(self._tasks), name, callback)
            task._declare(uses, head, after, static, queue)
            if task.queue is not Queue.MAIN:
                # Images that are created from now on, as the transients are, serve every queue.
                self.device.use_queues(task.queue)
            self._name_counts |= {name: 1, stem: count}
            self._tasks.append(task)
            self._state.needs_compiling = True
            return task

    def _name_for(self, name: str, verb: str, *targets: Attachable) -> str:
        names = [checked_resource(self._state, target).name for target in targets]
        return checks.text(name) or f"{verb} {' to '.join(names)}"

    def add_clear(
        self,
        resource: Attachable,
        *,
        value: Any = 0,
        after: After = (),
        queue: Queue | str = Queue.MAIN,
        name: str = "",
    ) -> TaskHandle:
        """Add a static task that fills a buffer, an image or a view, as `cmd.clear_*` does."""
        name = self._name_for(name, "clear", resource)
        callback = functools.partial(ready_made.clear, resource, copy.copy(value))
        uses = {resource: Access.TRANSFER.WRITE}
        return self.add_task(callback, uses=uses, after=after, static=True, queue=queue, name=name)

    def add_copy(
        self,
        src: Attachable,
        dst: Attachable,
        *,
        after: After = (),
        queue: Queue | str = Queue.MAIN,
        name: str = "",
    ) -> TaskHandle:
        """Add a static task that copies between buffers, images and views, in any pairing.

        Between images that differ in size or format, it scales and converts.
        """
        name = self._name_for(name, "copy", src, dst)
        if src == dst:
            raise UsageError(f"task '{name}': it copies {src} to itself. Pass two.")
        callback = functools.partial(ready_made.copy, src, dst)
        uses = {src: Access.TRANSFER.READ, dst: Access.TRANSFER.WRITE}
        return self.add_task(callback, uses=uses, after=after, static=True, queue=queue, name=name)

    def add_present(self, image: TaskImage, swapchain: Presenter, *, name: str = "") -> TaskHandle:
        """Present at the end of each execution. `set` the swapchain's acquired image beforehand."""
        name = self._name_for(name, "present", image)
        if isinstance(swapchain, type) or not isinstance(swapchain, Presenter):
            raise UsageError(f"swapchain must be a Swapchain, not {checks.show(swapchain)}.")
        with self._state:
            if any(each.swapchain is swapchain for each in self._presents):
                raise UsageError(f"{self._state.label} already presents {swapchain}. Do so once.")
            uses = {checks.instance(image, TaskImage, "image"): Access.PRESENT}
            # Presenting is no command: it follows the submit.
            task = self.add_task(lambda _: None, uses=uses, static=True, name=name)
            self._presents.append(Present(task, image, swapchain))
            self._state.swapped.add(image._number)
            return task

    def add_snapshot(self, image: TaskImage, *, after: TaskHandle, name: str = "") -> Snapshot:
        """Copy an image, in each execution, as it is after a task, until the result is closed.

        It puts a task after that one. What a transient has yet to be given stays zero.
        """
        name = self._name_for(name, "snapshot of", checks.instance(image, TaskImage, "image"))
        with self._state:
            (task,) = earlier_tasks(self._state, [after])
            place = task._number + 1
            copier = Copier(image, self._tasks[:place])
            # This access asks for no usage, so that an image which lacks one stops no execution.
            uses = dict.fromkeys(copier.parts, Access.ANY_COMMAND.READ)
            task = self.add_task(copier, uses=uses, name=name)
            self._tasks.insert(place, self._tasks.pop())
            self._renumber()
            return Snapshot(copier, functools.partial(self._remove, task))

    def _remove(self, task: TaskHandle) -> None:
        if task in self._tasks:
            with self._state:
                self._tasks.remove(task)
                del self._name_counts[task.name]
                self._renumber()

    def _renumber(self) -> None:
        for number, task in enumerate(self._tasks):
            task._number = number
        self._state.needs_compiling = True

    def _current(self) -> Executor:
        if self._executor is None or self._state.needs_compiling:
            self._executor = None
            self._executor = Executor(self._state, self._tasks, self._resources, self._timed)
            self._state.needs_compiling = False
        return self._executor

    def compile(self) -> None:
        """Check the graph, derive its batches and barriers, and create its transients.

        `execute` and `report` do so when it is needed. No callback runs.
        """
        with self._state:
            self._current().compile()

    def execute(self, *, wait: Any = (), signal: Any = ()) -> Submission:
        """Run the callbacks that are due, and submit their commands, unless one of them raises.

        It does not wait for the device. `wait` and `signal` are as for `Device.submit`. They, and
        the result, stand for the work of all queues.
        """
        state = self._state
        with state:
            for present in self._presents:
                present.check()
            state.refusal = _EXECUTING
            try:
                submission = self._current().execute(wait, signal)
            finally:
                state.refusal = ""
            for present in self._presents:
                present.swapchain.present()
            return submission

    def report(self) -> Report:
        """The batches, barriers and transient memory, to print or to draw."""
        with self._state:
            return Report(self.name, self._current().plan(), self._tasks, self._resources)

    def timings(self) -> dict[str, float]:
        """Wait for the latest execution, and return each task's seconds on the device, by name.

        The tasks of one batch may overlap, so their times need not add up. The transfer queue
        takes no timestamps, so its tasks get NaN.
        """
        with self._state:
            if not self._timed:
                raise UsageError(f"{self._state.label} is not timed. Create it with timed=True.")
            clock = self._current().clock
            stamps = clock.read().tolist() if clock else []
            spans = zip(self._tasks, stamps[::2], stamps[1::2], strict=True)
            seconds = {task: (end - start) / 1e9 for task, start, end in spans}
            if any(math.isnan(seconds[t]) for t in self._tasks if t.queue is not Queue.TRANSFER):
                raise UsageError(f"{self._state.label} has not run as it is now. Execute it first.")
            return {task.name: each for task, each in seconds.items()}


def _default_name(callback: Any, head: Any) -> str:
    if isinstance(head, FilledHead):
        return head.head.name
    name = getattr(getattr(callback, "func", callback), "__name__", "")
    return name if isinstance(name, str) and name.isidentifier() else "task"
