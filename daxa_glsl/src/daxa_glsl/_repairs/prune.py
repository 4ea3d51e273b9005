"""Dropping unused declarations, for which glslang would demand features of the device."""

from __future__ import annotations

from daxa_core.spirv import (
    TYPES,
    Decoration,
    Instruction,
    MemoryAccess,
    Module,
    Op,
    StorageClass,
)

from .accesses import MEMORY_OPERANDS
from .capabilities import drop_unused_capabilities

_REMOVABLE_STORAGE = (
    *(StorageClass.UniformConstant, StorageClass.Uniform, StorageClass.StorageBuffer),
    *(StorageClass.PushConstant, StorageClass.Private, StorageClass.Workgroup),
)
_CONSTANTS = (
    Op.ConstantTrue,
    Op.ConstantFalse,
    Op.Constant,
    Op.ConstantComposite,
    Op.ConstantNull,
    Op.Undef,
)
_ANNOTATIONS = (Op.Name, Op.MemberName, Op.Decorate, Op.MemberDecorate, Op.TypeForwardPointer)
_READS = (
    *(Op.ImageSampleImplicitLod, Op.ImageSampleExplicitLod, Op.ImageFetch, Op.ImageRead),
    *(Op.ImageSampleProjImplicitLod, Op.ImageSampleProjExplicitLod),
)
_READS_WITH_ONE_MORE_OPERAND = (
    *(Op.ImageSampleDrefImplicitLod, Op.ImageSampleDrefExplicitLod, Op.ImageGather),
    *(Op.ImageSampleProjDrefImplicitLod, Op.ImageSampleProjDrefExplicitLod, Op.ImageDrefGather),
)

# Where an instruction has numbers that are not ids. Any other argument counts as an id, so
# an instruction that is missing here can only keep too much.
_LITERALS = {
    **dict.fromkeys((Op.TypeInt, Op.TypeFloat, Op.Line, Op.ExecutionMode), slice(1, None)),
    **dict.fromkeys((Op.TypeVector, Op.TypeMatrix, Op.TypeImage), slice(2, None)),
    **dict.fromkeys((Op.Constant, Op.SpecConstant), slice(2, None)),
    **dict.fromkeys((Op.TypePointer, Op.ExecutionModeId), slice(1, 2)),
    **dict.fromkeys((Op.Variable, Op.Function, Op.SpecConstantOp), slice(2, 3)),
    **dict.fromkeys((Op.ExtInst, Op.ImageWrite), slice(3, 4)),
    **dict.fromkeys((Op.ArrayLength, Op.CompositeExtract), slice(3, None)),
    **dict.fromkeys((Op.VectorShuffle, Op.CompositeInsert), slice(4, None)),
    **dict.fromkeys(_READS, slice(4, 5)),
    **dict.fromkeys(_READS_WITH_ONE_MORE_OPERAND, slice(5, 6)),
    # A switch's other ids are labels.
    **dict.fromkeys((Op.LoopMerge, Op.Switch), slice(2, None)),
    Op.SelectionMerge: slice(1, None),
}


def prune(module: Module) -> None:
    removable: dict[int, Instruction] = {}
    live = {args[0] for args in module.find(Op.Decorate) if args[1] == Decoration.BuiltIn}
    for each in module.declarations:
        if each.op in TYPES:
            removable[each.args[0]] = each
        elif each.op in _CONSTANTS or (
            each.op == Op.Variable and each.args[2] in _REMOVABLE_STORAGE
        ):
            removable[each.args[1]] = each
        elif each.op > Op.Capability and each.op not in _ANNOTATIONS:
            live.update(_ids(each))
    for each in module.code:
        live.update(_ids(each))
    queue = list(live)
    for identifier in queue:
        if identifier in removable:
            found = set(_ids(removable.pop(identifier))) - live
            live |= found
            queue += found

    dead = {id(each) for each in removable.values()}
    module.declarations = [
        each
        for each in module.declarations
        if id(each) not in dead and not (each.op in _ANNOTATIONS and each.args[0] in removable)
    ]
    for each in module.declarations:
        if each.op == Op.EntryPoint:
            interface = each.after_text(2)
            each.args[interface:] = [i for i in each.args[interface:] if i not in removable]
    drop_unused_capabilities(module)


def _ids(instruction: Instruction) -> list[int]:
    op, args = instruction
    if op in MEMORY_OPERANDS and len(args) > (mask := MEMORY_OPERANDS[op]):
        return args[:mask] + args[mask + (2 if args[mask] & MemoryAccess.Aligned else 1) :]
    if (literals := _LITERALS.get(op)) is None:
        return args
    return args[: literals.start] + (args[literals.stop :] if literals.stop else [])
