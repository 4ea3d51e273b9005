"""Images and their views, which share the table's image slots."""

from __future__ import annotations

import ctypes
from collections.abc import Hashable
from typing import Any

from ... import vk
from ..._errors import InvalidIdError, UsageError
from ..._ids import INDEX_MASK, ImageId, ImageViewId
from ..driver.quick import wide
from ..lifetime.holds import Lifetime
from ..memory.allocator import Allocator
from ..memory.blocks import Allocation
from ..values.enums import ImageUsage, ImageViewType
from ..values.watching import Placement
from .id_pool import IdPool, PoolParts, Slots
from .image_info import ImageDescription, ImageInfo, ImageViewInfo, describe_view, usage_names
from .image_recipe import ImageRecipe, view_create_info
from .memory_block import MemoryBlock, MemoryRequirements, place, rounded
from .registry import Resource

_STORAGE, _SAMPLED = ImageUsage.SHADER_STORAGE.value, ImageUsage.SHADER_SAMPLED.value
_MAX_RECIPES = 256


def subresources(aspects: int, mips: range, layers: range) -> vk.ImageSubresourceRange:
    return vk.ImageSubresourceRange(aspects, mips.start, len(mips), layers.start, len(layers))


class View(Resource):
    """`handle` is 0 if the usage allows no view. A default view belongs to its image's record."""

    __slots__ = ("_attachment", "handle", "image", "info")

    def __init__(self, image: Image, info: ImageViewInfo, creation: vk.ImageViewCreateInfo) -> None:
        self.holds = 1
        self.image, self.info, self.name = image, info, info.name
        self._attachment = 0
        self.handle = self._create(creation) if info.usage else 0

    def _create(self, creation: vk.ImageViewCreateInfo) -> int:
        pool = self.image.pool
        creation.image = self.image.handle
        function = pool.logical.quick.create_image_view
        handle = pool.create_handle("vkCreateImageView", function, ctypes.byref(creation))
        if self.name:
            pool.logical.set_name(vk.OBJECT_TYPE_IMAGE_VIEW, handle, self.name)
        return handle

    def attachment(self) -> int:
        """The view to render into: one mip level, plain layers, and depth with stencil."""
        if not self._attachment:
            info = self.info
            layered = len(info.layers) > 1
            type = ImageViewType.REGULAR_2D_ARRAY if layered else ImageViewType.REGULAR_2D
            creation = view_create_info(info, type, sum(info.format.aspects), info.mips[:1])
            self._attachment = self._create(creation)
        return self._attachment

    def table_entry(self) -> tuple[int, int, int]:
        """Its index, and its handle for storage and for sampling where its usage allows each."""
        usage, handle = int(self.info.usage), self.handle
        return self.id & INDEX_MASK, usage & _STORAGE and handle, usage & _SAMPLED and handle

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
        "recipe",
        "views",
    )

    def __init__(
        self, pool: Images, recipe: ImageRecipe, name: str, handle: int, adopted: bool
    ) -> None:
        self.holds = 1
        self.pool, self.recipe, self.name, self.handle = pool, recipe, name, handle
        self.info = recipe.info._replace(name=name) if name else recipe.info
        self.id = 0
        self.adopted = adopted
        self.needs_layout = not adopted
        self.needs_clear = False
        self.allocation: Allocation | None = None
        self.parent: Lifetime | None = None
        self.default_view: View | None = None
        self.views: dict[View, None] = {}

    def whole(self) -> vk.ImageSubresourceRange:
        return vk.ImageSubresourceRange(*self.recipe.levels)

    def require(self, usage: ImageUsage, purpose: str) -> None:
        if not self.info.usage & usage:
            raise UsageError(
                f"{purpose} needs the usage {usage.name}, and {self} has only "
                f"{usage_names(self.info.usage)}. Add it to usage=, or leave usage= out."
            )

    def placement(self) -> Placement | None:
        if not (self.parent and self.allocation):
            return None
        memory, offset, size = self.allocation
        return Placement(memory.handle, offset, size)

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
        recipes: Those of the latest images, by `shared` and the key of their options.
    """

    def __init__(self, parts: PoolParts, allocator: Allocator, capacity: int) -> None:
        full = "images and views are in use. Destroy some, or raise create_device(max_images=)."
        super().__init__(parts, ImageId, Slots(capacity, full, parts.reclaim))
        self.allocator = allocator
        self.views: IdPool[View] = IdPool(parts, ImageViewId, self.slots)
        self.shared = False
        self.exclusive: dict[int, Image] = {}
        self.recipes: dict[Hashable, ImageRecipe] = {}
        # Where the quick functions put a new handle.
        self._handle = vk.handle()
        self._result = ctypes.byref(self._handle)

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

    def new_recipe(self, description: ImageDescription, key: Hashable = None) -> ImageRecipe:
        recipe = ImageRecipe(self.logical, description, self.shared)
        if key is not None:
            if len(self.recipes) == _MAX_RECIPES:
                self.recipes.clear()
            self.recipes[self.shared, key] = recipe
        return recipe

    def create_handle(self, name: str, function: Any, creation: Any) -> int:
        quick = self.logical.quick
        if result := function(quick.device, creation, None, self._result):
            quick.check(name, result)
        return self._handle.value

    def _create_image(self, recipe: ImageRecipe) -> tuple[int, tuple[int, int, int]]:
        logical = self.logical
        handle = self.create_handle("vkCreateImage", logical.quick.create_image, recipe.creation)
        # Vulkan 1.3 promises the same answer for images that are created alike.
        if recipe.needs is None:
            needs = vk.MemoryRequirements()
            logical.vk.vkGetImageMemoryRequirements(logical.handle, handle, needs)
            recipe.needs = needs.size, needs.alignment, needs.memoryTypeBits
        return handle, recipe.needs

    def requirements(self, description: ImageDescription) -> MemoryRequirements:
        handle, needs = self._create_image(self.new_recipe(description))
        self.logical.destroy("vkDestroyImage", handle)
        return rounded(self.logical, *needs)

    def create(
        self, recipe: ImageRecipe, name: str, block: MemoryBlock | None, offset: int
    ) -> Image:
        logical, quick = self.logical, self.logical.quick
        handle, needs = self._create_image(recipe)
        image = Image(self, recipe, name, handle, False)
        try:
            if block is None:
                image.allocation = self.allocator.allocate(*needs, "image")
                image.needs_clear = recipe.can_clear
            else:
                requirements = rounded(logical, *needs)
                image.allocation, image.parent = place(logical, block, offset, requirements)
                image.parent.hold()
            memory, start, _ = image.allocation
            bind = quick.bind_image_memory
            if result := bind(quick.device, wide(handle), memory.argument, wide(start)):
                quick.check("vkBindImageMemory", result)
        except BaseException:
            image.free()
            raise
        return self._register(image)

    def adopt(self, handle: int, info: ImageInfo, parent: Lifetime) -> Image:
        image = Image(self, self.new_recipe(ImageDescription(info, ())), info.name, handle, True)
        image.parent = parent
        parent.hold()
        return self._register(image)

    def _register(self, image: Image) -> Image:
        logical, recipe = self.logical, image.recipe
        try:
            info = recipe.view._replace(name=image.name) if image.name else recipe.view
            view = image.default_view = View(image, info, recipe.view_creation)
            index = self.slots.take()
        except BaseException:
            image.free()
            raise
        id = self.add(image, index)
        view.id = ImageViewId(id)
        view.info = ImageViewInfo(info.name, id, *info[2:])
        if (image.adopted or not self.shared) and len(logical.physical.queue_families) > 1:
            self.exclusive[id] = image
        if image.name:
            logical.set_name(vk.OBJECT_TYPE_IMAGE, image.handle, image.name)
        return image

    def create_view(self, image: Image, **options: Any) -> ImageViewId:
        info = describe_view(self.logical, image.id, image.info, **options)
        allowed = image.recipe.view_formats
        if allowed and info.format not in allowed:
            raise UsageError(
                f"{image} can be viewed as {', '.join(each.name for each in allowed)}, "
                f"and not as {info.format.name}. Add that to its view_formats=."
            )
        if not info.usage:
            raise UsageError(
                f"a {info.format.name} view of {image} could be used for nothing: the image has "
                f"the usage {usage_names(image.info.usage)}. Add a shader or attachment usage."
            )
        with self.slots.taking() as index:
            view = View(image, info, view_create_info(info, info.type, info.aspect, info.mips))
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
