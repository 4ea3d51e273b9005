"""Carrying beside a value where it came from, through variables, branches and calls.

An origin is two words:

- of a pointer or an address: the base pointer, before any index was added;
- of an index into the table: the whole id that it was cut from;
- of an image, a sampler or a pointer into a buffer's descriptor: that id, or else the index and 0.
  If it is bound, then the element, and the array's length above its place in `Rewritten.bound`.

All ones means that it is not known. Shaders cannot recurse, so the origin of a variable, a
parameter or a function's result is simply kept in a private variable. An address that is put in a
struct or an array is kept with its origin, and known by its value when it is taken out.
"""

from __future__ import annotations

from collections.abc import Mapping

from daxa_core.spirv import ACCESS_CHAINS, Decoration, Instruction, Op, StorageClass

from .. import _protocol as protocol
from .builder import Builder, Value
from .flow import Flow
from .index import Index

# What these compute is no base: it may be an offset, or half of an address.
_ARITHMETIC = frozenset(
    (
        *(Op.UConvert, Op.SConvert, Op.ConvertFToU, Op.ConvertFToS),
        *range(Op.SNegate, Op.SMod + 1),
        *range(Op.ShiftRightLogical, Op.Not + 1),
    )
)
_MOST_ELEMENTS = (1 << 30 - protocol.PLACE_BITS) - 1
# Each address that is taken from a struct is compared with all that are kept.
_MOST_KEPT_ADDRESSES = 16


class Origins:
    """First `want` each value whose origin a check needs. Then have it follow all the code.

    Args:
        lengths: The length of each array of descriptors, by (set, binding).
        bound: The descriptors outside the table, to which it adds.
    """

    def __init__(
        self,
        code: Builder,
        index: Index,
        flow: Flow,
        lengths: Mapping[tuple[int, int], int],
        bound: list[tuple[int, int, str]],
    ) -> None:
        self._code, self._index, self._flow = code, index, flow
        self._lengths, self._bound = lengths, bound
        self._kind = code.vector_type(2)
        self._unknown = code.vector(protocol.WORD, protocol.WORD)
        # The id of each wanted value's origin, which is defined where the value is.
        self._ids: dict[int, int] = {}
        # The private variable for each wanted variable, parameter and function.
        self._holders: dict[int, Value] = {}
        # For each address that is put in a struct or an array: its last value and origin.
        self._kept: dict[int, Value] = {}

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
                    values += self._flow.stored[holder]
                    holders += self._flow.linked[holder]
            elif (value := values.pop()) not in self._ids and not self._is_global(value):
                self._ids[value] = self._code.module.new_id()
                made = self._index.values[value]
                if holder := self._flow.holder_of(made):
                    holders.append(holder)
                elif self._flow.takes_from_part(made) and self._index.may_be_address(value):
                    values += self._keep_addresses()
                else:
                    values += self._flow.sources(made)

    def _keep_addresses(self) -> list[int]:
        if not self._kept:
            first = self._code.vector(*[protocol.WORD] * 4)
            for value in self._flow.moved_in_parts[:_MOST_KEPT_ADDRESSES]:
                self._kept[value] = self._code.variable(StorageClass.Private, first.type, first)
        return list(self._kept)

    def _is_global(self, value: int) -> bool:
        op = self._index.values[value].op
        return op in (Op.Variable, Op.Undef) or Op.ConstantTrue <= op <= Op.SpecConstantOp

    # Computing them.

    def of(self, value: int) -> Value:
        if value in self._ids:
            return Value(self._code, self._kind, self._ids[value])
        if self._index.is_descriptor(value) and self._index.table_binding(value) is None:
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
        for value in self._flow.put_in_parts(instruction) if self._kept else ():
            if kept := self._kept.get(value):
                halves = self._halves(value), self.of(value)
                kept.store(self._code.op(Op.CompositeConstruct, self._code.vector_type(4), *halves))
        if op == Op.Store:
            self._put(args[0], args[1])
        elif op == Op.ReturnValue:
            self._put(function, args[0])
        elif op == Op.FunctionCall:
            for argument, parameter in zip(args[3:], self._flow.parameters[args[2]], strict=True):
                if parameter in self._holders and argument in self._flow.linked[parameter]:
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
            for argument, parameter in zip(args[3:], self._flow.parameters[args[2]], strict=True):
                if parameter in self._holders and argument in self._flow.linked[parameter]:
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
        if holder := self._flow.holder_of(made):
            return self._holders[holder].load()
        sources = self._flow.sources(made)
        if op == Op.Select:
            return self._either(index.value(args[2]), *map(self.of, sources))
        if op in (Op.IAdd, Op.ISub) and len(sources) == 2:
            return self._of_larger_term(made)
        if op in ACCESS_CHAINS and args[3:] and index.is_descriptor_array(args[2]):
            if sources:
                return self.of_index(args[3])
            return code.vector(index.word(index.value(args[3])), self._bound_word(args[2]))
        if sources and op == Op.ConvertUToPtr:
            origin = self.of(sources[0])
            is_unknown = (origin[0] & origin[1]).equals(protocol.WORD)
            return self._either(is_unknown, self._halves(args[1]), origin)
        if sources:
            return self.of(sources[0])
        if id := self._id_behind(made):
            return self._halves(id)
        if op in _ARITHMETIC or not index.may_be_address(args[1]):
            return self._unknown
        origin = own = self._halves(args[1])
        for variable in self._kept.values() if self._flow.takes_from_part(made) else ():
            kept = variable.load()
            same = kept[0].equals(own[0]) & kept[1].equals(own[1])
            origin = self._either(same, code.vector(kept[2], kept[3]), origin)
        return origin

    def _halves(self, address: int) -> Value:
        return self._code.address(self._index.value(address)).bits_as(self._kind)

    def _either(self, condition: Value, first: Value, second: Value) -> Value:
        return self._code.vector(*(condition.select(first[i], second[i]) for i in (0, 1)))

    def _of_larger_term(self, made: Instruction) -> Value:
        """Where either term may be the address, it is the one that is farther from zero."""
        code, (op, args) = self._code, made

        def distance(id: int) -> Value:
            number = self._index.value(id).bits_as(code.u64)
            return number.at_most(code.constant(0, code.u64) - number)

        result, left, right = args[1:]
        if op == Op.ISub:
            # Two addresses give a small difference, which has no base.
            return self._either(distance(right) < distance(result), self.of(left), self._unknown)
        return self._either(distance(right) < distance(left), self.of(left), self.of(right))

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
