"""The formats of storage images: stated where atomics need one, and never guessed elsewhere."""

from __future__ import annotations

from daxa_core.spirv import (
    ACCESS_CHAINS,
    Capability,
    ImageFormat,
    Instruction,
    Module,
    Op,
    StorageClass,
)

TABLE_PREFIX = "daxa_table_"
_FORMATTED_TABLE = "daxa_table_formatted_images"
_ARRAYS = (Op.TypeArray, Op.TypeRuntimeArray)
# Places among the arguments of an image type.
_TEXEL, _FORMAT = 1, 7
# By the texel's type.
_FORMATS: dict[tuple[int, ...], int] = {
    (Op.TypeFloat, 32): ImageFormat.R32f,
    (Op.TypeInt, 32, 1): ImageFormat.R32i,
    (Op.TypeInt, 32, 0): ImageFormat.R32ui,
    (Op.TypeInt, 64, 1): ImageFormat.R64i,
    (Op.TypeInt, 64, 0): ImageFormat.R64ui,
}


def state_formats(module: Module) -> None:
    """Give its texel's format to each image that has atomics, or comes from `get_formatted`."""
    names = module.names()
    for variable in [id for id, name in names.items() if name.startswith(_FORMATTED_TABLE)]:
        _retype(module, variable)
    if not module.find_in_code(Op.ImageTexelPointer):
        return
    values, types = module.values(), module.types()
    twins: dict[int, int] = {}
    code = []
    for each in module.code:
        if each.op == Op.ImageTexelPointer and _format(types, values[each.args[2]]) == 0:
            image = root = values[each.args[2]]
            while root.op in ACCESS_CHAINS:
                root = values[root.args[2]]
            variable = root.args[1]
            # Other views in a table may have other formats, so atomics go through a twin of it.
            if names.get(variable, "").startswith(TABLE_PREFIX):
                twins[variable] = twins.get(variable) or _twin(module, root)
                each.args[2] = module.new_id()
                chain = [image.args[0], each.args[2], twins[variable], *image.args[3:]]
                code.append(Instruction(image.op, chain))
            elif root.op == Op.Variable:
                twins[variable] = variable
        code.append(each)
    module.code = code
    for variable in twins.values():
        _retype(module, variable)


def _twin(module: Module, variable: Instruction) -> int:
    kind, original, storage = variable.args
    twin = module.new_id()
    module.add(Op.Variable, kind, twin, storage)
    for op, args in list(module.declarations):
        if op in (Op.Name, Op.Decorate) and args[0] == original:
            module.add(op, twin, *args[1:])
    module.find(Op.EntryPoint)[0].append(twin)
    return twin


def _retype(module: Module, variable: int) -> None:
    """State the format in a variable's type, and in those of the handles that come from it."""
    types = module.types()

    def formatted(kind: int) -> int:
        op, args = types[kind]
        if op == Op.TypePointer:
            return module.declare_type(op, StorageClass.UniformConstant, formatted(args[2]))
        if op in _ARRAYS:
            return module.declare_type(op, formatted(args[1]), *args[2:])
        texel = types[args[_TEXEL]]
        stated = _FORMATS.get((texel.op, *texel.args[1:]), ImageFormat.Unknown)
        if stated in (ImageFormat.R64i, ImageFormat.R64ui):
            module.add_capability(Capability.Int64ImageEXT)
            module.add_extension("SPV_EXT_shader_image_int64")
        return module.declare_type(op, *args[1:_FORMAT], stated, *args[_FORMAT + 1 :])

    for args in module.find(Op.Variable):
        if args[1] == variable:
            args[0] = formatted(args[0])
    handles = {variable}
    for args in module.find_in_code(*ACCESS_CHAINS, Op.Load, Op.CopyObject):
        if args[2] in handles:
            args[0] = formatted(args[0])
            handles.add(args[1])


def drop_unused_format_capabilities(module: Module) -> None:
    """Slang declares both for any image with no format, and some drivers can only write."""
    uses = {
        Capability.StorageImageReadWithoutFormat: ((Op.ImageRead, Op.ImageSparseRead), 2),
        Capability.StorageImageWriteWithoutFormat: ((Op.ImageWrite,), 0),
    }
    if module.capabilities().isdisjoint(uses):
        return
    values, types = module.values(), module.types()
    for capability, (ops, place) in uses.items():
        if all(_format(types, values[args[place]]) for args in module.find_in_code(*ops)):
            module.drop_capability(capability)


def _format(types: dict[int, Instruction], image: Instruction) -> int:
    """The format that the type of an image, or of a pointer to one, states. 0 is none."""
    kind = types[image.args[0]]
    return (types[kind.args[2]] if kind.op == Op.TypePointer else kind).args[_FORMAT]
