"""Which values a value may be made from, through variables, branches and calls."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from daxa_core.spirv import ACCESS_CHAINS, Instruction, Op, StorageClass

from .index import Index

_COPIES = (Op.CopyObject, Op.Bitcast, Op.ConvertUToPtr, Op.ConvertPtrToU)
_OFFSETS = (Op.IMul, Op.ShiftLeftLogical, Op.UConvert, Op.SConvert, Op.SNegate, Op.Constant)
_LOCAL = (StorageClass.Function, StorageClass.Private)


class Pushed(NamedTuple):
    """An address among the push constants: their variable, the way to it, and its byte."""

    block: int
    kind: int
    members: tuple[int, ...]
    offset: int


class Flow:
    """A holder is a variable, a parameter, or a function, which holds its result.

    Attributes:
        parameters: Those of each function.
        stored: For each holder, the values that are put there.
        linked: For each holder, those that it is copied to or from when it is passed to a function.
    """

    def __init__(self, index: Index, functions: Mapping[int, list[Instruction]]) -> None:
        self._index, self._functions = index, functions
        self.parameters = {
            id: [args[1] for op, args in body if op == Op.FunctionParameter]
            for id, body in functions.items()
        }
        self.stored: defaultdict[int, list[int]] = defaultdict(list)
        self.linked: defaultdict[int, list[int]] = defaultdict(list)
        # Variables that are written in a way that is not followed.
        self._lost: set[int] = set()
        # Parameters that may be given a part of a variable.
        self._given_parts: set[int] = set()
        for id, body in functions.items():
            for op, args in body:
                self._note(id, op, args)

    def _note(self, function: int, op: int, args: list[int]) -> None:
        if op == Op.Store:
            self.stored[args[0]].append(args[1])
        elif op == Op.ReturnValue:
            self.stored[function].append(args[0])
        elif op == Op.CopyMemory:
            self._lost.add(args[0])
        elif op == Op.FunctionCall:
            for argument, parameter in zip(args[3:], self.parameters[args[2]], strict=True):
                if self._is_variable(parameter) and self._is_variable(argument):
                    self.linked[parameter].append(argument)
                    self.linked[argument].append(parameter)
                elif not self._is_variable(parameter):
                    self.stored[parameter].append(argument)
                else:
                    self._given_parts.add(parameter)

    def _is_variable(self, id: int) -> bool:
        declared = self._index.values[id].op in (Op.Variable, Op.FunctionParameter)
        return declared and self._index.storage(id) in _LOCAL

    def holder_of(self, made: Instruction) -> int:
        """The holder that a value is taken from, or 0."""
        op, args = made
        if op == Op.Load and self._is_variable(args[2]) and args[2] not in self._lost:
            return args[2]
        return args[1] if op == Op.FunctionParameter else args[2] if op == Op.FunctionCall else 0

    def sources(self, made: Instruction) -> list[int]:
        """The values whose origin may become this one's."""
        index, (op, args) = self._index, made
        if op == Op.Phi:
            return args[2::2]
        if op == Op.Select:
            return args[3:5]
        if op in ACCESS_CHAINS and args[3:] and index.is_descriptor_array(args[2]):
            return args[3:4] if index.table_binding(args[2]) is not None else []
        if op in (Op.IAdd, Op.ISub) and index.width(args[0]) == 64:
            if op == Op.ISub and self._is_offset(args[2]):
                return []
            return [each for each in args[2:] if not self._is_offset(each)]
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

    def _ancestry(self, value: int) -> Iterator[tuple[Instruction, bool]]:
        """What makes a value and all its sources, and for each whether the trail ends there."""
        reached, seen = [value], {value}
        for each in reached:
            made = self._index.values[each]
            if made.op in (Op.Variable, Op.FunctionParameter, Op.Function):
                sources = self.stored[each] + self.linked[each]
                has_first = made.op == Op.Variable and len(made.args) > 3
                yield made, has_first or each in self._given_parts or each in self._lost
            else:
                sources = [holder] if (holder := self.holder_of(made)) else self.sources(made)
                yield made, not sources
            reached += [source for source in dict.fromkeys(sources) if source not in seen]
            seen.update(sources)

    def pushed_base(self, pointer: int) -> Pushed | None:
        """The push constant that is a pointer's base on every path, if there is one."""
        found = {self._as_pushed(made) for made, is_last in self._ancestry(pointer) if is_last}
        return found.pop() if len(found) == 1 else None

    def base_name(self, pointer: int) -> str:
        """The name of the field that a pointer's base is read from, if there is only one."""
        ends = (made for made, is_last in self._ancestry(pointer) if is_last)
        names = {self._index.path(args[2]).name if op == Op.Load else "" for op, args in ends}
        return names.pop() if len(names) == 1 else ""

    def _as_pushed(self, made: Instruction) -> Pushed | None:
        index, (op, args) = self._index, made
        if op != Op.Load or index.storage(args[2]) != StorageClass.PushConstant:
            return None
        root, steps, *_ = index.path(args[2])
        members = [index.number(step.chosen) for step in steps]
        if root.op != Op.Variable or None in members or not index.may_be_address(args[1]):
            return None
        numbers = tuple(each or 0 for each in members)
        offset = sum(
            index.offset(container, number)
            if container.op == Op.TypeStruct
            else number * index.stride(container, marks)
            for (container, _, marks), number in zip(steps, numbers, strict=True)
        )
        return Pushed(root.args[1], args[0], numbers, offset)

    # Structs and arrays of the shader's own.

    def _is_part(self, pointer: int) -> bool:
        return self._index.storage(pointer) in _LOCAL and not self._is_variable(pointer)

    def takes_from_part(self, made: Instruction) -> bool:
        op, args = made
        return op == Op.CompositeExtract or (op == Op.Load and self._is_part(args[2]))

    def put_in_parts(self, instruction: Instruction) -> list[int]:
        op, args = instruction
        if op == Op.Store:
            return args[1:2] if self._is_part(args[0]) else []
        return {Op.CompositeConstruct: args[2:], Op.CompositeInsert: args[2:3]}.get(op, [])

    @functools.cached_property
    def moved_in_parts(self) -> list[int]:
        """The addresses that are put in a part, and may have been moved from their base."""
        code = (each for body in self._functions.values() for each in body)
        put = dict.fromkeys(value for each in code for value in self.put_in_parts(each))
        return [
            value
            for value in filter(self._index.may_be_address, put)
            if any(
                made.op in (Op.IAdd, Op.ISub, *ACCESS_CHAINS) for made, _ in self._ancestry(value)
            )
        ]
