"""The types and decorations of a SPIR-V module: sizes, offsets and descriptor kinds."""

from __future__ import annotations

import array
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

_NAME, _MEMBER_NAME, _DECORATE, _MEMBER_DECORATE = 5, 6, 71, 72
_BOOL, _INT, _FLOAT, _VECTOR, _MATRIX, _IMAGE, _SAMPLER, _SAMPLED_IMAGE = range(20, 28)
_ARRAY, _RUNTIME_ARRAY, _STRUCT, _POINTER, _ACCELERATION_STRUCTURE = 28, 29, 30, 32, 5341
_CONSTANTS = (43, 44, 50, 51)
_BUFFER_BLOCK, _ROW_MAJOR, _ARRAY_STRIDE, _MATRIX_STRIDE, _BUILT_IN = 3, 4, 6, 7, 11
_LOCATION, _BINDING, _DESCRIPTOR_SET, _OFFSET = 30, 33, 34, 35
_WORKGROUP_SIZE = 25
_STORAGE_BUFFER_CLASS, _PHYSICAL_STORAGE_BUFFER_CLASS = 12, 5349
_DIMENSIONS = {0: "1D", 1: "2D", 2: "3D", 3: "Cube"}
_MAX_MEMBERS = 1 << 16


class Binding(NamedTuple):
    """A descriptor that a shader uses.

    Attributes:
        set: Its set.
        binding: Its slot in the set.
        descriptor_type: A `VkDescriptorType`.
        length: Its array's length: 1 for no array, 0 for one with no size.
        size: For a buffer, the least bytes that its block takes.
        name: Its name in the shader, if the module has it.
        image: For an image, its type as GLSL spells it, less the noun: "2D", "uCubeArray".
        image_format: For a storage image, its SPIR-V format, or 0 for none.
        members: For a buffer, the leaves of its block.
    """

    set: int
    binding: int
    descriptor_type: int
    length: int
    size: int
    name: str
    image: str = ""
    image_format: int = 0
    members: tuple[Member, ...] = ()


class Member(NamedTuple):
    """A leaf of a block: its dotted path, its offset, and its type, such as `f32x3[4:12]`."""

    path: str
    offset: int
    type: str


def string_at(operands: list[int], start: int) -> tuple[str, int]:
    """A literal string, and the index of the operand after it."""
    data = array.array("I", operands[start:]).tobytes()
    if b"\0" not in data:
        raise ValueError("a string has no end")
    end = data.index(0)
    return data[:end].decode("utf-8", "replace"), start + end // 4 + 1


