"""The device's resources as the plugin knows them, and as shaders are shown them."""

from __future__ import annotations

import itertools
import math
import weakref
from collections import OrderedDict, deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from daxa_core import (
    BufferId,
    Device,
    Filter,
    Id,
    ImageAspect,
    ImageId,
    ImageInfo,
    ImageUsage,
    ImageViewId,
    ImageViewInfo,
    SamplerId,
    SamplerInfo,
)
from daxa_core.native import Owned
from daxa_core.watching import Placement

from . import _protocol as protocol
from ._formats import number_trait, spirv_format
from ._protocol import Space, Trait

_REMEMBERED = 1 << 14
# A destroyed buffer keeps its address for a while, or a pointer to it would find its successor.
_MOST_HELD, _MOST_HELD_BYTES = 256, 64 << 20
_STRUCTURE_SLOTS = 1 << 14
# Bits of VkFormatFeatureFlags2.
_SAMPLING = {1 << 12: Trait.FILTERS, 1 << 16: Trait.FILTERS_MIN_MAX, 1 << 33: Trait.CAN_BE_COMPARED}
_NEVER = np.iinfo(np.int64).max


@dataclass(eq=False)
class Resource:
    """A plugin's own buffer has the id 0. An image or a view has its size in texels."""

    id: Id
    name: str
    placed: Placement | None = None
    address: int = 0
    size: int = 0
    traits: int = Trait.ALIVE
    # The traits that a sampler needs of a view.
    asks: int = 0
    view: ImageViewInfo | None = None
    image: ImageInfo | None = None

    def __str__(self) -> str:
        if not self.id:
            return "a plugin's own buffer"
        return f"{self.id.kind} {self.id.index}" + (f" '{self.name}'" if self.name else "")


class Snapshot(NamedTuple):
    """What one command list's shaders are shown.

    Attributes:
        rows: For each space, the rows of the slots that were ever used. See `protocol.Known`.
        by_address: The entries of that name.
        slots: For each space, the last resource of each slot, alive or not.
        most_blocks: How many blocks of marks the largest resource could take.
    """

    rows: dict[Space, NDArray[np.uint32]]
    by_address: NDArray[np.uint32]
    slots: dict[Space, list[Resource | None]]
    most_blocks: int

    def at(self, space: Space, slot: int) -> Resource | None:
        listed = self.slots.get(space, [])
        return listed[slot] if slot < len(listed) else None

    def is_alive(self, space: Space, slot: int) -> bool:
        return self.at(space, slot) is not None and bool(self.rows[space][slot, 2])


def space_of(id: Id) -> Space:
    if isinstance(id, BufferId):
        return Space.BUFFER
    if isinstance(id, ImageId | ImageViewId):
        return Space.VIEW
    if isinstance(id, SamplerId):
        return Space.SAMPLER
    return Space.STRUCTURE if id.kind == "tlas" else Space.NONE


