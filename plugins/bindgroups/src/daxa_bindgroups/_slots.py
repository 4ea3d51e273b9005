"""What users write to describe a slot, and a part of a buffer."""

from __future__ import annotations

import enum
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from daxa_core import BufferId, Format, ShaderStage, vk


class SlotType(enum.IntEnum):
    """What a slot holds. Each member is also a name of the package."""

    SAMPLER = vk.DESCRIPTOR_TYPE_SAMPLER
    COMBINED_IMAGE_SAMPLER = vk.DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER
    SAMPLED_IMAGE = vk.DESCRIPTOR_TYPE_SAMPLED_IMAGE
    STORAGE_IMAGE = vk.DESCRIPTOR_TYPE_STORAGE_IMAGE
    UNIFORM_BUFFER = vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER
    STORAGE_BUFFER = vk.DESCRIPTOR_TYPE_STORAGE_BUFFER
    UNIFORM_BUFFER_DYNAMIC = vk.DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC
    STORAGE_BUFFER_DYNAMIC = vk.DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC
    UNIFORM_TEXEL_BUFFER = vk.DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER
    STORAGE_TEXEL_BUFFER = vk.DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER
    ACCELERATION_STRUCTURE = vk.DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR
    INPUT_ATTACHMENT = vk.DESCRIPTOR_TYPE_INPUT_ATTACHMENT


UNIFORM_BUFFER = SlotType.UNIFORM_BUFFER
"""A `uniform` block, or a `ConstantBuffer`. It takes a buffer or a `BufferRange`."""
STORAGE_BUFFER = SlotType.STORAGE_BUFFER
"""A `buffer` block, or a `StructuredBuffer`. It takes a buffer or a `BufferRange`."""
STORAGE_IMAGE = SlotType.STORAGE_IMAGE
"""An `image2D` or a `RWTexture2D`, of any dimension. It takes an image or a view."""
SAMPLED_IMAGE = SlotType.SAMPLED_IMAGE
"""A `texture2D` or a `Texture2D`, of any dimension. It takes an image or a view."""
SAMPLER = SlotType.SAMPLER
"""A `sampler` or a `SamplerState`. It takes a sampler."""
COMBINED_IMAGE_SAMPLER = SlotType.COMBINED_IMAGE_SAMPLER
"""A `sampler2D` or a `Sampler2D`, of any dimension. It takes (image or view, sampler)."""
UNIFORM_BUFFER_DYNAMIC = SlotType.UNIFORM_BUFFER_DYNAMIC
"""A `UNIFORM_BUFFER` whose `BufferRange` is moved by the `offsets=` of `set_bindings`."""
STORAGE_BUFFER_DYNAMIC = SlotType.STORAGE_BUFFER_DYNAMIC
"""A `STORAGE_BUFFER` whose `BufferRange` is moved by the `offsets=` of `set_bindings`."""
UNIFORM_TEXEL_BUFFER = SlotType.UNIFORM_TEXEL_BUFFER
"""A `samplerBuffer`, a `textureBuffer` or a `Buffer`. It takes a `TexelBuffer`."""
STORAGE_TEXEL_BUFFER = SlotType.STORAGE_TEXEL_BUFFER
"""An `imageBuffer` or a `RWBuffer`. It takes a `TexelBuffer`."""
ACCELERATION_STRUCTURE = SlotType.ACCELERATION_STRUCTURE
"""An `accelerationStructureEXT` or a `RaytracingAccelerationStructure`. It takes a `TlasId`."""
INPUT_ATTACHMENT = SlotType.INPUT_ATTACHMENT
"""A `subpassInput` or a `SubpassInput`. It takes an image or a view that an earlier pass drew."""

DYNAMIC = (UNIFORM_BUFFER_DYNAMIC, STORAGE_BUFFER_DYNAMIC)
TEXEL_BUFFERS = (UNIFORM_TEXEL_BUFFER, STORAGE_TEXEL_BUFFER)


@dataclass(frozen=True)
class Slot:
    """A slot of a layout. A bare type stands for `Slot(type)`.

    Attributes:
        type: What it holds.
        count: The length of its array. A group gives it a list of that many resources.
        stages: The stage or stages that see it. By default all.
    """

    type: SlotType | str
    _: KW_ONLY
    count: int = 1
    stages: ShaderStage | str | Sequence[ShaderStage | str] | None = None


@dataclass(frozen=True)
class BufferRange:
    """A part of a buffer, for a slot. A bare id stands for the whole buffer.

    Attributes:
        buffer: The buffer.
        offset: In bytes, a multiple of the device's alignment for the slot's type.
        size: In bytes. By default all that follow.
    """

    buffer: BufferId
    _: KW_ONLY
    offset: int = 0
    size: int | None = None


@dataclass(frozen=True)
class TexelBuffer:
    """A part of a buffer that a shader sees as a row of texels.

    Attributes:
        buffer: The buffer.
        format: The format of its texels.
        offset: In bytes, a multiple of `limits.min_texel_buffer_offset_alignment`.
        size: In bytes. By default all the whole texels that follow.
    """

    buffer: BufferId
    format: Format | str
    _: KW_ONLY
    offset: int = 0
    size: int | None = None
