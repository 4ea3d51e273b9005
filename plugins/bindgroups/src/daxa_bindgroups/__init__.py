"""Layouts and bind groups for Daxa, for shaders that declare `layout(binding = N)`."""

from typing import TYPE_CHECKING

from daxa_core.pickling import name_publicly

if TYPE_CHECKING:
    from ._group import BindGroup, BindGroupInfo, set_bindings
    from ._layout import Layout, LayoutInfo
    from ._slots import (
        ACCELERATION_STRUCTURE,
        COMBINED_IMAGE_SAMPLER,
        INPUT_ATTACHMENT,
        SAMPLED_IMAGE,
        SAMPLER,
        STORAGE_BUFFER,
        STORAGE_BUFFER_DYNAMIC,
        STORAGE_IMAGE,
        STORAGE_TEXEL_BUFFER,
        UNIFORM_BUFFER,
        UNIFORM_BUFFER_DYNAMIC,
        UNIFORM_TEXEL_BUFFER,
        BufferRange,
        Slot,
        SlotType,
        TexelBuffer,
    )
else:

    def __getattr__(name):
        # Every program imports this package to find its hooks, so the rest waits for a use.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import _group, _layout, _slots

        globals()[name] = {**vars(_group), **vars(_layout), **vars(_slots)}[name]
        return globals()[name]


__all__ = [
    "Layout",
    "LayoutInfo",
    "Slot",
    "SlotType",
    "UNIFORM_BUFFER",
    "STORAGE_BUFFER",
    "STORAGE_IMAGE",
    "SAMPLED_IMAGE",
    "SAMPLER",
    "COMBINED_IMAGE_SAMPLER",
    "UNIFORM_BUFFER_DYNAMIC",
    "STORAGE_BUFFER_DYNAMIC",
    "UNIFORM_TEXEL_BUFFER",
    "STORAGE_TEXEL_BUFFER",
    "ACCELERATION_STRUCTURE",
    "INPUT_ATTACHMENT",
    "BindGroup",
    "BindGroupInfo",
    "BufferRange",
    "TexelBuffer",
    "set_bindings",
]

name_publicly(
    __name__,
    released={
        "_group": "BindGroup BindGroupInfo set_bindings",
        "_layout": "Layout LayoutInfo",
        "_slots": "BufferRange Slot SlotType",
    },
)
