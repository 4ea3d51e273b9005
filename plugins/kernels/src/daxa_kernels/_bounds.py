"""Rewriting a compute shader, so that it runs a number of threads and not of workgroups.

A new entry point calls the old one only for the invocations below `threads`. Where a launch is cut
into several dispatches, it also gives the shader the built-ins of the whole launch.
"""

from __future__ import annotations

from collections.abc import Sequence

from daxa_core import CompiledShader
from daxa_core.spirv import (
    ACCESS_CHAINS,
    BuiltIn,
    Decoration,
    ExecutionModel,
    Instruction,
    Module,
    Op,
    StorageClass,
    string_words,
)

Vector = tuple[int, ...]
# From one added push constant to the next, which suits every layout of a block.
VECTOR_STRIDE = 16
_VECTOR_NAMES = ("daxa_threads", "daxa_first_group", "daxa_groups")
# From this version on, an entry point lists all of its variables, not only inputs and outputs.
_LISTS_ALL_VARIABLES = 0x10400

_SUBGROUP_OPS = frozenset(
    (
        *range(Op.GroupNonUniformElect, 367),  # to GroupNonUniformQuadSwap
        *range(261, 272),  # GroupAll to GroupSMax
        *(4421, 4422, *range(4428, 4433)),  # the Subgroup...KHR of older extensions, and rotation
        *range(Op.CooperativeMatrixLoadKHR, 4460),  # to CooperativeMatrixMulAddKHR
        *(5110, 5111, 5296),  # quad control, and partitions
    )
)
# In a compute shader, a derivative compares the invocations of a quad.
_DERIVATIVE_CAPABILITIES = frozenset((5288, 5350))


def cooperation(spirv: bytes) -> str:
    """What makes the invocations of a workgroup depend on each other, or nothing."""
    module = Module(spirv)
    ops = {each.op for each in module.code}
    if Op.ControlBarrier in ops:
        return "a barrier"
    if ops & _SUBGROUP_OPS or module.capabilities() & _DERIVATIVE_CAPABILITIES:
        return "subgroup operations"
    return ""


def with_pushed_bounds(shader: CompiledShader, offset: int, count: int) -> bytes | None:
    """The shader, with `count` vectors in its push constant from `offset` on.

    One vector is the number of threads. Three are that, the first workgroup of this dispatch, and
    the number of workgroups in all. The result is None if the push constant cannot grow.
    """
    rewrite = _Rewrite(shader)
    vectors = rewrite.grow_push_constant(offset, count)
    return None if vectors is None else rewrite.finish(vectors)


def with_fixed_bounds(shader: CompiledShader, vectors: Sequence[Vector]) -> bytes:
    """The shader, with the same vectors as constants."""
    rewrite = _Rewrite(shader)
    return rewrite.finish([rewrite.constant(each) for each in vectors])


