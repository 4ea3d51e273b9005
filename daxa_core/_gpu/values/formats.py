"""Image formats, and how their texels look to numpy."""

from __future__ import annotations

import functools
import re
from typing import Any, NamedTuple

import numpy as np

from ..._enums import NamedEnum
from .enums import ImageAspect


class Format(NamedEnum):
    """The format of an image's texels, named and numbered as in Vulkan."""

    R4G4B4A4_UNORM_PACK16 = 2
    B4G4R4A4_UNORM_PACK16 = 3
    R5G6B5_UNORM_PACK16 = 4
    B5G6R5_UNORM_PACK16 = 5
    R5G5B5A1_UNORM_PACK16 = 6
    B5G5R5A1_UNORM_PACK16 = 7
    A1R5G5B5_UNORM_PACK16 = 8
    R8_UNORM = 9
    R8_SNORM = 10
    R8_UINT = 13
    R8_SINT = 14
    R8_SRGB = 15
    R8G8_UNORM = 16
    R8G8_SNORM = 17
    R8G8_UINT = 20
    R8G8_SINT = 21
    R8G8_SRGB = 22
    R8G8B8_UNORM = 23
    R8G8B8_SNORM = 24
    R8G8B8_UINT = 27
    R8G8B8_SINT = 28
    R8G8B8_SRGB = 29
    R8G8B8A8_UNORM = 37
    R8G8B8A8_SNORM = 38
    R8G8B8A8_UINT = 41
    R8G8B8A8_SINT = 42
    R8G8B8A8_SRGB = 43
    B8G8R8A8_UNORM = 44
    B8G8R8A8_SNORM = 45
    B8G8R8A8_UINT = 48
    B8G8R8A8_SINT = 49
    B8G8R8A8_SRGB = 50
    A2R10G10B10_UNORM_PACK32 = 58
    A2R10G10B10_UINT_PACK32 = 62
    A2B10G10R10_UNORM_PACK32 = 64
    A2B10G10R10_UINT_PACK32 = 68
    R16_UNORM = 70
    R16_SNORM = 71
    R16_UINT = 74
    R16_SINT = 75
    R16_SFLOAT = 76
    R16G16_UNORM = 77
    R16G16_SNORM = 78
    R16G16_UINT = 81
    R16G16_SINT = 82
    R16G16_SFLOAT = 83
    R16G16B16_UNORM = 84
    R16G16B16_SNORM = 85
    R16G16B16_UINT = 88
    R16G16B16_SINT = 89
    R16G16B16_SFLOAT = 90
    R16G16B16A16_UNORM = 91
    R16G16B16A16_SNORM = 92
    R16G16B16A16_UINT = 95
    R16G16B16A16_SINT = 96
    R16G16B16A16_SFLOAT = 97
    R32_UINT = 98
    R32_SINT = 99
    R32_SFLOAT = 100
    R32G32_UINT = 101
    R32G32_SINT = 102
    R32G32_SFLOAT = 103
    R32G32B32_UINT = 104
    R32G32B32_SINT = 105
    R32G32B32_SFLOAT = 106
    R32G32B32A32_UINT = 107
    R32G32B32A32_SINT = 108
    R32G32B32A32_SFLOAT = 109
    R64_UINT = 110
    R64_SINT = 111
    B10G11R11_UFLOAT_PACK32 = 122
    E5B9G9R9_UFLOAT_PACK32 = 123
    D16_UNORM = 124
    X8_D24_UNORM_PACK32 = 125
    D32_SFLOAT = 126
    S8_UINT = 127
    D16_UNORM_S8_UINT = 128
    D24_UNORM_S8_UINT = 129
    D32_SFLOAT_S8_UINT = 130
    BC1_RGB_UNORM_BLOCK = 131
    BC1_RGB_SRGB_BLOCK = 132
    BC1_RGBA_UNORM_BLOCK = 133
    BC1_RGBA_SRGB_BLOCK = 134
    BC2_UNORM_BLOCK = 135
    BC2_SRGB_BLOCK = 136
    BC3_UNORM_BLOCK = 137
    BC3_SRGB_BLOCK = 138
    BC4_UNORM_BLOCK = 139
    BC4_SNORM_BLOCK = 140
    BC5_UNORM_BLOCK = 141
    BC5_SNORM_BLOCK = 142
    BC6H_UFLOAT_BLOCK = 143
    BC6H_SFLOAT_BLOCK = 144
    BC7_UNORM_BLOCK = 145
    BC7_SRGB_BLOCK = 146
    ETC2_R8G8B8_UNORM_BLOCK = 147
    ETC2_R8G8B8_SRGB_BLOCK = 148
    ETC2_R8G8B8A1_UNORM_BLOCK = 149
    ETC2_R8G8B8A1_SRGB_BLOCK = 150
    ETC2_R8G8B8A8_UNORM_BLOCK = 151
    ETC2_R8G8B8A8_SRGB_BLOCK = 152
    EAC_R11_UNORM_BLOCK = 153
    EAC_R11_SNORM_BLOCK = 154
    EAC_R11G11_UNORM_BLOCK = 155
    EAC_R11G11_SNORM_BLOCK = 156
    ASTC_4x4_UNORM_BLOCK = 157
    ASTC_4x4_SRGB_BLOCK = 158
    ASTC_5x4_UNORM_BLOCK = 159
    ASTC_5x4_SRGB_BLOCK = 160
    ASTC_5x5_UNORM_BLOCK = 161
    ASTC_5x5_SRGB_BLOCK = 162
    ASTC_6x5_UNORM_BLOCK = 163
    ASTC_6x5_SRGB_BLOCK = 164
    ASTC_6x6_UNORM_BLOCK = 165
    ASTC_6x6_SRGB_BLOCK = 166
    ASTC_8x5_UNORM_BLOCK = 167
    ASTC_8x5_SRGB_BLOCK = 168
    ASTC_8x6_UNORM_BLOCK = 169
    ASTC_8x6_SRGB_BLOCK = 170
    ASTC_8x8_UNORM_BLOCK = 171
    ASTC_8x8_SRGB_BLOCK = 172
    ASTC_10x5_UNORM_BLOCK = 173
    ASTC_10x5_SRGB_BLOCK = 174
    ASTC_10x6_UNORM_BLOCK = 175
    ASTC_10x6_SRGB_BLOCK = 176
    ASTC_10x8_UNORM_BLOCK = 177
    ASTC_10x8_SRGB_BLOCK = 178
    ASTC_10x10_UNORM_BLOCK = 179
    ASTC_10x10_SRGB_BLOCK = 180
    ASTC_12x10_UNORM_BLOCK = 181
    ASTC_12x10_SRGB_BLOCK = 182
    ASTC_12x12_UNORM_BLOCK = 183
    ASTC_12x12_SRGB_BLOCK = 184

    @property
    def aspects(self) -> tuple[ImageAspect, ...]:
        """Colour; or depth, stencil or both."""
        return _aspects(self)

    @property
    def dtype(self) -> np.dtype[Any]:
        """The dtype that `read_image` gives: of a channel, a packed texel, or a block's byte."""
        return texel(self, self.aspects[0]).dtype

    @property
    def channels(self) -> int:
        """The length of the last axis that `read_image` gives."""
        return texel(self, self.aspects[0]).channels


