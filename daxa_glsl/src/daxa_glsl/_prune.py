"""Dropping unused declarations, for which glslang would demand features of the device."""

from __future__ import annotations

from ._capabilities import drop_unused_capabilities
from ._spirv import ALIGNED, MEMORY_OPERANDS, TYPES, Instruction, Module, Op, Storage

_REMOVABLE_STORAGE = (
    *(Storage.UNIFORM_CONSTANT, Storage.UNIFORM, Storage.STORAGE_BUFFER),
    *(Storage.PUSH_CONSTANT, Storage.PRIVATE, Storage.WORKGROUP),
)
_CONSTANTS = (Op.TRUE, Op.FALSE, Op.CONSTANT, Op.COMPOSITE, Op.NULL, Op.UNDEF)
_ANNOTATIONS = (Op.NAME, Op.MEMBER_NAME, Op.DECORATE, Op.MEMBER_DECORATE, Op.FORWARD_POINTER)
_BUILT_IN = 11

# Where an instruction has numbers that are not ids. Any other argument counts as an id, so
# an instruction that is missing here can only keep too much.
_LITERALS = {
    **dict.fromkeys((Op.INT, Op.FLOAT, Op.LINE, Op.EXECUTION_MODE), slice(1, None)),
    **dict.fromkeys((Op.VECTOR, Op.MATRIX, Op.IMAGE), slice(2, None)),
    **dict.fromkeys((Op.CONSTANT, Op.SPEC_CONSTANT), slice(2, None)),
    **dict.fromkeys((Op.POINTER, Op.EXECUTION_MODE_ID), slice(1, 2)),
    **dict.fromkeys((Op.VARIABLE, Op.FUNCTION, 52), slice(2, 3)),  # SpecConstantOp
    Op.EXT_INST: slice(3, 4),
    **dict.fromkeys((68, 81), slice(3, None)),  # ArrayLength, CompositeExtract
    **dict.fromkeys((79, 82), slice(4, None)),  # VectorShuffle, CompositeInsert
    **dict.fromkeys((87, 88, 91, 92, 95, 98), slice(4, 5)),  # sample, fetch, read
    **dict.fromkeys((89, 90, 93, 94, 96, 97), slice(5, 6)),  # compare, gather
    99: slice(3, 4),  # ImageWrite
    246: slice(2, None),  # LoopMerge
    247: slice(1, None),  # SelectionMerge
    251: slice(2, None),  # Switch, whose other ids are labels
}


def prune(module: Module) -> None:
    removable: dict[int, Instruction] = {}
    live = {args[0] for args in module.find(Op.DECORATE) if args[1] == _BUILT_IN}
    for each in module.declarations:
        if each.op in TYPES:
            removable[each.args[0]] = each
        elif each.op in _CONSTANTS or (
            each.op == Op.VARIABLE and each.args[2] in _REMOVABLE_STORAGE
        ):
            removable[each.args[1]] = each
        elif each.op > Op.CAPABILITY and each.op not in _ANNOTATIONS:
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
        if each.op == Op.ENTRY_POINT:
            interface = 3 + len(each.text(2).encode()) // 4
            each.args[interface:] = [i for i in each.args[interface:] if i not in removable]
    drop_unused_capabilities(module)


def _ids(instruction: Instruction) -> list[int]:
    op, args = instruction
    if op in MEMORY_OPERANDS and len(args) > (mask := MEMORY_OPERANDS[op]):
        return args[:mask] + args[mask + (2 if args[mask] & ALIGNED else 1) :]
    if (literals := _LITERALS.get(op)) is None:
        return args
    return args[: literals.start] + (args[literals.stop :] if literals.stop else [])
