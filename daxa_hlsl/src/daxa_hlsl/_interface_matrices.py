"""Matrices that enter or leave a stage, to which Slang gives the layout of a buffer."""

from __future__ import annotations

from daxa_core.spirv import ACCESS_CHAINS, Instruction, Module, Op, StorageClass

MATRIX_WRAPPER = "_MatrixStorage_"


def plain_interface_matrices(module: Module) -> None:
    """Slang wraps such a matrix in a struct with offsets, which Vulkan forbids there.

    A buffer may have the same struct, so the variable gets a copy of the type with no layout.
    """
    types, names = module.types(), module.names()
    # For each type that holds a wrapper or is part of one: its copy.
    copies: dict[int, int] = {}

    def wraps(kind: int) -> bool:
        op, args = types[kind]
        return (
            wraps(args[1]) if op == Op.TypeArray else names.get(kind, "").startswith(MATRIX_WRAPPER)
        )

    def plain(kind: int) -> int:
        op, (_, *operands) = types[kind]
        if op in (Op.TypeArray, Op.TypeStruct) and kind not in copies:
            copies[kind] = module.declare_type(op, plain(operands[0]), *operands[1:])
        return copies.get(kind, kind)

    # For each pointer into such a variable: the type that it pointed to.
    pointees: dict[int, int] = {}

    def retype(args: list[int]) -> None:
        _, storage, pointees[args[1]] = types[args[0]].args
        args[0] = module.declare_type(Op.TypePointer, storage, plain(pointees[args[1]]))

    for args in module.find(Op.Variable):
        if args[2] in (StorageClass.Input, StorageClass.Output) and wraps(types[args[0]].args[2]):
            retype(args)
    if not pointees:
        return
    code = []
    for each in module.code:
        op, args = each
        if op in ACCESS_CHAINS and args[2] in pointees:
            retype(args)
        elif op == Op.Load and args[2] in pointees and args[0] in copies:
            code.append(Instruction(op, [copies[args[0]], loaded := module.new_id(), *args[2:]]))
            each = Instruction(Op.CopyLogical, [*args[:2], loaded])
        elif op == Op.Store and (kind := pointees.get(args[0])) in copies:
            code.append(Instruction(Op.CopyLogical, [copies[kind], module.new_id(), args[1]]))
            args[1] = code[-1].args[1]
        code.append(each)
    module.code = code
