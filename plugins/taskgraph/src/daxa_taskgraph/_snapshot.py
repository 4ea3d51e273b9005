"""A copy of an image as it is in the middle of an execution."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

from daxa_core import Device, ImageId, ImageInfo, ImageUsage, UsageError

from ._declarations import TaskHandle
from ._held import HeldIds, destroy
from ._resources import Attachable, TaskImage, TaskImageView, ranges_of
from ._task import Task


class Copier:
    """The callback of a snapshot's task. The graph's lock guards it."""

    def __init__(self, image: TaskImage, earlier: Sequence[TaskHandle]) -> None:
        self.image = image
        attachments = (each for task in earlier for each in task._attachments)
        # What the earlier tasks write of the image, in order.
        self.written = [a.target for a in attachments if a.resource is image and a.effect.writes]
        # What is copied. A transient has content only where it has been written.
        self.parts: list[Attachable] = [image] if image._recipe is None else self.written
        if not self.parts:
            raise UsageError(
                f"no task up to '{earlier[-1].name}' writes the transient {image}, so it has no "
                "content there. Choose a later task."
            )
        # Executions take turns at two copies, so that a task can show the last one while the next
        # is made. The latest is last, and each is listed with the description of its original.
        self.copies: list[tuple[ImageId, ImageInfo]] = []
        self._held = HeldIds(image._state.device)

    def keep_latest(self, count: int) -> None:
        while len(self.copies) > count:
            image, _ = self.copies.pop(0)
            self._held.ids.remove(image)
            destroy(self.image._state.device, image)

    def __call__(self, task: Task) -> None:
        device, source = task.cmd.device, task.id(self.image)
        info = device.info_image(source)._replace(name="")
        if not info.usage & ImageUsage.TRANSFER_SRC:
            self.keep_latest(0)
            return
        if len(self.copies) == 2 and self.copies[0][1] == info:
            self.copies.reverse()
        else:
            self.keep_latest(1)
            self._held.ids.append(image := _create_like(device, info, task.name))
            self.copies.append((image, info))
        target = self.copies[-1][0]
        ranges = (ranges_of(part, info) for part in self.parts)
        # The graph does not know the copies, and a task that shows one may lag by two executions.
        task.cmd.barrier()
        for mip, layer in {pair for each in ranges for pair in itertools.product(*each)}:
            task.cmd.copy_image_to_image(
                source, target, src_mip=mip, dst_mip=mip, src_layers=layer, dst_layers=layer
            )
        task.cmd.barrier()


class Snapshot:
    """What `TaskGraph.add_snapshot` returns.

    Attributes:
        latest_part: The first mip level and layer of what was written last before it.
    """

    def __init__(self, copier: Copier, remove_task: Callable[[], None]) -> None:
        self._copier, self._remove_task = copier, remove_task
        self.latest_part = 0, 0
        if copier.written and isinstance(last := copier.written[-1], TaskImageView):
            self.latest_part = last.mips[0], last.layers[0]

    def __repr__(self) -> str:
        return f"Snapshot({self._copier.image.name!r})"

    @property
    def id(self) -> ImageId | None:
        """The copy that the latest execution made. The one after the next overwrites it.

        It is None before the first, once closed, and if the image lacks the usage `TRANSFER_SRC`.
        """
        with self._copier.image._state.lock:
            return self._copier.copies[-1][0] if self._copier.copies else None

    def close(self) -> None:
        """Take its task out of the graph, and destroy the copies. Closing again does nothing."""
        with self._copier.image._state.lock:
            self._remove_task()
            self._copier.keep_latest(0)


def _create_like(device: Device, info: ImageInfo, name: str) -> ImageId:
    return device.create_image(
        format=info.format,
        size=info.size[: info.dimensions],
        mip_levels=info.mip_levels,
        array_layers=info.array_layers if info.array_layers > 1 else None,
        samples=info.samples,
        name=name,
    )
