"""Following each push constant through a shader's code, to the accesses that are made with it.

The code is run on origins in place of values: for each value, the offsets of the push constants
that it may come from. Each call is followed with its own arguments, which Vulkan's ban on
recursion allows. A variable holds all that is ever stored in it, and the run is repeated until no
variable changes. So "may" is never missed, and "always" is only claimed where it is certain.
"""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from ..spirv import ACCESS_CHAINS, ATOMICS, Decoration, ImageFormat, Instruction, Op, StorageClass
from .block_fields import BlockField
from .field_use import FieldUse
from .origins import ELSEWHERE, NOTHING, OTHER, Origins, Place, Value, flat, join, nested, part
from .paths import Paths
from .spirv import Reader

_MAX_STEPS = 300_000
_ADDRESS_TABLE_BINDING = 4

_COPIES = frozenset(
    (
        *(Op.CopyObject, Op.CopyLogical, Op.UConvert, Op.SConvert, Op.Bitcast),
        *(Op.ConvertPtrToU, Op.ConvertUToPtr, Op.ImageTexelPointer),
    )
)
# What these make is a distance, and no address.
_OFFSETS = frozenset((Op.Constant, Op.UConvert, Op.SConvert, Op.IMul, Op.ShiftLeftLogical))
_SAMPLES = frozenset(
    (
        *range(Op.ImageSampleImplicitLod, Op.ImageSampleProjDrefExplicitLod + 1),
        *range(Op.ImageSparseSampleImplicitLod, Op.ImageSparseSampleProjDrefExplicitLod + 1),
        *(Op.ImageGather, Op.ImageDrefGather, Op.ImageSparseGather, Op.ImageSparseDrefGather),
        Op.ImageQueryLod,
    )
)
# These have a depth to compare with, or a component, before their mask of image operands.
_WITH_THIRD_OPERAND = frozenset(
    number for name, number in vars(Op).items() if "Dref" in name or name.endswith("Gather")
)
# Of GLSL.std.450: PackDouble2x32 and all that start with Unpack.
_UNPACKS = range(59, 66)
_STORAGE_READS = frozenset((Op.ImageRead, Op.ImageSparseRead))
_IMAGE_READS = _STORAGE_READS | {
    *(Op.ImageFetch, Op.ImageSparseFetch, Op.ImageQuerySizeLod, Op.ImageQuerySize),
    *(Op.ImageQueryLevels, Op.ImageQuerySamples),
}
# Their operands are no values.
_IGNORED = frozenset(
    (Op.Function, Op.FunctionEnd, Op.Line, Op.NoLine, Op.LoopMerge, Op.SelectionMerge, Op.Branch)
)


class _TooLong(Exception):
    """Following every call would take too long."""


@dataclasses.dataclass
class _Call:
    """One call of a function."""

    # The calls that lead here, which tell its variables from those of other calls.
    chain: tuple[int, ...]
    arguments: list[Value | Place]
    values: dict[int, Value | Place] = dataclasses.field(default_factory=dict)
    paths: Paths = dataclasses.field(default_factory=Paths)
    result: Value = NOTHING


def follow_push_constants(reader: Reader, leaves: Mapping[int, BlockField]) -> dict[int, FieldUse]:
    """The use of each single number, pointer and id of the block, by its offset."""
    try:
        return _Flow(reader, leaves).run()
    except (_TooLong, RecursionError):
        return dict.fromkeys(leaves, FieldUse(read=True, may_write=True))


