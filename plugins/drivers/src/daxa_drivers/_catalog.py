"""What can be installed, and which of the distribution's packages hold it."""

from __future__ import annotations

from typing import Literal, NamedTuple

from ._radv import RADV, SHIM


class Origin(NamedTuple):
    """A library in a package whose version is from `oldest` up to, but without, `before`."""

    package: str
    library: str
    oldest: str = ""
    before: str = ""


class Recipe(NamedTuple):
    """A part of Vulkan. The first of its `origins` that the distribution has is used.

    A `shim` is a library that a process must start with to use the part.
    """

    kind: Literal["driver", "validation", "loader"]
    order: int | None
    summary: str
    origins: tuple[Origin, ...]
    shim: Origin | None = None


_MESA = ("mesa-vulkan-drivers", "libvulkan_lvp.so")
_FIRST_BINDLESS_MESA = "23.3"
_FIRST_SHIM_MESA = "25.0"
_LAYER = "libVkLayer_khronos_validation.so"
_MOCK = Origin("chromium-common", "libVkICD_mock_icd.so")

RECIPES = {
    "lavapipe": Recipe(
        "driver",
        10,
        "Mesa's software driver, which runs all of Daxa",
        (Origin(*_MESA, oldest=_FIRST_BINDLESS_MESA),),
    ),
    "swiftshader": Recipe(
        "driver",
        20,
        "a stricter software driver, with no ids or pointers in shaders",
        (Origin("chromium-common", "libvk_swiftshader.so"),),
    ),
    RADV: Recipe(
        "driver",
        None,
        "AMD's driver with no GPU. It compiles and checks, and executes nothing",
        (Origin(_MESA[0], "libvulkan_radeon.so", oldest=_FIRST_SHIM_MESA),),
        Origin("mesa-drm-shim", SHIM, oldest=_FIRST_SHIM_MESA),
    ),
    # Chromium's copy comes first: it is current, and an old layer rejects all of Slang's output.
    "validation": Recipe(
        "validation",
        100,
        "the Khronos validation layer",
        (Origin("chromium-common", _LAYER), Origin("vulkan-validationlayers", _LAYER)),
    ),
    "loader": Recipe(
        "loader",
        100,
        "the Vulkan loader, for a system that has none",
        (Origin("libvulkan1", "libvulkan.so.1"),),
    ),
    "unfit": Recipe(
        "driver",
        None,
        "for tests: a driver that cannot run Daxa (an old lavapipe, or else the mock)",
        (Origin(*_MESA, before="23"), _MOCK),
    ),
    "mock": Recipe(
        "driver", None, "for tests: the Khronos mock driver, which runs nothing", (_MOCK,)
    ),
}