class _Rewrite:
    """A module on its way to a new entry point, whose first instructions collect in `_start`."""

    def __init__(self, shader: CompiledShader) -> None:
        self._module = module = Module(shader.spirv)
        self._local_size = shader.reflect().local_size
        compute = (e for e in module.entry_points() if e.model == ExecutionModel.GLCompute)
        self._entry = next(each for each in compute if each.name == shader.entry_point)
        self._start: list[Instruction] = []
        self._uint = module.declare_type(Op.TypeInt, 32, 0)
        self._uvec3 = module.declare_type(Op.TypeVector, self._uint, 3)

    def constant(self, vector: Vector) -> int:
        parts = [self._module.declare_constant(self._uint, each) for each in vector]
        return self._module.declare_constant(self._uvec3, *parts, op=Op.ConstantComposite)

    def grow_push_constant(self, offset: int, count: int) -> list[int] | None:
        """Give the push constant a longer copy of its type, and load the new members."""
        module = self._module
        variables = [
            args
            for args in module.find(Op.Variable)
            if args[2] == StorageClass.PushConstant
            and (module.version < _LISTS_ALL_VARIABLES or args[1] in self._entry.interface)
        ]
        if len(variables) != 1 or self._is_passed_on(variables[0][1]):
            return None
        (variable,) = variables
        old = self._pointee(variable[0])
        members = module.types()[old].args[1:]
        new = module.declare_type(Op.TypeStruct, *members, *[self._uvec3] * count)
        for op, args in list(module.declarations):
            if op in (Op.Name, Op.MemberName, Op.Decorate, Op.MemberDecorate) and args[0] == old:
                module.add(op, new, *args[1:])
        variable[0] = self._pointer(StorageClass.PushConstant, new)
        self._rebuild_whole_loads(variable[1], new, members)
        vectors = []
        for index, name in enumerate(_VECTOR_NAMES[:count]):
            member, place = len(members) + index, offset + index * VECTOR_STRIDE
            module.add(Op.MemberName, new, member, *string_words(name))
            module.add(Op.MemberDecorate, new, member, Decoration.Offset, place)
            kind = self._pointer(StorageClass.PushConstant, self._uvec3)
            chain = variable[1], module.declare_constant(self._uint, member)
            vectors.append(
                self._emit(Op.Load, self._uvec3, self._emit(Op.AccessChain, kind, *chain))
            )
        return vectors

    def _is_passed_on(self, variable: int) -> bool:
        """Whether something needs the variable's very type, other than a load."""
        for op, args in self._module.code:
            copies = op in (Op.CopyObject, Op.FunctionCall) or (
                op in ACCESS_CHAINS and not args[3:]
            )
            if (copies and variable in args[2:]) or (op == Op.CopyMemory and variable == args[1]):
                return True
        return False

    def _rebuild_whole_loads(self, variable: int, new: int, members: list[int]) -> None:
        """Where the whole block was loaded, put a value of the old type together."""
        module, code = self._module, []
        for each in module.code:
            if each.op != Op.Load or each.args[2] != variable:
                code.append(each)
                continue
            whole, parts = module.new_id(), [module.new_id() for _ in members]
            code.append(Instruction(Op.Load, [new, whole, variable]))
            for index, (kind, part) in enumerate(zip(members, parts, strict=True)):
                code.append(Instruction(Op.CompositeExtract, [kind, part, whole, index]))
            code.append(Instruction(Op.CompositeConstruct, [*each.args[:2], *parts]))
        module.code = code

    def finish(self, vectors: list[int]) -> bytes:
        threads, *cut = vectors
        invocation = self._load(self._built_in(BuiltIn.GlobalInvocationId))
        if cut:
            first_group, groups = cut
            first = self._emit(Op.IMul, self._uvec3, first_group, self.constant(self._local_size))
            invocation = self._emit(Op.IAdd, self._uvec3, invocation, first)
            group = self._load(self._built_in(BuiltIn.WorkgroupId))
            group = self._emit(Op.IAdd, self._uvec3, group, first_group)
            # The debug plugin reports the variable of this name as the invocation.
            self._replace(BuiltIn.GlobalInvocationId, invocation, "daxa_invocation")
            self._replace(BuiltIn.WorkgroupId, group, "daxa_workgroup")
            self._replace(BuiltIn.NumWorkgroups, groups, "daxa_workgroups")
        boolean = self._module.declare_type(Op.TypeBool)
        three = self._module.declare_type(Op.TypeVector, boolean, 3)
        below = self._emit(Op.ULessThan, three, invocation, threads)
        self._enter_at(self._add_function(self._emit(Op.All, boolean, below)))
        return bytes(self._module)

    def _add_function(self, condition: int) -> int:
        """Add `void function() { ...; if (condition) main(); }`."""
        module = self._module
        void = module.declare_type(Op.TypeVoid)
        function, start, inside, end, call = (module.new_id() for _ in range(5))
        module.code += [
            Instruction(
                Op.Function, [void, function, 0, module.declare_type(Op.TypeFunction, void)]
            ),
            Instruction(Op.Label, [start]),
            *self._start,
            Instruction(Op.SelectionMerge, [end, 0]),
            Instruction(Op.BranchConditional, [condition, inside, end]),
            Instruction(Op.Label, [inside]),
            Instruction(Op.FunctionCall, [void, call, self._entry.function]),
            Instruction(Op.Branch, [end]),
            Instruction(Op.Label, [end]),
            Instruction(Op.Return, []),
            Instruction(Op.FunctionEnd, []),
        ]
        return function

    def _enter_at(self, function: int) -> None:
        """Make `function` the only entry point, with the old one's name and modes."""
        module, entry = self._module, self._entry
        modes = Op.ExecutionMode, Op.ExecutionModeId
        old = module.declarations
        module.declarations = [each for each in old if each.op not in (Op.EntryPoint, *modes)]
        for op, args in old:
            if op in modes and args[0] == entry.function:
                module.add(op, function, *args[1:])
        module.add(
            Op.EntryPoint, entry.model, function, *string_words(entry.name), *entry.interface
        )

    def _built_in(self, built_in: int) -> list[int]:
        """The declaration of a built-in's variable, which is added if the shader has none."""
        module = self._module
        decorations = module.decorations()
        for args in module.find(Op.Variable):
            is_used = args[1] in self._entry.interface
            if is_used and decorations[args[1]].get(Decoration.BuiltIn) == built_in:
                return args
        variable = self._add_variable(StorageClass.Input, self._uvec3)
        module.add(Op.Decorate, variable[1], Decoration.BuiltIn, built_in)
        return variable

    def _replace(self, built_in: int, value: int, name: str) -> None:
        """Have the shader read `value`, from a private variable, in place of a built-in."""
        module = self._module
        pointer, old, *_ = self._built_in(built_in)
        kind = self._pointee(pointer)
        new = self._add_variable(StorageClass.Private, kind)[1]
        module.add(Op.Name, new, *string_words(name))
        if kind != self._uvec3:
            value = self._emit(Op.Bitcast, kind, value)
        self._start.append(Instruction(Op.Store, [new, value]))
        moved = {old: new}
        for op, args in module.code:
            makes_pointer = op in ACCESS_CHAINS or op == Op.CopyObject
            place = 1 if op == Op.CopyMemory else 2 if op == Op.Load or makes_pointer else None
            if place is not None and args[place] in moved:
                args[place] = moved[args[place]]
                if makes_pointer:
                    args[0] = self._pointer(StorageClass.Private, self._pointee(args[0]))
                    moved[args[1]] = args[1]

    def _add_variable(self, storage: int, kind: int) -> list[int]:
        variable = [self._pointer(storage, kind), self._module.new_id(), storage]
        self._module.add(Op.Variable, *variable)
        if storage == StorageClass.Input or self._module.version >= _LISTS_ALL_VARIABLES:
            self._entry.interface.append(variable[1])
        return variable

    def _load(self, variable: list[int]) -> int:
        return self._emit(Op.Load, self._pointee(variable[0]), variable[1])

    def _emit(self, op: int, kind: int, *operands: int) -> int:
        self._start.append(Instruction(op, [kind, result := self._module.new_id(), *operands]))
        return result

    def _pointer(self, storage: int, kind: int) -> int:
        return self._module.declare_type(Op.TypePointer, storage, kind)

    def _pointee(self, pointer: int) -> int:
        return next(args[2] for args in self._module.find(Op.TypePointer) if args[0] == pointer)
