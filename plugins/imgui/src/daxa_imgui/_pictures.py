"""An image of any kind as something that ImGui shows: which part of it, and how it is read."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from daxa_core import (
    Device,
    Format,
    ImageAspect,
    ImageId,
    ImageInfo,
    ImageUsage,
    ImageViewId,
    InvalidIdError,
    UsageError,
    checks,
)


class Picture(NamedTuple):
    """One mip level and layer of an image, checked. `depth` is the slice of a 3D image."""

    image: ImageId
    info: ImageInfo
    format: Format
    aspect: ImageAspect
    mip: int
    layer: int
    depth: int
    low: float
    high: float
    smooth: bool
    opaque: bool

    @property
    def size(self) -> tuple[int, int]:
        return self.info.mip_size(self.mip)[:2]

    @property
    def number_kind(self) -> str:
        return _number_kind(self.format, self.aspect)


def _number_kind(format: Format, aspect: ImageAspect) -> str:
    """GLSL's prefix for what a shader reads: "u", "i", or nothing for floats."""
    if aspect is ImageAspect.DEPTH:
        return ""
    return "u" if "_UINT" in format.name else "i" if "_SINT" in format.name else ""


def is_grey(format: Format) -> bool:
    """Whether it has one channel, or is depth or stencil."""
    one_channel = re.match(r"(EAC_)?R\d+_|BC4_", format.name)
    return bool(one_channel) or ImageAspect.COLOR not in format.aspects


def is_linear(format: Format) -> bool:
    """Whether shaders see amounts of light in it. Other formats are shown as they are."""
    return "_SRGB" in format.name or ("FLOAT" in format.name and not is_grey(format))


def whole_image(device: Device, id: Any, what: str) -> ImageId:
    """The image behind an image's or a view's id."""
    if type(id) in (ImageId, ImageViewId) and device.is_id_valid(ImageViewId(id)):
        is_image = device.is_id_valid(ImageId(id))
        return ImageId(id) if is_image else device.info_image_view(ImageViewId(id)).image
    raise InvalidIdError(
        f"{what} is {checks.show(id)}, which is no live image or view of this device. Pass an "
        "ImageId or an ImageViewId, and destroy it only after gui.draw()."
    )


def describe(
    device: Device,
    id: Any,
    *,
    mip: Any = 0,
    layer: Any = 0,
    values: Any = None,
    smooth: Any = True,
    opaque: Any = False,
) -> Picture:
    """The options are those of `Gui.image`."""
    image = whole_image(device, id, "the image to show")
    info = device.info_image(image)
    if not info.usage & (ImageUsage.SHADER_SAMPLED | ImageUsage.TRANSFER_SRC):
        raise UsageError(
            f"{image!r} can be neither sampled nor copied, so it cannot be shown. Create it with "
            "the usage SHADER_SAMPLED."
        )
    format, aspect = info.format, info.format.aspects[0]
    mips, layers = range(info.mip_levels), range(info.array_layers)
    if image != id:
        view = device.info_image_view(ImageViewId(id))
        format, aspect, mips, layers = view.format, view.aspect, view.mips, view.layers
    mip = mips[checks.integer(mip, "mip", 0, len(mips) - 1)]
    slices = info.mip_size(mip)[2]
    layer = checks.integer(layer, "layer", 0, len(layers) * slices - 1)
    layer, depth = (0, layer) if info.dimensions == 3 else (layers[layer], 0)
    is_integer = bool(_number_kind(format, aspect))
    if values is None:
        values = 0, 255 if is_integer else 1
    pair = checks.items(values, "values, as (black, white),", 2, 2)
    low, high = (checks.number(each, "each of values", -1e30, 1e30) for each in pair)
    if abs(high - low) < 1e-30:
        raise UsageError(f"values has {low} for both black and white. Pass two that differ.")
    smooth = checks.boolean(smooth, "smooth") and not is_integer
    opaque = checks.boolean(opaque, "opaque") or is_integer
    return Picture(image, info, format, aspect, mip, layer, depth, low, high, smooth, opaque)
