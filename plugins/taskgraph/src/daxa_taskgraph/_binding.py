"""What the handles of a plan stand for now: their ids, views and blobs."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from daxa_core import (
    DaxaError,
    Device,
    ImageId,
    ImageInfo,
    ImageViewId,
    ImageViewType,
    UsageError,
)
from daxa_core.watching import Declaration, Use

from ._declarations import Attachment, TaskHandle, blame
from ._held import HeldIds
from ._resources import TaskResource, ranges_of

# Each scratch buffer adds one, so a large number would look like a leak.
_MAX_REMEMBERED_IDS = 1 << 12
# How many of the resources that a handle cycles through keep their views and recordings.
MAX_REMEMBERED_SWAPS = 32


class Views:
    """The views that a graph has made of one image. They are destroyed with it, or with this."""

    def __init__(self, device: Device, image: ImageId) -> None:
        self._device, self._image = device, image
        self._held = HeldIds(device)
        whole = device.info_image_view(image)
        # By type, mip levels and layers. The type None leaves the choice to the core.
        self._views = {
            (type, whole.mips, whole.layers): image.default_view() for type in (whole.type, None)
        }

    def get(self, type: ImageViewType | None, mips: range, layers: range) -> ImageViewId:
        view = self._views.get((type, mips, layers))
        if view is None or not self._device.is_id_valid(view):
            view = self._device.create_image_view(self._image, type=type, mips=mips, layers=layers)
            self._held.ids.append(view)
            self._views[type, mips, layers] = view
        return view


class Binding:
    """What each handle stands for. A swap costs the same however many there are."""

    def __init__(
        self,
        device: Device,
        resources: Sequence[TaskResource],
        ids: list[Any],
        images: dict[int, ImageInfo],
    ) -> None:
        # By the number of each resource: its id, a transient's too, and an image's description.
        self.device, self.ids, self.images = device, ids, images
        self._resources = resources
        # Raised by each swap.
        self.version = 0
        # The other way round: the handles that stand for each id.
        self._numbers: dict[int, set[int]] = {}
        for number, id in enumerate(ids):
            if id:
                self._numbers.setdefault(id, set()).add(number)
        # For each handle, the views of the images that it has lately stood for.
        self._views: defaultdict[int, dict[ImageId, Views]] = defaultdict(dict)
        # For ids that commands have named: the id of the graph's resource behind each, or 0.
        self._resource_ids: dict[int, int] = {}
        # Each task's filled head, and for each handle the tasks whose heads a swap outdates.
        self._blob_fields: dict[TaskHandle, dict[str, Any]] = {}
        self._in_blobs: defaultdict[int, set[TaskHandle]] = defaultdict(set)

    def swap(self, number: int, id: Any) -> None:
        old, self.ids[number] = self.ids[number], id
        self._numbers[old].remove(number)
        if not self._numbers[old]:
            del self._numbers[old]
        self._numbers.setdefault(id, set()).add(number)
        self._resource_ids.clear()
        self.version += 1
        for task in self._in_blobs.pop(number, ()):
            self._blob_fields.pop(task, None)

    def has_twin(self, number: int) -> bool:
        """Whether another handle stands for the same resource."""
        return len(self._numbers[self.ids[number]]) > 1

    def views_of(self, number: int) -> Views:
        image, known = self.ids[number], self._views[number]
        if image not in known:
            live = [each for each in known if self.device.is_id_valid(each)]
            known = {each: known[each] for each in live[1 - MAX_REMEMBERED_SWAPS :]}
            known[image] = Views(self.device, image)
            self._views[number] = known
        return known[image]

    def views_in_use(self, resources: Iterable[int]) -> list[Views]:
        found = (self._views[n].get(self.ids[n]) for n in resources if n in self._views)
        return [views for views in found if views]

    def blob_fields(self, task: TaskHandle) -> dict[str, Any]:
        if task not in self._blob_fields:
            fields: dict[str, Any] = {}
            for attachment in task._attachments:
                try:
                    if attachment.slot.has_field:
                        _place(fields, attachment, self._field(attachment))
                        self._in_blobs[attachment.resource._number].add(task)
                except DaxaError as error:
                    raise blame(error, task, attachment.name) from None
            self._blob_fields[task] = fields
        return self._blob_fields[task]

    def _field(self, attachment: Attachment) -> Any:
        _, target, resource, slot, _ = attachment
        if slot.kind != "image":
            return self.ids[resource._number]
        views = self.views_of(resource._number)
        mips, layers = ranges_of(target, self.images[resource._number])
        if not slot.mip_count:
            return views.get(slot.view_type, mips, layers)
        levels = [mips[n : n + 1] for n in range(slot.mip_count)]
        return [views.get(slot.view_type, level, layers) if level else None for level in levels]

    def declaration(self, task: TaskHandle) -> Declaration:
        """What debug mode holds a task's shaders to."""
        uses = []
        for _, target, resource, _, effect in task._attachments:
            if effect.reads or effect.writes:
                image = self.images.get(resource._number)
                part = ranges_of(target, image) if image else ()
                uses.append(Use(self.ids[resource._number], effect.writes, *part))
        return Declaration(f"task '{task.name}'", uses, self._labels)

    @functools.cached_property
    def _labels(self) -> Callable[[], dict[Any, str]]:
        """A command list keeps this, so it must not refer to the device."""
        ids, labels = self.ids, [f"the graph's '{each.name}'" for each in self._resources]
        return lambda: dict(zip(ids, labels, strict=False))

    def check_declared(self, task: TaskHandle, named: Sequence[int]) -> None:
        """Refuse commands that name a resource of the graph which their task did not declare."""
        undeclared = set(named).difference(
            [self.ids[attachment.resource._number] for attachment in task._attachments]
        )
        for id in undeclared:
            behind = self._resource_ids.get(id)
            if behind is None:
                behind = self._find_resource_id(id)
            if behind and all(self.ids[a.resource._number] != behind for a in task._attachments):
                raise not_declared(task, self._resources[min(self._numbers[behind])])

    def _find_resource_id(self, id: int) -> int:
        behind = id
        if id not in self._numbers and self.device.is_id_valid(view := ImageViewId(id)):
            behind = self.device.info_image_view(view).image
        if len(self._resource_ids) >= _MAX_REMEMBERED_IDS:
            self._resource_ids.clear()
        self._resource_ids[id] = behind if behind in self._numbers else 0
        return self._resource_ids[id]


def _place(fields: dict[str, Any], attachment: Attachment, value: Any) -> None:
    """Put a value in its field, or, for a name such as `layers[2]`, in its element."""
    if length := attachment.slot.length:
        name, _, index = attachment.name[:-1].partition("[")
        fields.setdefault(name, [None] * length)[int(index)] = value
    else:
        fields[attachment.name] = value


def not_declared(task: TaskHandle, target: object) -> DaxaError:
    error = UsageError(
        f"it uses {target}, which it did not declare, so nothing orders that use. Add it to the "
        "task's uses= or head."
    )
    return blame(error, task)
