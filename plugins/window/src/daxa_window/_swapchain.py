"""The swapchain that users see, which follows its surface through every change."""

from __future__ import annotations

import contextlib
import itertools
import math
import threading
import time
from collections.abc import Iterator

from daxa_core import Device, Format, ImageId, ImageUsage, UsageError, checks, vk
from daxa_core.native import Handle

from . import _settings as settings
from . import _vulkan as wsi
from ._chain import Chain
from ._link import Link
from ._settings import PresentMode, SwapchainInfo
from ._surface import Surface, finish_work

# A wait returns to Python this often, to take events and to notice Ctrl-C and closing.
_SLICE_SECONDS = 0.05
_MAX_FRAMES_IN_FLIGHT = 8


class Swapchain(Handle):
    """The images that a window shows. It closes with its window, its device or its `with` block.

    Args:
        device: The device that draws.
        surface: A `Window`, or a `Surface` of another toolkit.
        format: By default 8-bit sRGB, so that shaders write linear colours.
        usage: By default all that the surface and the format allow.
        present_mode: If the surface lacks it, the nearest that it has.
        frames_in_flight: How many frames may be unfinished before `acquire` waits.
        name: For messages and debug tools. By default the surface's.
    """

    def __init__(
        self,
        device: Device,
        surface: Surface,
        *,
        format: Format | str | None = None,
        usage: ImageUsage | str | None = None,
        present_mode: PresentMode | str = PresentMode.FIFO,
        frames_in_flight: int = 2,
        name: str = "",
    ) -> None:
        super().__init__(device, name)
        if not isinstance(surface, Surface):
            raise UsageError(f"surface must be a Window or a Surface, not {checks.show(surface)}.")
        self.name = name or surface.name
        format = None if format is None else checks.member(format, Format, "format")
        usage = None if usage is None else checks.member(usage, ImageUsage, "usage")
        mode = checks.member(present_mode, PresentMode, "present_mode")
        in_flight = checks.integer(frames_in_flight, "frames_in_flight", 1, _MAX_FRAMES_IN_FLIGHT)
        if "window" not in device.plugins.names():
            raise UsageError("a swapchain needs the plugin 'window'. Add it to plugins=.")
        for feature in ("swapchain", f"{surface.info().platform}_surface"):
            device.features.require(feature, f"presenting to {surface}")
        # The surface may try to close it as soon as it is claimed, and there is nothing to close
        # until the link exists.
        self._surface, self._closed = surface, True
        # Guards `_chain`, `_chosen_for` and `_info`. It is taken before the device's lock.
        self._lock = threading.RLock()
        # None until the surface first has a size, after a failure to replace it, and once closed.
        self._chain: Chain | None = None
        # The surface's size when the chain was made, if it left the choice to us.
        self._chosen_for: tuple[int, int] | None = None
        with device.native.borrowed():
            surface._claim(self)
            self._link = link = Link(device, surface)
        self._closed = False
        try:
            with self._explaining():
                with device.native.borrowed():
                    link.check_support(device, surface)
                    limits, formats, modes = link.limits(), link.formats(), link.present_modes()
                format = settings.choose_format(format, formats, surface)
                allowed = device.describe_image(format=format, size=(1, 1), mutable_format=False)
                usage = settings.choose_usage(
                    usage, allowed.usage & limits.supportedUsageFlags, format
                )
                mode = settings.choose_mode(mode, modes)
                self._info = SwapchainInfo(
                    self.name, format, (0, 0), usage, mode, in_flight, 0, formats, modes
                )
                self._follow_surface()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Swapchain:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def info(self) -> SwapchainInfo:
        """Its settings, and the formats and present modes that the surface offers."""
        return self._info

    @property
    def format(self) -> Format:
        """The format of its images, which never changes."""
        return self._info.format

    @property
    def size(self) -> tuple[int, int]:
        """The size of its images, in pixels. Only acquiring changes it."""
        return self._info.size

    @property
    def present_mode(self) -> PresentMode:
        """The mode in effect. Set it to change it from the next frame on."""
        return self._info.present_mode

    @present_mode.setter
    def present_mode(self, asked: PresentMode | str) -> None:
        mode = checks.member(asked, PresentMode, "present_mode")
        with self._lock:
            mode = settings.choose_mode(mode, self._info.present_modes)
            if mode is not self._info.present_mode and self._chain:
                self._chain.stale = True
            self._info = self._info._replace(present_mode=mode)

    def frames(self, count: int | None = None) -> Iterator[ImageId]:
        """The frame loop: poll the window, yield an image, and present it after the loop's body.

        It ends after `count` frames, or when the window should close. It waits while the window
        is minimised. After a `break`, the last image is still acquired.
        """
        self._check_open()
        if count is None:
            return self._frames(itertools.count())
        return self._frames(iter(range(checks.integer(count, "count", 0, 2**63 - 1))))

    def _frames(self, numbers: Iterator[int]) -> Iterator[ImageId]:
        surface = self._surface
        for _ in numbers:
            image = None
            while image is None:
                if not self._closed and not surface.should_close:
                    surface._take_events()
                if self._closed or surface.should_close:
                    return
                if (image := self.acquire(timeout=_SLICE_SECONDS)) is None:
                    time.sleep(_SLICE_SECONDS / 5)
            surface._publish_input()
            yield image
            with self._lock:
                if self._chain and self._chain.image is not None:
                    self.present()

    def acquire(self, *, timeout: float | None = None) -> ImageId | None:
        """Return this frame's image. Its content is undefined, and its id dies at `present()`.

        Returns None while the window has no size, or after `timeout` seconds. Until the image is
        presented, acquiring again returns the same one.
        """
        seconds = math.inf if timeout is None else checks.number(timeout, "timeout", 0, math.inf)
        deadline = time.monotonic() + seconds
        while True:
            with self._lock, self._explaining():
                self._check_open()
                if self._chain and self._chain.image is not None:
                    return self._chain.image
                if not (chain := self._follow_surface()):
                    return None
                if (image := chain.acquire(min(seconds, _SLICE_SECONDS))) is not None:
                    return image
            if (seconds := deadline - time.monotonic()) <= 0:
                return None

    def present(self) -> None:
        """Show the acquired image, after all the work that has been submitted."""
        native = self.device.native
        with self._lock, self._explaining():
            self._check_open()
            if not self._chain or self._chain.image is None:
                raise UsageError(f"{self} has no image to present. Call acquire() first.")
            image = self._chain.image
            if self.device.is_id_valid(image) and native.is_being_recorded(image):
                raise UsageError(
                    f"a recorder that uses the image of {self} is still open. Leave its `with` "
                    "block, or submit it, before present()."
                )
            if native.waits_for_host:
                raise UsageError(
                    f"{self} cannot present while submitted work waits for a semaphore that the "
                    "host has yet to signal. Signal it first."
                )
            self._chain.present()

    def close(self) -> None:
        """Wait for its frames, and free the window for another. Closing again does nothing."""
        if self._closed:
            return
        # Before the lock, which a thread that waits in `acquire` gives up on seeing this.
        self._closed = True
        with self._lock:
            try:
                self._retire()
            finally:
                self._link.owned.release()
        finish_work(self.device)

    def _check_open(self) -> None:
        if self._closed:
            closed = f"{self} has closed with {self._surface}" if self._surface._closed else ""
            raise UsageError(f"{closed or f'{self} is closed'}. Create a new one.")
        with self.device.native.locked():
            pass

    @contextlib.contextmanager
    def _explaining(self) -> Iterator[None]:
        """An out-of-date chain is stale by now, and so is no error."""
        try:
            yield
        except vk.VulkanError as error:
            if error.result == wsi.ERROR_SURFACE_LOST_KHR:
                raise UsageError(
                    f"the window of {self._surface} is gone, or its handle is wrong. Close the "
                    "swapchain before its window is destroyed."
                ) from None
            if error.result == wsi.ERROR_NATIVE_WINDOW_IN_USE_KHR:
                raise UsageError(
                    f"something else presents to the window of {self._surface}. Close that first."
                ) from None
            if error.result != wsi.ERROR_OUT_OF_DATE_KHR:
                raise

    def _retire(self) -> None:
        chain, self._chain = self._chain, None
        if chain:
            chain.retire()

    def _follow_surface(self) -> Chain | None:
        """A chain that fits the surface now, unless that has no size."""
        old, asked = self._chain, self._surface.size
        if old and not old.stale and asked is not None and asked == self._chosen_for:
            return old
        # A driver need not report a resize, so ask.
        limits = self._link.limits()
        size = settings.choose_size(limits, asked)
        if size == (0, 0):
            return None
        if not old or old.stale or size != self._info.size:
            self._replace(limits, self._info._replace(size=size))
        self._chosen_for = None if settings.has_own_size(limits) else asked
        return self._chain

    def _replace(self, limits: wsi.SurfaceCapabilitiesKHR, info: SwapchainInfo) -> None:
        image_info = self.device.describe_image(
            format=info.format,
            size=info.size,
            usage=info.usage,
            mutable_format=False,
            name=f"{self.name or 'swapchain'}: a frame, until present()",
        )
        create = settings.create_info(self._link.handle, limits, info)
        create.oldSwapchain = self._chain.handle if self._chain else 0
        with self.device.native.locked():
            try:
                chain = Chain(self.device, self._link, create, image_info, info.frames_in_flight)
            finally:
                # Vulkan retires the old one even if creating fails.
                self._retire()
        self._chain, self._info = chain, info._replace(image_count=len(chain.images))
