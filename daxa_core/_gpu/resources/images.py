"""Images and their views, which share the table's image slots."""

from __future__ import annotations

from typing import Any

from ... import vk
from ..._errors import InvalidIdError, UsageError
from ..._ids import INDEX_MASK, ImageId, ImageViewId
from ..lifetime.holds import Lifetime
from ..memory.allocator import Allocator
from ..memory.blocks import Allocation
from ..values.enums import ImageUsage, ImageViewType
from ..values.formats import Format, is_compressed
from . import table
from .id_pool import IdPool, PoolParts, Slots
from .image_info import (
    ImageDescription,
    ImageInfo,
    ImageViewInfo,
    create_flags,
    describe_view,
    native_usage,
    usage_names,
)
from .memory_block import MemoryBlock, MemoryRequirements, place, rounded
from .registry import Resource

_BINDINGS = (
    (ImageUsage.SHADER_STORAGE, table.STORAGE_IMAGES),
    (ImageUsage.SHADER_SAMPLED, table.SAMPLED_IMAGES),
)


def subresources(aspects: int, mips: range, layers: range) -> vk.ImageSubresourceRange:
    return vk.ImageSubresourceRange(aspects, mips.start, len(mips), layers.start, len(layers))


class View(Resource):
    """`handle` is 0 if the usage allows no view. A default view belongs to its image's record."""

    __slots__ = ("_attachment", "handle", "image", "info")

    def __init__(self, image: Image, info: ImageViewInfo) -> None:
        super().__init__()
        self.image, self.info, self.name = image, info, info.name
        self._attachment = 0
        self.handle = self._create(info.type, info.aspect, info.mips) if info.usage else 0

    def _create(self, type: ImageViewType, aspects: int, mips: range) -> int:
        part = subresources(aspects, mips, self.info.layers)
        info = vk.ImageViewCreateInfo(
            image=self.image.handle, viewType=type, format=self.info.format, subresourceRange=part
        ).chain(vk.ImageViewUsageCreateInfo(self.info.usage))
        logical = self.image.pool.logical
        handle = logical.create("vkCreateImageView", info)
        logical.set_name(vk.OBJECT_TYPE_IMAGE_VIEW, handle, self.name)
        return handle

    def attachment(self) -> int:
        """The view to render into: one mip level, plain layers, and depth with stencil."""
        if not self._attachment:
            layered = len(self.info.layers) > 1
            type = ImageViewType.REGULAR_2D_ARRAY if layered else ImageViewType.REGULAR_2D
            self._attachment = self._create(type, sum(self.info.format.aspects), self.info.mips[:1])
        return self._attachment

    def descriptors(self) -> list[vk.WriteDescriptorSet]:
        handles = {binding: self.handle for use, binding in _BINDINGS if use & self.info.usage}
        return self.image.pool.table.image_entries(self.id & INDEX_MASK, handles)

    def destroy_handles(self) -> None:
        for handle in (self.handle, self._attachment):
            self.image.pool.logical.destroy("vkDestroyImageView", handle)

    def free(self) -> None:
        self.destroy_handles()
        self.image.pool.views.free_slot(self)
        self.image.pool.exclusive.pop(self.id, None)
        self.image.release()


class Image(Resource):
    """Its memory is its own, or else a `parent` has it: a block, or a swapchain.

    Attributes:
        adopted: Whether a plugin owns the `VkImage`, and its layout.
        needs_layout: Whether the next submission has to take it into the general layout.
        needs_clear: Whether that one also has to give it its first value.
        view_formats: The only formats that its views may have, if it was given a list.
        views: Its live views, but for the default one.
    """

    __slots__ = (
        "adopted",
        "allocation",
        "default_view",
        "handle",
        "info",
        "needs_clear",
        "needs_layout",
        "parent",
        "pool",
        "view_formats",
        "views",
    )

    def __init__(self, pool: Images, info: ImageInfo, handle: int, adopted: bool) -> None:
        super().__init__()
        self.pool, self.info, self.name, self.handle = pool, info, info.name, handle
        self.id = ImageId(0)
        self.adopted = adopted
        self.needs_layout = not adopted
        self.needs_clear = False
        self.allocation: Allocation | None = None
        self.parent: Lifetime | None = None
        self.default_view: View | None = None
        self.view_formats: tuple[Format, ...] = ()
        self.views: dict[View, None] = {}

    def whole(self) -> vk.ImageSubresourceRange:
        info = self.info
        return subresources(
            sum(info.format.aspects), range(info.mip_levels), range(info.array_layers)
        )

    def require(self, usage: ImageUsage, purpose: str) -> None:
        if not self.info.usage & usage:
            raise UsageError(
                f"{purpose} needs the usage {usage.name}, and {self} has only "
                f"{usage_names(self.info.usage)}. Add it to usage=, or leave usage= out."
            )

    def descriptors(self) -> list[vk.WriteDescriptorSet]:
        return self.default_view.descriptors() if self.default_view else []

    def free(self) -> None:
        pool = self.pool
        if self.default_view:
            self.default_view.destroy_handles()
            self.default_view = None
        if not self.adopted:
            pool.logical.destroy("vkDestroyImage", self.handle)
        if self.parent:
            self.parent.release()
        elif self.allocation:
            pool.allocator.free(self.allocation)
        if self.id:
            pool.free_slot(self)
            pool.exclusive.pop(self.id, None)


