"""Descriptions of images and views: their defaults, and the rules that they must meet."""

from __future__ import annotations

import numbers
from typing import Any, NamedTuple, TypeAlias

from ... import _checks as checks
from ... import vk
from ..._errors import FeatureError, OutOfMemoryError, UsageError
from ..._ids import ImageId
from ..driver.logical import LogicalDevice
from ..values.enums import ImageAspect, ImageUsage, ImageViewType
from ..values.formats import Format, is_color, is_compressed, texel, view_class

# One level or layer, a range or slice of them, (first, count), or None for all.
Span: TypeAlias = int | range | slice | tuple[int, int] | None

_FEATURE_FOR_USAGE = {
    ImageUsage.TRANSFER_SRC: vk.FORMAT_FEATURE_TRANSFER_SRC_BIT,
    ImageUsage.TRANSFER_DST: vk.FORMAT_FEATURE_TRANSFER_DST_BIT,
    ImageUsage.SHADER_SAMPLED: vk.FORMAT_FEATURE_SAMPLED_IMAGE_BIT,
    ImageUsage.SHADER_STORAGE: vk.FORMAT_FEATURE_STORAGE_IMAGE_BIT,
    ImageUsage.COLOR_ATTACHMENT: vk.FORMAT_FEATURE_COLOR_ATTACHMENT_BIT,
    ImageUsage.DEPTH_STENCIL_ATTACHMENT: vk.FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT,
}
ATTACHMENT = ImageUsage.COLOR_ATTACHMENT | ImageUsage.DEPTH_STENCIL_ATTACHMENT
VIEWABLE = ATTACHMENT | ImageUsage.SHADER_SAMPLED | ImageUsage.SHADER_STORAGE
_T = ImageViewType
_VIEW_TYPES = {
    1: (_T.REGULAR_1D, _T.REGULAR_1D_ARRAY),
    2: (_T.REGULAR_2D, _T.REGULAR_2D_ARRAY, _T.CUBE, _T.CUBE_ARRAY),
    3: (_T.REGULAR_3D, _T.REGULAR_3D),
}


class ImageInfo(NamedTuple):
    """What `Device.info_image` returns. `size` is always (width, height, depth)."""

    name: str
    format: Format
    size: tuple[int, int, int]
    dimensions: int
    usage: ImageUsage
    mip_levels: int = 1
    array_layers: int = 1
    samples: int = 1
    cube: bool = False
    mutable_format: bool = False

    def mip_size(self, mip: int) -> tuple[int, int, int]:
        """The size of one mip level."""
        width, height, depth = self.size
        return max(width >> mip, 1), max(height >> mip, 1), max(depth >> mip, 1)


class ImageViewInfo(NamedTuple):
    """What `Device.info_image_view` returns. `usage` is what its format and image both allow."""

    name: str
    image: ImageId
    type: ImageViewType
    format: Format
    mips: range
    layers: range
    aspect: ImageAspect
    usage: ImageUsage


class ImageDescription(NamedTuple):
    """`view_formats` are all that its views may have, or none if `mutable_format` says it all."""

    info: ImageInfo
    view_formats: tuple[Format, ...]


def usage_names(usage: int) -> str:
    return " | ".join(str(flag.name) for flag in ImageUsage if flag & usage) or "nothing"


def format_usage(logical: LogicalDevice, format: Format) -> ImageUsage:
    features = logical.physical.format_features(format)
    return ImageUsage(sum(usage for usage, bit in _FEATURE_FOR_USAGE.items() if features & bit))


def span(value: Any, total: int, what: str) -> range:
    """Check a `Span` of `total` mip levels or layers."""
    if value is None:
        return range(total)
    if isinstance(value, slice | range):
        if value.step not in (None, 1):
            raise UsageError(f"{what} must have a step of 1, but is {value}.")
        first = checks.integer(value.start or 0, f"the start of {what}", 0, total - 1)
        stop = total if value.stop is None else value.stop
        return range(first, checks.integer(stop, f"the end of {what}", first + 1, total))
    first, count = (
        (value, 1) if isinstance(value, numbers.Number) else checks.items(value, what, 2, 2)
    )
    first = checks.integer(first, what, 0, total - 1)
    return range(first, first + checks.integer(count, f"the count of {what}", 1, total - first))


def aspect_of(format: Format, aspect: Any) -> ImageAspect:
    """The aspect that was asked for; by default colour, or else depth."""
    if aspect is None:
        return format.aspects[0]
    chosen = checks.member(aspect, ImageAspect, "aspect")
    if chosen not in format.aspects:
        raise UsageError(f"{format.name} has no {chosen.name} aspect.")
    return chosen


def can_be_cube(info: ImageInfo) -> bool:
    square = info.dimensions == 2 and info.size[0] == info.size[1]
    return square and info.array_layers >= 6 and info.samples == 1


