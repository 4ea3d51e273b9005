"""Turning what a user writes for a clear into Vulkan's four words."""

from __future__ import annotations

import math
import numbers
import re
import struct
from typing import Any

import numpy as np

from ... import _checks as checks
from ... import vk
from .enums import ImageAspect
from .formats import Format, is_color, number_kind


def clear_value(format: Format, value: Any, what: str) -> Any:
    """A number for every channel, or up to four; or a depth, a stencil or (depth, stencil)."""
    single = isinstance(value, numbers.Number) or checks.is_real(value)
    if not is_color(format):
        parts = (value,) if single else checks.items(value, what, 1, 2)
        if len(parts) == 1:
            parts = (0, *parts) if format.aspects == (ImageAspect.STENCIL,) else (*parts, 0)
        depth = checks.number(parts[0], f"the depth in {what}", 0, 1)
        stencil = checks.integer(parts[1], f"the stencil in {what}", 0, 255)
        return vk.ClearValue.from_buffer_copy(struct.pack("fI8x", depth, stencil))
    parts = (value,) * 4 if single else checks.items(value, what, 1, 4)
    parts += (0, 0, 0, 1)[len(parts) :]
    what = f"each channel of {what}, for {format.name},"
    kind = number_kind(format)
    if kind == "f":
        packed = struct.pack("4f", *(_float(part, what) for part in parts))
    else:
        # Drivers differ on a value that its channel cannot hold: some clamp, and some wrap.
        widths = dict(re.findall(r"([RGBA])(\d+)", format.name))
        packed, word = b"", 8 if widths["R"] == "64" else 4
        for channel, part in zip("RGBA", parts, strict=True):
            values = 1 << int(widths.get(channel, 8 * word))
            low = -values // 2 if kind == "i" else 0
            whole = checks.integer(part, what, low, low + values - 1)
            packed += whole.to_bytes(word, "little", signed=kind == "i")
    return vk.ClearValue.from_buffer_copy(packed)


def _float(value: Any, what: str) -> float:
    if isinstance(value, float | np.floating) and not math.isfinite(value):
        return float(value)
    return checks.number(value, what)


def initial_value(format: Format) -> Any:
    """Zero, but for depth, which starts at the far plane."""
    return clear_value(format, 1 if ImageAspect.DEPTH in format.aspects else 0, "")


def clear_image(
    functions: vk.Functions,
    commands: int,
    image: int,
    format: Format,
    part: vk.ImageSubresourceRange,
    value: Any,
) -> None:
    color = is_color(format)
    clear = functions.vkCmdClearColorImage if color else functions.vkCmdClearDepthStencilImage
    clear(commands, image, vk.IMAGE_LAYOUT_GENERAL, value, 1, part)


def fill_word(value: Any) -> int:
    """The 32 bits that fill a buffer: an integer's own, or a float's as a float32."""
    if isinstance(value, numbers.Integral):
        return checks.integer(value, "value", -(1 << 31)) & checks.U32_MAX
    return int.from_bytes(struct.pack("<f", _float(value, "value")), "little")
