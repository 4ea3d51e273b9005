"""Bind groups, and binding them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from daxa_core import (
    Binding,
    CommandRecorder,
    InvalidIdError,
    RenderPass,
    UsageError,
    checks,
    vk,
)
from daxa_core.native import Handle, SetBinding
from daxa_core.watching import BoundResource

from . import _vulkan as more
from ._entries import Entry, checked_offset, describe
from ._fit import check_fit
from ._layout import Layout
from ._slots import DYNAMIC, TEXEL_BUFFERS, SlotType

_REMEMBERED_PIPELINES = 16


class BindGroupInfo(NamedTuple):
    """What `BindGroup.info()` returns. `resources` has a tuple for a slot that is an array."""

    name: str
    layout: Layout
    resources: dict[int, Any]


class BindGroup(Handle):
    """Resources for the slots of a layout. It never changes, and does not keep them alive.

    Args:
        layout: Its layout.
        resources: For every slot, what its type takes, or a list of `count` of those.
        name: For messages and debug tools.
    """

    def __init__(self, layout: Layout, resources: Mapping[int, Any], *, name: str = "") -> None:
        super().__init__(checks.instance(layout, Layout, "layout").device, name)
        self._layout, slots = layout, layout.bindings
        given = {
            checks.integer(slot, "a slot's number"): value
            for slot, value in checks.mapping(resources, "resources").items()
        }
        for slot in sorted(given.keys() ^ slots.keys()):
            if slot in given:
                raise UsageError(
                    f"{self} fills slot {slot}, which {layout} lacks: it has {sorted(slots)}."
                )
            kind = layout._type_at(slot).name
            raise UsageError(f"{self} leaves slot {slot} ({kind}) of {layout} empty. Fill it.")
        self._resources: dict[int, Any] = {}
        self._entries: dict[int, list[Entry]] = {}
        self._fitting: dict[int, Sequence[Binding]] = {}
        native = self.device.native
        with native.locked():
            for slot, binding in slots.items():
                self._fill(slot, binding, given[slot])
            self._handle, self._owned = layout._pool.take()
            writes = [self._write(slot, binding) for slot, binding in slots.items()]
            native.functions.vkUpdateDescriptorSets(
                native.handle, len(writes), vk.array(vk.WriteDescriptorSet, writes), 0, None
            )
            # Always, since the set may have had another group's name.
            native.set_name(vk.OBJECT_TYPE_DESCRIPTOR_SET, self._handle, name or "bind group")
        self._ids = [id for each in self._entries.values() for entry in each for id in entry.ids]
        self._views = {
            slot: [entry.view for entry in self._entries[slot] if entry.view]
            for slot, binding in slots.items()
            if binding.descriptor_type == SlotType.SAMPLED_IMAGE
        }
        # In the order in which Vulkan takes their offsets.
        self._dynamic = [
            (SlotType(binding.descriptor_type), entry)
            for slot, binding in sorted(slots.items())
            if binding.descriptor_type in DYNAMIC
            for entry in self._entries[slot]
        ]

    def _fill(self, slot: int, binding: SetBinding, value: Any) -> None:
        kind, place = self._layout._type_at(slot), f"slot {slot} of {self}"
        if binding.length > 1:
            what = f"{place}, an array of {kind.name},"
            value = checks.items(value, what, binding.length, binding.length)
            listed = {f"element {index} of {place}": each for index, each in enumerate(value)}
        else:
            alone = isinstance(value, list | tuple) and len(value) == 1
            listed = {place: value[0] if alone else value}
        self._resources[slot] = value
        self._entries[slot] = [describe(self.device, kind, v, at) for at, v in listed.items()]

    def _write(self, slot: int, binding: SetBinding) -> vk.WriteDescriptorSet:
        write = vk.WriteDescriptorSet(
            self._handle, slot, 0, binding.length, binding.descriptor_type
        )
        descriptors = [entry.descriptor for entry in self._entries[slot]]
        if binding.descriptor_type == SlotType.ACCELERATION_STRUCTURE:
            handles = vk.array(vk.handle, descriptors)
            write.chain(more.WriteDescriptorSetAccelerationStructureKHR(binding.length, handles))
        elif binding.descriptor_type in TEXEL_BUFFERS:
            write.pTexelBufferView = vk.array(vk.handle, descriptors)
        elif isinstance(descriptors[0], vk.DescriptorBufferInfo):
            write.pBufferInfo = vk.array(vk.DescriptorBufferInfo, descriptors)
        else:
            write.pImageInfo = vk.array(vk.DescriptorImageInfo, descriptors)
        return write

    @property
    def native(self) -> int:
        """The `VkDescriptorSet`."""
        return self._handle

    def info(self) -> BindGroupInfo:
        """Its name, layout and resources."""
        return BindGroupInfo(self.name, self._layout, dict(self._resources))

    def _check_fit(self, used: Sequence[Binding]) -> None:
        # A pipeline passes the same list each time, and keeping it keeps its `id` unique.
        if id(used) in self._fitting:
            return
        for binding in used:
            for entry in self._entries[binding.binding][: binding.length or None]:
                check_fit(binding, entry)
        if len(self._fitting) >= _REMEMBERED_PIPELINES:
            self._fitting.clear()
        self._fitting[id(used)] = used

    def _bound_resources(self, offsets: Sequence[int]) -> dict[int, list[BoundResource]]:
        moved = {id(entry): each for (_, entry), each in zip(self._dynamic, offsets, strict=True)}
        return {
            slot: [
                BoundResource(e.ids[0], e.offset + moved.get(id(e), 0), e.texel_size)
                for e in entries
            ]
            for slot, entries in self._entries.items()
        }

    def _checked_offsets(self, offsets: Any) -> list[int]:
        count = len(self._dynamic)
        if offsets is None:
            return [0] * count
        what = f"offsets, one for each dynamic buffer of {self},"
        checked = []
        for (kind, entry), each in zip(
            self._dynamic, checks.items(offsets, what, count, count), strict=True
        ):
            checked.append(checked_offset(self.device, kind, each, entry.place, 2**32 - 1))
            if checked[-1] > entry.slack:
                raise UsageError(
                    f"the offset {each} moves the {entry.size:,} bytes of {entry.place} past the "
                    f"end of their buffer, which leaves room for an offset of {entry.slack:,}. "
                    "Give the slot BufferRange(buffer, size=) with the size of one element."
                )
        return checked


def set_bindings(
    cmd: CommandRecorder | RenderPass,
    index: int,
    group: BindGroup,
    *,
    offsets: Sequence[int] | None = None,
) -> None:
    """Bind a group to set `index`, for all later dispatches and draws of the recorder.

    It may come before or after `set_pipeline`, and inside or outside a render pass. `offsets`
    has one for each buffer in a dynamic slot, in the order of the slots, and moves its range by
    that many bytes.
    """
    if not isinstance(cmd, CommandRecorder | RenderPass):
        raise UsageError(f"cmd must be a recorder or a render pass, not {checks.show(cmd)}.")
    if checks.instance(group, BindGroup, "group").device is not cmd.device:
        raise UsageError(f"{group} belongs to another device. Create it on the one that uses it.")
    native, moved = cmd.native, group._checked_offsets(offsets)
    try:
        native.use(group._ids)
    except InvalidIdError:
        for entries in group._entries.values():
            for entry in entries:
                native.use(entry.ids, entry.place)
        raise
    native.keep(group)
    held = group._bound_resources(moved) if group.device.debug else None
    native.bind_set(
        *(index, group._layout, group._handle, group._check_fit),
        offsets=moved,
        resources=held,
        views=group._views,
    )
