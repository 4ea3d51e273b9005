"""Images in a device's memory, which come from Pillow or numpy and go back to them."""

from __future__ import annotations

import io
import sys
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import NDArray

import daxa_core as daxa
from daxa_core import checks

from ._array import host_copy, refuse_to_copy
from ._device import device_or_default, make_room

if TYPE_CHECKING:
    import PIL.Image

# Pillow's modes whose numbers are grey or RGB as they are. Those of the others, such as a
# palette's indices, mean something else.
_PLAIN_MODES = ("L", "LA", "RGB", "RGBA", "I", "F", "I;16", "I;16L", "I;16B", "I;16N")
_WITH_ALPHA = ("PA", "La", "RGBa")


class Image:
    """An image that knows its shape and dtype, and is freed when it is dropped.

    `image` makes one. `picture[...] = pixels` writes to it, and a notebook shows it.

    Attributes:
        device: The device that has it.
        id: Its id, valid while it lives. Its views can have no other format.
        format: Its format, which has four channels where the pixels had three.
        shape: That of the pixels that it was made from: (height, width) or (height, width,
            channels), with a volume's depth in front.
        dtype: That of its format's numbers.
        name: For messages and debug tools.
    """

    def __init__(
        self, device: daxa.Device, pixels: NDArray[Any], format: daxa.Format | None, name: str
    ) -> None:
        self.device, self.shape, self.name = device, pixels.shape, name
        self.format = format or format_for(pixels)
        self.dtype = self.format.dtype
        make_room(device, pixels.nbytes)
        self.id = device.create_image(
            format=self.format,
            data=self._texels(pixels),
            dimensions=len(self.size),
            view_formats=(),  # So that a GPU can compress what shaders write to it.
            name=name,
        )
        self._owned = device.native.own_id(self.id)

    @property
    def size(self) -> tuple[int, ...]:
        """(width, height), as in Pillow, and then a volume's depth. It suits `threads=`."""
        return (self.shape if len(self.shape) == 2 else self.shape[:-1])[::-1]

    def numpy(self) -> NDArray[Any]:
        """Wait for all earlier calls, and return a copy with the shape that it was given."""
        texels = self.device.read_image(self.id)
        return np.ascontiguousarray(texels[..., : _channels(self.shape)]).reshape(self.shape)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return host_copy(self, dtype, copy)

    def pillow(self) -> PIL.Image.Image:
        """A picture to show or save, with 8 bits a channel. A volume gives its middle slice.

        Floats run from 0 for black to 1 for white, and the integers of a `UINT` or `SINT` format
        from 0 to 255. What lies outside is clipped.
        """
        import PIL.Image

        pixels = self.numpy()
        if pixels.ndim == 4:
            pixels = pixels[len(pixels) // 2]
        white = 255 if self.format.name.endswith("INT") else _one(self.format)
        scaled = np.nan_to_num(pixels.astype(np.float32)).clip(0, white) * (255 / white)
        channels = scaled.round().astype(np.uint8).reshape(*pixels.shape[:2], -1)
        if self.format.name.startswith("B8G8R8"):
            channels[..., :3] = channels[..., 2::-1].copy()
        return PIL.Image.fromarray(channels[..., 0] if channels.shape[2] == 1 else channels)

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.pillow().save(file, "PNG")
        return file.getvalue()

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return f"Image({name}shape={self.shape}, format={self.format.name}, image={self.id.index})"

    def __reduce__(self) -> NoReturn:
        refuse_to_copy(self)

    def __setitem__(self, key: Any, pixels: Any) -> None:
        """Write all pixels, after all earlier calls."""
        if key is not ... and not (isinstance(key, slice) and key == slice(None)):
            raise daxa.UsageError(
                f"{self} is written as a whole: picture[...] = pixels. For a region, use "
                "device.write_image(picture.id, pixels, offset=, size=)."
            )
        given = as_pixels(pixels, f"what is assigned to {self}")
        if given.shape != self.shape:
            raise daxa.UsageError(f"pixels of the shape {given.shape} do not fit {self}.")
        self.device.write_image(self.id, self._texels(given))

    def _texels(self, pixels: NDArray[Any]) -> NDArray[Any]:
        if pixels.dtype == bool:
            pixels = pixels * self.dtype.type(_one(self.format))
        channels = _channels(pixels.shape)
        if channels == self.format.channels:
            return pixels
        if (channels, self.format.channels) != (3, 4):
            raise daxa.UsageError(
                f"pixels of the shape {pixels.shape} have {channels} channel(s), and "
                f"{self.format.name} has {self.format.channels}. Leave format= out."
            )
        # Few devices have formats of three channels, so an opaque alpha is added.
        alpha = np.full((*pixels.shape[:-1], 1), _one(self.format), self.dtype)
        return np.concatenate([pixels, alpha], axis=-1)


def _channels(shape: tuple[int, ...]) -> int:
    return shape[-1] if len(shape) > 2 else 1


def _one(format: daxa.Format) -> int:
    """The stored number that a shader reads as 1."""
    is_scaled = format.name.endswith(("NORM", "SRGB"))
    return int(np.iinfo(format.dtype).max) if is_scaled else 1


def format_for(pixels: NDArray[Any], as_integers: bool = False) -> daxa.Format:
    """The format for these pixels. `as_integers` keeps unsigned ones from becoming fractions."""
    dtype = np.dtype(np.uint8) if pixels.dtype == bool else pixels.dtype
    # numpy calls bfloat16 and its like void. Only 32 bits hold all of their values.
    bits = 32 if dtype.isbuiltin == 2 else min(dtype.itemsize * 8, 32)
    if dtype.kind == "u":
        number = "UINT" if bits == 32 or as_integers else "UNORM"
    else:
        number = "SINT" if dtype.kind == "i" else "SFLOAT"
    channels = ("R", "RG", "RGBA", "RGBA")[_channels(pixels.shape) - 1]
    return daxa.Format["".join(f"{channel}{bits}" for channel in channels) + f"_{number}"]


def as_pixels(value: Any, what: str) -> NDArray[Any]:
    """The numbers of a Pillow image or an array, if they can be an image's."""
    pillow = sys.modules.get("PIL.Image")
    if pillow and isinstance(value, pillow.Image):
        # These have at most 16 bits, though Pillow may open them as its 32-bit integers.
        if value.mode == "I" and value.format in ("PNG", "PPM"):
            return np.asarray(value).astype(np.uint16)
        has_alpha = value.mode in _WITH_ALPHA or "transparency" in value.info
        if value.mode not in _PLAIN_MODES or (has_alpha and value.mode in ("L", "RGB")):
            grey = "L" if value.mode in ("1", "L", "La") else "RGB"
            value = value.convert(grey + "A" * has_alpha)
    if isinstance(value, str) or hasattr(value, "__fspath__"):
        raise daxa.UsageError(f"{what} is a path. Open it first: PIL.Image.open(path).")
    pixels = checks.array(value, what)
    if not (2 <= pixels.ndim <= 4 and pixels.size and _channels(pixels.shape) <= 4):
        raise daxa.UsageError(
            f"{what} has the shape {pixels.shape}. An image takes (height, width), or (height, "
            "width, channels) with 1 to 4 channels, or (depth, height, width, channels)."
        )
    if not np.can_cast(pixels.dtype, np.float64):
        raise daxa.UsageError(f"{what} is {pixels.dtype}, and an image takes real numbers.")
    return pixels


def image(
    pixels: Any,
    *,
    format: daxa.Format | str | None = None,
    device: daxa.Device | None = None,
    name: str = "",
) -> Image:
    """Copy a picture to a device.

    Args:
        pixels: A Pillow image of any mode, or an array of (height, width) or (height, width,
            channels). A volume is (depth, height, width, channels).
        format: By default the one that fits. A shader then sees 8 and 16 unsigned bits as floats
            from 0 to 1, and other numbers as they are.
        device: By default `default_device()`.
        name: For messages and debug tools.
    """
    chosen = None if format is None else checks.member(format, daxa.Format, "format")
    if chosen and chosen.name.endswith(("_BLOCK", "_PACK16", "_PACK32")):
        raise daxa.UsageError(
            f"{chosen.name} has no number for each channel. Use device.create_image for it."
        )
    if chosen is None and isinstance(pixels, Image):
        chosen = pixels.format
    given = as_pixels(pixels, "pixels")
    return Image(device_or_default(device), given, chosen, name)