def describe_image(
    logical: LogicalDevice,
    *,
    format: Any = None,
    size: Any = None,
    usage: Any = None,
    mip_levels: Any = 1,
    array_layers: Any = None,
    samples: Any = 1,
    dimensions: Any = None,
    cube: Any = False,
    mutable_format: Any = True,
    view_formats: Any = None,
    name: Any = "",
) -> ImageDescription:
    """Fill in the defaults of `create_image`, and check the result against the device."""
    format = checks.member(format, Format, "format")
    sides = (size,) if isinstance(size, numbers.Number) else checks.items(size, "size", 1, 3)
    sides = tuple(checks.integer(side, "each side of an image's size", 1) for side in sides)
    width, height, depth = (*sides, 1, 1)[:3]
    if dimensions is None:
        dimensions = 3 if depth > 1 else min(len(sides), 2)
    least = 3 if depth > 1 else 2 if height > 1 else 1
    most_mips = max(sides).bit_length()
    if isinstance(mip_levels, str) and mip_levels == "all":
        mip_levels = most_mips
    cube = checks.boolean(cube, "cube")
    if array_layers is None:
        array_layers = 6 if cube else 1
    info = ImageInfo(
        name=checks.text(name),
        format=format,
        size=(width, height, depth),
        dimensions=checks.integer(dimensions, f"dimensions, for the size {sides},", least, 3),
        usage=ImageUsage(0),
        mip_levels=checks.integer(mip_levels, f"mip_levels, for the size {sides},", 1, most_mips),
        array_layers=checks.integer(array_layers, "array_layers", 1, multiple=6 if cube else 1),
        samples=checks.integer(samples, "samples", 1, 64),
        cube=cube,
        mutable_format=checks.boolean(mutable_format, "mutable_format") and is_color(format),
    )
    if info.dimensions == 3 and info.array_layers > 1:
        raise UsageError("a 3D image cannot have array layers. Use a deeper image.")
    if cube and not can_be_cube(info):
        raise UsageError(
            f"a cube must be 2D, square and not multisampled, but its size is {sides}."
        )
    if info.samples.bit_count() != 1:
        raise UsageError(f"samples is {samples}, but must be a power of two.")
    if info.samples > 1 and (info.dimensions != 2 or info.mip_levels > 1):
        raise UsageError("a multisampled image must be 2D, with one mip level.")
    listed: tuple[Format, ...] = ()
    if view_formats is not None:
        listed = _view_formats(info, view_formats)
        info = info._replace(mutable_format=bool(listed))
    info = info._replace(usage=_usage(logical, info, usage))
    _check_limits(logical, info)
    return ImageDescription(info, listed)


def _view_formats(info: ImageInfo, asked: Any) -> tuple[Format, ...]:
    given = [asked] if isinstance(asked, Format | str) else checks.items(asked, "view_formats")
    others = {checks.member(each, Format, "each of view_formats") for each in given} - {info.format}
    for format in others:
        _check_view_format(info, format)
    return (info.format, *sorted(others)) if others else ()


def _check_view_format(image: ImageInfo, format: Format) -> None:
    if view_class(format) != view_class(image.format):
        raise UsageError(
            f"a {image.format.name} image cannot be viewed as {format.name}. "
            "Choose a colour format with texels of the same size."
        )
    if not image.mutable_format:
        raise UsageError(
            f"a view as {format.name} needs a {image.format.name} image with mutable_format=True, "
            "and with that format in view_formats= if that is given."
        )


def _usage(logical: LogicalDevice, info: ImageInfo, asked: Any) -> ImageUsage:
    allowed = format_usage(logical, info.format)
    if not allowed:
        raise FeatureError(
            f"{logical.physical.adapter.name} does not support the format {info.format.name}. "
            "Choose another; most devices have no formats of three channels, so add a fourth."
        )
    limits = logical.limits
    if info.samples > 1 and not (
        logical.features.shader_storage_image_multisample
        and limits.storage_image_sample_counts & info.samples
    ):
        allowed &= ~ImageUsage.SHADER_STORAGE
    too_wide = info.size[0] > limits.max_framebuffer_width
    if info.dimensions != 2 or too_wide or info.size[1] > limits.max_framebuffer_height:
        allowed &= ~ATTACHMENT
    if asked is None:
        # Storage would cost a depth image its compression, and few shaders write depth that way.
        return allowed if is_color(info.format) else allowed & ~ImageUsage.SHADER_STORAGE
    usage = checks.member(asked, ImageUsage, "usage")
    if not usage:
        raise UsageError("usage is empty. Leave it out to get all that the format allows.")
    if lacking := int(usage) & ~int(allowed):
        raise FeatureError(
            f"an image of the format {info.format.name} and this shape cannot have the usage "
            f"{usage_names(lacking)} on this device. It allows {usage_names(allowed)}."
        )
    # Nothing else can give a compressed image any content.
    return usage | ImageUsage.TRANSFER_DST if is_compressed(info.format) else usage


