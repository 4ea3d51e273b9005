"""`Gui`: an ImGui context with its input and its drawing."""

from __future__ import annotations

import contextlib
import functools
import os
import time
import weakref
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from imgui_bundle import imgui

from daxa_core import (
    Attachment,
    CommandRecorder,
    DaxaError,
    Device,
    ImageId,
    ImageViewId,
    SamplerId,
    UsageError,
    checks,
)
from daxa_core.native import Handle

from ._context import Context
from ._draw_data import copy_frame, update_textures
from ._input import Input, InputSource
from ._pictures import Picture, describe
from ._renderer import Frame, Renderer

_MAX_SIDE = 2**16
# ImGui knows a texture by 31 bits: a font's image by its index, and any other from here up.
_FIRST_PICTURE = 2**30
# ImGui refuses a frame that took no time.
_LEAST_SECONDS = 1e-6


class Gui(Handle):
    """Draws Dear ImGui. Call `imgui_bundle.imgui` inside `frame()`, and then `draw`.

    It becomes ImGui's current context, so styles and fonts can be set once it exists. As a `with`
    block, it closes on leaving; dropping it frees the same. Use it on one thread.

    Args:
        device: The device that draws.
        window: A `daxa_window.Window`, for input, the clipboard and the display's scale.
        scale: The pixels in one of ImGui's units. By default the window's, or else 1.
        settings_file: Where ImGui keeps the places of its windows between runs. By default nowhere.
        name: For messages.
    """

    def __init__(
        self,
        device: Device,
        window: InputSource | None = None,
        *,
        scale: float | None = None,
        settings_file: str | os.PathLike[str] | None = None,
        name: str = "",
    ) -> None:
        super().__init__(device, name)
        if window is not None and (isinstance(window, type) or not isinstance(window, InputSource)):
            raise UsageError(f"window must be a daxa_window.Window, not {checks.show(window)}.")
        self._scale = None if scale is None else checks.number(scale, "scale", 0.25, 16)
        file = None if settings_file is None else _checked_file(settings_file)
        self._input = Input(window) if window else None
        # The fonts' images by their index, and two samplers. Dropping `_owned` destroys them.
        self._fonts: dict[int, ImageId] = {}
        samplers: list[SamplerId] = []
        self._destroy = functools.partial(_destroy, weakref.ref(device), self._fonts, samplers)
        self._owned = device.native.own(self._destroy)
        for filter in ("nearest", "linear"):
            samplers.append(
                device.create_sampler(filter=filter, mip_filter="nearest", name="imgui")
            )
        self._renderer = Renderer(device, *samplers)
        # None once it is closed.
        self._context: Context | None = Context(window, file)
        # Inside `frame()`: the pictures so far, by the number that ImGui knows each by.
        self._pictures: dict[int, Picture] | None = None
        # How many pictures have had a number, so that one from an earlier frame is noticed.
        self._shown = 0
        # What `draw` draws: the latest frame that ended well.
        self._frame: Frame | None = None
        # When the latest frame began.
        self._began = time.perf_counter()

    def __enter__(self) -> Gui:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Destroy the context and its images. Closing again does nothing."""
        self._check_between_frames("close")
        context, self._context, self._frame = self._context, None, None
        if context:
            context.destroy()
            self._destroy()

    def _check_between_frames(self, call: str) -> None:
        if self._pictures is not None:
            raise UsageError(
                f"{self} is inside `with gui.frame():`. Call {call}() after the block."
            )

    def _open(self) -> Context:
        if self._context is None:
            raise UsageError(f"{self} is closed. Create a new one.")
        return self._context

    @property
    def wants_mouse(self) -> bool:
        """Whether the mouse is on one of ImGui's windows, so that the program should ignore it."""
        self._open().make_current()
        return imgui.get_io().want_capture_mouse

    @property
    def wants_keyboard(self) -> bool:
        """Whether a widget takes the keys, so that the program should ignore them."""
        self._open().make_current()
        return imgui.get_io().want_capture_keyboard

    @contextlib.contextmanager
    def frame(self, size: tuple[int, int] | None = None) -> Iterator[None]:
        """`with gui.frame():` takes the window's latest input, and collects the widgets.

        `size` is that of the target in pixels, and by default the window's.
        """
        context = self._open()
        self._check_between_frames("frame")
        window = self._input.window if self._input else None
        if size is None and window is None:
            raise UsageError(f"{self} has no window. Pass frame() the target's (width, height).")
        sides = checks.items(window.size if window and size is None else size, "size", 2, 2)
        width, height = (checks.integer(side, "each side of size", 0, _MAX_SIDE) for side in sides)
        scale = self._scale or (window.scale if window else 1.0)
        context.make_current()
        io, now = imgui.get_io(), time.perf_counter()
        io.display_size = imgui.ImVec2(width / scale, height / scale)
        io.display_framebuffer_scale = imgui.ImVec2(scale, scale)
        io.delta_time, self._began = max(now - self._began, _LEAST_SECONDS), now
        if self._input:
            self._input.feed(scale)
        context.begin()
        self._pictures = {}
        try:
            yield
            context.render()
            # This may destroy a font image that the frame before shows.
            self._frame = None
            update_textures(self.device, self._fonts)
            self._frame = copy_frame(self._picture_of)
            if self._input:
                self._input.show_cursor()
        finally:
            self._pictures = None
            context.end()

    def _picture_of(self, number: int) -> Picture:
        assert self._pictures is not None
        if number not in self._pictures:
            if number not in self._fonts:
                raise UsageError(
                    f"a widget shows the texture {number}, which is not of this frame. Call "
                    "gui.texture(image) in each frame."
                )
            self._pictures[number] = describe(self.device, self._fonts[number])
        return self._pictures[number]

    def _reference(self, picture: Picture) -> imgui.ImTextureRef:
        if self._pictures is None:
            raise UsageError(f"{self} shows images only inside `with gui.frame():`. Move it there.")
        self._shown += 1
        number = _FIRST_PICTURE + self._shown % _FIRST_PICTURE
        self._pictures[number] = picture
        return imgui.ImTextureRef(number)

    def texture(self, image: ImageId | ImageViewId) -> imgui.ImTextureRef:
        """An image for ImGui's own functions, such as `image_button`, until this frame ends."""
        return self._reference(describe(self.device, image))

    def image(
        self,
        image: ImageId | ImageViewId,
        size: tuple[float, float] | None = None,
        *,
        mip: int = 0,
        layer: int = 0,
        values: tuple[float, float] | None = None,
        smooth: bool = True,
        opaque: bool = False,
    ) -> None:
        """A widget that shows an image or a view, of any format and shape.

        Args:
            image: It is read when the commands of `draw` run.
            size: In ImGui's units. By default the image's own, or less if its window is narrower.
            mip: The mip level, counted from a view's first.
            layer: The layer of an array, the face of a cube, or the slice of a 3D image.
            values: Those that show as black and as white: (0, 1), or (0, 255) for integers.
            smooth: Blend neighbouring texels, where the format allows it.
            opaque: Ignore its alpha.
        """
        picture = describe(
            self.device, image, mip=mip, layer=layer, values=values, smooth=smooth, opaque=opaque
        )
        reference = self._reference(picture)
        if size is None:
            shrink = min(max(imgui.get_content_region_avail().x, 64) / picture.size[0], 1)
            size = picture.size[0] * shrink, max(picture.size[1] * shrink, 1)
        sides = checks.items(size, "size", 2, 2)
        width, height = (checks.number(side, "each side of size", 0, _MAX_SIDE) for side in sides)
        imgui.image(reference, imgui.ImVec2(width, height))

    def draw(self, cmd: CommandRecorder, target: ImageId | ImageViewId | Attachment) -> None:
        """Record a pass that draws the latest frame over `target`, after all earlier commands."""
        frame = self._latest()
        if not isinstance(cmd, CommandRecorder) or cmd.device is not self.device:
            raise UsageError(
                f"cmd must be a recorder of the device of {self}, not {checks.show(cmd)}. Call "
                "draw() outside any render pass."
            )
        cmd.barrier()
        attachment = target if isinstance(target, Attachment) else Attachment(target)
        self._renderer.draw(cmd, frame, attachment)

    def _latest(self) -> Frame:
        self._open()
        self._check_between_frames("draw")
        if self._frame is None:
            raise UsageError(f"{self} has nothing to draw. Run `with gui.frame():` first.")
        return self._frame

    def add_task(
        self, graph: Any, target: Any, *, shows: Iterable[Any] = (), name: str = "imgui"
    ) -> Any:
        """Add a task to a `TaskGraph` that draws the latest frame, if any, and return its handle.

        Args:
            graph: The graph.
            target: Its image, or a view of one, to draw over.
            shows: Its outside images that widgets show, so that the task follows their writers.
            name: The task's.
        """
        if not hasattr(graph, "add_task") or getattr(graph, "device", None) is not self.device:
            raise UsageError(
                f"graph must be a TaskGraph on the device of {self}, not {checks.show(graph)}."
            )

        def draw(task: Any) -> None:
            if self._frame:
                self._renderer.draw(task.cmd, self._latest(), Attachment(task.id(target)))

        # An image that cannot be sampled is copied, so a read may be of either kind.
        try:
            uses = dict.fromkeys(checks.items(shows, "shows"), "ANY_COMMAND::READ")
            uses[target] = "COLOR_ATTACHMENT"
        except TypeError:
            raise UsageError("target and shows take images of the graph, from add_image.") from None
        return graph.add_task(draw, uses=uses, name=name)


def _checked_file(value: Any) -> str:
    """ImGui takes UTF-8, writes when it likes, and says nothing if it cannot."""
    path = Path(checks.path(value, "settings_file")).absolute()
    if (
        path.is_dir()
        or not path.parent.is_dir()
        or any("\ud800" <= c <= "\udfff" for c in str(path))
    ):
        raise UsageError(
            f"settings_file is {checks.show(value)}. Name a file in a folder that exists."
        )
    return str(path)


def _destroy(
    reference: weakref.ref[Device], fonts: dict[int, ImageId], samplers: list[SamplerId]
) -> None:
    # A device that has closed has destroyed them itself.
    with contextlib.suppress(DaxaError):
        device = reference()
        while device and fonts:
            device.destroy_image(fonts.popitem()[1])
        while device and samplers:
            device.destroy_sampler(samplers.pop())
