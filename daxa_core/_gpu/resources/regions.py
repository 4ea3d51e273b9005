"""Parts of images for copies and blits, checked against Vulkan's rules."""

from __future__ import annotations

import math
import numbers
import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..values.enums import ImageAspect
from ..values.formats import Texel, is_color, texel
from .buffers import Buffer
from .image_info import aspect_of, span
from .images import Image

# VkBufferImageCopy, with tightly packed rows.
_BUFFER_IMAGE_COPY = struct.Struct("=Q8x4I3i3I")


class Region(NamedTuple):
    image: Image
    aspect: ImageAspect
    mip: int
    layers: range
    offset: tuple[int, ...]
    size: tuple[int, ...]

    @property
    def texel(self) -> Texel:
        return texel(self.image.info.format, self.aspect)

    @property
    def shape(self) -> tuple[int, ...]:
        """Layers, depth, height, width and channels, with a compressed block as one texel."""
        width, height, depth = self.size
        across, down = self.texel.block
        return len(self.layers), depth, -(-height // down), -(-width // across), self.texel.channels

    @property
    def byte_size(self) -> int:
        return math.prod(self.shape) * self.texel.dtype.itemsize

    @property
    def end(self) -> tuple[int, ...]:
        return tuple(start + length for start, length in zip(self.offset, self.size, strict=True))

    def subresource(self, aspects: int = 0) -> vk.ImageSubresourceLayers:
        layers = self.layers
        return vk.ImageSubresourceLayers(
            aspects or self.aspect, self.mip, layers.start, len(layers)
        )

    def packed_copy(self, buffer_offset: int) -> bytes:
        """The `VkBufferImageCopy` between it and a buffer."""
        levels = self.aspect, self.mip, self.layers.start, len(self.layers)
        return _BUFFER_IMAGE_COPY.pack(buffer_offset, *levels, *self.offset, *self.size)

    def pieces(self, most: int) -> Iterator[Region]:
        """Parts of at most `most` bytes, in the order of their bytes in a buffer."""
        if self.byte_size <= most:
            yield self
            return
        # Cut the outermost axis that is longer than one: the layers, the depth or the rows.
        axis, count = next(each for each in enumerate(self.shape) if each[1] > 1)
        step = max(most // (self.byte_size // count), 1)
        for first in range(0, count, step):
            if axis == 0:
                piece = self._replace(layers=self.layers[first : first + step])
            else:
                side, unit = (2, 1) if axis == 1 else (1, self.texel.block[1])
                offset, size = list(self.offset), list(self.size)
                offset[side] += first * unit
                size[side] = min(step * unit, size[side] - first * unit)
                piece = self._replace(offset=tuple(offset), size=tuple(size))
            yield from piece.pieces(most)

    def check_copyable(self) -> None:
        if self.image.info.samples > 1:
            raise UsageError(
                f"{self.image} is multisampled, so it cannot be copied to or from a buffer or "
                "the host. Resolve it in a render pass, with Attachment(resolve=)."
            )

    def with_buffer(self, buffer: Buffer, buffer_offset: Any) -> vk.BufferImageCopy:
        self.check_copyable()
        check_unaliased(buffer, self.image)
        unit = self.texel.size if is_color(self.image.info.format) else 4
        start, _ = buffer.span(buffer_offset, self.byte_size, "buffer_offset", unit)
        return vk.BufferImageCopy.from_buffer_copy(self.packed_copy(start))


def _triple(value: Any, fill: int, what: str) -> tuple[Any, ...]:
    parts = (value,) if isinstance(value, numbers.Number) else checks.items(value, what, 1, 3)
    return (*parts, fill, fill)[:3]


def region(
    image: Image, mip: Any, layers: Any, offset: Any, size: Any, aspect: Any = None, side: str = ""
) -> Region:
    """`side` is the prefix of the arguments' names: "src_", "dst_" or nothing."""
    info = image.info
    mip = checks.integer(mip, f"{side}mip of {image}", 0, info.mip_levels - 1)
    whole = info.mip_size(mip)
    where = f"for mip {mip} of {image}, whose size is {whole},"
    starts = tuple(
        checks.integer(start, f"{side}offset, {where}", 0, limit - 1)
        for start, limit in zip(_triple(offset, 0, f"{side}offset"), whole, strict=True)
    )
    room = tuple(limit - start for start, limit in zip(starts, whole, strict=True))
    sides = tuple(
        checks.integer(length, f"size at the offset {starts}, {where}", 1, most)
        for length, most in zip(
            room if size is None else _triple(size, 1, "size"), room, strict=True
        )
    )
    chosen = span(layers, info.array_layers, f"{side}layers of {image}")
    found = Region(image, aspect_of(info.format, aspect), mip, chosen, starts, sides)
    for start, length, most, block in zip(starts, sides, room, found.texel.block, strict=False):
        if start % block or (length % block and length != most):
            raise UsageError(
                f"{image} is compressed, so a region must be whole blocks of {found.texel.block} "
                f"texels or reach the edge, and {sides} at {starts} does not."
            )
    return found


def check_unaliased(src: Buffer | Image, dst: Buffer | Image) -> None:
    if src is not dst and src.allocation and dst.allocation:
        (memory, start, size), (other, other_start, other_size) = src.allocation, dst.allocation
        if memory is other and -other_size < other_start - start < size:
            raise UsageError(
                f"{src} and {dst} overlap in their memory block, so one cannot be copied to the "
                "other. Place them apart."
            )


def check_apart(src: Region, dst: Region) -> None:
    check_unaliased(src.image, dst.image)
    if len(src.layers) != len(dst.layers):
        raise UsageError(
            f"{src.image} gives {len(src.layers)} layers and {dst.image} takes {len(dst.layers)}. "
            "Choose as many on each side with src_layers= and dst_layers=."
        )
    if src.image is dst.image and src.mip == dst.mip:
        starts = zip((src.layers.start, *src.offset), (dst.layers.start, *dst.offset), strict=True)
        ends = zip((src.layers.stop, *src.end), (dst.layers.stop, *dst.end), strict=True)
        if all(max(start) < min(end) for start, end in zip(starts, ends, strict=True)):
            raise UsageError(f"the two regions of {src.image} overlap. Go through a second image.")
