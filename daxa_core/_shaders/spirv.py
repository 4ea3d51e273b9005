"""Reading from SPIR-V what a pipeline must know before a driver sees the module."""

from __future__ import annotations

import contextlib
import functools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from .._errors import ShaderCompileError, UsageError
from ..spirv import ACCESS_CHAINS, ATOMICS, ExecutionMode, Module, Op, SpirvError, StorageClass
from ..spirv import ExecutionModel as Model
from .spirv_types import Binding, Member, Types
from .stage import ShaderStage

_RESOURCE_CLASSES = StorageClass.UniformConstant, StorageClass.Uniform, StorageClass.StorageBuffer
# Entry points list the resources that they use from this version on.
_FULL_INTERFACES = 0x10400
# For older modules: where each instruction has the pointers or the function that it uses.
_POINTER_OPERANDS = {
    **dict.fromkeys((*ACCESS_CHAINS, *ATOMICS, Op.Load, Op.CopyObject), slice(2, 3)),
    **dict.fromkeys((Op.ImageTexelPointer, Op.ArrayLength), slice(2, 3)),
    **dict.fromkeys((Op.Store, Op.AtomicStore), slice(0, 1)),
    Op.CopyMemory: slice(0, 2),
    Op.FunctionCall: slice(2, None),
}
_STAGES = {
    Model.GLCompute: ShaderStage.COMPUTE,
    Model.Vertex: ShaderStage.VERTEX,
    Model.TessellationControl: ShaderStage.TESSELLATION_CONTROL,
    Model.TessellationEvaluation: ShaderStage.TESSELLATION_EVALUATION,
    Model.Geometry: ShaderStage.GEOMETRY,
    Model.Fragment: ShaderStage.FRAGMENT,
    Model.TaskEXT: ShaderStage.TASK,
    Model.MeshEXT: ShaderStage.MESH,
    Model.RayGenerationKHR: ShaderStage.RAYGEN,
    Model.AnyHitKHR: ShaderStage.ANY_HIT,
    Model.ClosestHitKHR: ShaderStage.CLOSEST_HIT,
    Model.MissKHR: ShaderStage.MISS,
    Model.IntersectionKHR: ShaderStage.INTERSECTION,
    Model.CallableKHR: ShaderStage.CALLABLE,
}


class Reflection(NamedTuple):
    """What one entry point of a SPIR-V module needs.

    Attributes:
        stage: Its stage.
        entry_point: Its name.
        capabilities: The SPIR-V capabilities that the module declares.
        extensions: The SPIR-V extensions that the module declares.
        bindings: The descriptors that it uses.
        push_constant_size: Bytes up to the end of the last push constant.
        push_constants: Each number, vector, matrix and array of them in the push constants.
        pointees: The layout of each block or struct that a pointer can point to, by name.
        local_size: The workgroup size, or (1, 1, 1) in a stage that has none.
        shared_memory_size: The least bytes of workgroup memory that it takes.
        inputs: The kind ("f", "i" or "u") at each input location.
        outputs: The same for each output location.
        built_in_outputs: The SPIR-V numbers of the built-in outputs that it declares.
    """

    stage: ShaderStage
    entry_point: str
    capabilities: frozenset[int]
    extensions: frozenset[str]
    bindings: tuple[Binding, ...]
    push_constant_size: int
    push_constants: tuple[Member, ...]
    pointees: dict[str, tuple[Member, ...]]
    local_size: tuple[int, ...]
    shared_memory_size: int
    inputs: dict[int, str]
    outputs: dict[int, str]
    built_in_outputs: frozenset[int]


