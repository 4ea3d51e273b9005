"""What a shader must declare for an image's format."""

from __future__ import annotations

import re

from daxa_core import Format
from daxa_core.spirv import ImageFormat

from ._protocol import Trait

_ENDINGS = {"UNORM": "", "SNORM": "Snorm", "SFLOAT": "f", "SINT": "i", "UINT": "ui"}
_PACKED = {
    "B10G11R11_UFLOAT_PACK32": "R11fG11fB10f",
    "A2B10G10R10_UNORM_PACK32": "Rgb10A2",
    "A2B10G10R10_UINT_PACK32": "Rgb10a2ui",
}
FORMAT_NAMES = {number: name for name, number in vars(ImageFormat).items() if name[0] != "_"}


def number_trait(format: Format) -> Trait:
    if format.name[0] == "D":
        return Trait.FLOAT
    words = format.name.split("_")
    return Trait.UINT if "UINT" in words else Trait.INT if "SINT" in words else Trait.FLOAT


def spirv_format(format: Format) -> int:
    """The `ImageFormat` that stands for it, or 0 if there is none."""
    name = _PACKED.get(format.name, "")
    if found := re.fullmatch(r"R(\d+)(G\1(B\1A\1)?)?_(\w+)", format.name):
        channels = "Rgba" if found[3] else "Rg" if found[2] else "R"
        name = channels + found[1] + _ENDINGS.get(found[4], "?")
    return int(getattr(ImageFormat, name, 0))
