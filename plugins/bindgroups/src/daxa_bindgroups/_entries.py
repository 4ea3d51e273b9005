"""Checking one resource against its slot, and describing it to Vulkan."""

from __future__ import annotations

import functools
from typing import Any, NamedTuple

from daxa_core import (
    BufferId,
    Device,
    FeatureError,
    Filter,
    Format,
    Id,
    ImageUsage,
    ImageViewId,
    ImageViewInfo,
    InvalidIdError,
    SamplerId,
    SamplerInfo,
    UsageError,
    checks,
    vk,
)
from daxa_core.native import Owned

from . import _vulkan as more
from ._slots import DYNAMIC, TEXEL_BUFFERS, BufferRange, SlotType, TexelBuffer


class Entry(NamedTuple):
    """One descriptor.

    Attributes:
        place: Its slot and group, for messages.
        ids: The resources that it names.
        descriptor: Its struct, or the handle of a buffer view or a TLAS.
        size: For a buffer, the bytes of its range.
        slack: For a buffer, the bytes after its range, which a dynamic offset can move into.
        view: For an image, its view.
        multisampled: For an image, whether it has several samples.
        texel_format: For a texel buffer, its format.
        owned: For a texel buffer, what keeps its `VkBufferView` alive.
        offset: For a buffer, where its range starts, and `texel_size` the bytes of a texel there.
    """

    place: str
    ids: tuple[Id, ...]
    descriptor: Any
    size: int = 0
    slack: int = 0
    view: ImageViewInfo | None = None
    multisampled: bool = False
    texel_format: Format | None = None
    owned: Owned | None = None
    offset: int = 0
    texel_size: int = 1


def describe(device: Device, kind: SlotType, value: Any, place: str) -> Entry:
    """Call it under the device's lock."""
    try:
        if kind in (SlotType.UNIFORM_BUFFER, SlotType.STORAGE_BUFFER, *DYNAMIC):
            return _buffer(device, kind, value, place)
        if kind in TEXEL_BUFFERS:
            return _texel_buffer(device, kind, value, place)
        if kind is SlotType.ACCELERATION_STRUCTURE:
            return _tlas(device, value, place)
        if kind is SlotType.SAMPLER:
            return _sampler(device, value, place)
        if kind is SlotType.COMBINED_IMAGE_SAMPLER:
            return _combined(device, value, place)
        return _image(device, kind, value, place)
    except InvalidIdError as error:
        raise InvalidIdError(f"in {place} ({kind.name}), {error}") from None


def checked_offset(device: Device, kind: SlotType, value: Any, place: str, most: int) -> int:
    """An offset into the buffer of a slot, which must have the alignment of the slot's type."""
    noun = "texel" if kind in TEXEL_BUFFERS else kind.name.lower().partition("_")[0]
    limit = f"min_{noun}_buffer_offset_alignment"
    what = f"the offset for {place} (aligned to limits.{limit})"
    return checks.integer(value, what, high=most, multiple=getattr(device.limits, limit))


def _buffer(device: Device, kind: SlotType, value: Any, place: str) -> Entry:
    asked = value if isinstance(value, BufferRange) else BufferRange(value)
    total, id = device.info_buffer(asked.buffer).size, BufferId(asked.buffer)
    offset = checked_offset(device, kind, asked.offset, place, total - 1)
    noun = kind.name.lower().partition("_")[0]
    most = getattr(device.limits, f"max_{noun}_buffer_range")
    if asked.size is not None:
        size = checks.integer(asked.size, f"the size for {place}", 1, total - offset)
    elif noun == "uniform":
        # A uniform block has a fixed size, so no shader can miss what is cut off.
        size = min(total - offset, most)
    else:
        size = total - offset
    if size > most:
        raise UsageError(
            f"{place} is given {size:,} bytes, and a {kind.name} of this device reaches "
            f"{most:,}. Give it a smaller BufferRange, or use a pointer."
        )
    descriptor = vk.DescriptorBufferInfo(device.native.handle_of(id), offset, size)
    return Entry(place, (id,), descriptor, size, total - offset - size, offset=offset)


