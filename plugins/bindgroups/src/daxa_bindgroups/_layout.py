"""Layouts: the slots of one descriptor set."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from daxa_core import Device, ShaderStage, checks, vk
from daxa_core.native import SetBinding, SetLayout

from ._pool import SetPool
from ._slots import TEXEL_BUFFERS, Slot, SlotType


class LayoutInfo(NamedTuple):
    """What `Layout.info()` returns. Each slot's `stages` is a tuple, or None for all."""

    name: str
    slots: dict[int, Slot]


class Layout(SetLayout):
    """The slots of a set, for bind groups and for a pipeline's `layouts=`.

    Layouts with equal slots are interchangeable.

    Args:
        device: The device.
        slots: By the shader's `binding` number, a type such as `STORAGE_BUFFER`, or a `Slot`.
        name: For messages and debug tools.
    """

    def __init__(
        self, device: Device, slots: Mapping[int, SlotType | Slot | str], *, name: str = ""
    ) -> None:
        self._slots: dict[int, Slot] = {}
        bindings = {}
        for key, entry in checks.mapping(slots, "slots").items():
            number = checks.integer(key, "a slot's number")
            self._slots[number], bindings[number] = _resolve(entry, f"slot {number}")
        features = checks.instance(device, Device, "device").features
        for number, binding in bindings.items():
            if binding.descriptor_type in TEXEL_BUFFERS:
                features.require("texel_buffers", f"the texel buffer in slot {number}")
            if binding.descriptor_type == SlotType.ACCELERATION_STRUCTURE:
                features.require("acceleration_structure", f"the TLAS in slot {number}")
        super().__init__(device, bindings, name=name)
        self._pool = SetPool(device.native, self.native, bindings.values())

    def _type_at(self, slot: int) -> SlotType:
        """As the user gave it. Vulkan may have been told another."""
        return checks.member(self._slots[slot].type, SlotType, "a slot's type")

    def info(self) -> LayoutInfo:
        """Its name and slots."""
        return LayoutInfo(self.name, dict(self._slots))


def _resolve(entry: Any, what: str) -> tuple[Slot, SetBinding]:
    asked = entry if isinstance(entry, Slot) else Slot(entry)
    kind = checks.member(asked.type, SlotType, f"the type of {what}")
    count = checks.integer(asked.count, f"the count of {what}", 1)
    # The core makes a shader fetch from its input attachments.
    native = SlotType.SAMPLED_IMAGE if kind is SlotType.INPUT_ATTACHMENT else kind
    if asked.stages is None:
        return Slot(kind, count=count), SetBinding(native, count, vk.SHADER_STAGE_ALL)
    listed = [asked.stages] if isinstance(asked.stages, ShaderStage | str) else asked.stages
    stages = {
        checks.member(stage, ShaderStage, f"each stage of {what}")
        for stage in checks.items(listed, f"the stages of {what}", 1, 64)
    }
    return (
        Slot(kind, count=count, stages=tuple(sorted(stages))),
        SetBinding(native, count, sum(stage.native for stage in stages)),
    )
