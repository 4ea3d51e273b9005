"""The callbacks of the ready-made tasks."""

from __future__ import annotations

from typing import Any

from daxa_core import UsageError

from ._resources import Attachable, ranges_of, resource_of
from ._task import Task


def _ranges(task: Task, target: Attachable) -> tuple[range, range]:
    return ranges_of(target, task.cmd.device.info_image(task.id(resource_of(target))))


def clear(target: Attachable, value: Any, task: Task) -> None:
    resource = resource_of(target)
    if resource._kind == "buffer":
        task.cmd.clear_buffer(task.id(resource), value=value)
    else:
        mips, layers = _ranges(task, target)
        task.cmd.clear_image(task.id(resource), value=value, mips=mips, layers=layers)


def copy(src: Attachable, dst: Attachable, task: Task) -> None:
    source, target = resource_of(src), resource_of(dst)
    ids = task.id(source), task.id(target)
    if source._kind == target._kind == "buffer":
        task.cmd.copy_buffer_to_buffer(*ids)
    elif source._kind == target._kind:
        _copy_images(src, dst, task)
    else:
        image = src if source._kind == "image" else dst
        mips, layers = _ranges(task, image)
        if len(mips) > 1:
            raise UsageError(
                f"a copy to or from a buffer takes one mip level, and {image} has {len(mips)}. "
                "Choose one with view(mips=)."
            )
        command = task.cmd.copy_image_to_buffer if image is src else task.cmd.copy_buffer_to_image
        command(*ids, mip=mips[0], layers=layers)


def _copy_images(src: Attachable, dst: Attachable, task: Task) -> None:
    ids = task.id(resource_of(src)), task.id(resource_of(dst))
    source, target = map(task.cmd.device.info_image, ids)
    (src_mips, src_layers), (dst_mips, dst_layers) = ranges_of(src, source), ranges_of(dst, target)
    if (len(src_mips), len(src_layers)) != (len(dst_mips), len(dst_layers)):
        raise UsageError(
            f"{src} has {len(src_mips)} mip levels and {len(src_layers)} layers, and {dst} has "
            f"{len(dst_mips)} and {len(dst_layers)}. Choose as many on each side with view()."
        )
    # Each level is a command of its own, so the core would not see this.
    if ids[0] == ids[1] and set(src_mips) & set(dst_mips) and set(src_layers) & set(dst_layers):
        raise UsageError(
            f"{src} and {dst} overlap. Add a copy for each mip level, or go through a second image."
        )
    for src_mip, dst_mip in zip(src_mips, dst_mips, strict=True):
        alike = (source.format, source.mip_size(src_mip)) == (
            target.format,
            target.mip_size(dst_mip),
        )
        command = task.cmd.copy_image_to_image if alike else task.cmd.blit_image_to_image
        command(
            *ids, src_mip=src_mip, dst_mip=dst_mip, src_layers=src_layers, dst_layers=dst_layers
        )
