"""From each window system's handles to a `VkSurfaceKHR`."""

from __future__ import annotations

import ctypes
import functools
import os
from typing import Any

from daxa_core import DaxaError, UsageError, vk
from daxa_core.native import NativeDevice

from . import _vulkan as wsi

PLATFORMS = ("x11", "wayland", "win32", "metal", "headless")


class NoDisplayError(DaxaError):
    """There is no display to open a window on. Rendering offscreen needs none."""


def no_display(cause: str) -> NoDisplayError:
    return NoDisplayError(
        f"there is no display to show a window on ({cause.rstrip('.')}). Render offscreen: draw "
        "to an image from device.create_image, and fetch it with device.read_image. For a "
        "window, run in a desktop session, or under xvfb-run."
    )


def create_surface(native: NativeDevice, platform: str, window: int, display: int) -> int:
    info: vk.Struct
    if platform == "x11":
        xcb, connection = _x11_connection(os.environ.get("DISPLAY", ""))
        _check_x11_window(xcb, connection, window)
        info = wsi.XcbSurfaceCreateInfoKHR(0, connection, window)
    elif platform == "wayland":
        info = wsi.WaylandSurfaceCreateInfoKHR(0, display, window)
    elif platform == "win32":
        info = wsi.Win32SurfaceCreateInfoKHR(0, _program_module(), window)
    elif platform == "metal":
        info = wsi.MetalSurfaceCreateInfoEXT(0, window)
    else:
        info = wsi.HeadlessSurfaceCreateInfoEXT()
    create = "vkCreate" + type(info).__name__.replace("CreateInfo", "")
    surface = vk.handle()
    getattr(native.instance_functions, create)(native.instance, info, None, surface)
    return surface.value


@functools.cache
def _x11_connection(display: str) -> tuple[ctypes.CDLL, int]:
    """A connection of our own, since a window's id is all that some toolkits give out.

    It stays open, because drivers remember what they learn of a connection by its address.
    """
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError as error:
        raise no_display(str(error)) from None
    xcb.xcb_connect.restype = xcb.xcb_get_geometry_reply.restype = vk.void_p
    connection: int = xcb.xcb_connect(os.fsencode(display), None)
    if xcb.xcb_connection_has_error(vk.void_p(connection)):
        xcb.xcb_disconnect(vk.void_p(connection))
        raise no_display(f"no X server answers at DISPLAY='{display}'")
    return xcb, connection


def _check_x11_window(xcb: ctypes.CDLL, connection: int, window: int) -> None:
    """Mesa would report a wrong id as a lack of memory."""
    server, error = vk.void_p(connection), vk.void_p()
    request = xcb.xcb_get_geometry(server, vk.u32(window))
    reply = xcb.xcb_get_geometry_reply(server, request, ctypes.byref(error))
    ctypes.CDLL(None).free(vk.void_p(reply) if reply else error)
    if not reply:
        raise UsageError(
            f"there is no X11 window with the id {window:#x}. Let its toolkit show it first."
        )


def _program_module() -> int:
    get_module = vars(ctypes)["WinDLL"]("kernel32").GetModuleHandleW
    get_module.restype = vk.void_p
    return int(get_module(None))


@functools.cache
def _objective_c() -> ctypes.CDLL:
    objc = ctypes.CDLL("/usr/lib/libobjc.A.dylib")
    ctypes.CDLL("/System/Library/Frameworks/QuartzCore.framework/QuartzCore")
    objc.objc_getClass.restype = objc.sel_registerName.restype = vk.void_p
    return objc


def _send(receiver: int, selector: bytes, *arguments: Any) -> Any:
    objc = _objective_c()
    prototype = ctypes.CFUNCTYPE(vk.void_p, vk.void_p, vk.void_p, *map(type, arguments))
    return prototype(("objc_msgSend", objc))(receiver, objc.sel_registerName(selector), *arguments)


def add_metal_layer(cocoa_window: int) -> int:
    """Back an `NSWindow`'s content with a new `CAMetalLayer`, and return that."""
    layer: int = _send(_objective_c().objc_getClass(b"CAMetalLayer"), b"layer")
    view = _send(cocoa_window, b"contentView")
    _send(view, b"setLayer:", vk.void_p(layer))
    _send(view, b"setWantsLayer:", ctypes.c_bool(True))
    return layer


def set_metal_scale(layer: int, scale: float) -> None:
    """The driver sizes a swapchain by this, and macOS does not update it for a layer of ours."""
    _send(layer, b"setContentsScale:", ctypes.c_double(scale))