def native_usage(logical: LogicalDevice, info: ImageInfo) -> int:
    """Also what clearing a new image takes, whether the user asked for that or not."""
    clearable = logical.physical.format_features(info.format) & vk.FORMAT_FEATURE_TRANSFER_DST_BIT
    return int(info.usage) | (ImageUsage.TRANSFER_DST.value if clearable else 0)


def create_flags(info: ImageInfo) -> int:
    cube = vk.IMAGE_CREATE_CUBE_COMPATIBLE_BIT * can_be_cube(info)
    return cube | vk.IMAGE_CREATE_MUTABLE_FORMAT_BIT * info.mutable_format


def _check_limits(logical: LogicalDevice, info: ImageInfo) -> None:
    physical, most = logical.physical, vk.ImageFormatProperties()
    kind = f"{info.dimensions}D {info.format.name} image"
    try:
        physical.connection.functions.vkGetPhysicalDeviceImageFormatProperties(
            physical.handle,
            *(info.format, info.dimensions - 1, vk.IMAGE_TILING_OPTIMAL),
            *(native_usage(logical, info), create_flags(info), most),
        )
    except vk.VulkanError:
        flat = "a 2D image with a height of 1, " if info.dimensions == 1 else ""
        raise FeatureError(
            f"this device has no {kind} with the usage {usage_names(info.usage)}. "
            f"Choose {flat}another format, or a narrower usage=."
        ) from None
    largest = most.maxExtent.width, most.maxExtent.height, most.maxExtent.depth
    if any(side > limit for side, limit in zip(info.size, largest, strict=True)):
        raise UsageError(f"the size {info.size} is over the limit of {largest} for a {kind}.")
    checks.integer(info.mip_levels, f"mip_levels, for a {kind},", 1, most.maxMipLevels)
    checks.integer(info.array_layers, f"array_layers, for a {kind},", 1, most.maxArrayLayers)
    if not most.sampleCounts & info.samples:
        counts = [1 << bit for bit in range(7) if most.sampleCounts >> bit & 1]
        raise FeatureError(
            f"a {kind} can have {counts} samples on this device, not {info.samples}."
        )
    unit = texel(info.format, info.format.aspects[0])
    size = unit.size * info.array_layers * info.samples * info.size[2]
    size *= -(-info.size[0] // unit.block[0]) * -(-info.size[1] // unit.block[1])
    size += size * (info.mip_levels > 1) // {1: 1, 2: 3, 3: 7}[info.dimensions]
    if size > (limit := min(most.maxResourceSize, logical.limits.max_memory_allocation_size)):
        raise OutOfMemoryError(
            f"a {kind} of {size:,} bytes is over this device's limit of {limit:,}. Split it."
        )


def describe_view(
    logical: LogicalDevice,
    id: ImageId,
    image: ImageInfo,
    *,
    type: Any = None,
    format: Any = None,
    mips: Any = None,
    layers: Any = None,
    aspect: Any = None,
    name: Any = "",
) -> ImageViewInfo:
    format = image.format if format is None else checks.member(format, Format, "format")
    if format != image.format:
        _check_view_format(image, format)
    chosen = span(layers, image.array_layers, "layers")
    types = _VIEW_TYPES[image.dimensions]
    if type is None:
        cubes = image.cube and len(chosen) % 6 == 0
        type = types[2 + (len(chosen) > 6)] if cubes else types[len(chosen) > 1]
    type = checks.member(type, ImageViewType, "type")
    _check_view_type(logical, image, type, len(chosen))
    usage = image.usage & VIEWABLE & format_usage(logical, format)
    if is_compressed(format):
        usage &= ImageUsage.SHADER_SAMPLED
    mips = span(mips, image.mip_levels, "mips")
    return ImageViewInfo(
        checks.text(name), id, type, format, mips, chosen, aspect_of(format, aspect), usage
    )


def _check_view_type(
    logical: LogicalDevice, image: ImageInfo, type: ImageViewType, layers: int
) -> None:
    if type not in _VIEW_TYPES[image.dimensions]:
        raise UsageError(f"a {image.dimensions}D image cannot have a {type.name} view.")
    if type in (_T.CUBE, _T.CUBE_ARRAY):
        if not can_be_cube(image) or layers % 6 or (type is _T.CUBE and layers != 6):
            raise UsageError(
                f"a {type.name} view needs square layers, six for each cube, and has {layers} "
                f"of the size {image.size[:2]}. Choose them with layers=."
            )
        if type is _T.CUBE_ARRAY:
            logical.features.require("image_cube_array", "a CUBE_ARRAY view")
    elif layers > 1 and not type.name.endswith("ARRAY"):
        raise UsageError(f"a {type.name} view has one layer, not {layers}. Choose it with layers=.")
