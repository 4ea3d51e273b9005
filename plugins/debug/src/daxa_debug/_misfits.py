"""Putting into words why a live image or sampler is not what a shader needs."""

from __future__ import annotations

from daxa_core import ImageViewType

from . import _protocol as protocol
from ._formats import FORMAT_NAMES
from ._protocol import Trait
from ._resources import Resource

_NUMBERS = {Trait.FLOAT: "floats", Trait.INT: "signed integers", Trait.UINT: "unsigned integers"}
_DECLARATIONS = {
    Trait.FLOAT: "with no prefix (image2D, texture2D) or as float",
    Trait.INT: "with the prefix i (iimage2D, itexture2D) or as int",
    Trait.UINT: "with the prefix u (uimage2D, utexture2D) or as uint",
}


def misfit(resource: Resource, label: str, needs: int) -> tuple[str, str]:
    """What the shader did with a resource that lacks some of these traits, and the remedy."""
    lacking, view = needs & ~resource.traits, resource.view
    if not view:
        if lacking & Trait.COMPARES:
            return (
                f"compared depth with {label}, which does not compare",
                "Create it with compare=.",
            )
        return (f"sampled with {label}, which compares depth", "Use one with no compare=.")
    format = view.format.name
    if lacking & Trait.STORAGE:
        remedy = "Add SHADER_STORAGE to the image's usage=, or choose a format that allows it."
        if "SRGB" in format:
            remedy = (
                f"Most devices cannot store to sRGB. Use {format.replace('SRGB', 'UNORM')}, for "
                "the image or a view of it, and encode in the shader."
            )
        deed = f"used {label} ({format}) as a storage image, but it lacks the usage SHADER_STORAGE"
    elif lacking & Trait.SAMPLED:
        deed = f"used {label} ({format}) as a texture, but it lacks the usage SHADER_SAMPLED"
        remedy = "Add SHADER_SAMPLED to the image's usage=."
    elif types := lacking // Trait.FIRST_VIEW_TYPE & 0x7F:
        wanted = ImageViewType(types.bit_length() - 1).name
        deed = f"used {label} as {wanted}, but it is {view.type.name}"
        remedy = (
            f"Declare that dimension in the shader, or pass create_image_view(type='{wanted}')."
        )
    elif lacking & (Trait.ONE_SAMPLE | Trait.MULTISAMPLED):
        has = "is" if lacking & Trait.ONE_SAMPLE else "is not"
        deed = f"used {label} with the wrong number of samples: it {has} multisampled"
        remedy = "Use the types with MS for multisampled images, and only for those."
    elif wanted_numbers := [each for each in _NUMBERS if each & lacking]:
        held = next(each for each in _NUMBERS if each & resource.traits)
        taken = _NUMBERS[wanted_numbers[0]]
        deed = f"used {label} as {taken}, but its format {format} gives {_NUMBERS[held]}"
        ending = {Trait.FLOAT: "UNORM or SFLOAT", Trait.INT: "SINT", Trait.UINT: "UINT"}[
            wanted_numbers[0]
        ]
        remedy = (
            f"Declare it {_DECLARATIONS[held]}, or create it with a format= that ends in {ending}."
        )
    elif lacking & Trait.CAN_BE_COMPARED:
        deed = f"compared depth with {label}, whose format {format} cannot be compared"
        remedy = "Use a depth format, or sample it with no comparison."
    elif lacking & (Trait.FILTERS | Trait.FILTERS_MIN_MAX):
        deed = f"sampled {label} with a linear sampler, which this device cannot do for {format}"
        remedy = "Create the sampler with filter='nearest', or fetch the texel with no sampler."
    elif lacking & Trait.READS_WITHOUT_FORMAT:
        deed = f"read {label} with no format stated, which this device cannot do for {format}"
        remedy = "State the format in the shader, or read it as a texture."
    else:
        stated = FORMAT_NAMES[needs >> protocol.FORMAT_SHIFT].lower()
        deed = f"used {label} as {stated}, but its format is {format}"
        remedy = "State the image's own format in the shader, or none."
    return deed, remedy
