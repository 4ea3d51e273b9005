"""A `VkSurfaceKHR`: one device's link to a surface, and what it can do."""

from __future__ import annotations

from typing import Any

from daxa_core import Device, FeatureError, Format, vk

from . import _vulkan as wsi
from ._platforms import create_surface
from ._settings import PresentMode
from ._surface import Surface


class Link:
    """Create it with the device borrowed, once the surface is claimed. It releases the claim."""

    def __init__(self, device: Device, surface: Surface) -> None:
        self._native = native = device.native
        # The surface's list of the acquired image, for each chain to fill.
        self.lent = surface._lent
        functions, in_use = native.instance_functions, surface._in_use
        functions.declare(wsi.INSTANCE_FUNCTIONS)
        native.functions.declare(wsi.DEVICE_FUNCTIONS)
        made = vk.handle()

        def destroy() -> None:
            functions.vkDestroySurfaceKHR(native.instance, made, None)
            in_use.release()

        try:
            made.value = self.handle = create_surface(native, *surface.info()[1:])
            # The `VkSurfaceKHR` is destroyed after this, and every chain that holds it, is gone.
            self.owned = native.own(destroy)
        except BaseException:
            destroy()
            raise

    def check_support(self, device: Device, surface: Surface) -> None:
        native, supported = self._native, vk.bool32()
        native.instance_functions.vkGetPhysicalDeviceSurfaceSupportKHR(
            native.physical_device, native.queue_family, self.handle, supported
        )
        if not supported:
            raise FeatureError(
                f"{device.info().adapter.name} cannot present to {surface}. Choose the adapter "
                "that drives the display with DAXA_DEVICE, or render offscreen."
            )

    def limits(self) -> wsi.SurfaceCapabilitiesKHR:
        native, limits = self._native, wsi.SurfaceCapabilitiesKHR()
        with native.borrowed():
            native.instance_functions.vkGetPhysicalDeviceSurfaceCapabilitiesKHR(
                native.physical_device, self.handle, limits
            )
        return limits

    def formats(self) -> tuple[Format, ...]:
        known = {format.value: format for format in Format}
        return tuple(
            known[each.format]
            for each in self._list("vkGetPhysicalDeviceSurfaceFormatsKHR", wsi.SurfaceFormatKHR)
            if each.format in known and each.colorSpace == wsi.COLOR_SPACE_SRGB_NONLINEAR_KHR
        )

    def present_modes(self) -> tuple[PresentMode, ...]:
        offered = self._list("vkGetPhysicalDeviceSurfacePresentModesKHR", vk.enum)
        return tuple(mode for mode in PresentMode if mode in offered)

    def _list(self, function: str, kind: Any) -> list[Any]:
        native = self._native
        listing = getattr(native.instance_functions, function)
        return vk.enumerate_all(listing, kind, native.physical_device, self.handle)
