"""The half of `Device` that creates, describes, fills and destroys resources."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Sequence
from typing import Any

from numpy.typing import NDArray

from .. import _checks as checks
from .._errors import DaxaError, UsageError
from .._ids import BufferId, Id, ImageId, ImageViewId, SamplerId
from .commands.state import RecordingDevice
from .context import Context
from .lifetime.holds import Borrowed
from .memory.heaps import MemoryHeap, MemoryLocation
from .queue.transfers import SMALL
from .resources import host_views, image_data
from .resources.buffers import BufferInfo
from .resources.host_data import as_bytes, dtype_of
from .resources.image_info import ImageInfo, ImageViewInfo, Span, describe_image
from .resources.images import Image
from .resources.memory_block import DeviceWithMemory, MemoryBlock, MemoryRequirements, check_offset
from .resources.pools import ResourceInfo
from .resources.regions import Region, region
from .resources.samplers import SamplerInfo
from .values.enums import (
    AddressMode,
    BorderColor,
    CompareOp,
    Filter,
    ImageAspect,
    ImageUsage,
    ImageViewType,
    Memory,
    ReductionMode,
)
from .values.formats import Format, is_compressed


class DeviceResources(RecordingDevice, DeviceWithMemory):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._logical = context.logical
        self._garbage = context.garbage
        self._allocator = context.allocator
        self._resources = resources = context.resources
        self._registry = resources.registry
        self._table = resources.table
        self._buffers = resources.buffers
        self._images = resources.images
        self._samplers = resources.samplers
        self._queues = context.queues
        self._transfers = context.transfers

    def create_buffer(
        self,
        size: int | None = None,
        *,
        data: Any = None,
        memory: Memory = Memory.DEVICE,
        name: str = "",
        block: MemoryBlock | None = None,
        offset: int = 0,
    ) -> BufferId:
        """Create a buffer that serves every purpose. What `data` does not fill is zero.

        Args:
            size: In bytes. By default that of `data`.
            data: An array, bytes, a shared struct's value, or a list of ids or of such values.
            memory: Where it lives.
            name: For messages and debug tools.
            block: Memory to place it in, at `offset`.
            offset: In bytes, into `block`.
        """
        logical, buffers, given = self._logical, self._buffers, data
        if data is not None:
            data = as_bytes(self._registry, data)
            size = data.size if size is None else size
        if type(size) is not int or not 0 < size <= buffers.max_size:
            size = buffers.checked_size(size)
        purpose = (
            "device" if memory is Memory.DEVICE else checks.member(memory, Memory, "memory").value
        )
        if type(name) is not str or name:
            checks.text(name)
        if block is not None and purpose != "device":
            raise UsageError("a buffer in a block is in device memory. Leave memory= out.")
        if type(offset) is not int or offset:
            check_offset(block, offset)
        if data is not None and data.size > size:
            raise UsageError(f"data has {data.size:,} bytes, and size is {size:,}. Leave size out.")
        if data is not None:
            self._transfers.before_write()
        with logical.lock:
            if logical.failure or self._garbage.dropped:
                logical.check()
                self._garbage.collect()
            clear = data is None or data.size < size
            buffer = buffers.create(size, purpose, name, clear, block, offset)
            id: BufferId = buffer.id
        if data is not None:
            try:
                self._write(id, given, data, 0, new=block is None)
            except BaseException:
                with contextlib.suppress(DaxaError):
                    self.destroy_buffer(id)
                raise
        return id

    def create_image(
        self,
        *,
        format: Format | str | None = None,
        size: int | Sequence[int] | None = None,
        data: Any = None,
        usage: ImageUsage | None = None,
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
            "name": name,
        }
        logical = self._logical
        check_offset(block, offset)
        if data is not None:
            image_data.complete_options(data, options)
        with logical:
            self._garbage.collect()
            if block is not None:
                # It takes over its memory now, and so after the writes that came before.
                self._queues.run_deferred()
                self._queues.send_uploads()
            if data is not None and usage is not None:
                # An empty usage stays so, and is refused.
                asked = checks.member(usage, ImageUsage, "usage")
                options["usage"] = asked and asked | ImageUsage.TRANSFER_DST
            image = self._images.create(describe_image(logical, **options), block, offset)
            info = image.info
            if data is not None and info.mip_levels == len(info.format.aspects) == 1:
                image.needs_clear = False
            id: ImageId = image.id
        try:
            if data is not None:
                self._write_image(image, region(image, 0, None, 0, None), data, block is None)
            if block is None and is_compressed(info.format):
                # No command clears blocks.
                for mip in range(0 if data is None else 1, info.mip_levels):
                    part = region(image, mip, None, 0, None)
                    self._write_image(image, part, bytes(part.byte_size), True)
        except BaseException:
            with contextlib.suppress(DaxaError):
                self.destroy_image(id)
            raise
        return id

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

    def create_sampler(
        self,
        *,
        filter: Filter | str = Filter.LINEAR,
        mag_filter: Filter | str | None = None,
        min_filter: Filter | str | None = None,
        mip_filter: Filter | str | None = None,
        address_mode: AddressMode | str | Sequence[AddressMode] = AddressMode.CLAMP_TO_EDGE,
        border_color: BorderColor | str = BorderColor.FLOAT_TRANSPARENT_BLACK,
        max_anisotropy: float = 1,
        compare: CompareOp | str | None = None,
        reduction: ReductionMode | str = ReductionMode.WEIGHTED_AVERAGE,
        lod_bias: float = 0,
        min_lod: float = 0,
        max_lod: float = 1000,
        name: str = "",
    ) -> SamplerId:
        """Create a sampler.

        `filter` is the default of the three others. `address_mode` is one mode, or one for each
        axis. `max_anisotropy` is clamped to the device's limit. `compare` makes a shadow sampler.
        """
        filters = [
            filter if each is None else each for each in (mag_filter, min_filter, mip_filter)
        ]
        rest = address_mode, border_color, max_anisotropy, compare, reduction
        asked = SamplerInfo._make((name, *filters, *rest, lod_bias, min_lod, max_lod))
        with self._logical:
            return self._samplers.create(asked)

    create_image_sampler = create_sampler

    def destroy_buffer(self, buffer: BufferId) -> None:
        """Kill the id now. The memory goes once no work and no numpy view can use it."""
        logical = self._logical
        with logical.lock:
            if logical.failure or self._garbage.busy:
                if logical.has_nothing_to_destroy:
                    return
                logical.check()
                self._garbage.collect()
            self._buffers.destroy(self._buffers.get(buffer, "the buffer to destroy"))

    def destroy_image(self, image: ImageId) -> None:
        """Kill the id and its views now. The memory goes once no work can use it."""
        if self._logical.has_nothing_to_destroy:
            return
        with self._logical:
            self._images.destroy(self._images.image(image, "the image to destroy"))
            self._garbage.collect()

    def destroy_image_view(self, view: ImageViewId) -> None:
        """Kill the id now. This may come before or after `destroy_image`."""
        if self._logical.has_nothing_to_destroy:
            return
        with self._logical:
            self._images.destroy_view(view)
            self._garbage.collect()

    def destroy_sampler(self, sampler: SamplerId) -> None:
        """Kill the id now."""
        if self._logical.has_nothing_to_destroy:
            return
        with self._logical:
            self._samplers.destroy(self._samplers.get(sampler, "the sampler to destroy"))
            self._garbage.collect()

    def is_id_valid(self, id: Id) -> bool:
        """Whether this device created the id and has not destroyed it."""
        logical = self._logical
        with logical:
            if not isinstance(id, Id):
                return isinstance(id, int) and id != 0 and id in self._registry.alive
            kinds = (ImageViewId, ImageId) if isinstance(id, ImageViewId) else (type(id),)
            pools = self._registry.pools
            return any(id in pools[kind].records for kind in kinds if kind in pools)

    def live_resources(self) -> list[ResourceInfo]:
        """Every id that is alive, with its name and size, the oldest first: to find a leak."""
        with self._logical:
            self._garbage.collect()
            return self._resources.live()

    def info_buffer(self, buffer: BufferId) -> BufferInfo:
        """Describe a buffer."""
        with self._logical:
            record = self._buffers.get(buffer, "the buffer")
            return BufferInfo(record.name, record.size, Memory(record.purpose))

    def info_image(self, image: ImageId) -> ImageInfo:
        """Describe an image."""
        with self._logical:
            return self._images.image(image, "the image").info

    def info_image_view(self, view: ImageViewId | ImageId) -> ImageViewInfo:
        """Describe a view."""
        with self._logical:
            return self._images.view(view, "the view").info

    def info_sampler(self, sampler: SamplerId) -> SamplerInfo:
        """Describe a sampler."""
        with self._logical:
            return self._samplers.get(sampler, "the sampler").info

    def describe_image(self, **options: Any) -> ImageInfo:
        """Check the options of `create_image` (less data and placement), and fill in defaults."""
        with self._logical:
            return describe_image(self._logical, **options).info

    def reads_without_format(self, format: Format | str) -> bool:
        """Whether a shader can read a storage view of this format without declaring the format."""
        with self._logical:
            chosen = checks.member(format, Format, "format")
            return self._logical.physical.reads_without_format(chosen)

    def memory_heaps(self) -> list[MemoryHeap]:
        """Each heap of the device's memory, with its budget and what is held in it."""
        with self._logical:
            self._context.tidy()
            return self._allocator.report_heaps()

    def memory_location(self, resource: BufferId | ImageId) -> MemoryLocation:
        """The heap and the kind of memory that a buffer or an image lives in."""
        with self._logical:
            pool = self._images if isinstance(resource, ImageId) else self._buffers
            record = pool.get(resource, "the resource, unless it is an ImageId,")
            if record.allocation is None:
                raise UsageError(f"{record} lives in the window system's memory, not in a heap.")
            return record.allocation[0].pool.location

    def buffer_memory_requirements(self, size: int) -> MemoryRequirements:
        """What a buffer of this size needs of a `MemoryBlock`."""
        buffers = self._buffers
        with self._logical:
            return buffers.requirements(buffers.checked_size(size))

    def image_memory_requirements(self, **options: Any) -> MemoryRequirements:
        """What an image with these options of `create_image` needs of a `MemoryBlock`."""
        with self._logical:
            return self._images.requirements(describe_image(self._logical, **options))

    def get_buffer_device_address(self, buffer: BufferId) -> int:
        """The address that a shader's pointer to the buffer holds."""
        with self._logical:
            return self._buffers.get(buffer, "the buffer").address

    def get_buffer_host_address(self, buffer: BufferId) -> int:
        """The address of a mapped buffer, valid until it is destroyed. `host_array` is safer."""
        with self._logical:
            self._queues.send_uploads()
            return host_views.host_address(self._buffers.get(buffer, "the buffer"))

    def host_array(
        self, buffer: BufferId, dtype: Any = None, *, offset: int = 0, count: int | None = None
    ) -> NDArray[Any]:
        """A numpy view of a mapped buffer, with no copy. It keeps the memory alive.

        Nothing orders it with the device: wait for a submission before you read its results.
        """
        with self._logical:
            record = self._buffers.get(buffer, "the buffer")
            self._queues.send_uploads()
            part = dtype, offset, count
            return host_views.host_array(self._garbage, record, part, self._context.on_view_dropped)

    def write_buffer(self, buffer: BufferId, data: Any, *, offset: int = 0) -> None:
        """Write `data` at a byte offset: after all earlier submissions, and before all later."""
        raw = as_bytes(self._registry, data)
        self._transfers.before_write()
        self._write(buffer, data, raw, offset, new=False)

    def _write(
        self, buffer: BufferId, given: Any, data: NDArray[Any], offset: int, new: bool
    ) -> None:
        """`data` has the bytes of `given`."""
        logical = self._logical
        with logical.lock:
            if logical.failure:
                logical.check()
            record = self._buffers.get(buffer, "the buffer to write")
            offset, _ = record.span(offset, data.size, "offset")
            if getattr(given, "itemsize", 8) == 8 or buffer in self._registry.wide:
                self._registry.note_data(record.id, dtype_of(given), offset)
            if data.size <= SMALL:
                self._transfers.write_small(record, data, offset, new)
                return
            borrowed = Borrowed(logical, record)
        with borrowed:
            self._transfers.write_large(record, data, offset, new)

    def read_buffer(
        self,
        buffer: BufferId,
        dtype: Any = None,
        *,
        offset: int = 0,
        count: int | None = None,
        out: NDArray[Any] | None = None,
    ) -> NDArray[Any]:
        """Wait for all earlier submissions, and return a copy of the buffer.

        Args:
            buffer: The buffer.
            dtype: A numpy dtype or a shared struct. By default bytes.
            offset: In bytes.
            count: In elements. By default all that follow.
            out: An array to fill and return, in place of `dtype` and `count`.
        """
        logical = self._logical
        if count is None and out is None and type(offset) is int and not offset:
            record = self._buffers.get(buffer, "the buffer to read")
            if (small := self._transfers.read_small(record, dtype)) is not None:
                return small
        with logical.lock:
            record = self._buffers.get(buffer, "the buffer to read")
            borrowed = Borrowed(logical, record)
        with borrowed:
            offset, out = host_views.array_to_read(record, dtype, offset, count, out)
            self._transfers.read_buffer(record, offset, out)
        host_views.fix_byte_order(out)
        return out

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
        self._write_image(record, part, data, new=False)

    def _write_image(self, image: Image, part: Region, data: Any, new: bool) -> None:
        texels = image_data.texel_bytes(part, data)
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
