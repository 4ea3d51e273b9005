"""A SPIR-V module as instructions that can be edited. It reads glslang's output only."""

from __future__ import annotations

import array
from typing import NamedTuple


class Op:
    UNDEF, NAME, MEMBER_NAME, LINE, EXTENSION, EXT_INST = 1, 5, 6, 8, 10, 12
    MEMORY_MODEL, ENTRY_POINT, EXECUTION_MODE, CAPABILITY = 14, 15, 16, 17
    VOID, BOOL, INT, FLOAT, VECTOR, MATRIX, IMAGE, SAMPLER, SAMPLED_IMAGE = range(19, 28)
    ARRAY, RUNTIME_ARRAY, STRUCT, POINTER, FUNCTION_TYPE, FORWARD_POINTER = 28, 29, 30, 32, 33, 39
    TRUE, FALSE, CONSTANT, COMPOSITE, NULL, SPEC_CONSTANT = 41, 42, 43, 44, 46, 50
    FUNCTION, PARAMETER, CALL, VARIABLE, TEXEL_POINTER, LOAD = 54, 55, 57, 59, 60, 61
    STORE, ACCESS_CHAIN, DECORATE, MEMBER_DECORATE, COPY_OBJECT = 62, 65, 71, 72, 83
    COMBINE_SAMPLER, EXTRACT_IMAGE, BITCAST, EXECUTION_MODE_ID = 86, 100, 124, 331
    RAY_QUERY, ACCELERATION_STRUCTURE = 4472, 5341


class Storage:
    UNIFORM_CONSTANT, UNIFORM, WORKGROUP, PRIVATE = 0, 2, 4, 6
    PUSH_CONSTANT, STORAGE_BUFFER, PHYSICAL = 9, 12, 5349


class Instruction(NamedTuple):
    op: int
    args: list[int]

    def text(self, start: int) -> str:
        """The string that starts at this argument."""
        return array.array("I", self.args[start:]).tobytes().partition(b"\0")[0].decode()


TYPES = frozenset((*range(Op.VOID, Op.FUNCTION_TYPE + 1), Op.RAY_QUERY, Op.ACCELERATION_STRUCTURE))
# Where an access has its mask of memory operands, and the bit that an alignment follows.
MEMORY_OPERANDS = {Op.LOAD: 3, Op.STORE: 2}
ALIGNED = 2


class Module:
    """`declarations` are all that comes before the first function, and `code` is the rest."""

    def __init__(self, spirv: bytes) -> None:
        words = array.array("I", spirv).tolist()
        self._header = words[:5]
        self.declarations: list[Instruction] = []
        self.code: list[Instruction] = []
        section, position = self.declarations, 5
        while position < len(words):
            op, end = words[position] & 0xFFFF, position + max(1, words[position] >> 16)
            if op == Op.FUNCTION:
                section = self.code
            section.append(Instruction(op, words[position + 1 : end]))
            position = end

    def find(self, op: int) -> list[list[int]]:
        """The arguments of each declaration of this kind."""
        return [each.args for each in self.declarations if each.op == op]

    def types(self) -> dict[int, Instruction]:
        return {each.args[0]: each for each in self.declarations if each.op in TYPES}

    def new_id(self) -> int:
        self._header[3] += 1
        return self._header[3] - 1

    def add(self, op: int, added: list[list[int]]) -> None:
        """Add declarations before the first of their kind, which must exist."""
        first = next(at for at, each in enumerate(self.declarations) if each.op == op)
        self.declarations[first:first] = [Instruction(op, args) for args in added]

    def __bytes__(self) -> bytes:
        words = array.array("I", self._header)
        for op, args in self.declarations + self.code:
            words.append(len(args) + 1 << 16 | op)
            words.extend(args)
        return words.tobytes()