class Resources:
    """The device's lock guards it.

    Attributes:
        layout: Where the tables are in `known`.
        deaths: How many ids have died, which serves as a clock.
    """

    def __init__(self, device: Device) -> None:
        self._device, self._native, info = weakref.ref(device), device.native, device.info()
        self._most_reach = device.limits.max_storage_buffer_range
        self._first_plugin_slot = info.max_buffers + 1
        self.layout = protocol.Known(
            {
                Space.BUFFER: self._first_plugin_slot + protocol.MAX_PLUGIN_BUFFERS,
                Space.VIEW: info.max_images + 1,
                Space.SAMPLER: info.max_samplers + 1,
                Space.STRUCTURE: _STRUCTURE_SLOTS,
            }
        )
        self.deaths = 0
        sizes = self.layout.slots.items()
        self._rows = {space: np.zeros((count, 8), np.uint32) for space, count in sizes}
        self._died_at = {space: np.zeros(count, np.int64) for space, count in sizes}
        self._slots: dict[Space, list[Resource | None]] = {space: [None] for space, _ in sizes}
        # The live resources and the last dead ones, by id, and those that are yet to be described.
        self._live: dict[int, Resource] = {}
        self._dead: OrderedDict[int, Resource] = OrderedDict()
        self._new: dict[int, Resource] = {}
        # The slots of the plugins' own buffers, by address. They are handed out in turn.
        self._plugin_slots: dict[int, int] = {}
        self._turns = itertools.cycle(range(self._first_plugin_slot, len(self._rows[Space.BUFFER])))
        self._held: deque[tuple[Owned, int]] = deque()
        self._held_bytes = 0
        # The snapshot of what is alive now, until that changes.
        self._current: Snapshot | None = None

    def find(self, id: int) -> Resource | None:
        if id in self._new:
            self._describe(self._new.pop(id))
        return self._live.get(id) or self._dead.get(id)

    def label(self, id: Id) -> str:
        return str(self.find(id) or Resource(id, ""))

    def is_alive(self, id: int) -> bool:
        return id in self._live

    def dead_buffers(self) -> list[Resource]:
        """The last that were destroyed, the newest last."""
        return [each for each in self._dead.values() if each.address]

    def created(self, id: Id, name: str, placed: Placement | None) -> None:
        self._new[id] = self._live[id] = Resource(id, name, placed)
        self._current = None

    def destroying(self, id: Id) -> None:
        if not (resource := self.find(id)):
            return
        self._dead[id] = self._live.pop(id)
        if len(self._dead) > _REMEMBERED:
            self._dead.popitem(last=False)
        self._kill(space_of(id), id.index)
        if isinstance(id, BufferId) and not resource.placed and resource.size <= _MOST_HELD_BYTES:
            self._held.append((self._native.own(lambda: None, holds=[id]), resource.size))
            self._held_bytes += resource.size
            while len(self._held) > _MOST_HELD or self._held_bytes > _MOST_HELD_BYTES:
                self._held_bytes -= self._held.popleft()[1]

    def memory(self, address: int, size: int) -> None:
        if size:
            # Only when all are taken does a live buffer lose its slot.
            for slot in itertools.islice(self._turns, protocol.MAX_PLUGIN_BUFFERS + 1):
                if self._died_at[Space.BUFFER][slot] != _NEVER:
                    break
            self._plugin_slots[address] = slot
            self._enter(Space.BUFFER, slot, Resource(Id(0), "", address=address, size=size))
            return
        slot = self._plugin_slots.pop(address, 0)
        if (there := self._slots[Space.BUFFER][slot]) and there.address == address:
            self._kill(Space.BUFFER, slot)

    def trim(self) -> None:
        self._held.clear()
        self._held_bytes = 0

    def _kill(self, space: Space, slot: int) -> None:
        self.deaths += 1
        if slot < self.layout.slots.get(space, 0):
            self._died_at[space][slot] = self.deaths
        self._current = None

    def _describe(self, resource: Resource) -> None:
        id, device = resource.id, self._device()
        if device is None:
            return
        if isinstance(id, BufferId):
            resource.address = device.get_buffer_device_address(id)
            resource.size = device.info_buffer(id).size
        elif isinstance(id, SamplerId):
            sampler = device.info_sampler(id)
            compares, resource.asks = sampler.compare is not None, _asked_of_views(sampler)
            resource.traits |= Trait.COMPARES if compares else Trait.DOES_NOT_COMPARE
        elif isinstance(id, ImageId | ImageViewId):
            view = resource.view = device.info_image_view(id)
            image = self.find(view.image) if view.image != id else None
            resource.image = (image and image.image) or device.info_image(view.image)
            resource.size = math.prod(resource.image.size) * resource.image.array_layers
            resource.traits |= _view_traits(device, view, resource.image)
        if id.index < self.layout.slots.get(space := space_of(id), 0):
            self._enter(space, id.index, resource)

    def _enter(self, space: Space, slot: int, resource: Resource) -> None:
        slots = self._slots[space]
        slots += [None] * (slot + 1 - len(slots))
        slots[slot] = resource
        # A buffer ends on a whole word, since that is how a shader reads bytes by id.
        reach = resource.asks or min(resource.size + -resource.size % 4, self._most_reach)
        wide = resource.id, resource.traits | reach << 32, resource.address, resource.size
        self._rows[space][slot] = np.array([int(each) for each in wide], np.uint64).view(np.uint32)
        self._died_at[space][slot] = _NEVER
        self._current = None

    def snapshot(self, spared: range) -> Snapshot:
        """What is alive now, or died at one of the `spared` times."""
        while self._new:
            self.find(next(iter(self._new)))
        if spared or not self._current:
            rows = {}
            for space, slots in self._slots.items():
                died = self._died_at[space][: len(slots), None]
                alive = (died == _NEVER) | ((died >= spared.start) & (died < spared.stop))
                rows[space] = self._rows[space][: len(slots)] * alive
            slots_now = {space: list(slots) for space, slots in self._slots.items()}
            largest = max(int(each[:, 6].max()) for each in rows.values())
            blocks = (largest >> protocol.BLOCK_SHIFT) + 1
            made = Snapshot(rows, _by_address(rows[Space.BUFFER]), slots_now, blocks)
            if spared:
                return made
            self._current = made
        return self._current


def _asked_of_views(sampler: SamplerInfo) -> int:
    if sampler.compare is not None:
        return int(Trait.CAN_BE_COMPARED)
    if Filter.LINEAR not in (sampler.mag_filter, sampler.min_filter, sampler.mip_filter):
        return 0
    return int(Trait.FILTERS_MIN_MAX if sampler.reduction else Trait.FILTERS)


def _view_traits(device: Device, view: ImageViewInfo, image: ImageInfo) -> int:
    traits = Trait.MULTISAMPLED if image.samples > 1 else Trait.ONE_SAMPLE
    traits |= Trait.UINT if view.aspect == ImageAspect.STENCIL else number_trait(view.format)
    if view.usage & ImageUsage.SHADER_SAMPLED:
        traits |= Trait.SAMPLED
        features = device.native.format_features(view.format)
        for bit, trait in _SAMPLING.items():
            traits |= trait if features & bit else 0
    if view.usage & ImageUsage.SHADER_STORAGE:
        traits |= Trait.STORAGE
        if device.reads_without_format(view.format):
            traits |= Trait.READS_WITHOUT_FORMAT
    view_type = int(Trait.FIRST_VIEW_TYPE) << view.type
    return int(traits) | view_type | spirv_format(view.format) << protocol.FORMAT_SHIFT


def _by_address(rows: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """The live buffers in order, but for those that lie inside another."""
    slots = np.flatnonzero(rows[:, 2])
    slots = slots[np.argsort(rows.view(np.uint64)[slots, 2], kind="stable")]
    ends = rows.view(np.uint64)[slots, 2:].sum(axis=1)
    slots = slots[ends == np.maximum.accumulate(ends)]
    addresses, sizes = rows.view(np.uint64)[slots, 2:].T
    entries = protocol.extents(addresses, sizes, slots)
    entries[:-1, 3][addresses[1:] < (addresses + sizes)[:-1]] |= np.uint32(protocol.OVERLAPS)
    return entries
