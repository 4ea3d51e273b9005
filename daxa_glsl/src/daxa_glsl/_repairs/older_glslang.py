"""Faults that glslang 16 no longer has. macOS 14 and older Linux get an earlier one."""

from __future__ import annotations

import re

from daxa_core.spirv import (
    Decoration,
    Module,
    Op,
    StorageClass,
    widen_narrow_indices,
)

from .._lines import Rejected

_WITHOUT_LAYOUT = (StorageClass.Workgroup, StorageClass.Private, StorageClass.Function)


def check_workgroup_size(code: str) -> None:
    """A component of the size that is read too early would be 1, with no word."""
    first = re.search(r"\b(?:(gl_WorkGroupSize) \.|local_size_[xyz](?:_id)? =)", code)
    if first and first[1] and "local_size_" in code[first.end() :]:
        line = code.count("\n", 0, first.start()) + 1
        raise Rejected(
            f"ERROR: 0:{line}: gl_WorkGroupSize is read before it is set. "
            "Move the line with layout(local_size_x = ...) above this one."
        )


def mend(module: Module) -> None:
    widen_narrow_indices(module)
    _drop_strides(module)


def _drop_strides(module: Module) -> None:
    """A variable's array gets the type of a like one in a buffer, whose stride is illegal here."""
    strided = {a[0] for a in module.find(Op.Decorate) if a[1] == Decoration.ArrayStride}
    arrays = {args[0]: args[1:] for args in module.find(Op.TypeArray) if args[0] in strided}
    pointers = {
        pointer: arrays[kind]
        for pointer, storage, kind in module.find(Op.TypePointer)
        if storage in _WITHOUT_LAYOUT and kind in arrays
    }
    if not pointers:
        return
    # One that is copied or passed as a whole must keep its type.
    whole = {
        operand
        for op, args in module.code
        if op in (Op.Load, Op.Store, Op.FunctionCall)
        for operand in (args[:1] if op == Op.Store else args[2:])
    }
    for args in module.find(Op.Variable) + module.find_in_code(Op.Variable):
        if args[0] in pointers and args[1] not in whole and len(args) == 3:
            plain = module.declare_type(Op.TypeArray, *pointers[args[0]])
            args[0] = module.declare_type(Op.TypePointer, args[2], plain)
