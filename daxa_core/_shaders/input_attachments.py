"""Turning `subpassLoad` into a fetch of the fragment's own texel.

Daxa has no subpasses. An input attachment is a sampled image that an earlier pass has drawn.
"""

from __future__ import annotations

from ..spirv import (
    BuiltIn,
    Capability,
    Decoration,
    Dim,
    ExecutionModel,
    ImageOperands,
    Instruction,
    Module,
    Op,
    StorageClass,
)
from .shader import CompiledShader
from .spirv import reading
from .spirv_types import ImageType

_C = Capability
_CAPABILITIES = {
    _C.InputAttachment: _C.Shader,
    _C.InputAttachmentArrayDynamicIndexing: _C.SampledImageArrayDynamicIndexing,
    _C.InputAttachmentArrayNonUniformIndexing: _C.SampledImageArrayNonUniformIndexing,
}


def fetch_input_attachments(shader: CompiledShader, multiview: bool) -> CompiledShader:
    """The shader with sampled images in their place. With `multiview`, a view reads its layer."""
    declared = shader.reflect().capabilities & _CAPABILITIES.keys()
    if not declared:
        return shader
    with reading(shader.name):
        module = Module(shader.spirv)
        for capability in sorted(declared):
            module.drop_capability(capability)
            module.add_capability(_CAPABILITIES[capability])
        module.declarations = [
            each
            for each in module.declarations
            if each.op != Op.Decorate or each.args[1] != Decoration.InputAttachmentIndex
        ]
        _replace_reads(module, _retype(module, multiview), shader.entry_point, multiview)
        # Slang declares this for input attachments too, and some devices lack it.
        if not module.find_in_code(Op.ImageRead, Op.ImageSparseRead):
            module.drop_capability(Capability.StorageImageReadWithoutFormat)
        return shader._replace(spirv=bytes(module))


def _retype(module: Module, multiview: bool) -> dict[int, ImageType]:
    """Change the types of input attachments in place, and return them by id."""
    changed, images = {}, module.find(Op.TypeImage)
    for args in images:
        image = ImageType(*args[: len(ImageType._fields)])
        if image.dim == Dim.SubpassData:
            image = image._replace(dim=Dim.Dim2D, arrayed=int(multiview), sampled=1)
            # No type may be declared twice. Vulkan ignores `depth`, so that tells them apart.
            taken = {tuple(each[1:]) for each in images}
            choices = [image._replace(depth=depth) for depth in (0, 2, 1)]
            image = changed[image.id] = next((c for c in choices if c[1:] not in taken), image)
            args[:] = image
    return changed


def _replace_reads(
    module: Module, images: dict[int, ImageType], entry_point: str, multiview: bool
) -> None:
    values, before, module.code = module.values(), module.code, []

    def emit(op: int, kind: int, *operands: int) -> int:
        module.code.append(Instruction(op, [kind, result := module.new_id(), *operands]))
        return result

    def own_texel() -> int:
        signed, real = module.declare_type(Op.TypeInt, 32, 1), module.declare_type(Op.TypeFloat, 32)
        vector = module.declare_type(Op.TypeVector, real, 4)
        place = emit(Op.Load, *_built_in(module, entry_point, BuiltIn.FragCoord, vector))
        parts = [emit(Op.ConvertFToS, signed, emit(Op.CompositeExtract, real, place, axis))
                 for axis in (0, 1)]  # fmt: skip
        if multiview:
            module.add_capability(Capability.MultiView)
            if module.version < 0x10300:
                module.add_extension("SPV_KHR_multiview")
            kind, variable = _built_in(module, entry_point, BuiltIn.ViewIndex, signed)
            view = emit(Op.Load, kind, variable)
            parts.append(view if kind == signed else emit(Op.Bitcast, signed, view))
        vector = module.declare_type(Op.TypeVector, signed, len(parts))
        return emit(Op.CompositeConstruct, vector, *parts)

    for each in before:
        if each.op == Op.ImageRead and (image := images.get(values[each.args[2]].args[0])):
            mask, *operands = each.args[4:] or [0]
            if not image.multisampled:
                level = module.declare_constant(module.declare_type(Op.TypeInt, 32, 1), 0)
                mask, operands = mask | ImageOperands.Lod, [level, *operands]
            each = Instruction(Op.ImageFetch, [*each.args[:3], own_texel(), mask, *operands])
        module.code.append(each)


def _built_in(module: Module, entry_point: str, built_in: int, kind: int) -> tuple[int, int]:
    """The type and the variable of a built-in input. A new one has the type `kind`."""
    entry = next(
        each
        for each in module.declarations
        if each.op == Op.EntryPoint
        and (each.args[0], each.text(2)) == (ExecutionModel.Fragment, entry_point)
    )
    decorations, interface = module.decorations(), entry.args[entry.after_text(2) :]
    for pointer, variable, *_ in module.find(Op.Variable):
        if variable in interface and decorations[variable].get(Decoration.BuiltIn) == built_in:
            return module.types()[pointer].args[2], variable
    pointer = module.declare_type(Op.TypePointer, StorageClass.Input, kind)
    module.add(Op.Variable, pointer, variable := module.new_id(), StorageClass.Input)
    module.add(Op.Decorate, variable, Decoration.BuiltIn, built_in)
    if built_in == BuiltIn.ViewIndex:
        module.add(Op.Decorate, variable, Decoration.Flat)
    entry.args.append(variable)
    return kind, variable