class Types:
    def __init__(self) -> None:
        self._types: dict[int, tuple[int, list[int]]] = {}
        self._constants: dict[int, list[int]] = {}
        # Keyed by (id, member), with -1 for the id itself.
        self._names: dict[tuple[int, int], str] = {}
        self._decorations: defaultdict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        self._sizes: dict[int, int] = {}
        self._visits = 0
        self.computed: dict[int, int] = {}

    def note(self, opcode: int, operands: list[int]) -> None:
        if _BOOL <= opcode <= _POINTER or opcode == _ACCELERATION_STRUCTURE:
            self._types[operands[0]] = opcode, operands[1:]
        elif opcode in _CONSTANTS:
            self._constants[operands[1]] = operands[2:]
        elif opcode == _DECORATE:
            self._decorations[operands[0], -1][operands[1]] = operands[-1]
        elif opcode == _MEMBER_DECORATE:
            self._decorations[operands[0], operands[1]][operands[2]] = operands[-1]
        elif opcode == _NAME:
            self._names[operands[0], -1] = string_at(operands, 1)[0]
        elif opcode == _MEMBER_NAME:
            self._names[operands[0], operands[1]] = string_at(operands, 2)[0]

    def constant(self, identifier: int) -> int:
        """A constant's value. One that has none counts as 1."""
        return self.computed.get(identifier, self._constants.get(identifier, [1])[0])

    def workgroup_size(self) -> tuple[int, ...]:
        for (target, _), decorations in self._decorations.items():
            if decorations.get(_BUILT_IN) == _WORKGROUP_SIZE and target in self._constants:
                x, y, z = map(self.constant, self._constants[target])
                return x, y, z
        return ()

    def pointee(self, pointer: int) -> int:
        return self._types[pointer][1][1]

    def size(self, kind: int, member: dict[int, int] | None = None) -> int:
        """Bytes from a value's start to the end of its last number."""
        opcode, operands = self._types[kind]
        if opcode in (_INT, _FLOAT):
            return operands[0] // 8
        if opcode == _VECTOR:
            return self.size(operands[0]) * operands[1]
        if opcode == _MATRIX:
            scalar, rows = self._types[operands[0]][1]
            lines, length = (operands[1], rows)[:: -1 if _ROW_MAJOR in (member or {}) else 1]
            line = length * self.size(scalar)
            return (lines - 1) * (member or {}).get(_MATRIX_STRIDE, line) + line
        if opcode == _ARRAY:
            element = self.size(operands[0], member)
            stride = self._decorations[kind, -1].get(_ARRAY_STRIDE, element)
            return (self.constant(operands[1]) - 1) * stride + element
        if opcode == _STRUCT:
            if kind not in self._sizes:
                end = 0
                for index, field in enumerate(operands):
                    marks = self._decorations[kind, index]
                    end = max(end, marks.get(_OFFSET, end) + self.size(field, marks))
                self._sizes[kind] = end
            return self._sizes[kind]
        return {_BOOL: 4, _POINTER: 8}.get(opcode, 0)

    def members(self, kind: int, path: str = "", offset: int = 0) -> Iterator[Member]:
        """The leaves of a block. An array of structs is given by its first element."""
        self._visits += 1
        if self._visits > _MAX_MEMBERS:
            return
        element, shape = self._unwrap(kind)
        suffix = "".join(f"[{length}:{stride}]" for length, stride in shape)
        opcode, operands = self._types[element]
        if opcode != _STRUCT:
            yield Member(path, offset, self._describe(element) + suffix)
            return
        for index, field in enumerate(operands):
            name = self._names.get((element, index), str(index))
            start = offset + self._decorations[element, index].get(_OFFSET, 0)
            yield from self.members(field, f"{path}{suffix}.{name}" if path else name, start)

    def pointees(self) -> dict[str, tuple[Member, ...]]:
        return {
            self._names.get((operands[1], -1), str(operands[1])): tuple(self.members(operands[1]))
            for opcode, operands in self._types.values()
            if opcode == _POINTER
            and operands[0] == _PHYSICAL_STORAGE_BUFFER_CLASS
            and self._types[operands[1]][0] == _STRUCT
        }

    def binding(self, variable: int, kind: int, storage: int) -> Binding:
        element, shape = self._unwrap(kind)
        opcode, operands = self._types[element]
        image: list[int] = []
        if opcode == _STRUCT:
            old_style = _BUFFER_BLOCK in self._decorations[element, -1]
            descriptor = 7 if storage == _STORAGE_BUFFER_CLASS or old_style else 6
        elif opcode == _SAMPLED_IMAGE:
            descriptor, image = 1, self._types[operands[0]][1]
        elif opcode == _IMAGE:
            image = operands
            descriptor = {5: 4, 6: 10}.get(image[1], 2) + (image[5] == 2 and image[1] != 6)
        else:
            descriptor = {_SAMPLER: 0, _ACCELERATION_STRUCTURE: 1000150000}[opcode]
        marks = self._decorations[variable, -1]
        return Binding(
            set=marks.get(_DESCRIPTOR_SET, 0),
            binding=marks.get(_BINDING, 0),
            descriptor_type=descriptor,
            length=math.prod(length for length, _ in shape),
            size=self.size(element),
            name=self._names.get((variable, -1)) or self._names.get((element, -1), ""),
            image=self._describe_image(image) if image else "",
            image_format=image[6] if image else 0,
            members=tuple(self.members(element)) if opcode == _STRUCT else (),
        )

    def locations(self, variables: list[tuple[int, int]]) -> dict[int, str]:
        """The kind of number at the first location of each variable or block member."""
        found = {}
        for variable, kind in variables:
            element = self._unwrap(kind)[0]
            opcode, operands = self._types[element]
            places = [((variable, -1), element)]
            if opcode == _STRUCT:
                places += [((element, index), field) for index, field in enumerate(operands)]
            for place, field in places:
                if _LOCATION in self._decorations[place]:
                    leaf = next(self.members(field), None)
                    found[self._decorations[place][_LOCATION]] = leaf.type[0] if leaf else "f"
        return found

    def built_ins(self, variables: list[tuple[int, int]]) -> frozenset[int]:
        owners = {each for v, kind in variables for each in (v, self._unwrap(kind)[0])}
        return frozenset(
            marks[_BUILT_IN]
            for (target, _), marks in self._decorations.items()
            if target in owners and _BUILT_IN in marks
        )

    def _unwrap(self, kind: int) -> tuple[int, list[tuple[int, int]]]:
        """The element of nested arrays, and their lengths and strides."""
        opcode, operands = self._types[kind]
        if opcode not in (_ARRAY, _RUNTIME_ARRAY):
            return kind, []
        element, shape = self._unwrap(operands[0])
        length = self.constant(operands[1]) if opcode == _ARRAY else 0
        return element, [(length, self._decorations[kind, -1].get(_ARRAY_STRIDE, 0)), *shape]

    def _describe(self, kind: int) -> str:
        opcode, operands = self._types[kind]
        if opcode in (_VECTOR, _MATRIX):
            return f"{self._describe(operands[0])}x{operands[1]}"
        if opcode in (_INT, _FLOAT):
            return f"{'f' if opcode == _FLOAT else 'i' if operands[1] else 'u'}{operands[0]}"
        return "pointer" if opcode == _POINTER else "bool"

    def _describe_image(self, image: list[int]) -> str:
        prefix = self._describe(image[0])[0].replace("f", "")
        return (
            prefix
            + _DIMENSIONS.get(image[1], "")
            + "MS" * (image[4] == 1)
            + "Array" * (image[3] == 1)
        )