class Reader:
    """One entry point of a module. Use it inside `reading`.

    Attributes:
        variables: By storage class, each variable that the entry point uses, with its type.
    """

    def __init__(
        self, spirv: bytes, name: str, stage: ShaderStage | None, entry_point: str | None
    ) -> None:
        self.module = module = Module(spirv)
        self.functions = module.functions()
        entries = module.entry_points()
        if not entries:
            raise SpirvError("it has no entry point")
        called = (call[2] for call in module.find_in_code(Op.FunctionCall))
        if not self.functions.keys() >= {*called, *(entry.function for entry in entries)}:
            raise SpirvError("a function is missing, so it was probably cut short")
        matching = [
            entry
            for entry in entries
            if stage in (None, _STAGES.get(entry.model)) and entry_point in (None, entry.name)
        ]
        if len(matching) > 1:
            matching = [entry for entry in matching if entry.name == "main"]
        if len(matching) != 1 or matching[0].model not in _STAGES:
            raise _no_entry_point(module, name, stage, entry_point)
        self.entry, self.types = matching[0], Types(module)
        self.variables: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        used = self._used()
        for pointer, variable, storage, *_ in module.find(Op.Variable):
            if variable in used:
                self.variables[storage].append((variable, self.types.pointee(pointer)))

    def _used(self) -> set[int]:
        used = set(self.entry.interface)
        queue = [self.entry.function] if self.module.version < _FULL_INTERFACES else []
        for function in queue:
            code = (each for each in self.functions[function] if each.op in _POINTER_OPERANDS)
            found = {each for op, args in code for each in args[_POINTER_OPERANDS[op]]} - used
            used |= found
            queue += found & self.functions.keys()
        return used

    def _local_size(self) -> tuple[int, ...]:
        if size := self.types.workgroup_size():
            return size
        for function, mode, *values in self.module.find(Op.ExecutionMode, Op.ExecutionModeId):
            by_id = mode == ExecutionMode.LocalSizeId
            if function == self.entry.function and (by_id or mode == ExecutionMode.LocalSize):
                x, y, z = map(self.types.constant, values) if by_id else values
                return x, y, z
        return 1, 1, 1

    def reflection(self) -> Reflection:
        types, variables = self.types, self.variables
        push_blocks = [block for _, block in variables[StorageClass.PushConstant]]
        shared = variables[StorageClass.Workgroup]
        return Reflection(
            stage=_STAGES[self.entry.model],
            entry_point=self.entry.name,
            capabilities=frozenset(self.module.capabilities()),
            extensions=frozenset(self.module.extensions()),
            bindings=tuple(
                types.binding(variable, kind, storage)
                for storage in _RESOURCE_CLASSES
                for variable, kind in variables[storage]
            ),
            push_constant_size=max(map(types.size, push_blocks), default=0),
            push_constants=tuple(member for b in push_blocks for member in types.members(b)),
            pointees=types.pointees(),
            local_size=self._local_size(),
            shared_memory_size=sum(types.size(kind) for _, kind in shared),
            inputs=types.locations(variables[StorageClass.Input]),
            outputs=types.locations(variables[StorageClass.Output]),
            built_in_outputs=types.built_ins(variables[StorageClass.Output]),
        )


@contextlib.contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn whatever a malformed module provokes into an error that names it."""
    try:
        yield
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        cause = error.cause if isinstance(error, SpirvError) else "an instruction is malformed"
        raise ShaderCompileError(
            f"{name} is not valid SPIR-V: {cause}. Compile it again; source text goes in "
            "Shader(source=..., language=...)."
        ) from None


def reflect(
    spirv: bytes, name: str, stage: ShaderStage | None, entry_point: str | None
) -> Reflection:
    """Check a module's structure and describe the entry point with this stage and name."""
    if not isinstance(spirv, bytes):
        raise UsageError(f"the SPIR-V of {name} must be bytes.")
    return _reflect(spirv, name, stage, entry_point)


@functools.lru_cache(maxsize=16)
def _reflect(
    spirv: bytes, name: str, stage: ShaderStage | None, entry_point: str | None
) -> Reflection:
    with reading(name):
        return Reader(spirv, name, stage, entry_point).reflection()


def record_size(spirv: bytes, name: str, stage: ShaderStage, entry_point: str) -> int:
    with reading(name):
        reader = Reader(spirv, name, stage, entry_point)
        blocks = reader.variables[StorageClass.ShaderRecordBufferKHR]
        return max((reader.types.size(block) for _, block in blocks), default=0)


def _no_entry_point(
    module: Module, name: str, stage: ShaderStage | None, entry_point: str | None
) -> UsageError:
    stages = {model: each.name for model, each in _STAGES.items()}
    offered = ", ".join(
        f"'{entry.name}' ({stages.get(entry.model, 'unsupported stage')})"
        for entry in module.entry_points()
    )
    wanted = "" if stage is None else f"{stage.name.lower()} "
    called = "" if entry_point is None else f" '{entry_point}'"
    return UsageError(
        f"{name} has no single {wanted}entry point{called}. It has: {offered}. "
        "Name one with Shader(..., entry_point=)."
    )
