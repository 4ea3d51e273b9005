"""Checking one resource against its slot, and describing it to Vulkan."""

from __future__ import annotations

from typing import Any, NamedTuple

from daxa_core import (
    BufferId,
    Device,
    FeatureError,
    Filter,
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

from ._slots import BufferRange, SlotType

FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_MINMAX_BIT = 0x10000
FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT = 0x200000000


class Entry(NamedTuple):
    """One descriptor. A buffer has a `size`, and an image a `view`."""

    place: str
    ids: tuple[Id, ...]
    descriptor: vk.Struct
    size: int = 0
    view: ImageViewInfo | None = None
    multisampled: bool = False


def describe(device: Device, kind: SlotType, value: Any, place: str) -> Entry:
    """Call it under the device's lock."""
    try:
        if kind in (SlotType.UNIFORM_BUFFER, SlotType.STORAGE_BUFFER):
            return _buffer(device, kind, value, place)
        if kind is SlotType.SAMPLER:
            return _sampler(device, value, place)
        if kind is SlotType.COMBINED_IMAGE_SAMPLER:
            return _combined(device, value, place)
        return _image(device, kind, value, place)
    except InvalidIdError as error:
        raise InvalidIdError(f"in {place} ({kind.name}), {error}") from None


def _buffer(device: Device, kind: SlotType, value: Any, place: str) -> Entry:
    asked = value if isinstance(value, BufferRange) else BufferRange(value)
    total, id = device.info_buffer(asked.buffer).size, BufferId(asked.buffer)
    aligned_to = f"min_{kind.name.lower()}_offset_alignment"
    offset = checks.integer(
        asked.offset,
        f"the offset for {place} (aligned to limits.{aligned_to})",
        high=total - 1,
        multiple=getattr(device.limits, aligned_to),
    )
    most = getattr(device.limits, f"max_{kind.name.lower()}_range")
    if asked.size is not None:
        size = checks.integer(asked.size, f"the size for {place}", 1, total - offset)
    elif kind is SlotType.UNIFORM_BUFFER:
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
    return Entry(place, (id,), descriptor, size)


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
        bit, remedy = FORMAT_FEATURE_2_SAMPLED_IMAGE_DEPTH_COMPARISON_BIT, "no compare="
    elif not linear:
        return
    elif sampler.reduction:
        bit, remedy = FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_MINMAX_BIT, "no reduction="
    else:
        bit, remedy = vk.FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT, "filter='nearest'"
    if not features & bit:
        raise FeatureError(
            f"this device cannot sample {view.format.name} with the sampler in {place}. "
            f"Use one with {remedy}, or another format."
        )
