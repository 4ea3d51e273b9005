"""What a graph's tasks ask of its resources, checked for each new set of outside ones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from daxa_core import Device, ImageInfo, ImageUsage, InvalidIdError, UsageError

from ._declarations import Attachment, TaskHandle, blame
from ._plan import Shape

_User = tuple[TaskHandle, Attachment]


class Demands:
    """Each demand is kept once, with the first task that makes it, so checks skip the tasks."""

    def __init__(self, tasks: Sequence[TaskHandle]) -> None:
        # By the number of each resource: its first use, and the first to need each image usage.
        self._users: dict[int, _User] = {}
        self._usages: defaultdict[int, dict[int, _User]] = defaultdict(dict)
        for task in tasks:
            for attachment in task._attachments:
                number = attachment.resource._number
                self._users.setdefault(number, (task, attachment))
                for usage in attachment.effect.usages:
                    self._usages[number].setdefault(usage, (task, attachment))

    def check(self, device: Device, ids: Sequence[Any]) -> tuple[Shape, dict[int, ImageInfo]]:
        """The shape of these outside ids, and a description of each image that tasks use."""
        images = self.check_some(device, ids, self._users)
        first_with_id: dict[int, int] = {}
        roots = {n: first_with_id.setdefault(ids[n], n) if ids[n] else n for n in self._users}
        return Shape(roots, {number: extent_of(info) for number, info in images.items()}), images

    def check_some(
        self, device: Device, ids: Sequence[Any], numbers: Iterable[int]
    ) -> dict[int, ImageInfo]:
        """Check these resources, and describe the images among them that tasks use."""
        images: dict[int, ImageInfo] = {}
        for number in filter(self._users.__contains__, numbers):
            task, attachment = self._users[number]
            recipe, id = attachment.resource._recipe, ids[number]
            if recipe is None and not (id and device.is_id_valid(id)):
                raise blame(_unusable(attachment, id), task, attachment.name)
            if attachment.slot.kind == "image":
                images[number] = device.info_image(id) if id else recipe.info
                self._check_usages(number, images[number])
        return images

    def _check_usages(self, number: int, info: ImageInfo) -> None:
        for usage, (task, attachment) in self._usages[number].items():
            if not usage & info.usage:
                error = UsageError(
                    f"{attachment.slot.access} needs the usage {_spell(usage, ' or ')}, and "
                    f"{attachment.resource} ({info.format.name}) has only "
                    f"{_spell(info.usage, ' | ')}. Create the image with that usage, in a format "
                    "that allows it, or change the access."
                )
                raise blame(error, task, attachment.name)


def extent_of(info: ImageInfo) -> tuple[int, int]:
    return info.mip_levels, info.array_layers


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
