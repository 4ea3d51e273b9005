"""Descriptor sets beside the table, and checking a shader's bindings against a pipeline's sets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..._shaders.spirv import Reflection
from ..._shaders.spirv_types import Binding
from ..lifetime.handle import DeviceBase, Handle
from ..resources.table import ADDRESSES, UNIFORM_SLOTS, Table, set_layout_info

_TYPE_NAMES = {
    vk.DESCRIPTOR_TYPE_SAMPLER: "sampler",
    vk.DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER: "combined image sampler",
    vk.DESCRIPTOR_TYPE_SAMPLED_IMAGE: "sampled image",
    vk.DESCRIPTOR_TYPE_STORAGE_IMAGE: "storage image",
    vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER: "uniform buffer",
    vk.DESCRIPTOR_TYPE_STORAGE_BUFFER: "storage buffer",
    vk.DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER: "uniform texel buffer",
    vk.DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: "storage texel buffer",
    vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC: "dynamic uniform buffer",
    vk.DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: "dynamic storage buffer",
    vk.DESCRIPTOR_TYPE_INPUT_ATTACHMENT: "input attachment",
    vk.DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: "acceleration structure",
}
# What a shader may declare for a slot, besides the slot's own type.
_ALSO_SERVES = {
    vk.DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER: (
        vk.DESCRIPTOR_TYPE_SAMPLER,
        vk.DESCRIPTOR_TYPE_SAMPLED_IMAGE,
    ),
    vk.DESCRIPTOR_TYPE_SAMPLED_IMAGE: (vk.DESCRIPTOR_TYPE_INPUT_ATTACHMENT,),
    vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC: (vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER,),
    vk.DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC: (vk.DESCRIPTOR_TYPE_STORAGE_BUFFER,),
}
# The descriptor types that count against each limit.
_LIMITED = {
    "samplers": ("sampler", "combined image sampler"),
    "sampled_images": ("combined image sampler", "sampled image", "uniform texel buffer"),
    "storage_images": ("storage image", "storage texel buffer"),
    "uniform_buffers": ("uniform buffer", "dynamic uniform buffer"),
    "storage_buffers": ("storage buffer", "dynamic storage buffer"),
    "acceleration_structures": ("acceleration structure",),
}
_MAX_SLOT = 65_535


class DeviceWithTable(DeviceBase):
    _table: Table


class SetBinding(NamedTuple):
    """One slot of a `SetLayout`: a `VkDescriptorType`, a length and `VkShaderStageFlags`."""

    descriptor_type: int
    length: int = 1
    stages: int = vk.SHADER_STAGE_ALL


class SetLayout(Handle):
    """A descriptor set layout, for a pipeline's `layouts=`. Those with equal slots are compatible.

    Attributes:
        bindings: Each slot's `SetBinding`.
        native: The `VkDescriptorSetLayout`.
    """

    def __init__(
        self, device: DeviceWithTable, bindings: Mapping[int, SetBinding], *, name: str = ""
    ) -> None:
        super().__init__(device, name)
        self._bindings = {}
        for slot, entry in checks.mapping(bindings, "bindings").items():
            kind, length, stages = checks.instance(entry, SetBinding, f"slot {slot}")
            self._bindings[checks.integer(slot, "a slot's number", 0, _MAX_SLOT)] = SetBinding(
                checks.integer(kind, f"the type of slot {slot}"),
                checks.integer(length, f"the count of slot {slot}", 1),
                checks.integer(stages, f"the stages of slot {slot}", 1, vk.SHADER_STAGE_ALL),
            )
        check_limits(device, [self], False)
        self.native, self._owned = device._create_owned(
            "DescriptorSetLayout",
            vk.OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT,
            set_layout_info(self._bindings),
            name,
        )

    @property
    def bindings(self) -> dict[int, SetBinding]:
        """Each slot's `SetBinding`."""
        return dict(self._bindings)

    def info(self) -> Any:
        """Its slots."""
        return self.bindings


