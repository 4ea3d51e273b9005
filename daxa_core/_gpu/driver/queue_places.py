"""Choosing the `VkQueue` behind each of Daxa's three queues."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ... import vk
from ..values.enums import Queue

_GRAPHICS, _COMPUTE, _TRANSFER = vk.QUEUE_GRAPHICS_BIT, vk.QUEUE_COMPUTE_BIT, vk.QUEUE_TRANSFER_BIT
# Video decoding, video encoding and optical flow, whose families can also copy, but slowly.
_SPECIAL = 0x20 | 0x40 | 0x100


class Place(NamedTuple):
    family: int
    number: int


def choose_places(families: Sequence[vk.QueueFamilyProperties]) -> dict[Queue, Place]:
    """A family of its own for each, else a queue of its own, else the one of the kind above.

    The result is empty if no family can both draw and compute.
    """
    kinds = [each.queueFlags & (_GRAPHICS | _COMPUTE) for each in families]
    if _GRAPHICS | _COMPUTE not in kinds:
        return {}
    main = Place(kinds.index(_GRAPHICS | _COMPUTE), 0)

    def next_to(place: Place) -> Place:
        spare = place.number + 1 < families[place.family].queueCount
        return Place(place.family, place.number + spare)

    # A queue takes the same commands on every device, so a family that cannot is passed over.
    timed = bool(families[main.family].timestampValidBits)
    computing = (
        Place(index, 0)
        for index, each in enumerate(families)
        if kinds[index] == _COMPUTE and (each.timestampValidBits or not timed)
    )
    copying = (
        Place(index, 0)
        for index, each in enumerate(families)
        if each.queueFlags & (_GRAPHICS | _COMPUTE | _TRANSFER | _SPECIAL) == _TRANSFER
        and _copies_single_texels(each)
    )
    compute = next(computing, next_to(main))
    transfer = next(copying, next_to(compute))
    return {Queue.MAIN: main, Queue.COMPUTE: compute, Queue.TRANSFER: transfer}


def _copies_single_texels(family: vk.QueueFamilyProperties) -> bool:
    unit = family.minImageTransferGranularity
    return (unit.width, unit.height, unit.depth) == (1, 1, 1)


def create_infos(places: dict[Queue, Place]) -> list[vk.DeviceQueueCreateInfo]:
    counts = {family: number + 1 for family, number in sorted(places.values())}
    return [
        vk.DeviceQueueCreateInfo(0, family, count, vk.array(vk.f32, [1.0] * count))
        for family, count in counts.items()
    ]
