"""The hooks of daxa-window."""

from daxa_core import Feature, hookimpl, vk

DAXA_PLUGIN_API = 1

_SURFACE_EXTENSIONS = {
    "x11": "VK_KHR_xcb_surface",
    "wayland": "VK_KHR_wayland_surface",
    "win32": "VK_KHR_win32_surface",
    "metal": "VK_EXT_metal_surface",
    "headless": "VK_EXT_headless_surface",
}


class PhysicalDeviceSwapchainMaintenance1FeaturesEXT(vk.Struct):
    STYPE = 1000275000
    _fields_ = vk.chained(swapchainMaintenance1=vk.bool32)


@hookimpl
def daxa_features() -> list[Feature]:
    return [
        Feature("swapchain", ("VK_KHR_swapchain",), ("VK_KHR_surface",)),
        Feature(
            "present_fences",
            ("VK_EXT_swapchain_maintenance1",),
            ("VK_EXT_surface_maintenance1", "VK_KHR_get_surface_capabilities2"),
            members={PhysicalDeviceSwapchainMaintenance1FeaturesEXT: ("swapchainMaintenance1",)},
            needs=("swapchain",),
        ),
        *(
            Feature(f"{platform}_surface", instance_extensions=(extension,), needs=("swapchain",))
            for platform, extension in _SURFACE_EXTENSIONS.items()
        ),
    ]
