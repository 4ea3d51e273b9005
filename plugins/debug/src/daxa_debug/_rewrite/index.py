"""What a module declares, looked up by id, as it was before any rewriting."""

from __future__ import annotations

from typing import NamedTuple

from daxa_core.spirv import (
    ACCESS_CHAINS,
    Decoration,
    Instruction,
    Op,
    StorageClass,
    constant_values,
)

from .builder import Builder, Value

ARRAYS = (Op.TypeArray, Op.TypeRuntimeArray)
BLOCK_CLASSES = (StorageClass.Uniform, StorageClass.StorageBuffer)
_POINTER_SIZE = 8
# glslang's copy of a constant array, and the field that `deref` reads.
_MADE_UP_NAMES = ("indexable", "value")


class Step(NamedTuple):
    """One index of an access chain: the type that it indexes, and the index's id.

    `marks` are the decorations of the last struct member on the way, which lay out a matrix.
    """

    container: Instruction
    chosen: int
    marks: dict[int, int]


class Path(NamedTuple):
    """How a pointer was reached from `root`. `marks` are as for a step, and `name` for messages."""

    root: Instruction
    steps: list[Step]
    marks: dict[int, int]
    name: str


class Index:
    """`table_set` is the set of the bindless table."""

    def __init__(self, code: Builder, table_set: int) -> None:
        module = code.module
        self._code, self.types, self._table_set = code, code.types, table_set
        self.values = module.values()
        self.constants = constant_values(module)
        self.decorations = module.decorations()
        self.names = module.names()
        self._member_names = module.member_names()
        self._member_decorations = module.member_decorations()

    def value(self, id: int) -> Value:
        return Value(self._code, self.values[id].args[0], id)

    def type_of(self, id: int) -> Instruction:
        return self.types[self.values[id].args[0]]

    def pointee(self, id: int) -> Instruction:
        return self.types[self.type_of(id).args[2]]

    def storage(self, id: int) -> int | None:
        """The storage class that a value points into, if it is a pointer."""
        op, args = self.type_of(id)
        return args[1] if op == Op.TypePointer else None

    def width(self, kind: int) -> int:
        """The bits of an integer type, or 0 for any other."""
        op, args = self.types[kind]
        return args[1] if op == Op.TypeInt else 0

    def may_be_address(self, id: int) -> bool:
        is_pointer = self.storage(id) == StorageClass.PhysicalStorageBuffer
        return is_pointer or self.width(self.values[id].args[0]) == 64

    def number(self, id: int) -> int | None:
        """The value of an integer constant."""
        found = self.constants.get(id)
        return found if isinstance(found, int) else None

    def word(self, value: Value) -> Value:
        """An integer as 32 unsigned bits. One that needs more stays out of any range."""
        code, width = self._code, self.width(value.type)
        if width == 64:
            wide = value.bits_as(code.u64)
            halves = wide.bits_as(code.vector_type(2))
            return (wide + (1 << 31) < 1 << 32).select(halves[0], 0x7FFFFFFF)
        return value.bits_as(code.u32) if width == 32 else code.op(Op.SConvert, code.u32, value)

    def widened(self, kind: int) -> tuple[int, int]:
        """For a narrow number or vector: the opcode that converts it, and its type in 32 bits."""
        op, args = self.types[kind]
        if op == Op.TypeVector:
            convert, wide = self.widened(args[1])
            return convert, self._code.vector_type(args[2], wide)
        convert = Op.FConvert if op == Op.TypeFloat else Op.SConvert if args[2] else Op.UConvert
        return convert, self._code.type(op, 32, *args[2:])

    def is_descriptor(self, id: int) -> bool:
        return self.values[id].op == Op.Variable and Decoration.Binding in self.decorations[id]

    def is_descriptor_array(self, id: int) -> bool:
        return self.is_descriptor(id) and self.pointee(id).op in ARRAYS

    def table_binding(self, variable: int) -> int | None:
        """Which array of the bindless table a variable is, if any."""
        marks = self.decorations[variable]
        in_table = marks.get(Decoration.DescriptorSet) == self._table_set
        return marks.get(Decoration.Binding) if in_table else None

    def path(self, pointer: int) -> Path:
        chains = []
        while (made := self.values[pointer]).op in (*ACCESS_CHAINS, Op.CopyObject):
            chains.append(made)
            pointer = made.args[2]
        steps: list[Step] = []
        marks: dict[int, int] = {}
        name = self.names.get(pointer, "") if made.op in (Op.Variable, Op.FunctionParameter) else ""
        for op, args in reversed(chains):
            container = self.pointee(args[2])
            # Such a chain's first index steps to another element, wherever that is.
            if moves := op in (Op.PtrAccessChain, Op.InBoundsPtrAccessChain):
                made, steps = Instruction(op, args), []
            for index in args[3 + moves :]:
                steps.append(Step(container, index, marks))
                member = (self.number(index) or 0) if container.op == Op.TypeStruct else 0
                if container.op == Op.TypeStruct:
                    marks = self._member_decorations[container.args[0], member]
                    # Slang wraps an array in a struct of its own.
                    if not self.names.get(container.args[0], "").startswith("_Array"):
                        name = self._member_names.get((container.args[0], member), name)
                container = self.types[container.args[1 + member]]
        return Path(made, steps, marks, "" if name in _MADE_UP_NAMES else name)

    def offset(self, struct: Instruction, member: int) -> int:
        return self._member_decorations[struct.args[0], member].get(Decoration.Offset, 0)

    def member_marks(self, struct: Instruction, member: int) -> dict[int, int]:
        return self._member_decorations[struct.args[0], member]

    def stride(self, container: Instruction, marks: dict[int, int]) -> int:
        """The bytes between the elements of an array, a matrix or a vector."""
        if container.op in ARRAYS:
            return self.decorations[container.args[0]].get(Decoration.ArrayStride, 0)
        across = (container.op == Op.TypeMatrix) != (Decoration.RowMajor in marks)
        return marks[Decoration.MatrixStride] if across else self.unit(container.args[0])

    def unit(self, kind: int) -> int:
        """The bytes of the smallest number in a type."""
        op, args = self.types[kind]
        if op in (Op.TypeInt, Op.TypeFloat):
            return args[1] // 8
        if op == Op.TypeStruct:
            return min(map(self.unit, args[1:]), default=4)
        return _POINTER_SIZE if op == Op.TypePointer else self.unit(args[1])

    def size(self, kind: int, marks: dict[int, int]) -> int:
        """The bytes from a value's start to the end of its last number."""
        op, args = container = self.types[kind]
        if op == Op.TypeStruct:
            ends = (
                self.offset(container, member)
                + self.size(field, self._member_decorations[kind, member])
                for member, field in enumerate(args[1:])
            )
            return max(ends, default=0)
        if op in (Op.TypeArray, Op.TypeMatrix, Op.TypeVector):
            length = (self.number(args[2]) or 1) if op == Op.TypeArray else args[2]
            return (length - 1) * self.stride(container, marks) + self.size(args[1], marks)
        return 0 if op == Op.TypeRuntimeArray else self.unit(kind)

    def zero(self, kind: int) -> Value:
        """What a read gives when it is not performed. SPIR-V has no null for an address."""
        code, (op, args) = self._code, self.types[kind]
        if not self._holds_address(kind):
            return code.declared(Op.ConstantNull, kind)
        if op == Op.TypePointer:
            return code.op(Op.ConvertUToPtr, kind, code.constant(0, code.u64))
        if op == Op.TypeArray:
            parts = [self.zero(args[1])] * (self.number(args[2]) or 1)
        else:
            parts = [self.zero(member) for member in args[1:]]
        return code.op(Op.CompositeConstruct, kind, *parts)

    def _holds_address(self, kind: int) -> bool:
        op, args = self.types[kind]
        inner = args[1:] if op == Op.TypeStruct else args[1:2] if op == Op.TypeArray else []
        return op == Op.TypePointer or any(map(self._holds_address, inner))
