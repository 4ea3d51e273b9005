"""Slang's SPIR-V as a list of instructions that can be changed."""

from __future__ import annotations

import array
import enum
from collections.abc import Iterator


class Op(enum.IntEnum):
    NAME = 5
    EXTENSION = 10
    CAPABILITY = 17
    INT = 21
    FLOAT = 22
    IMAGE = 25
    SAMPLER = 26
    SAMPLED_IMAGE = 27
    ARRAY = 28
    RUNTIME_ARRAY = 29
    STRUCT = 30
    POINTER = 32
    PARAMETER = 55
    CALL = 57
    VARIABLE = 59
    TEXEL_POINTER = 60
    LOAD = 61
    ACCESS_CHAIN = 65
    IN_BOUNDS_ACCESS_CHAIN = 66
    POINTER_ACCESS_CHAIN = 67
    DECORATE = 71
    COPY = 83
    COMBINE_SAMPLER = 86
    IMAGE_READ = 98
    IMAGE_WRITE = 99
    EXTRACT_IMAGE = 100
    SELECT = 169
    PHI = 245
    SPARSE_READ = 320


# The operands of each start with a type, a result, and the handle that the result is made from.
DERIVING = (
    *(Op.ACCESS_CHAIN, Op.IN_BOUNDS_ACCESS_CHAIN, Op.POINTER_ACCESS_CHAIN, Op.TEXEL_POINTER),
    *(Op.LOAD, Op.COPY, Op.COMBINE_SAMPLER, Op.EXTRACT_IMAGE),
)
# Places among the operands of an image type, after its id.
TEXEL, DIMENSION, USAGE, FORMAT = 0, 1, 5, 6

Type = tuple[int, list[int]]
_OTHER: Type = (0, [])


class Module:
    """`capabilities` are kept apart from the other `instructions`."""

    def __init__(self, spirv: bytes) -> None:
        words = array.array("I", spirv).tolist()
        self._header, position = words[:5], 5
        self.instructions: list[tuple[int, list[int]]] = []
        self.capabilities: set[int] = set()
        while position < len(words):
            length, opcode = divmod(words[position], 1 << 16)
            if opcode == Op.CAPABILITY:
                self.capabilities.add(words[position + 1])
            else:
                self.instructions.append((opcode, words[position + 1 : position + length]))
            position += max(length, 1)
        self._types = {
            operands[0]: (opcode, operands[1:])
            for opcode, operands in self.instructions
            if Op.INT <= opcode <= Op.POINTER
        }
        self._values = {operands[1]: operands for operands in self.all(Op.VARIABLE, *DERIVING)}

    def all(self, *opcodes: int) -> Iterator[list[int]]:
        return (operands for opcode, operands in self.instructions if opcode in opcodes)

    def named(self, prefix: str) -> set[int]:
        """The ids whose names start so."""
        return {
            target
            for target, *name in self.all(Op.NAME)
            if array.array("I", name).tobytes().startswith(prefix.encode())
        }

    def drop_extension(self, name: str) -> None:
        words = array.array("I", name.encode().ljust(len(name) // 4 * 4 + 4, b"\0")).tolist()
        self.instructions = [each for each in self.instructions if each != (Op.EXTENSION, words)]

    def type(self, identifier: int) -> Type:
        return self._types.get(identifier, _OTHER)

    def type_of(self, value: int) -> Type:
        """The type of a variable or handle, or of what it points to."""
        opcode, operands = self.type(self._values.get(value, [0])[0])
        return self.type(operands[1]) if opcode == Op.POINTER else (opcode, operands)

    def element_of(self, value: int) -> Type:
        """The same, seen through arrays."""
        opcode, operands = self.type_of(value)
        while opcode in (Op.ARRAY, Op.RUNTIME_ARRAY):
            opcode, operands = self.type(operands[0])
        return opcode, operands

    def declare(self, opcode: int, operands: list[int]) -> int:
        """The id of a type, which is added if it is new. Slang puts all variables after types."""
        for identifier, known in self._types.items():
            if known == (opcode, operands):
                return identifier
        identifier = self._header[3]
        self._header[3] += 1
        self._types[identifier] = opcode, operands
        self.insert(Op.VARIABLE, opcode, [identifier, *operands])
        return identifier

    def insert(self, before_first: int, opcode: int, operands: list[int]) -> None:
        place = next(n for n, each in enumerate(self.instructions) if each[0] == before_first)
        self.instructions.insert(place, (opcode, operands))

    def __bytes__(self) -> bytes:
        words = list(self._header)
        capabilities = [(Op.CAPABILITY, [each]) for each in sorted(self.capabilities)]
        for opcode, operands in (*capabilities, *self.instructions):
            words += (opcode + ((len(operands) + 1) << 16), *operands)
        return array.array("I", words).tobytes()