def _texel_buffer(device: Device, kind: SlotType, asked: Any, place: str) -> Entry:
    if not isinstance(asked, TexelBuffer):
        raise UsageError(
            f"{place} ({kind.name}) takes TexelBuffer(buffer, format), not {checks.show(asked)}."
        )
    total, id = device.info_buffer(asked.buffer).size, BufferId(asked.buffer)
    format = checks.member(asked.format, Format, f"the format for {place}")
    native = device.native
    if not native.buffer_format_features(format) & getattr(more, f"FORMAT_FEATURE_{kind.name}_BIT"):
        raise FeatureError(
            f"this device cannot use {format.name} in {place} ({kind.name}). Choose another format."
        )
    offset = checked_offset(device, kind, asked.offset, place, total - 1)
    texel = format.dtype.itemsize * format.channels
    size = checks.integer(
        (total - offset) // texel * texel if asked.size is None else asked.size,
        f"the size for {place}, in bytes of {format.name},",
        texel,
        min(total - offset, device.limits.max_texel_buffer_elements * texel),
        multiple=texel,
    )
    functions, view = native.functions, vk.handle()
    native.state(TexelBuffer, lambda: functions.declare(more.SIGNATURES))
    info = more.BufferViewCreateInfo(0, native.handle_of(id), format, offset, size)
    functions.vkCreateBufferView(native.handle, info, None, view)
    owned = native.own(functools.partial(functions.vkDestroyBufferView, native.handle, view, None))
    return Entry(
        place, (id,), view, texel_format=format, owned=owned, offset=offset, texel_size=texel
    )


def _tlas(device: Device, value: Any, place: str) -> Entry:
    # The id's type belongs to daxa-raytracing, and plugins do not import each other.
    if not isinstance(value, Id) or value.kind != "tlas":
        raise InvalidIdError(f"{checks.show(value)} is no TlasId. Pass one from create_tlas.")
    return Entry(place, (value,), vk.handle(device.native.handle_of(value)))


def _sampler(device: Device, value: Any, place: str) -> Entry:
    device.info_sampler(value)
    id = SamplerId(value)
    return Entry(place, (id,), vk.DescriptorImageInfo(device.native.handle_of(id)))


def _image(device: Device, kind: SlotType, value: Any, place: str) -> Entry:
    view, id = device.info_image_view(value), ImageViewId(value)
    image = device.info_image(view.image)
    storage = kind is SlotType.STORAGE_IMAGE
    usage = ImageUsage.SHADER_STORAGE if storage else ImageUsage.SHADER_SAMPLED
    if not view.usage & usage:
        label = f"'{view.name}'" if view.name else f"image {view.image.index}"
        raise UsageError(
            f"{place} ({kind.name}) needs the usage {usage.name}, which {label} lacks. Add it to "
            f"the image's usage=, or choose another format than {view.format.name}."
        )
    descriptor = vk.DescriptorImageInfo(0, device.native.handle_of(id), vk.IMAGE_LAYOUT_GENERAL)
    return Entry(place, (id,), descriptor, view=view, multisampled=image.samples > 1)


def _combined(device: Device, value: Any, place: str) -> Entry:
    if not isinstance(value, tuple | list) or len(value) != 2:
        raise UsageError(
            f"{place} (COMBINED_IMAGE_SAMPLER) takes (image, sampler), not {checks.show(value)}."
        )
    image = _image(device, SlotType.COMBINED_IMAGE_SAMPLER, value[0], place)
    sampler = _sampler(device, value[1], place)
    if image.view and not image.multisampled:
        _check_pair(device, image.view, device.info_sampler(value[1]), place)
    image.descriptor.sampler = sampler.descriptor.sampler
    return image._replace(ids=image.ids + sampler.ids)


def _check_pair(device: Device, view: ImageViewInfo, sampler: SamplerInfo, place: str) -> None:
    features = device.native.format_features(view.format)
    linear = Filter.LINEAR in (sampler.mag_filter, sampler.min_filter, sampler.mip_filter)
    if sampler.compare is not None:
        bit, remedy = more.FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT, "no compare="
    elif not linear:
        return
    elif sampler.reduction:
        bit, remedy = more.FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_MINMAX_BIT, "no reduction="
    else:
        bit, remedy = vk.FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT, "filter='nearest'"
    if not features & bit:
        raise FeatureError(
            f"this device cannot sample {view.format.name} with the sampler in {place}. "
            f"Use one with {remedy}, or another format."
        )
