"""Tasks as they are declared: checked at once, and turned into attachments."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from daxa_core import DaxaError, Id, Queue, UsageError, checks

from ._access import as_access
from ._heads import FilledHead, Slot, TaskHead
from ._masks import Effect, effect_of, effect_on
from ._resources import Attachable, GraphState, TaskImageView, TaskResource, resource_of


class Attachment(NamedTuple):
    """One use of a resource. `name` is the head's name for it, or else the resource's."""

    name: str
    target: Attachable
    resource: TaskResource
    slot: Slot
    effect: Effect


class TaskHandle:
    """A task of a graph, which a later one can name in `after=`.

    Attributes:
        name: For messages and reports. A name that is taken gets a number.
        queue: The queue that it runs on.
    """

    __slots__ = (
        "_after",
        "_attachments",
        "_callback",
        "_head",
        "_number",
        "_state",
        "_static",
        "name",
        "queue",
    )

    def __init__(
        self, state: GraphState, number: int, name: str, callback: Callable[[Any], object]
    ) -> None:
        # `_number` is its place among the graph's tasks. Nothing else changes after `_declare`.
        self._state, self._number, self.name, self._callback = state, number, name, callback
        self.queue = Queue.MAIN
        # Whether its commands are recorded once and kept.
        self._static = False
        self._head: TaskHead | None = None
        # Those of the head, then those of `uses`.
        self._attachments: tuple[Attachment, ...] = ()
        # The tasks that `after=` named.
        self._after: tuple[TaskHandle, ...] = ()

    def __repr__(self) -> str:
        return f"TaskHandle({self.name!r})"

    @property
    def reads(self) -> tuple[TaskResource, ...]:
        """The resources that it declares to read, wholly or in part."""
        return tuple({each.resource: None for each in self._attachments if each.effect.reads})

    @property
    def writes(self) -> tuple[TaskResource, ...]:
        """The resources that it declares to write, wholly or in part."""
        return tuple({each.resource: None for each in self._attachments if each.effect.writes})

    def _declare(self, uses: Any, head: Any, after: Any, static: Any, queue: Any) -> None:
        try:
            if not callable(self._callback):
                raise UsageError(
                    f"the callback must be a function of one argument, the task, not "
                    f"{checks.show(self._callback)}."
                )
            self._static = checks.boolean(static, "static")
            self.queue = checks.member(queue, Queue, "queue")
            self._after = tuple(earlier_tasks(self._state, after))
            asked = _head_entries(head)
            uses = checks.mapping(uses, "uses")
        except DaxaError as error:
            raise blame(error, self) from None
        self._head = head and head.head
        asked += [(_name_of(target), target, access) for target, access in uses.items()]
        attachments = []
        for name, target, how in asked:
            try:
                attachments.append(_attach(self._state, name, target, how, self.queue))
            except DaxaError as error:
                raise blame(error, self, name) from None
        self._attachments = tuple(attachments)


def blame(error: DaxaError, task: TaskHandle, attachment: str = "") -> DaxaError:
    """Put the task and the attachment in front of an error's message."""
    place = f"task '{task.name}'" + (f", attachment '{attachment}'" if attachment else "")
    if not str(error).startswith(f"task '{task.name}'"):
        error.args = (f"{place}: {error}", *error.args[1:])
    return error


def _name_of(target: object) -> str:
    return resource_of(target).name if isinstance(target, TaskResource | TaskImageView) else ""


def earlier_tasks(state: GraphState, after: Any) -> Iterator[TaskHandle]:
    for task in (after,) if isinstance(after, TaskHandle) else checks.items(after, "after"):
        if checks.instance(task, TaskHandle, "each of after (from add_task)")._state is not state:
            raise UsageError(
                f"after names {task} of another graph. Graphs run in the order of their execute()."
            )
        yield task


def _head_entries(filled: Any) -> list[tuple[str, Any, Any]]:
    if filled is None:
        return []
    if not isinstance(filled, FilledHead):
        raise UsageError(
            "head must be a task head that was called with its resources, as in "
            f"shared.Head(src=buffer), not {checks.show(filled)}."
        )
    head, given = filled
    for name in given:
        if name not in head._slots:
            advice = checks.suggestion(name, head._slots) or f" It has: {', '.join(head._slots)}."
            raise UsageError(f"the head {head.name} has no attachment '{name}'.{advice}")
    for name in head._slots:
        if name not in given:
            raise UsageError(
                f"attachment '{name}' of the head {head.name} is missing. Pass {name}= a resource "
                "of the graph, or None to leave it out."
            )
    return list(filled.entries())


def checked_resource(state: GraphState, target: Any) -> TaskResource:
    if not isinstance(target, TaskResource | TaskImageView):
        adder = (
            f"add_{target.kind.split()[0]}" if isinstance(target, Id) else "add_buffer or its kin"
        )
        raise UsageError(
            f"{checks.show(target)} is no resource of a graph. Pass what {adder} returns."
        )
    resource = resource_of(target)
    if resource._state is not state:
        raise UsageError(
            f"{resource} belongs to another graph. Add the outside resource to each graph that "
            "uses it; a transient cannot be shared."
        )
    return resource


def _attach(state: GraphState, name: str, target: Any, how: Any, queue: Queue) -> Attachment:
    resource = checked_resource(state, target)
    slot = how if isinstance(how, Slot) else Slot(resource._kind, as_access(how, "its access"))
    if slot.kind != resource._kind:
        raise UsageError(f"the head declares it as {slot.kind}, and got {target}. Pass that kind.")
    features = state.device.features
    effect = effect_of(slot.access, slot.kind, "ray_tracing_pipeline" in features)
    for feature in effect.features:
        features.require(feature, str(slot.access))
    if queue is not Queue.MAIN:
        effect = effect_on(queue, slot.access, effect)
    if resource._recipe is not None and any(
        s in ("HOST", "PRESENT") for s, _ in slot.access._parts
    ):
        raise UsageError(
            f"{resource} is transient, so it exists only on the device and cannot be used as "
            f"{slot.access}. Copy it to an outside resource."
        )
    return Attachment(name, target, resource, slot, effect)
