"""Rewriting one shader: each instruction that reaches memory goes inside its checks."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import NamedTuple

from daxa_core import CompiledShader, ShaderStage
from daxa_core.spirv import (
    ACCESS_CHAINS,
    ATOMICS,
    Capability,
    Decoration,
    Instruction,
    MemoryAccess,
    Module,
    Op,
    StorageClass,
    mark_non_uniform,
)

from .. import _protocol as protocol
from .._protocol import Check, Mode, Rewritten
from . import blocks, prints
from .accesses import (
    Conditions,
    Tools,
    check_access,
    check_buffer_id,
    check_index,
    reaches_resource,
)
from .builder import Builder, Value
from .counts import COUNTING, with_checked_counts
from .flow import Flow
from .images import IMAGE_OPS, ImageUse, check_structure, handles_of
from .index import Index, Step
from .invocations import Invocation
from .memory import Memory
from .origins import Origins
from .parts import Parts
from .runtime import Runtime
from .sites import Sites

# After these an invocation may be over, or its writes ignored.
_ENDINGS = (
    *(Op.Kill, Op.TerminateInvocation, Op.DemoteToHelperInvocation, Op.EmitMeshTasksEXT),
    *(Op.IgnoreIntersectionKHR, Op.TerminateRayKHR, Op.ReportIntersectionKHR),
)
# Where an instruction has its acceleration structure.
_STRUCTURE_OPERANDS = {Op.TraceRayKHR: 0, Op.RayQueryInitializeKHR: 1}
_RAY_QUERY_USES = frozenset((*range(4474, 4478), 4479, *range(6016, 6033), 5340))
# Modf and Frexp of GLSL.std.450, which store a second result.
_STORING = (35, 51)
# What lets numbers of this type and width be chosen by a branch, and not only be copied.
_ARITHMETIC = {
    (Op.TypeInt, 8): Capability.Int8,
    (Op.TypeInt, 16): Capability.Int16,
    (Op.TypeFloat, 16): Capability.Float16,
}
_INTERLOCKS = {
    Capability.FragmentShaderSampleInterlockEXT,
    Capability.FragmentShaderPixelInterlockEXT,
}


class CannotCheckError(Exception):
    """A shader must run as it is. The text says why."""


class Target(NamedTuple):
    """What a shader is rewritten for.

    Attributes:
        table_set: The set of the bindless table, and `own_set` that of the debug buffers.
        lengths: The length of each array of descriptors, by (set, binding).
        capabilities: Those of `Int8`, `Int16`, `Int64` and `Float16` that the device allows.
        mesh_grid: For a task shader, the most mesh workgroups on each axis, and in all.
    """

    table_set: int
    own_set: int
    lengths: Mapping[tuple[int, int], int]
    known: protocol.Known
    capabilities: frozenset[int]
    mesh_grid: tuple[int, ...]


class _Access(NamedTuple):
    pointer: int
    mode: Mode
    alignment: int = 0


def rewrite(shader: CompiledShader, target: Target, rewritten: Rewritten) -> bytes:
    """Give the new module, and add to `rewritten` what the host must know of it."""
    try:
        return _Rewriter(shader, target, rewritten).run()
    except KeyError as error:
        raise CannotCheckError("it uses SPIR-V that is not known here") from error


class _Rewriter:
    def __init__(self, shader: CompiledShader, target: Target, rewritten: Rewritten) -> None:
        self._module = module = Module(shader.spirv)
        self._entry = blocks.keep_entry_point(module, shader)
        blocks.empty_loop_headers(module)
        self._functions = module.functions()
        self._reached = blocks.called_from(self._functions, self._entry.args[1])
        self._rewritten, self._first_site = rewritten, len(rewritten.sites)
        self._capabilities = target.capabilities | module.capabilities()
        self._mesh_grid = target.mesh_grid
        self._code = code = Builder(module)
        self._index = index = Index(code, target.table_set)
        flow = Flow(index, {id: self._functions[id] for id in self._reached})
        self._origins = Origins(code, index, flow, target.lengths, rewritten.bound)
        self._invocation = Invocation(code, shader.stage, module.entry_points()[0].interface)
        memory = Memory(code, target.own_set, target.known, Capability.Int64 in target.capabilities)
        self._runtime = Runtime(memory, self._invocation, self._first_site)
        self._sites = Sites(module, shader, rewritten)
        parts = Parts(index, (each for id in self._reached for each in self._functions[id]))
        self._tools = Tools(code, index, flow, self._origins, self._runtime, self._sites, parts)
        imports = [each for each in module.declarations if each.op == Op.ExtInstImport]
        self._standard_sets = {e.args[0] for e in imports if e.text(1) == "GLSL.std.450"}
        self._print_sets = {e.args[0] for e in imports if e.text(1) == prints.INSTRUCTION_SET}
        # The line of the first call of each function, for one that has no lines of the user's.
        self._called_at = {self._entry.args[1]: self._sites.place}
        # Whether every ray query so far could start. One that could not must not be used.
        self._queries_run: Value | None = None

    def run(self) -> bytes:
        module, code = self._module, self._code
        for id in self._reached:
            for each in self._functions[id]:
                self._want_origins(each)
        for id in self._reached:
            self._functions[id] = self._rewrite_function(id)
        self._add_start(self._functions[self._reached[0]])
        self._runtime.finish(len(self._rewritten.sites) - self._first_site)
        module.code = [
            each for body in (*self._functions.values(), code.functions) for each in body
        ]
        self._entry.args.extend(
            code.globals if module.version >= 0x10400 else self._invocation.inputs
        )
        mark_non_uniform(module)
        return bytes(module)

    # What an instruction reaches.

    def _accesses(self, instruction: Instruction) -> list[_Access]:
        op, args = instruction
        if op == Op.Load and self._index.storage(args[2]) != StorageClass.UniformConstant:
            return [_Access(args[2], self._plain(Mode.READ), _alignment(args[3:]))]
        if op == Op.Store:
            return [_Access(args[0], self._plain(Mode.WRITE), _alignment(args[2:]))]
        if op == Op.CopyMemory:
            return [_Access(args[1], Mode.READ), _Access(args[0], Mode.WRITE)]
        if op in ATOMICS:
            mode = Mode.ATOMIC_READ if op == Op.AtomicLoad else Mode.ATOMIC_WRITE
            return [_Access(args[0 if op == Op.AtomicStore else 2], mode)]
        if op == Op.ExtInst and args[2] in self._standard_sets and args[3] in _STORING:
            return [_Access(args[5], self._plain(Mode.WRITE))]
        return []

    def _plain(self, mode: Mode) -> Mode:
        """Under fragment interlock, draws are ordered as atomics are."""
        return Mode(mode + Mode.ATOMIC_READ) if self._capabilities & _INTERLOCKS else mode

    def _address_lookup(self, instruction: Instruction) -> int:
        """The index with which an instruction reads the table of addresses, or 0."""
        op, args = instruction
        if op != Op.Load or self._index.width(args[0]) != 64:
            return 0
        path = self._index.path(args[2])
        is_table = self._index.table_binding(path.root.args[1]) == protocol.ADDRESSES
        return path.steps[-1].chosen if is_table else 0

    def _want_origins(self, instruction: Instruction) -> None:
        index, (op, args) = self._index, instruction
        wanted = []
        if lookup := self._address_lookup(instruction):
            wanted = [lookup]
        elif op in IMAGE_OPS or op == Op.ImageTexelPointer:
            wanted = handles_of(index, instruction)
        elif op in _STRUCTURE_OPERANDS:
            wanted = [args[_STRUCTURE_OPERANDS[op]]]
            if op == Op.RayQueryInitializeKHR and not self._queries_run:
                true = self._code.constant(True, self._code.bool)
                self._queries_run = self._code.variable(StorageClass.Private, true.type, true)
        elif op == Op.ArrayLength and index.storage(args[2]) != StorageClass.PhysicalStorageBuffer:
            wanted = [args[2]]
        else:
            pointers = (access.pointer for access in self._accesses(instruction))
            wanted = [pointer for pointer in pointers if reaches_resource(index, pointer)]
        for value in wanted:
            self._origins.want(value)

    def _conditions(self, instruction: Instruction) -> Conditions:
        tools, index, (op, args) = self._tools, self._index, instruction
        if op in IMAGE_OPS:
            mode = self._plain(Mode.WRITE if op == Op.ImageWrite else Mode.READ)
            yield from ImageUse(tools, instruction, mode).conditions()
        elif op in _STRUCTURE_OPERANDS:
            for good in check_structure(tools, args[_STRUCTURE_OPERANDS[op]]):
                if self._queries_run and op == Op.RayQueryInitializeKHR:
                    self._queries_run.store(self._queries_run.load() & good)
                yield good
        elif op in _RAY_QUERY_USES and self._queries_run:
            yield self._queries_run.load()
        elif op == Op.ArrayLength and index.storage(args[2]) != StorageClass.PhysicalStorageBuffer:
            yield check_buffer_id(tools, args[2], Mode.READ)[0].differs(0)
        elif op in (Op.VectorExtractDynamic, Op.VectorInsertDynamic):
            mode = Mode.READ if op == Op.VectorExtractDynamic else Mode.WRITE
            yield from check_index(tools, Step(index.type_of(args[2]), args[-1], {}), "", mode)
        for pointer, mode, alignment in self._accesses(instruction):
            if index.values[pointer].op == Op.ImageTexelPointer:
                yield from ImageUse(tools, index.values[pointer], mode).conditions()
            else:
                yield from check_access(tools, pointer, mode, alignment)

    # Writing the new code.

    def _rewrite_function(self, id: int) -> list[Instruction]:
        code, body = self._code, self._functions[id]
        start = _after_variables(body)
        self._sites.place = self._called_at[id]
        code.body, code.locals = [], []
        code.label = next(args[0] for op, args in body if op == Op.Label)
        for each in body[:start]:
            if each.op == Op.Line:
                self._sites.follow(each)
            elif each.op == Op.FunctionParameter:
                self._origins.after(each)
        # The phis that were there name blocks by their first part, and must name the last.
        block, last_parts, phis = code.label, {}, []
        for each in body[start:]:
            if each.op in (Op.Label, Op.FunctionEnd):
                last_parts[block] = code.label
                block = code.label = each.args[0] if each.args else 0
            written = len(code.body)
            self._origins.before(id, each)
            if each.op in COUNTING:
                each = with_checked_counts(self._tools, each, self._mesh_grid)
            if each.op in _ENDINGS or (each.op == Op.Return and id == self._reached[0]):
                self._runtime.report_faults()
            self._write(each)
            self._origins.after(each)
            if each.op == Op.Phi:
                phis += code.body[written:]
        blocks.rename_predecessors(phis, last_parts)
        return body[:start] + code.locals + code.body

    def _add_start(self, entry: list[Instruction]) -> None:
        self._code.body = []
        self._code.call(lambda: self._runtime.start(self._rewritten.pushed))
        if self._invocation.stage is ShaderStage.VERTEX and self._has_inputs():
            self._sites.place = self._called_at[self._reached[0]]
            self._runtime.check_vertex(self._sites.add(Check.VERTEX))
        place = _after_variables(entry)
        entry[place:place] = self._code.body

    def _has_inputs(self) -> bool:
        return any(
            storage == StorageClass.Input and Decoration.Location in self._index.decorations[id]
            for _, id, storage, *_ in self._module.find(Op.Variable)
        )

    def _write(self, instruction: Instruction) -> None:
        code, index, (op, args) = self._code, self._index, instruction
        if op == Op.Line:
            self._sites.follow(instruction)
        elif op == Op.FunctionCall:
            self._called_at.setdefault(args[2], self._sites.place)
        if op == Op.ExtInst and args[2] in self._print_sets:
            prints.write_print(self._tools, instruction)
        elif lookup := self._address_lookup(instruction):
            address = self._runtime.address_of(self._origins.of_index(lookup))
            code.do(Op.CopyObject, args[0], args[1], address.bits_as(args[0]))
        elif op in ACCESS_CHAINS and args[3:] and index.is_descriptor_array(args[2]):
            code.do(op, *args[:3], self._descriptor_index(args[2], args[3]), *args[4:])
        elif op == Op.Image and len(handles := handles_of(index, instruction)) > 1:
            # A check may have come between this and the combining, which must share a block.
            code.do(Op.CopyObject, *args[:2], handles[0])
        elif (first := next(conditions := self._conditions(instruction), None)) is None:
            code.do(op, *args)
        elif index.values.get(args[1] if args[1:] else 0) is not instruction:
            self._guard(instruction, first, conditions)
        elif self._allow_choosing(args[0]):
            instead = index.value(args[2]) if op == Op.VectorInsertDynamic else index.zero(args[0])
            repeat = functools.partial(self._repeat, instruction)
            result = self._guard_result(repeat, first, conditions, instead)
            code.do(Op.CopyObject, args[0], args[1], result)
        else:
            # Without arithmetic of its width, a number can only be chosen once it is widened.
            convert, wide = index.widened(args[0])
            result = self._guard_result(
                lambda: code.op(convert, wide, self._repeat(instruction)),
                *(first, conditions, index.zero(wide)),
            )
            code.do(convert, args[0], args[1], result)

    def _descriptor_index(self, array: int, chosen: int) -> Value:
        """A GPU may fetch a descriptor ahead of the check, so its index is kept in range."""
        index = self._index
        if index.number(chosen) == 0:
            return index.value(chosen)
        safe = index.word(index.value(chosen)).at_most(self._origins.length(array) - 1)
        if Decoration.NonUniform in index.decorations[chosen]:
            self._module.add(Op.Decorate, safe.id, Decoration.NonUniform)
        return safe

    def _guard(self, instruction: Instruction, good: Value | None, rest: Conditions) -> None:
        """Write an instruction with no result, where all conditions hold."""
        if good is None:
            self._code.do(instruction.op, *instruction.args)
            return
        with self._code.when(good):
            self._guard(instruction, next(rest, None), rest)

    def _guard_result(
        self, write: Callable[[], Value], good: Value | None, rest: Conditions, zero: Value
    ) -> Value:
        """What `write` gives where all conditions hold, and elsewhere `zero`."""
        if good is None:
            return write()
        return self._code.choose(
            good, lambda: self._guard_result(write, next(rest, None), rest, zero), zero
        )

    def _repeat(self, instruction: Instruction) -> Value:
        code, index, (op, args) = self._code, self._index, instruction
        operands: list[Value | int] = list(args[2:])
        if op in IMAGE_OPS and len(handles := handles_of(index, instruction)) > 1:
            # An image and a sampler must be combined in the block that uses them.
            operands[0] = code.op(Op.SampledImage, index.values[args[2]].args[0], *handles)
        return code.op(op, args[0], *operands)

    def _allow_choosing(self, kind: int) -> bool:
        """Whether a phi may have this type, if need be with another capability."""
        op, args = self._index.types[kind]
        if op == Op.TypeVector:
            return self._allow_choosing(args[1])
        if op in (Op.TypeMatrix, Op.TypeArray, Op.TypeStruct):
            for member in args[1 : None if op == Op.TypeStruct else 2]:
                self._allow_choosing(member)
            return True
        # A float with an encoding, such as bfloat16, has one more argument.
        is_plain = len(args) == (3 if op == Op.TypeInt else 2)
        needed = _ARITHMETIC.get((op, args[1])) if is_plain else None
        if needed and needed in self._capabilities:
            self._module.add_capability(needed)
        return not needed or needed in self._capabilities


def _after_variables(function: list[Instruction]) -> int:
    """Where a function's own code may start."""
    label = next(at for at, each in enumerate(function) if each.op == Op.Label)
    return 1 + max(at for at, each in enumerate(function) if each.op == Op.Variable or at == label)


def _alignment(memory_operands: list[int]) -> int:
    return (
        memory_operands[1] if memory_operands and memory_operands[0] & MemoryAccess.Aligned else 0
    )
