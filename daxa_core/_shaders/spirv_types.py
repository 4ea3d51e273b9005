"""The types and decorations of a SPIR-V module: sizes, offsets and descriptor kinds."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..spirv import BuiltIn, Decoration, Dim, Module, Op, StorageClass, constant_values

_DIMENSIONS = {Dim.Dim1D: "1D", Dim.Dim2D: "2D", Dim.Dim3D: "3D", Dim.Cube: "Cube"}
_MAX_MEMBERS = 1 << 16
# The values of VkDescriptorType, since shaders must not import the binding.
_SAMPLER, _COMBINED, _SAMPLED_IMAGE, _STORAGE_IMAGE, _UNIFORM_TEXELS, _STORAGE_TEXELS = range(6)
_UNIFORM_BUFFER, _STORAGE_BUFFER, _INPUT_ATTACHMENT, _ACCELERATION = 6, 7, 10, 1000150000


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


class ImageType(NamedTuple):
    """The arguments of `Op.TypeImage`."""

    id: int
    number: int
    dim: int
    depth: int
    arrayed: int
    multisampled: int
    sampled: int
    format: int

    @property
    def is_storage(self) -> bool:
        return self.sampled == 2


class Types:
    """A module's tables, each read once, and the questions that need several of them."""

    def __init__(self, module: Module) -> None:
        self.declared = module.types()
        self.constants = constant_values(module)
        self.names, self.member_names = module.names(), module.member_names()
        self.decorations = module.decorations()
        self.member_decorations = module.member_decorations()
        # These two keep deeply nested structs from taking exponential time.
        self._sizes: dict[int, int] = {}
        self._visits = 0

    def constant(self, identifier: int) -> int:
        """A constant's value. One that has none counts as 1."""
        return int(self.constants.get(identifier, 1))

    def workgroup_size(self) -> tuple[int, ...]:
        for target, marks in self.decorations.items():
            if marks.get(Decoration.BuiltIn) == BuiltIn.WorkgroupSize and target in self.constants:
                x, y, z = self.constants[target]
                return x, y, z
        return ()

    def pointee(self, pointer: int) -> int:
        return self.declared[pointer].args[2]

    def size(self, kind: int, member: dict[int, int] | None = None) -> int:
        """Bytes from a value's start to the end of its last number."""
        op, (_, *operands) = self.declared[kind]
        member = member or {}
        if op in (Op.TypeInt, Op.TypeFloat):
            return operands[0] // 8
        if op == Op.TypeVector:
            return self.size(operands[0]) * operands[1]
        if op == Op.TypeMatrix:
            _, scalar, rows = self.declared[operands[0]].args
            lines, length = (operands[1], rows)[:: -1 if Decoration.RowMajor in member else 1]
            line = length * self.size(scalar)
            return (lines - 1) * member.get(Decoration.MatrixStride, line) + line
        if op == Op.TypeArray:
            element = self.size(operands[0], member)
            stride = self.decorations[kind].get(Decoration.ArrayStride, element)
            return (self.constant(operands[1]) - 1) * stride + element
        if op == Op.TypeStruct:
            if kind not in self._sizes:
                end = 0
                for index, field in enumerate(operands):
                    marks = self.member_decorations[kind, index]
                    end = max(end, marks.get(Decoration.Offset, end) + self.size(field, marks))
                self._sizes[kind] = end
            return self._sizes[kind]
        return {Op.TypeBool: 4, Op.TypePointer: 8}.get(op, 0)

    def members(self, kind: int, path: str = "", offset: int = 0) -> Iterator[Member]:
        """The leaves of a block. An array of structs is given by its first element."""
        self._visits += 1
        if self._visits > _MAX_MEMBERS:
            return
        element, shape = self.unwrap(kind)
        suffix = "".join(f"[{length}:{stride}]" for length, stride in shape)
        op, args = self.declared[element]
        if op != Op.TypeStruct:
            yield Member(path, offset, self._describe(element) + suffix)
            return
        for index, field in enumerate(args[1:]):
            name = self.member_names.get((element, index), str(index))
            start = offset + self.member_decorations[element, index].get(Decoration.Offset, 0)
            yield from self.members(field, f"{path}{suffix}.{name}" if path else name, start)

    def pointees(self) -> dict[str, tuple[Member, ...]]:
        return {
            self.names.get(args[2], str(args[2])): tuple(self.members(args[2]))
            for op, args in self.declared.values()
            if op == Op.TypePointer
            and args[1] == StorageClass.PhysicalStorageBuffer
            and self.declared[args[2]].op == Op.TypeStruct
        }

    def binding(self, variable: int, kind: int, storage: int) -> Binding:
        element, shape = self.unwrap(kind)
        op, args = self.declared[element]
        image = None
        if op == Op.TypeStruct:
            old_style = Decoration.BufferBlock in self.decorations[element]
            is_storage = storage == StorageClass.StorageBuffer or old_style
            descriptor = _STORAGE_BUFFER if is_storage else _UNIFORM_BUFFER
        elif op == Op.TypeSampledImage:
            descriptor, image = _COMBINED, self.image(args[1])
        elif op == Op.TypeImage:
            image = self.image(element)
            descriptor = _image_descriptor(image)
        else:
            descriptor = {Op.TypeSampler: _SAMPLER, Op.TypeAccelerationStructureKHR: _ACCELERATION}[
                op
            ]
        marks = self.decorations[variable]
        return Binding(
            set=marks.get(Decoration.DescriptorSet, 0),
            binding=marks.get(Decoration.Binding, 0),
            descriptor_type=descriptor,
            length=math.prod(length for length, _ in shape),
            size=self.size(element),
            name=self.names.get(variable) or self.names.get(element, ""),
            image=self.describe_image(image) if image else "",
            image_format=image.format if image else 0,
            members=tuple(self.members(element)) if op == Op.TypeStruct else (),
        )

    def locations(self, variables: list[tuple[int, int]]) -> dict[int, str]:
        """The kind of number at the first location of each variable or block member."""
        found = {}
        for variable, kind in variables:
            for marks, field in self._decorated_parts(variable, kind):
                if Decoration.Location in marks:
                    leaf = next(self.members(field), None)
                    found[marks[Decoration.Location]] = leaf.type[0] if leaf else "f"
        return found

    def built_ins(self, variables: list[tuple[int, int]]) -> frozenset[int]:
        parts = (marks for each in variables for marks, _ in self._decorated_parts(*each))
        return frozenset(m[Decoration.BuiltIn] for m in parts if Decoration.BuiltIn in m)

    def _decorated_parts(self, variable: int, kind: int) -> Iterator[tuple[dict[int, int], int]]:
        """The decorations and the type of a variable, and of each member if it is a block."""
        element = self.unwrap(kind)[0]
        yield self.decorations[variable], element
        op, args = self.declared[element]
        for index, field in enumerate(args[1:] if op == Op.TypeStruct else ()):
            yield self.member_decorations[element, index], field

    def unwrap(self, kind: int) -> tuple[int, list[tuple[int, int]]]:
        """The element of nested arrays, and their lengths and strides."""
        op, args = self.declared[kind]
        if op not in (Op.TypeArray, Op.TypeRuntimeArray):
            return kind, []
        element, shape = self.unwrap(args[1])
        length = self.constant(args[2]) if op == Op.TypeArray else 0
        return element, [(length, self.decorations[kind].get(Decoration.ArrayStride, 0)), *shape]

    def _describe(self, kind: int) -> str:
        op, args = self.declared[kind]
        if op in (Op.TypeVector, Op.TypeMatrix):
            return f"{self._describe(args[1])}x{args[2]}"
        if op in (Op.TypeInt, Op.TypeFloat):
            return f"{'f' if op == Op.TypeFloat else 'i' if args[2] else 'u'}{args[1]}"
        return "pointer" if op == Op.TypePointer else "bool"

    def image(self, kind: int) -> ImageType:
        return ImageType(*self.declared[kind].args[: len(ImageType._fields)])

    def describe_image(self, image: ImageType, noun: str = "") -> str:
        return (
            self._describe(image.number)[0].replace("f", "")
            + noun
            + _DIMENSIONS.get(image.dim, "")
            + "MS" * (image.multisampled == 1)
            + "Array" * (image.arrayed == 1)
        )


def _image_descriptor(image: ImageType) -> int:
    if image.dim == Dim.SubpassData:
        return _INPUT_ATTACHMENT
    if image.dim == Dim.Buffer:
        return _STORAGE_TEXELS if image.is_storage else _UNIFORM_TEXELS
    return _STORAGE_IMAGE if image.is_storage else _SAMPLED_IMAGE
