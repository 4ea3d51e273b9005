"""Compiling: the passes in their order, and the transients that result."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from daxa_core import DaxaError, Device, ImageInfo, MemoryRequirements, UsageError

from . import _barriers as barriers
from . import _schedule as schedule
from ._declarations import Attachment, TaskHandle, blame
from ._held import HeldIds
from ._placement import Place, find_predecessors, place_transients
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
    """A task, and the barrier before it if it starts a batch."""

    task: TaskHandle
    barrier: barriers.Barrier | None


class Plan:
    """A compiled graph. It serves every set of outside resources that has its shape.

    It never changes. Tasks and resources are known by their numbers.

    Attributes:
        after: The tasks that each one names in `after=`.
        phases: The history of each part of each resource.
        batches: The tasks of each batch, in the order in which they are recorded.
        barriers: The barrier command before each batch that has one.
        steps: Tasks and barriers together, in that order.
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
        self.after = after = [[each._number for each in task._after] for task in tasks]

        cells = schedule.split_into_cells(uses)
        if unwritten := schedule.find_unwritten_read(uses, cells, recipes):
            raise _unwritten_read(tasks[unwritten[0]], *unwritten[1:])
        self.phases = schedule.find_phases(uses, cells)
        orders = schedule.find_orders(self.phases, after)
        growth = schedule.memory_growth(uses, {n: need.size for n, need in needs.items()})
        earliest = schedule.earliest_batches(len(tasks), orders)
        batches = schedule.delay_producers(earliest, orders, growth)
        self.batches = schedule.order_tasks(batches, [task._static for task in tasks])

        self.lifetimes = schedule.find_lifetimes(uses, batches, recipes)
        capacity = device.limits.max_memory_allocation_size
        self.places, self.blocks = place_transients(needs, self.lifetimes, capacity)
        predecessors = find_predecessors(self.places)
        self.barriers = barriers.merge_barriers(
            itertools.chain(
                barriers.hazard_dependencies(self.phases, batches),
                barriers.explicit_dependencies(after, batches),
                barriers.aliasing_dependencies(self.phases, self.lifetimes, predecessors, images),
            )
        )
        self.steps = [
            Step(tasks[task], None if place else self.barriers.get(batch))
            for batch, members in enumerate(self.batches)
            for place, task in enumerate(members)
        ]
        self._held = HeldIds(device)
        self.transients = _create(device, resources, self.places, self.blocks, self._held)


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
        key = recipe.info if isinstance(recipe, ImageRecipe) else recipe
        if key not in known:
            known[key] = (
                device.image_memory_requirements(**recipe.options)
                if isinstance(recipe, ImageRecipe)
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
