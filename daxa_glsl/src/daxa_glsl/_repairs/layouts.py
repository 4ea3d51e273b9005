"""Where a module's types lie in memory."""

from __future__ import annotations

from collections import defaultdict

from daxa_core.spirv import (
    Decoration,
    Module,
    Op,
)

_POINTER_SIZE = 8


class Layouts:
    """`known` has each type's size and alignment, in the scalar layout."""

    def __init__(self, module: Module) -> None:
        self._types = module.types()
        self._constants = {args[1]: args[2] for args in module.find(Op.Constant)}
        lengths = self._constants | {args[1]: args[2] for args in module.find(Op.SpecConstant)}
        self._strides = {
            a[0]: a[2] for a in module.find(Op.Decorate) if a[1] == Decoration.ArrayStride
        }
        self._offsets: defaultdict[int, dict[int, int]] = defaultdict(dict)
        for struct, member, decoration, *values in module.find(Op.MemberDecorate):
            if decoration == Decoration.Offset:
                self._offsets[struct][member] = values[0]
        pointer = _POINTER_SIZE, _POINTER_SIZE
        known = self.known = {args[0]: pointer for args in module.find(Op.TypePointer)}
        for kind, (op, args) in self._types.items():
            if op in (Op.TypeInt, Op.TypeFloat):
                known[kind] = args[1] // 8, args[1] // 8
            elif op == Op.TypeStruct and args[1:] and all(member in known for member in args[1:]):
                widest = max(known[member][1] for member in args[1:])
                last = max(self._offsets[kind].values(), default=0)
                known[kind] = last + known[args[-1]][0], widest
            elif (
                op in (Op.TypeVector, Op.TypeMatrix, Op.TypeArray, Op.TypeRuntimeArray)
                and args[1] in known
            ):
                size, alignment = known[args[1]]
                count = 1 if op == Op.TypeRuntimeArray else args[2]
                count = lengths.get(count, 1) if op == Op.TypeArray else count
                known[kind] = (count - 1) * self._strides.get(kind, size) + size, alignment

    def alignment(self, kind: int) -> int:
        """The size of the type's widest number."""
        return self.known.get(kind, (1, 1))[1]

    def step(self, kind: int, index: int) -> tuple[int, int]:
        """The type of the part that the id `index` picks, and a number that divides its offset."""
        op, args = self._types[kind]
        if op == Op.TypeStruct:
            member = self._constants[index]
            return args[1 + member], self._offsets[kind].get(member, 1)
        stride = self._strides.get(kind, self.alignment(kind))
        return args[1], stride * self._constants.get(index, 1)
