"""Fields declared as `daxa_BufferPtr`: who writes through them, and telling the driver of the rest.

To Slang they are plain pointers, so that they mix with its own and a write still works. The
preprocessed code says which fields they are, and the SPIR-V shows where their values go.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from daxa_core.spirv import (
    ACCESS_CHAINS,
    ATOMICS,
    Decoration,
    Instruction,
    MemoryAccess,
    Module,
    Op,
    StorageClass,
)

MARK = "daxa_read_only"
"""What `daxa_BufferPtr(T)` becomes while the frontend reads declarations."""

_TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|\w+|\S')
_SCOPES = ("struct", "namespace", "cbuffer")
# What Slang adds to the name of a struct, for each layout that it is in.
_DECORATED_NAME = re.compile(
    r"SLANG_ParameterGroup_|(_(natural|std\d+|scalar|c|default|logical))+$"
)
_STEPS = (Op.PtrAccessChain, Op.InBoundsPtrAccessChain)
_NOT_READ_ONLY = ""
_UNKNOWN = Instruction(Op.Nop, [0, 0])  # Stands for a type of some extension.
_PLAIN_LOAD = MemoryAccess.Aligned | MemoryAccess.Nontemporal


class Write(NamedTuple):
    """A write through a field, with its file and line if the module has lines."""

    field: str
    file: str
    line: int


def declared_fields(code: str) -> set[str]:
    """Names such as `Push.source`, with any namespaces in front."""
    fields: set[str] = set()
    scopes: list[str | None] = []  # For each open bracket, its name if it is a named scope.
    statement: list[str] = []
    for token in _TOKEN.findall(code) if MARK in code else ():
        if token == "{":
            names = [statement[n + 1] for n, word in enumerate(statement[:-1]) if word in _SCOPES]
            scopes.append(names[-1] if names else None)
        elif token == "}":
            del scopes[-1:]
        elif token != ";":
            statement.append(token)
            continue
        elif MARK in statement and scopes and all(scopes):
            declarators = " ".join(statement[statement.index(MARK) + 1 :])
            for name in re.findall(r"(?:^|, )(\w+)(?= [\[,=]|$)", declarators):
                fields.add(".".join([*filter(None, scopes), name]))
        statement = []
    return fields


class ReadOnlyPointers:
    """Follows each pointer of a module back to the fields that it may have been loaded from."""

    def __init__(self, module: Module, fields: set[str]) -> None:
        self._module, self._types, self._values = module, module.types(), module.values()
        names = module.names()
        self._fields = {
            (struct, member): f"{_DECORATED_NAME.sub('', names[struct])}.{name}"
            for (struct, member), name in module.member_names().items()
            if not names.get(struct, "_Array_").startswith("_Array_")  # Slang wraps arrays.
        }
        self._read_only = fields
        # For each pointer and each local that holds one: its fields, and where its value goes.
        self._origins: defaultdict[int, set[str]] = defaultdict(set)
        self._targets: defaultdict[int, set[int]] = defaultdict(set)
        self._trace()
        queue = list(self._origins)
        for source in queue:
            for target in self._targets[source]:
                if not self._origins[source] <= self._origins[target]:
                    self._origins[target] |= self._origins[source]
                    queue.append(target)

    def writes(self) -> list[Write]:
        files = {e.args[0]: e.text(1) for e in self._module.declarations if e.op == Op.String}
        found: list[Write] = []
        place = "", 0
        for op, args in self._module.code:
            if op in (Op.Line, Op.Function):
                place = (files[args[0]], args[1]) if op == Op.Line else ("", 0)
            elif op in (Op.Store, Op.CopyMemory) or (op in ATOMICS and op != Op.AtomicLoad):
                pointer = args[2 if op in ATOMICS and op != Op.AtomicStore else 0]
                if self._is_pointer(pointer):
                    fields = sorted(self._origins[pointer] - {_NOT_READ_ONLY})
                    found += (Write(field, *place) for field in fields)
        return found

    def mark_loads(self) -> None:
        """Load through a struct whose one member is `NonWritable`, as GLSL does.

        A driver may then use its scalar cache, and move the load past stores.
        """
        module, code = self._module, list[Instruction]()
        excluded = {_NOT_READ_ONLY, *(write.field for write in self.writes())}
        wrappers: dict[int, int] = {}
        for each in module.code:
            if each.op == Op.Load and self._is_pointer(pointer := each.args[2]):
                origins, mask = self._origins[pointer], sum(each.args[3:4])
                if origins and excluded.isdisjoint(origins) and not mask & ~_PLAIN_LOAD:
                    code += self._reroute(each.args, wrappers)
            code.append(each)
        module.code = code

    def _reroute(self, load: list[int], wrappers: dict[int, int]) -> Iterator[Instruction]:
        module, root = self._module, self._values[load[2]]
        kind, indices = root.args[0], list[int]()
        while root.op in ACCESS_CHAINS and root.op not in _STEPS:
            indices[:0] = root.args[3:]
            root = self._values[root.args[2]]
        pointee = self._types[root.args[0]].args[2]
        if self._has_no_size(pointee):
            return
        if pointee not in wrappers:
            struct = module.declare_type(Op.TypeStruct, pointee)
            module.add(Op.MemberDecorate, struct, 0, Decoration.Offset, 0)
            module.add(Op.MemberDecorate, struct, 0, Decoration.NonWritable)
            storage = StorageClass.PhysicalStorageBuffer
            wrappers[pointee] = module.declare_type(Op.TypePointer, storage, struct)
        first = module.declare_constant(module.declare_type(Op.TypeInt, 32, 1), 0)
        wrapped, load[2] = module.new_id(), module.new_id()
        yield Instruction(Op.Bitcast, [wrappers[pointee], wrapped, root.args[1]])
        yield Instruction(Op.AccessChain, [kind, load[2], wrapped, first, *indices])

    def _has_no_size(self, kind: int) -> bool:
        """Such a type cannot be a member, and a matrix would need its own decorations."""
        op, args = self._types[kind]
        if op == Op.TypeStruct:
            return len(args) == 1 or self._types[args[-1]].op == Op.TypeRuntimeArray
        return op in (Op.TypeRuntimeArray, Op.TypeMatrix, Op.TypeArray, Op.TypeVoid)

    def _is_pointer(self, value: int) -> bool:
        """Whether a value is a device address."""
        op, args = self._type_of(value)
        return op == Op.TypePointer and args[1] == StorageClass.PhysicalStorageBuffer

    def _type_of(self, value: int) -> Instruction:
        return self._types[self._values[value].args[0]] if value in self._values else _UNKNOWN

    def _trace(self) -> None:
        functions = self._module.functions()
        # For a place in memory, or a value taken from one: the field that it is, or is part of.
        parts: dict[int, str] = {}
        function = 0
        for op, args in self._module.code:
            if op == Op.Function:
                function = args[1]
            elif op == Op.ReturnValue:
                self._targets[args[0]].add(function)
            elif op == Op.Store and self._values[args[0]].op == Op.Variable:
                self._targets[args[1]].add(args[0])
            elif op == Op.FunctionCall:
                self._targets[args[2]].add(args[1])
                parameters = (e.args[1] for e in functions[args[2]] if e.op == Op.FunctionParameter)
                for argument, parameter in zip(args[3:], parameters, strict=True):
                    self._targets[argument].add(parameter)
                    if not self._is_pointer(argument):  # The function may assign to it.
                        self._origins[argument].add(_NOT_READ_ONLY)
            elif len(args) > 1 and args[1] in self._values and self._values[args[1]].args is args:
                self._trace_value(op, args, parts)

    def _trace_value(self, op: int, args: list[int], parts: dict[int, str]) -> None:
        result, is_taken = args[1], op in (Op.Load, Op.CompositeExtract)
        field = self._field(op, args, parts) if is_taken or op in ACCESS_CHAINS else ""
        is_pointer = self._is_pointer(result)
        if field and not (is_taken and is_pointer):
            parts[result] = field
        if not is_pointer or op == Op.FunctionParameter:
            return
        is_derived = op in (*ACCESS_CHAINS, Op.CopyObject, Op.Bitcast) and self._is_pointer(args[2])
        if is_derived or (op == Op.Load and self._values[args[2]].op == Op.Variable):
            sources = args[2:3]
        elif op in (Op.Phi, Op.Select):
            sources = args[2::2] if op == Op.Phi else args[3:]
        else:
            sources = []
            self._origins[result].add(field if field in self._read_only else _NOT_READ_ONLY)
        for source in sources:
            self._targets[source].add(result)

    def _field(self, op: int, args: list[int], parts: Mapping[int, str]) -> str:
        """The innermost named member that a load, an access chain or an extraction reaches."""
        field, kind = parts.get(args[2], ""), self._type_of(args[2])
        indices = [] if op == Op.Load else args[4:] if op in _STEPS else args[3:]
        if op in ACCESS_CHAINS:
            kind = self._types.get(kind.args[2], _UNKNOWN)
        for index in indices:
            member = 0
            if kind.op == Op.TypeStruct:
                member = self._values[index].args[2] if op in ACCESS_CHAINS else index
                field = self._fields.get((kind.args[0], member), field)
            kind = self._types.get(kind.args[1 + member], _UNKNOWN)
        return field