class _Flow:
    def __init__(self, reader: Reader, leaves: Mapping[int, BlockField]) -> None:
        module, self._types = reader.module, reader.types
        self._entry, self._functions = reader.entry.function, reader.functions
        self._made = module.values()
        imports = (each for each in module.declarations if each.op == Op.ExtInstImport)
        self._notes = {each.args[0] for each in imports if each.text(1).startswith("NonSemantic.")}
        self._leaves = leaves
        self._pointers = {offset for offset, leaf in leaves.items() if leaf.kind == "pointer"}
        self._ids = {offset for offset, leaf in leaves.items() if leaf.id_type}
        addresses = {offset for offset, leaf in leaves.items() if leaf.type_name[1:] == "64"}
        # Only these are followed through arithmetic. Of the others it is enough that they are read.
        self._references = frozenset(self._pointers | self._ids | addresses)
        self._steps = 0
        self._changed = True
        push, block = reader.variables[StorageClass.PushConstant][0]
        # What each variable and each phi may hold, by the chain of calls and its id.
        self._cells: dict[Any, Value] = {push: self._pushed(block, 0, {})}
        self._globals: dict[int, Place] = {
            variable: Place(variable, ())
            for _, variable, storage, *_ in module.find(Op.Variable)
            if variable == push or storage == StorageClass.Private
        }
        for variable in self._globals:
            self._start_variable(variable, self._made[variable].args)
        # For each attribute of `FieldUse`, the offsets that have it; and each one's image types.
        self._found: defaultdict[str, set[int]] = defaultdict(set)
        self._images: defaultdict[int, set[str]] = defaultdict(set)

    def run(self) -> dict[int, FieldUse]:
        while self._changed:
            self._changed = False
            self._found["always"] = self._call(self._entry, _Call((), [])).paths.on_every_path()
        return {
            offset: FieldUse(
                images=frozenset(self._images[offset]),
                **{name: offset in offsets for name, offsets in self._found.items()},
            )
            for offset in self._leaves
        }

    def _pushed(self, kind: int, offset: int, marks: dict[int, int]) -> Value:
        types = self._types
        op, args = types.declared[kind]
        parts: list[Value] = []
        if op == Op.TypeStruct:
            for index, member in enumerate(args[1:]):
                own = types.member_decorations[kind, index]
                parts.append(self._pushed(member, offset + own.get(Decoration.Offset, 0), own))
        elif op in (Op.TypeArray, Op.TypeVector):
            stride = types.decorations[kind].get(Decoration.ArrayStride) or types.size(args[1])
            length = types.constant(args[2]) if op == Op.TypeArray else args[2]
            self._step(length)
            parts = [self._pushed(args[1], offset + i * stride, marks) for i in range(length)]
        else:
            end = offset + types.size(kind, marks)
            return frozenset(each for each in range(offset, end) if each in self._leaves)
        return {None: NOTHING, **dict(enumerate(parts))}

    def _step(self, count: int) -> None:
        self._steps += count
        if self._steps > _MAX_STEPS:
            raise _TooLong

    def _call(self, function: int, call: _Call) -> _Call:
        code = self._functions[function]
        self._step(len(code))
        for instruction in code:
            call.paths.note(instruction)
            if instruction.op not in _IGNORED:
                self._run(call, instruction)
        # A phi may take a value that comes later in the code.
        for op, args in code:
            if op == Op.Phi:
                for each in args[2::2]:
                    self._put(Place((call.chain, args[1]), ()), self._value(call, each))
        return call

    def _run(self, call: _Call, instruction: Instruction) -> None:
        op, args = instruction
        if len(args) > 1 and self._made.get(args[1]) is instruction:
            call.values[args[1]] = self._result(call, op, args)
        elif op == Op.Store:
            self._store(call, args[0], self._value(call, args[1]))
        elif op == Op.CopyMemory:
            self._store(call, args[0], self._load(call, args[1]))
        elif op == Op.AtomicStore:
            self._store(call, args[0], self._value(call, args[3]))
        elif op == Op.ImageWrite:
            self._use_image(call, args[0], op)
            self._consume(call, args[1:3])
        elif op == Op.ReturnValue:
            call.result = join(call.result, self._value(call, args[0]))
        elif op in (Op.BranchConditional, Op.Switch):
            self._consume(call, args[:1])
        elif op != Op.Label:
            self._consume(call, args)

    def _result(self, call: _Call, op: int, args: list[int]) -> Value | Place:
        kind, result, *operands = args
        if op == Op.Load:
            return self._load(call, operands[0])
        if op in ACCESS_CHAINS:
            return self._step_into(call, operands[0], operands[1:])
        if op == Op.Variable:
            return self._start_variable((call.chain, result), args)
        if op == Op.Phi:
            return self._cells.get((call.chain, result), NOTHING)
        if op == Op.FunctionParameter:
            return call.arguments.pop(0)
        if op == Op.FunctionCall:
            given = [self._operand(call, each) for each in operands[1:]]
            inner = self._call(operands[0], _Call((*call.chain, result), given))
            call.paths.note_call(inner.paths)
            return inner.result
        if op == Op.ExtInst:
            if operands[0] in self._notes:
                return ELSEWHERE
            if operands[1] in _UNPACKS:
                self._found["reinterpreted"] |= flat(self._value(call, operands[-1]))
            return self._consume(call, operands[2:])
        if op in _SAMPLES or op in _IMAGE_READS:
            self._use_image(call, operands[0], op)
            mask = 3 if op in _WITH_THIRD_OPERAND else 2
            self._consume(call, operands[1:mask] + operands[mask + 1 :])
            return ELSEWHERE
        if op in ATOMICS or op in (Op.ArrayLength, Op.CooperativeMatrixLoadKHR):
            self._access(call, operands[0], op in ATOMICS and op != Op.AtomicLoad)
            self._found["may_write"] |= flat(self._consume(call, operands[3:]))
            return ELSEWHERE
        return self._computed(call, op, kind, operands)

    def _computed(self, call: _Call, op: int, kind: int, operands: list[int]) -> Value | Place:
        if op in _COPIES:
            copied = self._operand(call, operands[0])
            if op == Op.ImageTexelPointer:
                self._note_image(flat(copied), self._types.pointee(self._type_of(operands[0])), op)
                self._consume(call, operands[1:])
            if op == Op.Bitcast and self._number(kind) != self._number(self._type_of(operands[0])):
                self._found["reinterpreted"] |= flat(copied)
            return flat(copied) if op == Op.Bitcast and isinstance(copied, dict) else copied
        made = self._types.declared[kind]
        # A vector may be built of shorter ones, and then its operands are not its parts.
        joins_vectors = made.op == Op.TypeVector and made.args[2] != len(operands)
        if op in (Op.SampledImage, Op.CompositeConstruct) and not joins_vectors:
            return {None: NOTHING, **{i: self._value(call, x) for i, x in enumerate(operands)}}
        if op in (Op.CompositeExtract, Op.Image):
            return part(self._value(call, operands[0]), operands[1:] or [0])
        if op == Op.CompositeInsert:
            inserted = nested(self._value(call, operands[0]), operands[2:])
            return join(self._value(call, operands[1]), inserted)
        if op == Op.VectorShuffle:
            both = [self._value(call, each) for each in operands[:2]]
            length = self._types.declared[self._type_of(operands[0])].args[2]
            picked = (part(both[i >= length], [i - length * (i >= length)]) for i in operands[2:])
            return {None: NOTHING, **dict(enumerate(picked))}
        if op == Op.Select:
            self._consume(call, operands[:1])
            return join(self._value(call, operands[1]), self._value(call, operands[2]))
        mixed = self._consume(call, operands)
        if op in (Op.IAdd, Op.ISub, Op.BitwiseAnd):
            return self._moved(call, op, operands) or mixed
        return mixed

    def _moved(self, call: _Call, op: int, operands: list[int]) -> Origins | None:
        """The origins of an address that is given an offset, or of an id that is masked."""
        first, second = (flat(self._value(call, each)) for each in operands)
        choices = (first, second, operands[1]), (second, first, operands[0])
        for base, other, offset in choices[: 1 if op == Op.ISub else 2]:
            if op != Op.BitwiseAnd and base & self._ids:
                continue
            if base <= self._pointers and base:
                return base | other & self._pointers
            if base <= self._references and not other & self._references:
                # Of two plain numbers that are added, either may be the address.
                either = op == Op.IAdd and self._made[offset].op not in _OFFSETS
                return None if either else base
        return None

    def _operand(self, call: _Call, identifier: int) -> Value | Place:
        found = call.values.get(identifier)
        return self._globals.get(identifier, ELSEWHERE) if found is None else found

    def _value(self, call: _Call, identifier: int) -> Value:
        found = self._operand(call, identifier)
        return ELSEWHERE if isinstance(found, Place) else found

    def _type_of(self, identifier: int) -> int:
        return self._made[identifier].args[0]

    def _number(self, kind: int) -> tuple[bool, int]:
        """Whether a type's numbers are floats, and their size."""
        op, args = self._types.declared[kind]
        return (
            self._number(args[1])
            if op == Op.TypeVector
            else (op == Op.TypeFloat, self._types.size(kind))
        )

    def _storage(self, identifier: int) -> int | None:
        """The storage class, if the value is a pointer."""
        op, args = self._types.declared[self._type_of(identifier)]
        return args[1] if op == Op.TypePointer else None

    def _consume(self, call: _Call, operands: Iterable[int]) -> Origins:
        """Note that an instruction with no rule of its own has these operands."""
        found: set[int] = set()
        for each in operands:
            value = self._operand(call, each)
            if isinstance(value, Place):
                # It may read the variable, hand it to another shader, and write it.
                self._found["may_write"] |= (held := flat(self._get(value)))
                self._put(value, ELSEWHERE)
                found |= held
            elif value is not ELSEWHERE:
                found |= flat(value)
                if self._storage(each) is not None:
                    self._found["may_write"] |= flat(value)
        self._found["read"] |= found
        followed = self._references & found
        return followed | ELSEWHERE if followed else ELSEWHERE

    def _start_variable(self, cell: Any, args: list[int]) -> Place:
        if len(args) > 3:
            self._put(Place(cell, ()), ELSEWHERE)
        return Place(cell, ())

    def _get(self, place: Place) -> Value:
        return part(self._cells.get(place.cell, NOTHING), place.path)

    def _put(self, place: Place, value: Value) -> None:
        before = self._cells.get(place.cell, NOTHING)
        self._cells[place.cell] = after = join(before, nested(value, place.path))
        self._changed |= after != before

    def _step_into(self, call: _Call, base: int, indices: list[int]) -> Value | Place:
        start = self._operand(call, base)
        ids = self._consume(call, indices) & self._ids
        binding = self._types.decorations[base].get(Decoration.Binding)
        if binding is not None and indices:
            if self._types.unwrap(self._types.pointee(self._type_of(base)))[1]:
                return flat(self._value(call, indices[0]))
            if binding == _ADDRESS_TABLE_BINDING and ids:
                # The address of a buffer id. As a place, so that loading it is no access.
                address = Place((call.chain, base, *indices), ())
                self._put(address, flat(self._value(call, indices[-1])))
                return address
        # What an id looks up in a table of the user's own may be its address.
        self._found["may_write"] |= ids
        if isinstance(start, Place):
            return Place(start.cell, (*start.path, *map(self._types.constants.get, indices)))
        return start

    def _load(self, call: _Call, pointer: int) -> Value:
        found = self._operand(call, pointer)
        if isinstance(found, Place):
            return self._get(found)
        if self._storage(pointer) == StorageClass.UniformConstant:
            return found
        self._access(call, pointer, False)
        return ELSEWHERE

    def _store(self, call: _Call, pointer: int, value: Value) -> None:
        found = self._operand(call, pointer)
        if isinstance(found, Place):
            return self._put(found, value)
        self._access(call, pointer, True)
        self._found["read"] |= flat(value)
        self._found["may_write"] |= flat(value) & self._references

    def _access(self, call: _Call, pointer: int, writes: bool) -> None:
        origins = flat(self._value(call, pointer))
        if self._storage(pointer) == StorageClass.PhysicalStorageBuffer:
            self._found["as_address"] |= origins
        self._reach(call, origins, writes)

    def _reach(self, call: _Call, origins: Origins, writes: bool) -> None:
        for name in ("read", "accessed", "may_write")[: 3 if writes else 2]:
            self._found[name] |= origins
        if len(origins) == 1 and OTHER not in origins:
            call.paths.mark(origins)

    def _use_image(self, call: _Call, image: int, op: int) -> None:
        value, kind = self._value(call, image), self._type_of(image)
        if op in _SAMPLES:
            self._reach(call, flat(part(value, [1])), False)
            value, kind = part(value, [0]), self._types.declared[kind].args[1]
        self._reach(call, flat(value), op == Op.ImageWrite)
        self._note_image(flat(value), kind, op)

    def _note_image(self, origins: Origins, kind: int, op: int) -> None:
        image = self._types.image(kind)
        name = self._types.describe_image(image, "image" if image.is_storage else "texture")
        for offset in origins:
            self._images[offset].add(name)
        if op in _STORAGE_READS and image.is_storage and image.format == ImageFormat.Unknown:
            self._found["reads_without_format"] |= origins
