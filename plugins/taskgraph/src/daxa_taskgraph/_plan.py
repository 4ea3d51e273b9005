"""Compiling: the passes in their order, and the transients that result."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from daxa_core import DaxaError, Device, ImageInfo, MemoryRequirements, Queue, UsageError

from . import _barriers as barriers
from . import _schedule as schedule
from ._declarations import Attachment, TaskHandle, blame
from ._held import HeldIds
from ._placement import Place, find_predecessors, place_transients
from ._queues import Group, Lifetimes, Run, Waits, followers, on_queue
from ._resources import ImageRecipe, TaskResource, ranges_of

_ONE = range(1)


class Shape(NamedTuple):
    """All that a plan assumes of the resources, by their numbers.

    Attributes:
        roots: For each used handle, the first one that stands for the same resource.
        extents: The counts of mip levels and layers of each image.
    """

    roots: dict[int, int]
    extents: dict[int, tuple[int, int]]


class Step(NamedTuple):
    """A task, and the barrier before it if it is its queue's first of a batch."""

    task: TaskHandle
    barrier: barriers.Barrier | None


class Plan:
    """A compiled graph. It serves every set of outside resources that has its shape.

    It never changes. Tasks and resources are known by their numbers.

    Attributes:
        after: The tasks that each one names in `after=`.
        phases: The history of each part of each resource.
        batches: The tasks of each batch, in the order in which they are recorded.
        runs: The submissions of one execution.
        barriers: The barrier command before each batch, on each queue, that has one.
        steps: The tasks and barriers of each run.
        lifetimes: The first and the last batch of each transient.
        places: Where each transient lies in the memory blocks.
        blocks: What each memory block needs.
        transients: The id of each transient. They are destroyed when the plan is dropped.
    """

    def __init__(
        self,
        device: Device,
        tasks: Sequence[TaskHandle],
        resources: Sequence[TaskResource],
        shape: Shape,
        images: Mapping[int, ImageInfo],
    ) -> None:
        self.shape = shape
        recipes = {n: resources[n]._recipe for n in shape.roots if resources[n]._recipe is not None}
        needs = _memory_needs(device, recipes)
        uses = [[_use(task, a, shape, images) for a in task._attachments] for task in tasks]
        self.after = [[each._number for each in task._after] for task in tasks]
        queues = [task.queue for task in tasks]

        cells = schedule.split_into_cells(uses)
        if unwritten := schedule.find_unwritten_read(uses, cells, recipes):
            raise _unwritten_read(tasks[unwritten[0]], *unwritten[1:])
        self.phases = schedule.find_phases(uses, cells)
        orders = schedule.find_orders(self.phases, self.after)
        batches = _choose_batches(uses, orders, queues, needs)
        self.batches = schedule.order_tasks(batches, [task._static for task in tasks])
        waits = Waits(queues, batches, orders)
        self.runs = waits.runs

        self.lifetimes = schedule.find_lifetimes(uses, batches, recipes)
        pools = waits.pools(uses, self.lifetimes, images)
        self.places: dict[int, Place] = {}
        self.blocks: list[MemoryRequirements] = []
        self.barriers: dict[Group, barriers.Barrier] = {}
        for queue in dict.fromkeys([*queues, *pools]):
            pool = pools.get(queue, {})
            places = self._place(needs, pool, device.limits.max_memory_allocation_size)
            first = next((b for run in self.runs if run.queue is queue for b in run.batches), 0)
            predecessors = find_predecessors(places)
            aliasing = barriers.aliasing_dependencies(
                self.phases, pool, predecessors, images, first
            )
            self._add_barriers(queue, queues, batches, aliasing)
        self.steps = [self._steps(run, tasks) for run in self.runs]
        self._held = HeldIds(device)
        self.transients = _create(device, resources, self.places, self.blocks, self._held)

    def _place(
        self, needs: Mapping[int, MemoryRequirements], pool: Lifetimes, capacity: int
    ) -> dict[int, Place]:
        places, blocks = place_transients(needs, pool, capacity)
        for number, (block, offset, size) in places.items():
            self.places[number] = Place(len(self.blocks) + block, offset, size)
        self.blocks += blocks
        return places

    def _add_barriers(
        self,
        queue: Queue,
        queues: Sequence[Queue],
        batches: Sequence[int],
        aliasing: Iterable[barriers.Dependency],
    ) -> None:
        after = [
            [each for each in earlier if queues[each] is queues[task] is queue]
            for task, earlier in enumerate(self.after)
        ]
        dependencies = itertools.chain(
            barriers.hazard_dependencies(on_queue(self.phases, queues, queue), batches),
            barriers.explicit_dependencies(after, batches),
            aliasing,
        )
        # A submission starts after all earlier ones of its queue, with no barrier.
        starts = {run.batches[0] for run in self.runs if run.queue is queue and run.batches}
        needed = (each for each in dependencies if each.image is not None or each[0] not in starts)
        for batch, barrier in barriers.merge_barriers(needed).items():
            self.barriers[batch, queue] = barrier

    def _steps(self, run: Run, tasks: Sequence[TaskHandle]) -> list[Step]:
        steps = []
        for batch in run.batches:
            barrier = self.barriers.get((batch, run.queue))
            for task in map(tasks.__getitem__, self.batches[batch]):
                if task.queue is run.queue:
                    steps.append(Step(task, barrier))
                    barrier = None
        return steps


