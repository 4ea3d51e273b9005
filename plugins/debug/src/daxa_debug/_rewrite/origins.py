"""Carrying beside a value where it came from, through variables, branches and calls.

An origin is two words:

- of a pointer or an address: the base pointer, before any index was added;
- of an index into the table: the whole id that it was cut from;
- of an image, a sampler or a pointer into a buffer's descriptor: that id, or else the index and 0.
  If it is bound, then the element, and the array's length above its place in `Rewritten.bound`.

All ones means that it is not known. Shaders cannot recurse, so the origin of a variable, a
parameter or a function's result is simply kept in a private variable.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

from daxa_core.spirv import ACCESS_CHAINS, Decoration, Instruction, Op, StorageClass

from .. import _protocol as protocol
from .builder import Builder, Value
from .index import Index

_COPIES = (Op.CopyObject, Op.Bitcast, Op.ConvertUToPtr, Op.ConvertPtrToU)
_OFFSETS = (Op.IMul, Op.ShiftLeftLogical, Op.UConvert, Op.SConvert, Op.SNegate, Op.Constant)
_LOCAL = (StorageClass.Function, StorageClass.Private)
_MOST_ELEMENTS = (1 << 30 - protocol.PLACE_BITS) - 1


class Pushed(NamedTuple):
    """A pointer or an address among the push constants: their variable, and the way to it."""

    block_type: int
    block: int
    kind: int
    members: tuple[int, ...]

    def reader(self, code: Builder) -> Callable[[], Value]:
        def read() -> Value:
            value = Value(code, self.block_type, self.block).at(self.kind, *self.members).load()
            if code.types[self.kind].op == Op.TypePointer:
                return code.op(Op.ConvertPtrToU, code.u64, value)
            return value.bits_as(code.u64)

        return read


class Origins:
    """First `want` each value whose origin a check needs. Then have it follow all the code.

    Args:
        table_set: The set of the bindless table.
        lengths: The length of each array of descriptors, by (set, binding).
        bound: The descriptors outside the table, to which it adds.
    """

    def __init__(
        self,
        code: Builder,
        index: Index,
        functions: Mapping[int, list[Instruction]],
        table_set: int,
        lengths: Mapping[tuple[int, int], int],
        bound: list[tuple[int, int, str]],
    ) -> None:
        self._code, self._index = code, index
        self._table_set, self._lengths, self._bound = table_set, lengths, bound
        self._kind = code.vector_type(2)
        self._unknown = code.vector(protocol.WORD, protocol.WORD)
        # The id of each wanted value's origin, which is defined where the value is.
        self._ids: dict[int, int] = {}
        # The private variable for each wanted variable, parameter and function.
        self._holders: dict[int, Value] = {}
        # For each of those: the values that are put there, and the holders that it is copied
        # to or from, when a variable is passed to a function.
        self._stored: defaultdict[int, list[int]] = defaultdict(list)
        self._linked: defaultdict[int, list[int]] = defaultdict(list)
        self._parameters = {
            id: [args[1] for op, args in body if op == Op.FunctionParameter]
            for id, body in functions.items()
        }
        # Variables that are written in a way that is not followed.
        self._lost: set[int] = set()
        # Parameters that may be given a part of a variable, whose origin is not known.
        self._given_parts: set[int] = set()
        for id, body in functions.items():
            for op, args in body:
                self._note_flow(id, op, args)

    def _note_flow(self, function: int, op: int, args: list[int]) -> None:
        if op == Op.Store:
            self._stored[args[0]].append(args[1])
        elif op == Op.ReturnValue:
            self._stored[function].append(args[0])
        elif op == Op.CopyMemory:
            self._lost.add(args[0])
        elif op == Op.FunctionCall:
            for argument, parameter in zip(args[3:], self._parameters[args[2]], strict=True):
                if self._is_variable(parameter) and self._is_variable(argument):
                    self._linked[parameter].append(argument)
                    self._linked[argument].append(parameter)
                elif not self._is_variable(parameter):
                    self._stored[parameter].append(argument)
                else:
                    self._given_parts.add(parameter)

    def _is_variable(self, id: int) -> bool:
        declared = self._index.values[id].op in (Op.Variable, Op.FunctionParameter)
        return declared and self._index.storage(id) in _LOCAL

    def table_binding(self, variable: int) -> int | None:
        """Which array of the bindless table a variable is, if any."""
        marks = self._index.decorations[variable]
        in_table = marks.get(Decoration.DescriptorSet) == self._table_set
        return marks.get(Decoration.Binding) if in_table else None

    def length(self, variable: int) -> int:
        """How many descriptors a variable may index."""
        marks, (op, args) = self._index.decorations[variable], self._index.pointee(variable)
        most = self._lengths.get((marks[Decoration.DescriptorSet], marks[Decoration.Binding]), 1)
        declared = self._index.number(args[2]) if op == Op.TypeArray else None
        return min(most, declared or most, _MOST_ELEMENTS)

    # Which origins are needed.

    def want(self, value: int) -> None:
        values = [value]
        holders: list[int] = []
        while values or holders:
            if holders:
                if (holder := holders.pop()) not in self._holders:
                    private = self._code.variable(StorageClass.Private, self._kind, self._unknown)
                    self._holders[holder] = private
                    values += self._stored[holder]
                    holders += self._linked[holder]
            elif (value := values.pop()) not in self._ids and not self._is_global(value):
                self._ids[value] = self._code.module.new_id()
                if holder := self._holder_of(self._index.values[value]):
                    holders.append(holder)
                else:
                    values += self._sources(self._index.values[value])

    def pushed_base(self, pointer: int) -> Pushed | None:
        """The push constant that is a pointer's base on every path, if there is one."""
        index, reached = self._index, [pointer]
        found: set[Pushed | None] = set()
        for each in reached:
            if self._is_variable(each) or index.values[each].op == Op.Function:
                unfollowed = each in self._given_parts or each in self._lost
                if unfollowed or (
                    index.values[each].op == Op.Variable and index.values[each].args[3:]
                ):
                    return None
                sources = self._stored[each] + self._linked[each]
            elif index.values[each].op == Op.FunctionParameter:
                sources = self._stored[each]
            elif holder := self._holder_of(index.values[each]):
                sources = [holder]
            elif not (sources := self._sources(index.values[each])):
                found.add(self._as_pushed(index.values[each]))
            reached += [source for source in dict.fromkeys(sources) if source not in reached]
        return found.pop() if len(found) == 1 else None

    def _as_pushed(self, made: Instruction) -> Pushed | None:
        index, (op, args) = self._index, made
        if op != Op.Load or index.storage(args[2]) != StorageClass.PushConstant:
            return None
        root, steps, *_ = index.path(args[2])
        members = [index.number(step.chosen) for step in steps]
        if (
            root.op != Op.Variable
            or None in members
            or not (index.storage(args[1]) or index.width(args[0]) == 64)
        ):
            return None
        return Pushed(root.args[0], root.args[1], args[0], tuple(each or 0 for each in members))

    def _is_global(self, value: int) -> bool:
        op = self._index.values[value].op
        return op in (Op.Variable, Op.Undef) or Op.ConstantTrue <= op <= Op.SpecConstantOp

    def _holder_of(self, made: Instruction) -> int:
        """The variable, parameter or function that a value is taken from, or 0."""
        op, args = made
        if op == Op.Load and self._is_variable(args[2]) and args[2] not in self._lost:
            return args[2]
        return args[1] if op == Op.FunctionParameter else args[2] if op == Op.FunctionCall else 0

    def _sources(self, made: Instruction) -> list[int]:
        """The values whose origin becomes this one's."""
        index, (op, args) = self._index, made
        if op == Op.Phi:
            return args[2::2]
        if op == Op.Select:
            return args[3:5]
        if op in ACCESS_CHAINS and args[3:] and index.is_descriptor_array(args[2]):
            return args[3:4] if self.table_binding(args[2]) is not None else []
        if op in (Op.IAdd, Op.ISub) and index.width(args[0]) == 64:
            left, right = args[2:]
            if self._is_offset(right):
                return [left]
            return [right] if op == Op.IAdd and self._is_offset(left) else []
        if op in _COPIES:
            return args[2:3] if index.type_of(args[2]).op != Op.TypeVector else []
        from_descriptor = op == Op.Load and index.storage(args[2]) == StorageClass.UniformConstant
        if from_descriptor or op in (Op.SampledImage, Op.Image):
            return args[2:3]
        return args[2:3] if op in ACCESS_CHAINS and index.storage(args[2]) not in _LOCAL else []

    def _is_offset(self, value: int) -> bool:
        op, args = self._index.values[value]
        if op in (Op.IAdd, Op.ISub, Op.Bitcast, Op.CopyObject):
            return all(map(self._is_offset, args[2:]))
        return op in _OFFSETS

    # Computing them.

    def of(self, value: int) -> Value:
        if value in self._ids:
            return Value(self._code, self._kind, self._ids[value])
        if self._index.is_descriptor(value) and self.table_binding(value) is None:
            return self._code.vector(0, self._bound_word(value))
        return self._unknown

    def of_index(self, value: int) -> Value:
        """The origin of what an index picks from the table."""
        origin, index = self.of(value), self._index.word(self._index.value(value))
        # Ids that a shader builds from a bare index have no version to compare.
        whole = (origin[1] >> 30).equals(protocol.ID_MARK)
        return self._code.vector(whole.select(origin[0], index), whole.select(origin[1], 0))

    def _bound_word(self, variable: int) -> int:
        index, marks = self._index, self._index.decorations[variable]
        name = index.names.get(variable) or index.names.get(index.pointee(variable).args[0], "")
        descriptor = marks[Decoration.DescriptorSet], marks[Decoration.Binding], name
        if descriptor not in self._bound:
            self._bound.append(descriptor)
        place = self._bound.index(descriptor)
        if place >> protocol.PLACE_BITS:
            return protocol.WORD
        return self.length(variable) << protocol.PLACE_BITS | place

    def before(self, function: int, instruction: Instruction) -> None:
        """Call it for each instruction of a function, before it is written."""
        op, args = instruction
        if op == Op.Store:
            self._put(args[0], args[1])
        elif op == Op.ReturnValue:
            self._put(function, args[0])
        elif op == Op.FunctionCall:
            for argument, parameter in zip(args[3:], self._parameters[args[2]], strict=True):
                if parameter in self._holders and argument in self._linked[parameter]:
                    self._holders[parameter].store(self._holders[argument].load())
                else:
                    self._put(parameter, argument)

    def _put(self, holder: int, value: int) -> None:
        if holder in self._holders:
            self._holders[holder].store(self.of(value))

    def after(self, instruction: Instruction) -> None:
        """Call it after each instruction, and for parameters where the function's code starts."""
        code, (op, args) = self._code, instruction
        if op == Op.FunctionCall:
            for argument, parameter in zip(args[3:], self._parameters[args[2]], strict=True):
                if parameter in self._holders and argument in self._linked[parameter]:
                    self._holders[argument].store(self._holders[parameter].load())
        if (
            len(args) < 2
            or args[1] not in self._ids
            or self._index.values[args[1]] is not instruction
        ):
            return
        if op == Op.Phi:
            pairs = zip(map(self.of, args[2::2]), args[3::2], strict=True)
            code.do(op, self._kind, self._ids[args[1]], *(each for pair in pairs for each in pair))
        else:
            code.do(Op.CopyObject, self._kind, self._ids[args[1]], self._compute(instruction))

    def _compute(self, made: Instruction) -> Value:
        code, index, (op, args) = self._code, self._index, made
        if holder := self._holder_of(made):
            return self._holders[holder].load()
        sources = self._sources(made)
        if op == Op.Select:
            first, second = map(self.of, sources)
            return code.vector(*(index.value(args[2]).select(first[i], second[i]) for i in (0, 1)))
        if op in ACCESS_CHAINS and args[3:] and index.is_descriptor_array(args[2]):
            if sources:
                return self.of_index(args[3])
            return code.vector(index.word(index.value(args[3])), self._bound_word(args[2]))
        if sources:
            return self.of(sources[0])
        own = index.value(self._id_behind(made) or args[1])
        if index.storage(own.id) == StorageClass.PhysicalStorageBuffer:
            return code.op(Op.ConvertPtrToU, code.u64, own).bits_as(self._kind)
        return own.bits_as(self._kind) if index.width(own.type) == 64 else self._unknown

    def _id_behind(self, made: Instruction) -> int:
        """The 64 bits that an index was cut from, as in `uint(id) & DAXA_ID_INDEX_MASK`, or 0."""
        index, masked, value = self._index, False, made.args[1]
        if index.width(made.args[0]) != 32:
            return 0
        while (made := index.values[value]).op in (Op.BitwiseAnd, Op.UConvert, Op.Bitcast):
            if made.op == Op.BitwiseAnd:
                if index.number(made.args[3]) != protocol.INDEX_MASK:
                    break
                masked = True
            value = made.args[2]
        return value if masked and index.width(index.values[value].args[0]) == 64 else 0