class Images(IdPool[Image]):
    """Sharing an image between queue families can cost its compression, so it is done on demand.

    Attributes:
        views: The pool of the views other than default ones.
        shared: Whether new images are made for all the queue families.
        exclusive: On a device with several families, the images that only the main one owns, by
            their ids and those of their views, until they are freed.
    """

    def __init__(self, parts: PoolParts, allocator: Allocator, capacity: int) -> None:
        full = "images and views are in use. Destroy some, or raise create_device(max_images=)."
        super().__init__(parts, ImageId, Slots(capacity, full, parts.reclaim))
        self.allocator = allocator
        self.views: IdPool[View] = IdPool(parts, ImageViewId, self.slots)
        self.shared = False
        self.exclusive: dict[int, Image] = {}

    def image(self, id: Any, what: str) -> Image:
        if isinstance(id, ImageViewId):
            raise InvalidIdError(
                f"{what} must be an ImageId, not {id!r}. info_image_view(view).image gives it."
            )
        return self.get(id, what)

    def view(self, id: Any, what: str) -> View:
        """A view, or an image's default one."""
        image = self.records.get(id) if isinstance(id, int) else None
        return (image and image.default_view) or self.views.get(id, what)

    def _create_handle(self, description: ImageDescription) -> tuple[int, tuple[int, int, int]]:
        logical, (info, formats) = self.logical, description
        native = vk.ImageCreateInfo(
            flags=create_flags(info),
            imageType=info.dimensions - 1,
            format=info.format,
            extent=info.size,
            mipLevels=info.mip_levels,
            arrayLayers=info.array_layers,
            samples=info.samples,
            tiling=vk.IMAGE_TILING_OPTIMAL,
            usage=native_usage(logical, info),
        )
        if formats:
            native.chain(vk.ImageFormatListCreateInfo(len(formats), vk.array(vk.enum, formats)))
        if self.shared:
            logical.physical.share(native)
        handle, needs = logical.create("vkCreateImage", native), vk.MemoryRequirements()
        logical.vk.vkGetImageMemoryRequirements(logical.handle, handle, needs)
        return handle, (needs.size, needs.alignment, needs.memoryTypeBits)

    def requirements(self, description: ImageDescription) -> MemoryRequirements:
        handle, needs = self._create_handle(description)
        self.logical.destroy("vkDestroyImage", handle)
        return rounded(self.logical, *needs)

    def create(
        self, description: ImageDescription, block: MemoryBlock | None, offset: int
    ) -> Image:
        logical, info = self.logical, description.info
        handle, needs = self._create_handle(description)
        image = Image(self, info, handle, adopted=False)
        image.view_formats = description.view_formats
        try:
            if block is None:
                image.allocation = self.allocator.allocate(*needs, "image")
                writable = bool(native_usage(logical, info) & ImageUsage.TRANSFER_DST.value)
                image.needs_clear = writable and not is_compressed(info.format)
            else:
                requirements = rounded(logical, *needs)
                image.allocation, image.parent = place(logical, block, offset, requirements)
                image.parent.hold()
            memory, start, _ = image.allocation
            logical.vk.vkBindImageMemory(logical.handle, handle, memory.handle, start)
        except BaseException:
            image.free()
            raise
        return self._register(image)

    def adopt(self, handle: int, info: ImageInfo, parent: Lifetime) -> Image:
        image = Image(self, info, handle, adopted=True)
        image.parent = parent
        parent.hold()
        return self._register(image)

    def _register(self, image: Image) -> Image:
        logical = self.logical
        try:
            view = View(image, describe_view(logical, image.id, image.info, name=image.name))
            image.default_view = view
            self.add(image, self.slots.take())
        except BaseException:
            image.free()
            raise
        if (image.adopted or not self.shared) and len(logical.physical.queue_families) > 1:
            self.exclusive[image.id] = image
        view.id = image.id.default_view()
        view.info = view.info._replace(image=image.id)
        logical.set_name(vk.OBJECT_TYPE_IMAGE, image.handle, image.name)
        return image

    def create_view(self, image: Image, **options: Any) -> ImageViewId:
        info = describe_view(self.logical, image.id, image.info, **options)
        if image.view_formats and info.format not in image.view_formats:
            raise UsageError(
                f"{image} can be viewed as {', '.join(each.name for each in image.view_formats)}, "
                f"and not as {info.format.name}. Add that to its view_formats=."
            )
        if not info.usage:
            raise UsageError(
                f"a {info.format.name} view of {image} could be used for nothing: the image has "
                f"the usage {usage_names(image.info.usage)}. Add a shader or attachment usage."
            )
        with self.slots.taking() as index:
            view = View(image, info)
        image.hold()
        image.views[view] = None
        id: ImageViewId = self.views.add(view, index)
        if image.id in self.exclusive:
            self.exclusive[id] = image
        return id

    def destroy(self, record: Image) -> None:
        for view in record.views:
            self.registry.orphans[view.id] = None
            if len(self.registry.orphans) > self.slots.capacity:
                self.registry.orphans.popitem(last=False)
            self.views.destroy(view)
        record.views.clear()
        super().destroy(record)

    def destroy_view(self, id: Any) -> None:
        if isinstance(id, int) and id in self.registry.orphans:
            return self.registry.orphans.pop(id)
        if isinstance(id, int) and id in self.records:
            raise UsageError(
                f"this is the default view of {self.records[id]}, which lives as long as the "
                "image. Call destroy_image."
            )
        view = self.views.get(id, "the view to destroy")
        del view.image.views[view]
        return self.views.destroy(view)
