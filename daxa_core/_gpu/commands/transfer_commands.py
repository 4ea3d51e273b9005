"""Commands that copy, blit and clear."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ... import _checks as checks
from ... import vk
from ..._errors import FeatureError, UsageError
from ..._ids import BufferId, ImageId
from ..resources.buffers import Buffer
from ..resources.image_info import Span, span
from ..resources.images import Image, subresources
from ..resources.regions import Region, check_apart, check_unaliased, region
from ..values import barriers
from ..values.clear_values import clear_image, clear_value, fill_word
from ..values.enums import Filter, ImageUsage, Queue
from ..values.formats import is_color, is_compressed, number_kind, view_class
from ..values.watching import Use
from .commands import Commands
from .watch import bytes_of, texels_of

_GENERAL = vk.IMAGE_LAYOUT_GENERAL
_SRC, _DST = ImageUsage.TRANSFER_SRC, ImageUsage.TRANSFER_DST


class TransferCommands(Commands):
    """The transfer half of `CommandRecorder`. Offsets and sizes of images are (x, y, z)."""

    __slots__ = ()

    def _image(self, id: Any, usage: ImageUsage, what: str) -> Image:
        image = self._resources.images.image(id, what)
        image.require(usage, what)
        if image.info.samples > 1 or not is_color(image.info.format):
            self._require_queue(Queue.MAIN, f"{what}, with depth, stencil or several samples,")
        self._named.append(image.id)
        return image

    def _buffer_copy(
        self, part: Region, buffer: Buffer, offset: Any, to_image: bool
    ) -> vk.BufferImageCopy:
        copy = part.with_buffer(buffer, offset)
        if copy.bufferOffset % 4:
            self._require_queue(Queue.COMPUTE, "a copy whose buffer_offset is no multiple of 4")
        if watch := self._contents.watch:
            packed = bytes_of(buffer, not to_image, copy.bufferOffset, part.byte_size)
            watch.transfer("copy", packed, texels_of(part, to_image, part.aspect))
        return copy

    def clear_buffer(
        self, buffer: BufferId, *, value: int | float = 0, offset: int = 0, size: int | None = None
    ) -> None:
        """Fill a range, of whole 4-byte words, with a 32-bit integer or float."""
        with self._logical.lock:
            commands = self._open()
            record = self._buffer(buffer, "the buffer to clear")
            offset, size = record.span(offset, size, "offset", 4)
            if offset + size == record.size:
                size += -size % 4
            checks.integer(size, "size", 0, checks.U64_MAX, multiple=4)
            word = fill_word(value)
            if size:
                if watch := self._contents.watch:
                    watch.transfer("clear_buffer", bytes_of(record, True, offset, size))
                self._logical.vk.vkCmdFillBuffer(commands, record.handle, offset, size, word)
                self._resources.registry.note_data(record.id, None, offset)

    def clear_image(
        self, image: ImageId, *, value: Any = 0, mips: Span = None, layers: Span = None
    ) -> None:
        """Fill an image with a number, a colour, a depth, or (depth, stencil)."""
        with self._logical.lock:
            commands = self._open()
            self._require_queue(Queue.COMPUTE, "clear_image")
            record = self._image(image, _DST, "the image to clear")
            info = record.info
            if is_compressed(info.format):
                raise UsageError(f"{record} is compressed, so it cannot be cleared. Write blocks.")
            levels = span(mips, info.mip_levels, f"mips of {record}")
            chosen = span(layers, info.array_layers, f"layers of {record}")
            part = subresources(sum(info.format.aspects), levels, chosen)
            native = clear_value(info.format, value, "value")
            if watch := self._contents.watch:
                watch.transfer("clear_image", Use(record.id, True, levels, chosen))
            clear_image(self._logical.vk, commands, record.handle, info.format, part, native)

    def copy_buffer_to_buffer(
        self,
        src: BufferId,
        dst: BufferId,
        *,
        src_offset: int = 0,
        dst_offset: int = 0,
        size: int | None = None,
    ) -> None:
        """Copy `size` bytes; by default the rest of `src`."""
        with self._logical.lock:
            commands = self._open()
            source, target = self._buffer(src, "src"), self._buffer(dst, "dst")
            src_offset, size = source.span(src_offset, size, "src_offset")
            dst_offset, _ = target.span(dst_offset, size, "dst_offset")
            check_unaliased(source, target)
            if source is target and abs(src_offset - dst_offset) < size:
                raise UsageError(f"the two ranges of {source} overlap. Go through a second buffer.")
            if size:
                if watch := self._contents.watch:
                    read = bytes_of(source, False, src_offset, size)
                    watch.transfer("copy", read, bytes_of(target, True, dst_offset, size))
                copy = vk.BufferCopy(src_offset, dst_offset, size)
                self._logical.vk.vkCmdCopyBuffer(commands, source.handle, target.handle, 1, copy)
                if source.id not in self._wide:
                    self._resources.registry.note_data(target.id, None, dst_offset)

    def copy_buffer_to_image(
        self,
        src: BufferId,
        dst: ImageId,
        *,
        buffer_offset: int = 0,
        mip: int = 0,
        layers: Span = None,
        offset: Sequence[int] = (0, 0, 0),
        size: Sequence[int] | None = None,
        aspect: Any = None,
    ) -> None:
        """Copy tightly packed texels into a region; by default all layers of mip 0."""
        with self._logical.lock:
            commands = self._open()
            buffer, image = self._buffer(src, "src"), self._image(dst, _DST, "a copy's dst")
            copy = self._buffer_copy(
                region(image, mip, layers, offset, size, aspect),
                buffer,
                buffer_offset,
                to_image=True,
            )
            self._logical.vk.vkCmdCopyBufferToImage(
                commands, buffer.handle, image.handle, _GENERAL, 1, copy
            )

    def copy_image_to_buffer(
        self,
        src: ImageId,
        dst: BufferId,
        *,
        buffer_offset: int = 0,
        mip: int = 0,
        layers: Span = None,
        offset: Sequence[int] = (0, 0, 0),
        size: Sequence[int] | None = None,
        aspect: Any = None,
    ) -> None:
        """Copy a region, by default all layers of mip 0, as tightly packed texels."""
        with self._logical.lock:
            commands = self._open()
            image, buffer = self._image(src, _SRC, "a copy's src"), self._buffer(dst, "dst")
            copy = self._buffer_copy(
                region(image, mip, layers, offset, size, aspect),
                buffer,
                buffer_offset,
                to_image=False,
            )
            self._logical.vk.vkCmdCopyImageToBuffer(
                commands, image.handle, _GENERAL, buffer.handle, 1, copy
            )

    def copy_image_to_image(
        self,
        src: ImageId,
        dst: ImageId,
        *,
        src_mip: int = 0,
        dst_mip: int = 0,
        src_layers: Span = None,
        dst_layers: Span = None,
        src_offset: Sequence[int] = (0, 0, 0),
        dst_offset: Sequence[int] = (0, 0, 0),
        size: Sequence[int] | None = None,
    ) -> None:
        """Copy texels unchanged between formats of one size; by default the rest of `src_mip`."""
        with self._logical.lock:
            commands = self._open()
            a, b = self._image(src, _SRC, "a copy's src"), self._image(dst, _DST, "a copy's dst")
            kinds = [(view_class(i.info.format), i.info.samples, i.info.dimensions) for i in (a, b)]
            if kinds[0] != kinds[1]:
                raise UsageError(
                    f"{a} ({a.info.format.name}) and {b} ({b.info.format.name}) differ in texel "
                    "size, samples or dimensions. blit_image_to_image converts between formats."
                )
            source = region(a, src_mip, src_layers, src_offset, size, side="src_")
            target = region(b, dst_mip, dst_layers, dst_offset, source.size, side="dst_")
            check_apart(source, target)
            if watch := self._contents.watch:
                watch.transfer("copy", texels_of(source, False), texels_of(target, True))
            aspects = sum(a.info.format.aspects)
            sides = [x for r in (source, target) for x in (r.subresource(aspects), r.offset)]
            copy = vk.ImageCopy(*sides, source.size)
            self._logical.vk.vkCmdCopyImage(
                commands, a.handle, _GENERAL, b.handle, _GENERAL, 1, copy
            )

    def blit_image_to_image(
        self,
        src: ImageId,
        dst: ImageId,
        *,
        filter: Filter | str | None = None,
        src_mip: int = 0,
        dst_mip: int = 0,
        src_layers: Span = None,
        dst_layers: Span = None,
        src_offset: Sequence[int] = (0, 0, 0),
        dst_offset: Sequence[int] = (0, 0, 0),
        src_size: Sequence[int] | None = None,
        dst_size: Sequence[int] | None = None,
    ) -> None:
        """Scale and convert one region into another. The filter is linear where it can be."""
        with self._logical.lock:
            self._open()
            self._require_queue(Queue.MAIN, "blit_image_to_image")
            a, b = self._image(src, _SRC, "a blit's src"), self._image(dst, _DST, "a blit's dst")
            source = region(a, src_mip, src_layers, src_offset, src_size, side="src_")
            target = region(b, dst_mip, dst_layers, dst_offset, dst_size, side="dst_")
            check_apart(source, target)
            self._blit(source, target, self._blit_filter(a, b, filter))

    def generate_mips(self, image: ImageId, *, filter: Filter | str | None = None) -> None:
        """Fill each mip level from the one above. It brings its own barriers, on both sides."""
        with self._logical.lock:
            commands = self._open()
            self._require_queue(Queue.MAIN, "generate_mips")
            record = self._image(image, _SRC, "generate_mips")
            record.require(_DST, "generate_mips")
            chosen = self._blit_filter(record, record, filter)
            levels = [region(record, mip, None, 0, None) for mip in range(record.info.mip_levels)]
            for mip, level in enumerate(levels):
                if mip:
                    self._blit(levels[mip - 1], level, chosen)
                if watch := self._contents.watch:
                    watch.watcher.barrier([barriers.EVERYTHING])
                self._logical.vk.vkCmdPipelineBarrier2(commands, barriers.FULL)

    def _blit_filter(self, src: Image, dst: Image, filter: Any) -> Filter:
        features = self._logical.physical.format_features
        a, b = src.info.format, dst.info.format
        if src.info.samples > 1 or dst.info.samples > 1:
            raise UsageError("a blit takes no multisampled image. Resolve it in a render pass.")
        if a != b and not (is_color(a) and is_color(b) and number_kind(a) == number_kind(b)):
            raise UsageError(f"a blit cannot convert {a.name} to {b.name}. Use a shader.")
        if (
            not features(a) & vk.FORMAT_FEATURE_BLIT_SRC_BIT
            or not features(b) & vk.FORMAT_FEATURE_BLIT_DST_BIT
        ):
            raise FeatureError(f"this device cannot blit {a.name} to {b.name}. Use a shader.")
        smooth = is_color(a) and features(a) & vk.FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT
        if filter is None:
            return Filter.LINEAR if smooth else Filter.NEAREST
        chosen = checks.member(filter, Filter, "filter")
        if chosen is Filter.LINEAR and not smooth:
            raise FeatureError(f"this device cannot blit {a.name} with LINEAR. Use NEAREST.")
        return chosen

    def _blit(self, src: Region, dst: Region, filter: Filter) -> None:
        if watch := self._contents.watch:
            watch.transfer("blit", texels_of(src, False), texels_of(dst, True))
        aspects = sum(src.image.info.format.aspects)
        sides = [x for r in (src, dst) for x in (r.subresource(aspects), (r.offset, r.end))]
        images = src.image.handle, _GENERAL, dst.image.handle, _GENERAL
        self._logical.vk.vkCmdBlitImage(
            self._recording.handle, *images, 1, vk.ImageBlit(*sides), filter
        )
