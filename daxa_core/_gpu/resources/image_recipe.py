"""All that follows from an image's description, worked out once for the many that share it."""

from __future__ import annotations

import ctypes
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ... import vk
from ..._ids import ImageId
from ..driver.logical import LogicalDevice
from ..values.enums import ImageUsage, ImageViewType
from ..values.formats import Format, is_compressed
from .image_info import ImageDescription, ImageViewInfo, create_flags, describe_view, native_usage

_PLAIN = {type(None), bool, int, str, Format, ImageUsage}


def view_create_info(
    view: ImageViewInfo, type: ImageViewType, aspects: int, mips: range
) -> vk.ImageViewCreateInfo:
    """Its `image` is still to be set."""
    part = aspects, mips.start, len(mips), view.layers.start, len(view.layers)
    info = vk.ImageViewCreateInfo(viewType=type, format=view.format, subresourceRange=part)
    return info.chain(vk.ImageViewUsageCreateInfo(view.usage))


def options_key(options: Mapping[str, Any], data: Any) -> Hashable | None:
    """What equals for arguments of `create_image` that must give the same. None if in doubt."""
    values = list(options.values())
    for value in options.values():
        if type(value) is tuple:
            values += value
    # The types count too, since 1, 1.0 and True are equal and not equally welcome.
    types = tuple(map(type, values))
    if not _PLAIN.issuperset(set(types) - {tuple}) or tuple in types[len(options) :]:
        return None
    if data is None:
        return *values, types
    return (*values, types, data.shape, data.dtype) if type(data) is np.ndarray else None


class ImageRecipe:
    """The device's lock guards the structs, which are filled in anew for each image.

    Attributes:
        info: With no name. `view` is that of the default view, likewise, and with no image.
        view_formats: The only formats that views may have, if it was given a list.
        levels: The fields of a `VkImageSubresourceRange` that covers it all.
        can_clear: Whether a command can give it its first value.
        creation: Its `VkImageCreateInfo`, and `view_creation` that of its default view.
        needs: Its memory's size, alignment and types, once an image has been made from it.
        takes_data_as_is: Whether the array that it was described with proved to be its very texels.
    """

    def __init__(self, logical: LogicalDevice, description: ImageDescription, shared: bool) -> None:
        info, formats = self.info, self.view_formats = description
        self.view = view = describe_view(logical, ImageId(0), info)
        self.levels = int(sum(info.format.aspects)), 0, info.mip_levels, 0, info.array_layers
        usage = native_usage(logical, info)
        writable = bool(usage & ImageUsage.TRANSFER_DST.value)
        self.can_clear = writable and not is_compressed(info.format)
        native = vk.ImageCreateInfo(
            flags=create_flags(info),
            imageType=info.dimensions - 1,
            format=info.format,
            extent=info.size,
            mipLevels=info.mip_levels,
            arrayLayers=info.array_layers,
            samples=info.samples,
            tiling=vk.IMAGE_TILING_OPTIMAL,
            usage=usage,
        )
        if formats:
            native.chain(vk.ImageFormatListCreateInfo(len(formats), vk.array(vk.enum, formats)))
        if shared:
            logical.physical.share(native)
        self.creation = ctypes.byref(native)
        self.view_creation = view_create_info(view, view.type, view.aspect, view.mips)
        self.needs: tuple[int, int, int] | None = None
        self.takes_data_as_is = False
