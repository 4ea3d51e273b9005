"""Passing a writable pointer to a function that takes a read-only one, or the reverse.

glslang accepts any pointer for any other in a call, and converts none, so its SPIR-V is invalid.
"""

from __future__ import annotations

import re

from daxa_core.spirv import (
    Instruction,
    Module,
    Op,
    StorageClass,
)

from .._lines import Finding, numbered


def cast_pointer_arguments(module: Module) -> list[Finding]:
    """Add the missing conversions. Returns an error for each that would change the content."""
    pointees = {args[0]: args[2] for args in module.find(Op.TypePointer)}
    physical = {
        args[0]
        for args in module.find(Op.TypePointer)
        if args[1] == StorageClass.PhysicalStorageBuffer
    }
    if len(physical) < 2:
        return []
    signatures = {args[0]: args[2:] for args in module.find(Op.TypeFunction)}
    parameters = {args[1]: signatures[args[3]] for op, args in module.code if op == Op.Function}
    values = [*module.find(Op.Variable), *(each.args for each in module.code)]
    kinds = {args[1]: args[0] for args in values if len(args) > 1 and args[0] in pointees}
    code, errors = [], []
    for line, each in numbered(module):
        # By its place among the operands, the type that a value must have.
        wanted: dict[int, int] = {}
        if each.op == Op.Store and each.args[0] in kinds:
            wanted = {1: pointees[kinds[each.args[0]]]}
        elif each.op == Op.FunctionCall:
            wanted = dict(enumerate(parameters[each.args[2]], 3))
        for place, kind in wanted.items():
            if kind in physical and (given := kinds.get(each.args[place], 0)) in physical - {kind}:
                if difference := _difference(module, pointees[given], pointees[kind]):
                    errors.append(Finding(line, difference, is_error=True))
                cast = module.new_id()
                code.append(Instruction(Op.Bitcast, [kind, cast, each.args[place]]))
                each.args[place] = cast
        code.append(each)
    module.code = code
    return errors


def _difference(module: Module, given: int, wanted: int) -> str:
    """The message for two blocks with different members, or nothing."""
    types, names = module.types(), module.names()

    def spelled(kind: int) -> object:
        # glslang declares a struct, and so an array of it, anew for a read-only block.
        op, args = types[kind]
        if op in (Op.TypeArray, Op.TypeRuntimeArray):
            return spelled(args[1]), args[2:]
        return names.get(kind, kind) if op == Op.TypeStruct else kind

    if [*map(spelled, types[given].args[1:])] == [*map(spelled, types[wanted].args[1:])]:
        return ""
    passed, taken = (
        re.sub(r"^(daxa_(?:RW)?BufferPtr)_(.+)", r"\1(\2)", names.get(block, "pointer"))
        for block in (given, wanted)
    )
    return (
        f"a call passes a {passed} to a function that takes a {taken}. "
        f"Pass that type, or convert with {taken}(pointer)."
    )
