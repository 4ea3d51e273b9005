"""The targets of a render pass, checked and turned into Vulkan's description."""

from __future__ import annotations

import ctypes
from typing import Any, NamedTuple

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..._ids import ImageId, ImageViewId
from ..pipelines.raster_pipeline import Targets, checked_views
from ..resources.images import Images, View
from ..values.clear_values import clear_value
from ..values.enums import ImageAspect, ImageUsage
from ..values.formats import is_color, number_kind
from ..values.watching import Use


class Attachment(NamedTuple):
    """A target of a render pass. A bare id stands for `Attachment(id)`.

    Attributes:
        view: An image, or a view, whose first mip level is drawn to.
        clear: A colour, a depth or (depth, stencil) to start from. None keeps what it holds.
        resolve: For a multisampled target, the image that gets the result.
        store: False lets the device drop the content after the pass.
    """

    view: ImageId | ImageViewId
    clear: Any = None
    resolve: ImageId | ImageViewId | None = None
    store: bool = True


def _size(view: View) -> tuple[int, int]:
    return view.image.info.mip_size(view.info.mips.start)[:2]


class PassDescription:
    def __init__(self, images: Images, color: Any, depth: Any, size: Any, views: Any) -> None:
        self._images = images
        self.views: list[View] = []
        self._drawn: list[View] = []
        limits = images.logical.limits
        if isinstance(color, int | Attachment):
            color = [color]
        listed = checks.items(color, "color", 0, limits.max_color_attachments)
        colors = [self._attachment(each, f"color[{i}]", True) for i, each in enumerate(listed)]
        formats = tuple(view.info.format for view in self._drawn)
        native_depth = None if depth is None else self._attachment(depth, "depth", False)
        depth_format = None if depth is None else self._drawn[-1].info.format
        samples = {view.image.info.samples for view in self._drawn} or {1}
        if len(samples) > 1:
            raise UsageError(
                f"the targets have {sorted(samples)} samples. Give all the same count."
            )
        self.targets = Targets(
            formats, depth_format, samples.pop(), checked_views(images.logical, views)
        )
        self.size = self._area(size)
        layers = min((len(view.info.layers) for view in self.views), default=1)
        for view in self.views:
            if len(view.info.layers) < self.targets.views:
                raise UsageError(
                    f"views={views} draws each view to a layer, and {view} has "
                    f"{len(view.info.layers)}. Create its image with array_layers={views}."
                )
        self.info = vk.RenderingInfo(
            viewMask=self.targets.view_mask,
            renderArea=((0, 0), self.size),
            layerCount=min(layers, limits.max_framebuffer_layers),
            colorAttachmentCount=len(colors),
            pColorAttachments=vk.array(vk.RenderingAttachmentInfo, colors),
        )
        if native_depth and depth_format:
            if ImageAspect.DEPTH in depth_format.aspects:
                self.info.pDepthAttachment = ctypes.pointer(native_depth)
            if ImageAspect.STENCIL in depth_format.aspects:
                self.info.pStencilAttachment = ctypes.pointer(native_depth)

    def uses(self) -> tuple[list[Use], list[Use]]:
        """The texels that it writes as colour or by resolving, and those of the depth target."""
        layers = self.targets.views if self.targets.views > 1 else self.info.layerCount
        color: list[Use] = []
        depth: list[Use] = []
        for view in self.views:
            info, area = view.info, ((0, 0, 0), (*self.size, 1))
            tested = view in self._drawn and not is_color(info.format)
            use = Use(view.image.id, True, info.mips[:1], info.layers[:layers], *area)
            (depth if tested else color).append(use)
        return color, depth

    def _area(self, size: Any) -> tuple[int, int]:
        sizes = {_size(view) for view in self.views}
        if size is None:
            if len(sizes) != 1:
                raise UsageError(
                    f"the targets of this pass have the sizes {sorted(sizes)}. Give it targets "
                    "of one size, or size=."
                )
            return sizes.pop()
        limits = self._images.logical.limits
        sizes.add((limits.max_framebuffer_width, limits.max_framebuffer_height))
        width, height = checks.items(size, "size", 2, 2)
        return (
            checks.integer(width, "the pass's width", 1, min(each[0] for each in sizes)),
            checks.integer(height, "the pass's height", 1, min(each[1] for each in sizes)),
        )

    def _view(self, id: Any, what: str, color: bool) -> View:
        view = self._images.view(id, what)
        if is_color(view.info.format) != color:
            place = "depth=" if color else "color="
            raise UsageError(
                f"{what} is {view} of {view.info.format.name}, which belongs in {place}."
            )
        usage = ImageUsage.COLOR_ATTACHMENT if color else ImageUsage.DEPTH_STENCIL_ATTACHMENT
        view.image.require(usage, f"{what} of a render pass")
        if not view.info.usage & usage:
            raise UsageError(f"this device cannot render to {view}, of {view.info.format.name}.")
        for other in self.views:
            same_level = other.image is view.image and other.info.mips[0] == view.info.mips[0]
            if same_level and not set(other.info.layers).isdisjoint(view.info.layers):
                raise UsageError(f"{view.image} is a target of this pass twice. List it once.")
        self.views.append(view)
        return view

    def _attachment(self, entry: Any, what: str, color: bool) -> vk.RenderingAttachmentInfo:
        asked = entry if isinstance(entry, Attachment) else Attachment(entry)
        view = self._view(asked.view, what, color)
        self._drawn.append(view)
        format, store = view.info.format, checks.boolean(asked.store, "store")
        native = vk.RenderingAttachmentInfo(
            imageView=view.attachment(),
            imageLayout=vk.IMAGE_LAYOUT_GENERAL,
            loadOp=vk.ATTACHMENT_LOAD_OP_LOAD,
            storeOp=vk.ATTACHMENT_STORE_OP_STORE if store else vk.ATTACHMENT_STORE_OP_DONT_CARE,
        )
        if isinstance(asked.clear, bool):
            raise UsageError(
                f"clear of {what} is {asked.clear}. Pass the value to clear to, or None to keep "
                "the content."
            )
        if asked.clear is not None:
            native.loadOp = vk.ATTACHMENT_LOAD_OP_CLEAR
            native.clearValue = clear_value(format, asked.clear, f"the clear value of {what}")
        if asked.resolve is not None:
            target = self._view(asked.resolve, f"the resolve image of {what}", color)
            if (
                view.image.info.samples == 1
                or target.image.info.samples > 1
                or target.info.format != format
            ):
                raise UsageError(
                    f"{view.image} cannot be resolved into {target.image}: a resolve goes from "
                    "several samples to one, in the same format."
                )
            average = color and number_kind(format) == "f"
            native.resolveMode = (
                vk.RESOLVE_MODE_AVERAGE_BIT if average else vk.RESOLVE_MODE_SAMPLE_ZERO_BIT
            )
            native.resolveImageView = target.attachment()
            native.resolveImageLayout = vk.IMAGE_LAYOUT_GENERAL
        return native
