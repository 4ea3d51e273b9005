"""A plan with one set of outside resources: their ids, views and blobs."""

from __future__ import annotations

import weakref
from collections.abc import Iterable, Mapping, Sequence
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

from ._declarations import Attachment, TaskHandle, blame
from ._held import HeldIds
from ._resources import TaskResource, ranges_of

_MAX_REMEMBERED_IDS = 1 << 16


class Views:
    """The views that a graph has made of one image. They go with the last binding that has it."""

    def __init__(self, device: Device, image: ImageId) -> None:
        self._device, self._image = device, image
        self._held = HeldIds(device)
        whole = device.info_image_view(image)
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
    """What each handle stands for, in executions with one combination of outside resources."""

    def __init__(
        self,
        device: Device,
        resources: Sequence[TaskResource],
        ids: Sequence[Any],
        images: Mapping[int, ImageInfo],
        shared_views: weakref.WeakValueDictionary[int, Views],
    ) -> None:
        self.device, self.ids, self.images = device, ids, images
        self._shared_views = shared_views
        self._views: dict[int, Views] = {}
        self._handles = {id: each for id, each in zip(ids, resources, strict=True) if id}
        # For ids that commands have named: the id of the graph's resource behind each, or 0.
        self._resource_ids: dict[int, int] = {}
        self._blob_fields: dict[TaskHandle, dict[str, Any]] = {}

    def views_of(self, resource: TaskResource) -> Views:
        image = self.ids[resource._number]
        if image not in self._views:
            views = self._shared_views.get(image) or Views(self.device, image)
            self._views[image] = self._shared_views[image] = views
        return self._views[image]

    def views_in_use(self, resources: Iterable[int]) -> list[Views]:
        return [self._views[self.ids[n]] for n in resources if self.ids[n] in self._views]

    def blob_fields(self, task: TaskHandle) -> dict[str, Any]:
        if task not in self._blob_fields:
            fields = {}
            for attachment in task._attachments:
                try:
                    if attachment.slot.has_field:
                        fields[attachment.name] = self._field(attachment)
                except DaxaError as error:
                    raise blame(error, task, attachment.name) from None
            self._blob_fields[task] = fields
        return self._blob_fields[task]

    def _field(self, attachment: Attachment) -> Any:
        _, target, resource, slot, _ = attachment
        if slot.kind != "image":
            return self.ids[resource._number]
        views = self.views_of(resource)
        mips, layers = ranges_of(target, self.images[resource._number])
        if not slot.mip_count:
            return views.get(slot.view_type, mips, layers)
        levels = [mips[n : n + 1] for n in range(slot.mip_count)]
        return [views.get(slot.view_type, level, layers) if level else None for level in levels]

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
                raise not_declared(task, self._handles[behind])

    def _find_resource_id(self, id: int) -> int:
        behind = id
        if id not in self._handles and self.device.is_id_valid(view := ImageViewId(id)):
            behind = self.device.info_image_view(view).image
        if len(self._resource_ids) >= _MAX_REMEMBERED_IDS:
            self._resource_ids.clear()
        self._resource_ids[id] = behind if behind in self._handles else 0
        return self._resource_ids[id]


def not_declared(task: TaskHandle, target: object) -> DaxaError:
    error = UsageError(
        f"it uses {target}, which it did not declare, so nothing orders that use. Add it to the "
        "task's uses= or head."
    )
    return blame(error, task)
