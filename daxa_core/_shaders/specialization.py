"""Writing the values of specialization constants into a module.

Each becomes its constant's default. So reflection, debug mode and the driver all see the same
values, and the cached result of the compiler serves every choice of them.
"""

from __future__ import annotations

import functools
import itertools
import math
import struct
from collections.abc import Mapping
from typing import Any

from .. import _checks as checks
from .._errors import ShaderCompileError, UsageError
from ..spirv import Decoration, Instruction, Module, Op, SpirvError, constant_values

_SPECIALIZABLE = (Op.SpecConstantTrue, Op.SpecConstantFalse, Op.SpecConstant)
_FLOATS = {16: ("<exx", 65504.0), 32: ("<f", checks.F32_MAX), 64: ("<d", math.inf)}


def specialize(spirv: bytes, constants: Mapping[int | str, Any], shader: str) -> bytes:
    """The module with these values, each under its constant's id or name."""
    try:
        return _specialize(Module(spirv), constants, shader)
    except (LookupError, RecursionError, SpirvError):
        raise ShaderCompileError(f"{shader} is not valid SPIR-V. Compile it again.") from None


def _specialize(module: Module, constants: Mapping[int | str, Any], shader: str) -> bytes:
    types, decorations, names = module.types(), module.decorations(), module.names()
    # Several declarations may share an id, as a constant and a workgroup size often do.
    places: dict[int, list[int]] = {}
    named: dict[str, int] = {}
    for place, (op, args) in enumerate(module.declarations):
        if op in _SPECIALIZABLE and Decoration.SpecId in decorations[args[1]]:
            id = decorations[args[1]][Decoration.SpecId]
            places.setdefault(id, []).append(place)
            if names.get(args[1]):
                named[names[args[1]]] = id
    keys: dict[int, int | str] = {}
    for key, value in constants.items():
        id = named.get(key, -1) if isinstance(key, str) else key
        if id not in places:
            raise _unknown(key, sorted(places), named, shader)
        if keys.setdefault(id, key) != key:
            raise UsageError(
                f"constants sets one constant of {shader} twice, as {keys[id]!r} and as {key!r}. "
                "Give it once."
            )
        for place in places[id]:
            kind, result, *_ = module.declarations[place].args
            op, words = _encode(value, types[kind], f"constant {key!r} of {shader}")
            module.declarations[place] = Instruction(op, [kind, result, *words])
    _check_arrays(module, f"with constants={dict(constants)}, {shader}")
    return bytes(module)


def _unknown(key: int | str, ids: list[int], named: Mapping[str, int], shader: str) -> UsageError:
    names = {id: f" ('{name}')" for name, id in named.items()}
    listed = ", ".join(f"{id}{names.get(id, '')}" for id in ids) or "none"
    advice = checks.suggestion(key, named) if isinstance(key, str) else ""
    return UsageError(
        f"{shader} has no specialization constant {key!r}. It has: {listed}.{advice} A compiler "
        "may drop one that the stage does not use, and a macro belongs in defines=."
    )


def _encode(value: Any, kind: Instruction, what: str) -> tuple[int, list[int]]:
    """The opcode and the literal words that give a constant of this type the value."""
    if kind.op == Op.TypeBool:
        if not isinstance(value, int):
            raise UsageError(f"{what} is a bool, and got {value!r}. Pass True or False.")
        return Op.SpecConstantTrue if checks.boolean(value, what) else Op.SpecConstantFalse, []
    bits = kind.args[1]
    if isinstance(value, bool):
        raise UsageError(f"{what} is a number, and got {value}. Pass a number.")
    if kind.op == Op.TypeInt:
        low = -(1 << bits - 1) if kind.args[2] else 0
        value = checks.integer(value, what, low, low + (1 << bits) - 1)
        data = value.to_bytes(max(bits // 8, 4), "little", signed=value < 0)
    elif len(kind.args) > 2 or bits not in _FLOATS:
        raise UsageError(f"{what} is a kind of float that Daxa cannot set. Declare it as float.")
    else:
        code, most = _FLOATS[bits]
        if not isinstance(value, float) or math.isfinite(value):
            value = checks.number(value, what, -most, most)
        data = struct.pack(code, value)
    return Op.SpecConstant, [word for (word,) in struct.iter_unpack("<I", data)]


def _check_arrays(module: Module, what: str) -> None:
    """Lengths follow the constants, but the offsets and strides in a block stay as compiled."""
    types, values = module.types(), constant_values(module)
    decorations, members = module.decorations(), module.member_decorations()
    overlap = UsageError(
        f"{what} has an array in a block that runs into what follows it: offsets stay as they "
        "were compiled. Put the array last in its block, or give its constant a larger default."
    )

    @functools.cache
    def last_number(kind: int) -> int:
        """The offset of the last number in a value of this type."""
        op, (_, *operands) = types[kind]
        if op == Op.TypeArray:
            length, inside = values.get(operands[1], 1), last_number(operands[0])
            if length < 1:
                raise UsageError(f"{what} has an array of {length} elements. It needs 1 or more.")
            stride = decorations[kind].get(Decoration.ArrayStride, 0)
            if 0 < stride <= inside:
                raise overlap
            return int((length - 1) * stride + inside)
        if op != Op.TypeStruct:
            return 0
        spans = sorted(
            (offset, offset + last_number(member))
            for index, member in enumerate(operands)
            if (offset := members[kind, index].get(Decoration.Offset)) is not None
        )
        if any(before[1] >= after[0] for before, after in itertools.pairwise(spans)):
            raise overlap
        return spans[-1][1] if spans else 0

    for kind in types:
        last_number(kind)
