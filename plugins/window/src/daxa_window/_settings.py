"""Choosing a swapchain's format, size and pace from what a surface offers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from daxa_core import FeatureError, Format, ImageUsage, UsageError, vk
from daxa_core.native import NamedEnum

from . import _vulkan as wsi

_UP_TO_THE_PROGRAM = 2**32 - 1
_PREFERRED = (
    Format.B8G8R8A8_SRGB,
    Format.R8G8B8A8_SRGB,
    Format.B8G8R8A8_UNORM,
    Format.R8G8B8A8_UNORM,
)


class PresentMode(NamedEnum):
    """When a presented image reaches the screen."""

    IMMEDIATE = 0
    """At once, and it may tear. Falls back to `MAILBOX`, then to `FIFO`."""
    MAILBOX = 1
    """At the next refresh, unless a newer one replaces it. Falls back to `FIFO`."""
    FIFO = 2
    """In order, one at each refresh. Every surface has it."""
    FIFO_RELAXED = 3
    """As `FIFO`, but a late image shows at once. Falls back to `FIFO`."""


class SwapchainInfo(NamedTuple):
    """What `Swapchain.info()` returns: what is in effect, then what the surface offers."""

    name: str
    format: Format
    size: tuple[int, int]
    usage: ImageUsage
    present_mode: PresentMode
    frames_in_flight: int
    image_count: int
    formats: tuple[Format, ...]
    present_modes: tuple[PresentMode, ...]


def choose_format(asked: Format | None, offered: Sequence[Format], surface: object) -> Format:
    for format in [*_PREFERRED, *offered] if asked is None else [asked]:
        if format in offered:
            return format
    names = ", ".join(format.name for format in offered) or "none that Daxa knows"
    raise FeatureError(
        f"{surface} cannot show {asked.name if asked else 'images'}; its formats are {names}. "
        "Leave format= out, or draw to an image of your own and blit that."
    )


def choose_usage(asked: ImageUsage | None, allowed: ImageUsage, format: Format) -> ImageUsage:
    if asked is None:
        return allowed
    if not asked:
        raise UsageError("usage is empty. Name at least one ImageUsage, or leave it out.")
    if lacking := [str(flag.name) for flag in ImageUsage if flag & asked and not flag & allowed]:
        raise FeatureError(
            f"this surface's {format.name} images cannot have the usage {' | '.join(lacking)}. "
            "Choose another format= (sRGB ones rarely allow SHADER_STORAGE), or draw to an image "
            "of your own and blit that."
        )
    return asked


def choose_mode(asked: PresentMode, offered: Sequence[PresentMode]) -> PresentMode:
    wishes = [asked, PresentMode.MAILBOX] if asked is PresentMode.IMMEDIATE else [asked]
    return next((mode for mode in wishes if mode in offered), PresentMode.FIFO)


def has_own_size(limits: wsi.SurfaceCapabilitiesKHR) -> bool:
    return bool(limits.currentExtent.width != _UP_TO_THE_PROGRAM)


def choose_size(
    limits: wsi.SurfaceCapabilitiesKHR, asked: tuple[int, int] | None
) -> tuple[int, int]:
    """(0, 0) if nothing can be shown now."""
    if asked is not None and 0 in asked:
        return 0, 0
    if has_own_size(limits):
        width, height = limits.currentExtent.width, limits.currentExtent.height
    else:
        (width, height), low, high = asked or (0, 0), limits.minImageExtent, limits.maxImageExtent
        width = min(max(width, low.width), high.width)
        height = min(max(height, low.height), high.height)
    return (width, height) if width and height else (0, 0)


def create_info(
    surface: int, limits: wsi.SurfaceCapabilitiesKHR, info: SwapchainInfo
) -> wsi.SwapchainCreateInfoKHR:
    # With only the least number of images, acquiring would wait for the driver's own work.
    count = max(limits.minImageCount + 1, info.frames_in_flight)
    upright = limits.supportedTransforms & wsi.SURFACE_TRANSFORM_IDENTITY_BIT_KHR
    return wsi.SwapchainCreateInfoKHR(
        surface=surface,
        minImageCount=min(count, limits.maxImageCount or count),
        imageFormat=info.format,
        imageColorSpace=wsi.COLOR_SPACE_SRGB_NONLINEAR_KHR,
        imageExtent=vk.Extent2D(*info.size),
        imageArrayLayers=1,
        imageUsage=info.usage,
        preTransform=upright or limits.currentTransform,
        # The lowest bit, which is "opaque" wherever that is offered.
        compositeAlpha=limits.supportedCompositeAlpha & -limits.supportedCompositeAlpha,
        presentMode=info.present_mode,
        # Pixels under other windows must be drawn too, since a program may read them back.
        clipped=False,
    )