def _choose_batches(
    uses: schedule.Uses,
    orders: Sequence[schedule.Order],
    queues: Sequence[Queue],
    needs: Mapping[int, MemoryRequirements],
) -> list[int]:
    """Each task as early as it can be, unless it does better as late as adds no batch.

    So does one that adds to the live transient memory: otherwise all the clears of a frame would
    run first, and no two of their targets could alias. And so does one that waits for another
    queue, since it holds back all that follows it on its own.
    """
    growth = schedule.memory_growth(uses, {number: need.size for number, need in needs.items()})
    late = {task for task, more in enumerate(growth) if more > 0 and queues[task] is Queue.MAIN}
    earliest = schedule.earliest_batches(len(uses), orders)
    return schedule.delay(earliest, orders, late | followers(queues, orders))


def _use(
    task: TaskHandle, attachment: Attachment, shape: Shape, images: Mapping[int, ImageInfo]
) -> schedule.Use:
    number = attachment.resource._number
    try:
        ranges = ranges_of(attachment.target, images[number]) if number in images else (_ONE, _ONE)
    except DaxaError as error:
        raise blame(error, task, attachment.name) from None
    return schedule.Use(shape.roots[number], *ranges, attachment.effect)


def _unwritten_read(task: TaskHandle, place: int, cell: schedule.Cell) -> DaxaError:
    attachment = task._attachments[place]
    is_image = attachment.slot.kind == "image"
    part = f"mip {cell[1]}, layer {cell[2]} of " if is_image else ""
    error = UsageError(
        f"it reads {part}the transient {attachment.resource} before any task writes it. Add a task "
        "that writes it first, such as add_clear"
        + (", or narrow the read with view()." if is_image else ".")
    )
    return blame(error, task, attachment.name)


def _memory_needs(device: Device, recipes: Mapping[int, Any]) -> dict[int, MemoryRequirements]:
    known: dict[object, MemoryRequirements] = {}
    needs = {}
    for number, recipe in recipes.items():
        is_image = isinstance(recipe, ImageRecipe)
        key = (recipe.info, recipe.options["view_formats"]) if is_image else recipe
        if key not in known:
            known[key] = (
                device.image_memory_requirements(**recipe.options)
                if is_image
                else device.buffer_memory_requirements(recipe)
            )
        needs[number] = known[key]
    return needs


def _create(
    device: Device,
    resources: Sequence[TaskResource],
    places: Mapping[int, Place],
    needs: Sequence[MemoryRequirements],
    held: HeldIds,
) -> dict[int, Any]:
    blocks = [device.create_memory_block(each, name="transients") for each in needs]
    for number, (block, offset, _) in places.items():
        recipe = resources[number]._recipe
        where: Any = {"block": blocks[block], "offset": offset, "name": resources[number].name}
        held.ids.append(
            device.create_image(**recipe.options, **where)
            if isinstance(recipe, ImageRecipe)
            else device.create_buffer(recipe, **where)
        )
    return dict(zip(places, held.ids, strict=True))
