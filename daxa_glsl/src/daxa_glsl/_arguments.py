"""Passing a writable pointer to a function that takes a read-only one, or the reverse.

glslang accepts any pointer for any other in a call, and converts none, so its SPIR-V is invalid.
"""

from __future__ import annotations

import re

from ._glslang import Rejected
from ._spirv import Instruction, Module, Op, Storage


def cast_pointer_arguments(module: Module) -> bool:
    """Add the missing conversions, and say whether there were any."""
    pointees = {args[0]: args[2] for args in module.find(Op.POINTER)}
    physical = {args[0] for args in module.find(Op.POINTER) if args[1] == Storage.PHYSICAL}
    if len(physical) < 2:
        return False
    signatures = {args[0]: args[2:] for args in module.find(Op.FUNCTION_TYPE)}
    parameters = {args[1]: signatures[args[3]] for op, args in module.code if op == Op.FUNCTION}
    values = [*module.find(Op.VARIABLE), *(each.args for each in module.code)]
    kinds = {args[1]: args[0] for args in values if len(args) > 1 and args[0] in pointees}
    code = []
    for each in module.code:
        # By its place among the operands, the type that a value must have.
        wanted: dict[int, int] = {}
        if each.op == Op.STORE and each.args[0] in kinds:
            wanted = {1: pointees[kinds[each.args[0]]]}
        elif each.op == Op.CALL:
            wanted = dict(enumerate(parameters[each.args[2]], 3))
        for place, kind in wanted.items():
            if kind in physical and (given := kinds.get(each.args[place], 0)) in physical - {kind}:
                _check_alike(module, pointees[given], pointees[kind])
                cast = module.new_id()
                code.append(Instruction(Op.BITCAST, [kind, cast, each.args[place]]))
                each.args[place] = cast
        code.append(each)
    changed = len(code) != len(module.code)
    module.code = code
    return changed


def _check_alike(module: Module, given: int, wanted: int) -> None:
    """Refuse two blocks with different members."""
    types = module.types()
    names = {each.args[0]: each.text(1) for each in module.declarations if each.op == Op.NAME}

    def spelled(kind: int) -> object:
        # glslang declares a struct, and so an array of it, anew for a read-only block.
        op, args = types[kind]
        if op in (Op.ARRAY, Op.RUNTIME_ARRAY):
            return spelled(args[1]), args[2:]
        return names.get(kind, kind) if op == Op.STRUCT else kind

    if [*map(spelled, types[given].args[1:])] != [*map(spelled, types[wanted].args[1:])]:
        passed, taken = (
            re.sub(r"^(daxa_(?:RW)?BufferPtr)_(.+)", r"\1(\2)", names.get(block, "pointer"))
            for block in (given, wanted)
        )
        raise Rejected(
            f"ERROR: a call passes a {passed} to a function that takes a {taken}. "
            f"Pass that type, or convert with {taken}(pointer)."
        )
