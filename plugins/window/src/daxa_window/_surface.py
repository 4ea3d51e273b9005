"""Something that a swapchain can show images on."""

from __future__ import annotations

import contextlib
import sys
import threading
import weakref
from typing import Any, NamedTuple, Protocol, TypeVar

from daxa_core import Device, DeviceLostError, ImageId, OutOfMemoryError, UsageError, checks

from ._platforms import PLATFORMS

S = TypeVar("S", bound="Surface")

# What closing passes over: the device is closed, lost or full, and cleans up by itself.
UNABLE = (UsageError, DeviceLostError, OutOfMemoryError)

_MAX_SIDE = 16_384
_SYSTEMS = {"win32": "win32", "metal": "darwin"}


class SurfaceInfo(NamedTuple):
    """What `info()` of a surface or a window returns. `handle` and `display` are native."""

    name: str
    platform: str
    handle: int
    display: int


class _User(Protocol):
    """All that a surface needs of its swapchain."""

    device: Device
    _closed: bool

    def close(self) -> None: ...


def checked_size(size: Any, least: int) -> tuple[int, int]:
    width, height = checks.items(size, "size, as (width, height),", 2, 2)
    return (
        checks.integer(width, "the width", least, _MAX_SIDE),
        checks.integer(height, "the height", least, _MAX_SIDE),
    )


def take_back(device: Device | None, lent: list[ImageId]) -> None:
    """Kill the id of an acquired image, unless its user has."""
    while lent:
        image = lent.pop()
        if device is not None and device.native.is_open and device.is_id_valid(image):
            device.destroy_image(image)


def finish_work(device: Device | None) -> None:
    """Have a device free what it still holds of a closed swapchain, if it can."""
    with contextlib.suppress(*UNABLE):
        if device is not None and not device.native.waits_for_host:
            device.collect_garbage()
            device.wait_idle()


class Surface:
    """Another toolkit's window, by its native handle. It must outlive its swapchain's use.

    Args:
        platform: "x11", "wayland", "win32", "metal", or "headless", which shows nothing.
        handle: An X11 window id, or the address of a `wl_surface`, an `HWND` or a `CAMetalLayer`.
        display: For Wayland, the address of the `wl_display`.
        size: In pixels. Wayland and headless surfaces need it; the others have their window's.
        name: For messages.
    """

    def __init__(
        self,
        platform: str,
        handle: int = 0,
        *,
        display: int = 0,
        size: tuple[int, int] | None = None,
        name: str = "",
    ) -> None:
        if checks.text(platform, "platform") not in PLATFORMS:
            raise UsageError(f"platform is '{platform}', but must be one of {PLATFORMS}.")
        if _SYSTEMS.get(platform, sys.platform) != sys.platform:
            raise UsageError(f"{sys.platform} has no {platform} surfaces. Name its own platform.")
        most = {"headless": 0, "x11": 2**32 - 1}.get(platform, 2**64 - 1)
        what = f"of a surface for {platform}"
        wayland = platform == "wayland"
        self.name = checks.text(name)
        self._info = SurfaceInfo(
            name,
            platform,
            checks.integer(handle, f"the handle {what}", min(most, 1), most),
            checks.integer(display, f"the display {what}", int(wayland), most * wayland),
        )
        if size is None and platform in ("wayland", "headless"):
            raise UsageError(f"a {platform} surface has no size of its own. Give it size=.")
        # In pixels. None leaves it to the driver, which asks the window.
        self._size = None if size is None else checked_size(size, 0)
        # Flags that any thread may set, with no lock.
        self._closed = self._should_close = False
        # Locked for as long as a `VkSurfaceKHR` exists, which may be after its swapchain closed.
        self._in_use = threading.Lock()
        # The acquired image. It is here so that it can be taken from a swapchain that was dropped.
        self._lent: list[ImageId] = []
        # Its latest swapchain, and that one's device. Dropping either must still free it.
        self._user: tuple[weakref.ref[_User], weakref.ref[Device]] | None = None

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    def __reduce__(self) -> str:
        raise UsageError(f"{self} cannot be copied or pickled. Create one in each process.")

    def __enter__(self: S) -> S:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def info(self) -> SurfaceInfo:
        """Its platform and native handles."""
        return self._info

    @property
    def size(self) -> tuple[int, int] | None:
        """The size that it was given. Set it when the window changes, and to (0, 0) to pause."""
        return self._size

    @size.setter
    def size(self, size: tuple[int, int]) -> None:
        self._size = checked_size(size, 0)

    @property
    def should_close(self) -> bool:
        """True once it is closed or was asked to close, which ends `frames()`. It can be set."""
        return self._closed or self._should_close

    @should_close.setter
    def should_close(self, value: bool) -> None:
        self._should_close = checks.boolean(value, "should_close")

    def close(self) -> None:
        """Close its swapchain too. Closing again does nothing."""
        self._closed = True
        if self._user:
            if (swapchain := self._user[0]()) is not None:
                swapchain.close()
            self._free(self._user[1]())

    def _free(self, device: Device | None) -> None:
        take_back(device, self._lent)
        if self._in_use.locked():
            finish_work(device)

    def _check_open(self) -> None:
        if self._closed:
            raise UsageError(f"{self} is closed. Create a new one.")

    def _take_events(self) -> None:
        """Another toolkit runs its own event loop."""

    def _publish_input(self) -> None:
        """And has its own input."""

    def _claim(self, swapchain: _User) -> None:
        self._check_open()
        if self._user:
            other = self._user[0]()
            if other is not None and not other._closed and self._in_use.locked():
                raise UsageError(f"{self} already has a swapchain, {other}. Close that first.")
            if other is not None:
                other.close()
            self._free(self._user[1]())
            # This also closes devices that were dropped.
            swapchain.device.collect_garbage()
        if not self._in_use.acquire(blocking=False):
            raise UsageError(
                f"{self} is still held by its last swapchain, which waits for a recorder that is "
                "open or for work that waits for the host. Finish that first."
            )
        self._user = weakref.ref(swapchain), weakref.ref(swapchain.device)
