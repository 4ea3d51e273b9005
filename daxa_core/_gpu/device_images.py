"""The methods of `Device` that create, describe, fill and destroy images and their views."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _checks as checks
from .._errors import DaxaError
from .._ids import ImageId, ImageViewId
from .device_parts import DeviceParts
from .lifetime.holds import Borrowed
from .queue.transfers import SMALL
from .resources import image_data
from .resources.image_info import ImageInfo, ImageViewInfo, Span, describe_image
from .resources.image_recipe import ImageRecipe, options_key
from .resources.images import Image
from .resources.memory_block import MemoryBlock, MemoryRequirements, check_offset
from .resources.regions import Region, region
from .values.enums import (
    ImageAspect,
    ImageUsage,
    ImageViewType,
)
from .values.formats import Format, is_compressed


class DeviceImages(DeviceParts):
    def create_image(
        self,
        *,
        format: Format | str | None = None,
        size: int | Sequence[int] | None = None,
        data: Any = None,
        usage: ImageUsage | str | None = None,
        mip_levels: int | str = 1,
        array_layers: int | None = None,
        samples: int = 1,
        cube: bool = False,
        dimensions: int | None = None,
        mutable_format: bool = True,
        view_formats: Iterable[Format | str] | None = None,
        name: str = "",
        block: MemoryBlock | None = None,
        offset: int = 0,
    ) -> ImageId:
        """Create an image and its default view. It starts as zeros, and depth as ones.

        Args:
            format: By default the one that matches `data`.
            size: (width,), (width, height) or (width, height, depth). By default that of `data`.
            data: For mip 0, as in `write_image`.
            usage: By default all that the format allows.
            mip_levels: A count, or "all". `generate_mips` fills them.
            array_layers: By default 1, or 6 for a cube.
            samples: For multisampling.
            cube: Whether the default view is a cube, or an array of cubes.
            dimensions: 1, 2 or 3, where the size leaves it open: a depth of 1 means 2D.
            mutable_format: Whether views may have other formats.
            view_formats: The only other formats that views may have. By default any of its texel
                size, which on some GPUs costs a target its compression. `()` keeps that.
            name: For messages and debug tools.
            block: Memory to place it in, at `offset`.
            offset: In bytes, into `block`.
        """
        options = {
            "format": format,
            "size": size,
            "usage": usage,
            "mip_levels": mip_levels,
            "array_layers": array_layers,
            "samples": samples,
            "cube": cube,
            "dimensions": dimensions,
            "mutable_format": mutable_format,
            "view_formats": view_formats,
        }
        if block is not None or type(offset) is not int or offset:
            check_offset(block, offset)
        if type(name) is not str or name:
            checks.text(name)
        key = options_key(options, data)
        if data is not None:
            self._transfers.before_write()
        with self._logical:
            self._garbage.collect()
            if block is not None:
                # It takes over its memory now, and so after the writes that came before.
                self._queues.run_deferred()
                self._queues.send_uploads()
            images = self._images
            recipe = images.recipes.get((images.shared, key)) or self._recipe(options, data, key)
            image = images.create(recipe, name, block, offset)
            id: ImageId = image.id
            info = image.info
            if data is not None and info.mip_levels == len(info.format.aspects) == 1:
                image.needs_clear = False
        try:
            if data is not None:
                self._fill_new(image, data, block is None)
            if block is None and not recipe.can_clear and is_compressed(info.format):
                # No command clears blocks.
                for mip in range(0 if data is None else 1, info.mip_levels):
                    part = region(image, mip, None, 0, None)
                    self._write_image(part, bytes(part.byte_size), True)
        except BaseException:
            with contextlib.suppress(DaxaError):
                self.destroy_image(id)
            raise
        return id

    def _recipe(self, options: dict[str, Any], data: Any, key: Hashable) -> ImageRecipe:
        if data is not None:
            image_data.complete_options(data, options)
            if options["usage"] is not None:
                # An empty usage stays so, and is refused.
                asked = checks.member(options["usage"], ImageUsage, "usage")
                options["usage"] = asked and asked | ImageUsage.TRANSFER_DST
        return self._images.new_recipe(describe_image(self._logical, **options), key)

    def _fill_new(self, image: Image, data: Any, new: bool) -> None:
        recipe, info = image.recipe, image.info
        layers = range(info.array_layers)
        part = Region(image, recipe.view.aspect, 0, layers, (0, 0, 0), info.size)
        if recipe.takes_data_as_is:
            with self._logical:
                self._uploads.add_image(part, data.tobytes(), new)
            return
        self._write_image(part, data, new)
        # The recipe's key has the array's shape and dtype, so the next one needs no check.
        recipe.takes_data_as_is = (
            type(data) is np.ndarray
            and data.nbytes <= SMALL
            and data.dtype == part.texel.dtype
            and part.aspect is ImageAspect.COLOR
        )

    def create_image_view(
        self,
        image: ImageId,
        *,
        type: ImageViewType | str | None = None,
        format: Format | str | None = None,
        mips: Span = None,
        layers: Span = None,
        aspect: ImageAspect | str | None = None,
        name: str = "",
    ) -> ImageViewId:
        """Create another view of an image. It dies with the image at the latest.

        Args:
            image: The image.
            type: By default what the image and the number of layers suggest.
            format: Another format with texels of the same size.
            mips: One level, a `range`, a slice, or (first, count). By default all.
            layers: Likewise.
            aspect: For a format with depth and stencil, the one that shaders read.
            name: For messages and debug tools.
        """
        images = self._images
        with self._logical:
            record = images.image(image, "the image to view")
            return images.create_view(
                record, type=type, format=format, mips=mips, layers=layers, aspect=aspect, name=name
            )

    def destroy_image(self, image: ImageId) -> None:
        """Kill the id and its views now. The memory goes once no work can use it."""
        if self._logical.has_nothing_to_destroy:
            return
        with self._logical:
            record = self._images.image(image, "the image to destroy")
            self._uploads.note_destroyed(record)
            self._images.destroy(record)
            self._garbage.collect()

    def destroy_image_view(self, view: ImageViewId) -> None:
        """Kill the id now. This may come before or after `destroy_image`."""
        if self._logical.has_nothing_to_destroy:
            return
        with self._logical:
            self._images.destroy_view(view)
            self._garbage.collect()

    def info_image(self, image: ImageId) -> ImageInfo:
        """Describe an image."""
        with self._logical:
            return self._images.image(image, "the image").info

    def info_image_view(self, view: ImageViewId | ImageId) -> ImageViewInfo:
        """Describe a view."""
        with self._logical:
            return self._images.view(view, "the view").info

    def describe_image(self, **options: Any) -> ImageInfo:
        """Check the options of `create_image` (less data and placement), and fill in defaults."""
        with self._logical:
            return describe_image(self._logical, **options).info

    def reads_without_format(self, format: Format | str) -> bool:
        """Whether a shader can read a storage view of this format without declaring the format."""
        with self._logical:
            chosen = checks.member(format, Format, "format")
            return self._logical.physical.reads_without_format(chosen)

    def image_memory_requirements(self, **options: Any) -> MemoryRequirements:
        """What an image with these options of `create_image` needs of a `MemoryBlock`."""
        with self._logical:
            return self._images.requirements(describe_image(self._logical, **options))

    def write_image(
        self,
        image: ImageId,
        data: Any,
        *,
        mip: int = 0,
        layer: int | None = None,
        offset: Sequence[int] = (0, 0, 0),
        size: Sequence[int] | None = None,
        aspect: ImageAspect | str | None = None,
    ) -> None:
        """Write texels, shaped as `read_image` returns them or as bytes, in submission order.

        `offset` and `size` choose a region, as (x, y, z).
        """
        logical = self._logical
        with logical:
            record = self._images.image(image, "the image to write")
            part = region(record, mip, layer, offset, size, aspect)
        self._write_image(part, data, new=False)

    def _write_image(self, part: Region, data: Any, new: bool) -> None:
        image, texels = part.image, image_data.texel_bytes(part, data)
        image.require(ImageUsage.TRANSFER_DST, "writing an image")
        part.check_copyable()
        self._transfers.before_write()
        with self._logical:
            borrowed = Borrowed(self._logical, self._images.image(image.id, "the image to write"))
        with borrowed:
            self._transfers.write_image(part, texels, new)

    def read_image(
        self,
        image: ImageId,
        *,
        mip: int = 0,
        layer: int | None = None,
        offset: Sequence[int] = (0, 0, 0),
        size: Sequence[int] | None = None,
        aspect: ImageAspect | str | None = None,
    ) -> NDArray[Any]:
        """Wait for all earlier submissions, and return texels as (height, width, channels).

        A volume has its depth in front, and an array its layers, unless `layer` picks one.
        """
        logical = self._logical
        with logical:
            record = self._images.image(image, "the image to read")
            part = region(record, mip, layer, offset, size, aspect)
            record.require(ImageUsage.TRANSFER_SRC, "reading an image")
            part.check_copyable()
            borrowed = Borrowed(logical, record)
        with borrowed:
            return self._transfers.read_image(part).reshape(image_data.outer_shape(part))