def _type_name(descriptor_type: int) -> str:
    return _TYPE_NAMES.get(descriptor_type, f"descriptor of type {descriptor_type}")


def check_limits(device: DeviceWithTable, layouts: Sequence[SetLayout], uniforms: bool) -> None:
    counts = Counter({"uniform buffer": UNIFORM_SLOTS * uniforms})
    for layout in layouts:
        for entry in layout._bindings.values():
            counts[_type_name(entry.descriptor_type)] += entry.length
    limits, in_table = device._logical.limits, device._table.bindings.values()
    for kind, types in _LIMITED.items():
        if not (used := sum(counts[each] for each in types)):
            continue
        table = sum(size for each, size in in_table if _type_name(each) in types)
        most = min(
            getattr(limits, f"max_per_stage_descriptor_{kind}"),
            getattr(limits, f"max_per_stage_descriptor_update_after_bind_{kind}") - table,
        )
        if used > most:
            raise UsageError(
                f"{', '.join(map(str, layouts))} would give a pipeline {used} "
                f"{kind.replace('_', ' ')}, and this device allows {most}. Use ids for some."
            )
    for kind in ("uniform", "storage"):
        most = min(
            getattr(limits, f"max_descriptor_set_{kind}_buffers_dynamic"),
            getattr(limits, f"max_descriptor_set_update_after_bind_{kind}_buffers_dynamic"),
        )
        if (used := counts[f"dynamic {kind} buffer"]) > most:
            raise UsageError(
                f"{', '.join(map(str, layouts))} would give a pipeline {used} dynamic {kind} "
                f"buffers, and this device allows {most}. Give some a plain slot."
            )
    if counts.total() > limits.max_per_stage_resources:
        raise UsageError(
            f"{', '.join(map(str, layouts))} would give a pipeline {counts.total()} descriptors, "
            f"and this device allows {limits.max_per_stage_resources}. Use ids for some."
        )


def check_binding(
    table: Table, layouts: Sequence[SetLayout], shader: str, needs: Reflection, used: Binding
) -> None:
    """Refuse a binding that none of the pipeline's sets has in that form."""
    what = (
        f"{shader} declares the {_type_name(used.descriptor_type)} '{used.name}' at "
        f"set {used.set}, slot {used.binding}"
    )
    if used.set < len(layouts):
        layout = layouts[used.set]
        entry = layout._bindings.get(used.binding)
        if entry is None:
            raise UsageError(f"{what}, which {layout} lacks. Add the slot to the layout.")
        served = entry.descriptor_type, *_ALSO_SERVES.get(entry.descriptor_type, ())
        if used.descriptor_type not in served:
            there = checks.a(_type_name(entry.descriptor_type))
            raise UsageError(f"{what}, where {layout} has {there}. Make them agree.")
        if used.length > entry.length:
            raise UsageError(
                f"{what} with {used.length} elements, and {layout} has {entry.length}."
            )
        if not entry.stages & needs.stage.native:
            raise UsageError(
                f"{what}, which {layout} hides from {needs.stage.name}. Add the stage."
            )
        return
    if used.set == len(layouts):
        kind, size = table.bindings.get(used.binding, (None, 0))
        # A lone resource at one of the table's arrays is an ordinary shader that matches by chance.
        shaped = used.length != 1 or used.binding == ADDRESSES
        if kind == used.descriptor_type and used.length <= size and shaped:
            return
    uniform = used.descriptor_type == vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER and used.length == 1
    if used.set == len(layouts) + 1 and uniform and used.binding < UNIFORM_SLOTS:
        return
    has_no_id = _type_name(used.descriptor_type).endswith(("texel buffer", "attachment"))
    remedy = "Pass" if has_no_id else "Reach the resource by its id, or pass"
    raise UsageError(
        f"{what}, which is outside the pipeline's sets: set {len(layouts)} is the bindless table, "
        f"and set {len(layouts) + 1} holds uniform buffers 0 to {UNIFORM_SLOTS - 1}. {remedy} "
        "layouts= (from daxa-bindgroups)."
    )
