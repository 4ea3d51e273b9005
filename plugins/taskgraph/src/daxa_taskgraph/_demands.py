"""What a graph's tasks ask of its resources, checked for each new set of outside ones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from daxa_core import Device, ImageInfo, ImageUsage, InvalidIdError, UsageError

from ._declarations import Attachment, TaskHandle, blame
from ._plan import Shape

_User = tuple[TaskHandle, Attachment]


class Demands:
    """Each demand is kept once, with the first task that makes it, so checks skip the tasks."""

    def __init__(self, tasks: Sequence[TaskHandle]) -> None:
        self._users: dict[int, _User] = {}
        self._usages: dict[tuple[int, int], _User] = {}
        for task in tasks:
            for attachment in task._attachments:
                number = attachment.resource._number
                self._users.setdefault(number, (task, attachment))
                for usage in attachment.effect.usages:
                    self._usages.setdefault((number, usage), (task, attachment))

    def check(self, device: Device, ids: Sequence[Any]) -> tuple[Shape, dict[int, ImageInfo]]:
        """The shape of these outside ids, and a description of each image that tasks use."""
        roots: dict[int, int] = {}
        first_with_id: dict[int, int] = {}
        images: dict[int, ImageInfo] = {}
        for number, (task, attachment) in self._users.items():
            recipe, id = attachment.resource._recipe, ids[number]
            if recipe is None and not (id and device.is_id_valid(id)):
                raise blame(_unusable(attachment, id), task, attachment.name)
            roots[number] = first_with_id.setdefault(id, number) if id else number
            if attachment.slot.kind == "image":
                images[number] = device.info_image(id) if id else recipe.info
        self._check_usages(images)
        extents = {n: (info.mip_levels, info.array_layers) for n, info in images.items()}
        return Shape(roots, extents), images

    def _check_usages(self, images: Mapping[int, ImageInfo]) -> None:
        for (number, usage), (task, attachment) in self._usages.items():
            if not usage & (has := images[number].usage):
                error = UsageError(
                    f"{attachment.slot.access} needs the usage {_spell(usage, ' or ')}, and "
                    f"{attachment.resource} ({images[number].format.name}) has only "
                    f"{_spell(has, ' | ')}. Create the image with that usage, in a format that "
                    "allows it, or change the access."
                )
                raise blame(error, task, attachment.name)


def _spell(usage: int, joint: str) -> str:
    return joint.join(str(flag.name) for flag in ImageUsage if flag & usage)


def _unusable(attachment: Attachment, id: Any) -> UsageError | InvalidIdError:
    resource = attachment.resource
    if not id:
        return UsageError(f"{resource} stands for no {resource._kind} yet. Call its set() first.")
    return InvalidIdError(
        f"{resource} holds {id.kind} {id.index}, which has been destroyed. Call its set() with a "
        "live one before the graph executes."
    )
