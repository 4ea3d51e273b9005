"""Copies of a struct between two kinds of memory, in which Slang stores a matrix differently."""

from __future__ import annotations

from daxa_core.spirv import Instruction, Module, Op

from ._interface_matrices import MATRIX_WRAPPER


def spell_out_copies(module: Module) -> None:
    """`OpCopyLogical` needs two types of one shape, so any other copy goes member by member.

    In a push constant or a bound buffer a matrix is a matrix. Behind a pointer it is a struct that
    wraps an array of vectors.
    """
    if not module.find_in_code(Op.CopyLogical):
        return
    copier, values = _Copier(module), module.values()
    for each in module.code:
        if each.op == Op.CopyLogical:
            wanted, result, value = each.args
            if not copier.match(wanted, given := values[value].args[0]):
                each = Instruction(
                    Op.CopyObject, [wanted, result, copier.copy(wanted, given, value)]
                )
        copier.code.append(each)
    module.code = copier.code


class _Copier:
    """Appends to `code` the instructions that turn a value of one type into one of another."""

    def __init__(self, module: Module) -> None:
        self._module, self._types, self._names = module, module.types(), module.names()
        self._numbers = {args[1]: args[2] for args in module.find(Op.Constant)}
        self.code: list[Instruction] = []

    def match(self, one: int, other: int) -> bool:
        if one == other:
            return True
        kinds = {self._types[one].op, self._types[other].op}
        if kinds not in ({Op.TypeStruct}, {Op.TypeArray}):
            return False
        ours, theirs = self._parts(one), self._parts(other)
        pairs = set(zip(ours, theirs, strict=False))
        return len(ours) == len(theirs) and all(self.match(*pair) for pair in pairs)

    def copy(self, wanted: int, given: int, value: int) -> int:
        if wanted == given:
            return value
        if self.match(wanted, given):
            return self._emit(Op.CopyLogical, wanted, value)
        if self._is_wrapper(wanted) and self._types[given].op == Op.TypeMatrix:
            (array,) = self._parts(wanted)
            vectors = self._vectors(array, value, transposed=self._holds_columns(wanted))
            return self._emit(Op.CompositeConstruct, wanted, vectors)
        if self._is_wrapper(given) and self._types[wanted].op == Op.TypeMatrix:
            (array,) = self._parts(given)
            vectors = self._emit(Op.CompositeExtract, array, value, 0)
            return self._vectors(wanted, vectors, transposed=self._holds_columns(given))
        ours, theirs = self._parts(wanted), self._parts(given)
        if not ours or len(ours) != len(theirs):  # The validator will refuse it, with its line.
            return self._emit(Op.CopyLogical, wanted, value)
        parts = [
            self.copy(our, their, self._emit(Op.CompositeExtract, their, value, place))
            for place, (our, their) in enumerate(zip(ours, theirs, strict=True))
        ]
        return self._emit(Op.CompositeConstruct, wanted, *parts)

    def _vectors(self, wanted: int, value: int, *, transposed: bool) -> int:
        """From a matrix to an array of vectors, or back."""
        vectors = []
        for outer, vector in enumerate(self._parts(wanted)):
            _, number, size = self._types[vector].args
            places = [(inner, outer) if transposed else (outer, inner) for inner in range(size)]
            numbers = [self._emit(Op.CompositeExtract, number, value, *at) for at in places]
            vectors.append(self._emit(Op.CompositeConstruct, vector, *numbers))
        return self._emit(Op.CompositeConstruct, wanted, *vectors)

    def _parts(self, kind: int) -> list[int]:
        op, (_, *operands) = self._types[kind]
        if op == Op.TypeArray:
            return operands[:1] * self._numbers.get(operands[1], 0)
        if op == Op.TypeMatrix:
            return operands[:1] * operands[1]
        return operands if op == Op.TypeStruct else []

    def _is_wrapper(self, kind: int) -> bool:
        return self._names.get(kind, "").startswith(MATRIX_WRAPPER)

    def _holds_columns(self, wrapper: int) -> bool:
        """The vectors of a matrix type are always HLSL's rows."""
        return "_ColMajor" in self._names[wrapper]

    def _emit(self, op: int, kind: int, *operands: int) -> int:
        self.code.append(Instruction(op, [kind, result := self._module.new_id(), *operands]))
        return result
