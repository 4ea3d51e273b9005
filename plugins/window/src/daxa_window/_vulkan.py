"""The part of Vulkan that presents."""

from typing import Any

from daxa_core import vk
from daxa_core.vk import Struct, bool32, chained, enum, fields, handle, i32, ptr, u32, u64, void_p

SUBOPTIMAL_KHR = 1000001003
ERROR_SURFACE_LOST_KHR = -1000000000
ERROR_NATIVE_WINDOW_IN_USE_KHR = -1000000001
ERROR_OUT_OF_DATE_KHR = -1000001004
IMAGE_LAYOUT_PRESENT_SRC_KHR = 1000001002
OBJECT_TYPE_SWAPCHAIN_KHR = 1000001000
COLOR_SPACE_SRGB_NONLINEAR_KHR = 0
SURFACE_TRANSFORM_IDENTITY_BIT_KHR = 0x1


class XcbSurfaceCreateInfoKHR(Struct):
    STYPE = 1000005000
    _fields_ = chained(flags=u32, connection=void_p, window=u32)


class WaylandSurfaceCreateInfoKHR(Struct):
    STYPE = 1000006000
    _fields_ = chained(flags=u32, display=void_p, surface=void_p)


class Win32SurfaceCreateInfoKHR(Struct):
    STYPE = 1000009000
    _fields_ = chained(flags=u32, hinstance=void_p, hwnd=void_p)


class MetalSurfaceCreateInfoEXT(Struct):
    STYPE = 1000217000
    _fields_ = chained(flags=u32, pLayer=void_p)


class HeadlessSurfaceCreateInfoEXT(Struct):
    STYPE = 1000256000
    _fields_ = chained(flags=u32)


class SurfaceCapabilitiesKHR(Struct):
    _fields_ = fields(
        minImageCount=u32,
        maxImageCount=u32,
        currentExtent=vk.Extent2D,
        minImageExtent=vk.Extent2D,
        maxImageExtent=vk.Extent2D,
        maxImageArrayLayers=u32,
        supportedTransforms=u32,
        currentTransform=enum,
        supportedCompositeAlpha=u32,
        supportedUsageFlags=u32,
    )


class SurfaceFormatKHR(Struct):
    _fields_ = fields(format=enum, colorSpace=enum)


class SwapchainCreateInfoKHR(Struct):
    STYPE = 1000001000
    _fields_ = chained(
        flags=u32,
        surface=handle,
        minImageCount=u32,
        imageFormat=enum,
        imageColorSpace=enum,
        imageExtent=vk.Extent2D,
        imageArrayLayers=u32,
        imageUsage=u32,
        imageSharingMode=enum,
        queueFamilyIndexCount=u32,
        pQueueFamilyIndices=ptr(u32),
        preTransform=enum,
        compositeAlpha=enum,
        presentMode=enum,
        clipped=bool32,
        oldSwapchain=handle,
    )


class PresentInfoKHR(Struct):
    STYPE = 1000001001
    _fields_ = chained(
        waitSemaphoreCount=u32,
        pWaitSemaphores=ptr(handle),
        swapchainCount=u32,
        pSwapchains=ptr(handle),
        pImageIndices=ptr(u32),
        pResults=ptr(enum),
    )


class SwapchainPresentFenceInfoEXT(Struct):
    STYPE = 1000275001
    _fields_ = chained(swapchainCount=u32, pFences=ptr(handle))


class FenceCreateInfo(Struct):
    STYPE = 8
    _fields_ = chained(flags=u32)


def _create(info: type[Struct]) -> tuple[Any, ...]:
    return i32, void_p, ptr(info), void_p, ptr(handle)


def _listing(item: Any) -> tuple[Any, ...]:
    return i32, void_p, handle, ptr(u32), ptr(item)


_DESTROY = None, void_p, handle, void_p

INSTANCE_FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "vkCreateXcbSurfaceKHR": _create(XcbSurfaceCreateInfoKHR),
    "vkCreateWaylandSurfaceKHR": _create(WaylandSurfaceCreateInfoKHR),
    "vkCreateWin32SurfaceKHR": _create(Win32SurfaceCreateInfoKHR),
    "vkCreateMetalSurfaceEXT": _create(MetalSurfaceCreateInfoEXT),
    "vkCreateHeadlessSurfaceEXT": _create(HeadlessSurfaceCreateInfoEXT),
    "vkDestroySurfaceKHR": _DESTROY,
    "vkGetPhysicalDeviceSurfaceSupportKHR": (i32, void_p, u32, handle, ptr(bool32)),
    "vkGetPhysicalDeviceSurfaceCapabilitiesKHR": (i32, void_p, handle, ptr(SurfaceCapabilitiesKHR)),
    "vkGetPhysicalDeviceSurfaceFormatsKHR": _listing(SurfaceFormatKHR),
    "vkGetPhysicalDeviceSurfacePresentModesKHR": _listing(enum),
}

DEVICE_FUNCTIONS: dict[str, tuple[Any, ...]] = {
    "vkCreateSwapchainKHR": _create(SwapchainCreateInfoKHR),
    "vkDestroySwapchainKHR": _DESTROY,
    "vkGetSwapchainImagesKHR": _listing(handle),
    "vkAcquireNextImageKHR": (i32, void_p, handle, u64, handle, handle, ptr(u32)),
    "vkQueuePresentKHR": (i32, void_p, ptr(PresentInfoKHR)),
    "vkQueueWaitIdle": (i32, void_p),
    "vkCreateFence": _create(FenceCreateInfo),
    "vkDestroyFence": _DESTROY,
    "vkGetFenceStatus": (i32, void_p, handle),
    "vkResetFences": (i32, void_p, u32, ptr(handle)),
    "vkWaitForFences": (i32, void_p, u32, ptr(handle), bool32, u64),
}
