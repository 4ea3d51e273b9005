"""Checking a group's resources against what a shader declares."""

from __future__ import annotations

from daxa_core import Binding, Format, ImageAspect, ImageViewType, UsageError

from ._entries import Entry

_SHAPES = {
    ImageViewType.REGULAR_1D: "1D",
    ImageViewType.REGULAR_2D: "2D",
    ImageViewType.REGULAR_3D: "3D",
    ImageViewType.CUBE: "Cube",
    ImageViewType.REGULAR_1D_ARRAY: "1DArray",
    ImageViewType.REGULAR_2D_ARRAY: "2DArray",
    ImageViewType.CUBE_ARRAY: "CubeArray",
}
_NUMBERS = {"": "floats", "i": "signed integers", "u": "unsigned integers"}
# SPIR-V's image formats, from 1 on.
_STORAGE_FORMATS = """
    R32G32B32A32_SFLOAT R16G16B16A16_SFLOAT R32_SFLOAT R8G8B8A8_UNORM R8G8B8A8_SNORM
    R32G32_SFLOAT R16G16_SFLOAT B10G11R11_UFLOAT_PACK32 R16_SFLOAT R16G16B16A16_UNORM
    A2B10G10R10_UNORM_PACK32 R16G16_UNORM R8G8_UNORM R16_UNORM R8_UNORM
    R16G16B16A16_SNORM R16G16_SNORM R8G8_SNORM R16_SNORM R8_SNORM
    R32G32B32A32_SINT R16G16B16A16_SINT R8G8B8A8_SINT R32_SINT R32G32_SINT
    R16G16_SINT R8G8_SINT R16_SINT R8_SINT R32G32B32A32_UINT
    R16G16B16A16_UINT R8G8B8A8_UINT R32_UINT A2B10G10R10_UINT_PACK32 R32G32_UINT
    R16G16_UINT R8G8_UINT R16_UINT R8_UINT R64_UINT R64_SINT
"""
STORAGE_FORMATS = dict(enumerate((Format[name] for name in _STORAGE_FORMATS.split()), 1))


def check_fit(used: Binding, entry: Entry) -> None:
    declared = f"the shader's '{used.name}'"
    if entry.size < used.size:
        raise UsageError(
            f"{declared} takes {used.size} bytes, and {entry.place} has {entry.size}. "
            "Give it a larger buffer or range."
        )
    view = entry.view
    if entry.texel_format:
        _check_format(used, entry.place, entry.texel_format, ImageAspect.COLOR)
    if not used.image or view is None:
        return
    shape = _SHAPES[view.type].replace("2D", "2DMS" if entry.multisampled else "2D")
    wanted_shape = used.image.lstrip("iu")
    if shape != wanted_shape:
        raise UsageError(
            f"{declared} is a {wanted_shape} image, and {entry.place} holds a {shape} one. "
            "Give it another image, or a view from create_image_view(type=)."
        )
    _check_format(used, entry.place, view.format, view.aspect)


def _check_format(used: Binding, place: str, format: Format, aspect: ImageAspect) -> None:
    declared = f"the shader's '{used.name}'"
    numbers, wanted = _numbers(format, aspect), used.image[:1] if used.image[:1] in "iu" else ""
    if numbers != wanted:
        raise UsageError(
            f"{declared} has {_NUMBERS[wanted]}, and {place} holds {format.name}, which has "
            f"{_NUMBERS[numbers]}. Make them agree."
        )
    if (stated := STORAGE_FORMATS.get(used.image_format, format)) is not format:
        raise UsageError(
            f"{declared} has the format {stated.name}, and {place} holds {format.name}. Make them "
            "agree, or state no format in the shader."
        )


def _numbers(format: Format, aspect: ImageAspect) -> str:
    """GLSL's prefix for the kind of number."""
    if aspect is not ImageAspect.COLOR:
        return "u" if aspect is ImageAspect.STENCIL else ""
    return "u" if "_UINT" in format.name else "i" if "_SINT" in format.name else ""