class Texel(NamedTuple):
    """One texel, or one compressed block, as a transfer carries it."""

    dtype: np.dtype[Any]
    channels: int
    block: tuple[int, int] = (1, 1)

    @property
    def size(self) -> int:
        return self.dtype.itemsize * self.channels


@functools.cache
def _aspects(format: Format) -> tuple[ImageAspect, ...]:
    depth = [ImageAspect.DEPTH] if re.match(r"(X8_)?D\d", format.name) else []
    stencil = [ImageAspect.STENCIL] if "S8" in format.name else []
    return (*depth, *stencil) or (ImageAspect.COLOR,)


def is_color(format: Format) -> bool:
    return format.aspects[0] is ImageAspect.COLOR


def is_compressed(format: Format) -> bool:
    return format.name.endswith("_BLOCK")


NUMBER_KINDS = {"f": "floats", "i": "signed integers", "u": "unsigned integers"}


def number_kind(format: Format) -> str:
    """What a shader reads from a colour format: "f", "i" or "u"."""
    return "u" if "_UINT" in format.name else "i" if "_SINT" in format.name else "f"


@functools.cache
def texel(format: Format, aspect: ImageAspect = ImageAspect.COLOR) -> Texel:
    name = format.name
    if aspect is ImageAspect.STENCIL:
        return Texel(np.dtype("u1"), 1)
    if aspect is ImageAspect.DEPTH:
        return Texel(np.dtype("u2" if "D16" in name else "u4" if "D24" in name else "f4"), 1)
    if is_compressed(format):
        astc = re.match(r"ASTC_(\d+)x(\d+)", name)
        half = re.match(r"BC[14]|ETC2_R8G8B8(A1)?_|EAC_R11_", name)
        block = (int(astc[1]), int(astc[2])) if astc else (4, 4)
        return Texel(np.dtype("u1"), 8 if half else 16, block)
    if "_PACK" in name:
        return Texel(np.dtype(f"u{int(name[-2:]) // 8}"), 1)
    channels, number = name.split("_")
    bits = re.findall(r"\d+", channels)
    kind = {"SFLOAT": "f", "SINT": "i", "SNORM": "i"}.get(number, "u")
    return Texel(np.dtype(f"{kind}{int(bits[0]) // 8}"), len(bits))


def view_class(format: Format) -> object:
    """Formats of one class can be views of each other's images."""
    if not is_color(format):
        return format
    return format.name.rsplit("_", 2)[0] if is_compressed(format) else texel(format).size


def format_for(dtype: np.dtype[Any], channels: int) -> Format | None:
    """The format that an array of this kind most likely means."""
    if dtype.kind not in "uif" or not 1 <= channels <= 4:
        return None
    bits = min(dtype.itemsize * 8, 32)
    number = {"f": "SFLOAT", "i": "SINT", "u": "UINT" if bits == 32 else "UNORM"}[dtype.kind]
    prefix = "".join(f"{channel}{bits}" for channel in "RGBA"[:channels])
    return Format.__members__.get(f"{prefix}_{number}")
