"""Reading from SPIR-V what a pipeline must know before a driver sees the module."""

from __future__ import annotations

import array
import functools
from collections import defaultdict
from typing import NamedTuple

from .._errors import ShaderCompileError, UsageError
from ..spirv import Module, Op, constant_values
from .spirv_types import Binding, Member, Types, string_at
from .stage import ShaderStage

_MAGIC = 0x07230203
_NEWEST_VERSION = 0x00010600
_MAX_ID_BOUND = 0x3FFFFF

_EXTENSION, _MEMORY_MODEL, _ENTRY_POINT, _EXECUTION_MODE, _CAPABILITY = 10, 14, 15, 16, 17
_FUNCTION, _FUNCTION_END, _FUNCTION_CALL, _VARIABLE, _EXECUTION_MODE_ID = 54, 56, 57, 59, 331
_LOCAL_SIZE, _LOCAL_SIZE_ID = 17, 38
_INPUT, _OUTPUT, _WORKGROUP, _PUSH_CONSTANT = 1, 3, 4, 9
_RESOURCE_CLASSES = (0, 2, 12)
# For modules before 1.4, whose entry points do not list the resources that they use: where a
# load, store, copy, texel pointer, access chain, array length or atomic has its pointers.
_POINTER_OPERANDS = {
    **dict.fromkeys((60, 61, 65, 66, 67, 68, 83, 227, *range(229, 243)), slice(2, 3)),
    **dict.fromkeys((62, 228), slice(0, 1)),
    63: slice(0, 2),
    _FUNCTION_CALL: slice(2, None),
}
_MODELS = (5, 0, 1, 2, 4, 5364, 5365, 5313, 5315, 5316, 5317, 5314, 5318, 3)
_STAGES = dict(zip(_MODELS, ShaderStage, strict=True))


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


class _EntryPoint(NamedTuple):
    stage: ShaderStage | None
    function: int
    name: str
    interface: list[int]


class _Module:
    def __init__(self, spirv: bytes) -> None:
        if len(spirv) < 20 or len(spirv) % 4:
            raise ValueError(f"{len(spirv)} bytes are not a header and whole words")
        words = array.array("I", spirv).tolist()
        if words[0] != _MAGIC:
            raise ValueError("it does not start with SPIR-V's magic number")
        self.version = words[1]
        if not 0x10000 <= self.version <= _NEWEST_VERSION or self.version & 0xFF:
            raise ValueError("its version is not from 1.0 to 1.6")
        if not 0 < words[3] <= _MAX_ID_BOUND or words[4]:
            raise ValueError("its header is damaged")
        self.types = Types()
        self.instructions: defaultdict[int, list[list[int]]] = defaultdict(list)
        self.references: dict[int, set[int]] = {}
        self._read(words)
        if self.instructions[Op.SpecConstantOp]:
            self.types.computed = constant_values(Module(spirv))
        if not self.instructions[_MEMORY_MODEL] or not self.instructions[_ENTRY_POINT]:
            raise ValueError("it has no memory model or no entry point")
        self.entry_points = []
        for operands in self.instructions[_ENTRY_POINT]:
            name, end = string_at(operands, 2)
            stage = _STAGES.get(operands[0])
            self.entry_points.append(_EntryPoint(stage, operands[1], name, operands[end:]))
        needed = [entry.function for entry in self.entry_points]
        needed += [call[2] for call in self.instructions[_FUNCTION_CALL]]
        if not self.references.keys() >= set(needed):
            raise ValueError("a function is missing, so it was probably cut short")

    def _read(self, words: list[int]) -> None:
        position = 5
        function: set[int] | None = None
        while position < len(words):
            opcode, end = words[position] & 0xFFFF, position + (words[position] >> 16)
            if not position < end <= len(words):
                raise ValueError(f"the instruction at word {position} is cut short")
            operands = words[position + 1 : end]
            position = end
            if opcode == _FUNCTION:
                function = self.references[operands[1]] = set()
            elif opcode == _FUNCTION_END:
                function = None
            elif function is None:
                self.instructions[opcode].append(operands)
                self.types.note(opcode, operands)
            elif opcode in _POINTER_OPERANDS:
                function.update(operands[_POINTER_OPERANDS[opcode]])
                if opcode == _FUNCTION_CALL:
                    self.instructions[opcode].append(operands)
        if function is not None:
            raise ValueError("its last function is cut short")

    def used_by(self, entry: _EntryPoint) -> set[int]:
        used = set(entry.interface)
        queue = [entry.function] if self.version < 0x10400 else []
        for function in queue:
            found = self.references[function] - used
            used |= found
            queue += found & self.references.keys()
        return used

    def local_size(self, entry: _EntryPoint) -> tuple[int, ...]:
        if size := self.types.workgroup_size():
            return size
        modes = self.instructions[_EXECUTION_MODE] + self.instructions[_EXECUTION_MODE_ID]
        for function, mode, *values in modes:
            if function == entry.function and mode in (_LOCAL_SIZE, _LOCAL_SIZE_ID):
                x, y, z = values if mode == _LOCAL_SIZE else map(self.types.constant, values)
                return x, y, z
        return 1, 1, 1

    def reflect(self, entry: _EntryPoint, stage: ShaderStage) -> Reflection:
        types, used = self.types, self.used_by(entry)
        variables: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        for pointer, variable, storage, *_ in self.instructions[_VARIABLE]:
            if variable in used:
                variables[storage].append((variable, types.pointee(pointer)))
        push_blocks = [block for _, block in variables[_PUSH_CONSTANT]]
        return Reflection(
            stage=stage,
            entry_point=entry.name,
            capabilities=frozenset(operands[0] for operands in self.instructions[_CAPABILITY]),
            extensions=frozenset(string_at(each, 0)[0] for each in self.instructions[_EXTENSION]),
            bindings=tuple(
                types.binding(variable, kind, storage)
                for storage in _RESOURCE_CLASSES
                for variable, kind in variables[storage]
            ),
            push_constant_size=max(map(types.size, push_blocks), default=0),
            push_constants=tuple(member for b in push_blocks for member in types.members(b)),
            pointees=types.pointees(),
            local_size=self.local_size(entry),
            shared_memory_size=sum(types.size(kind) for _, kind in variables[_WORKGROUP]),
            inputs=types.locations(variables[_INPUT]),
            outputs=types.locations(variables[_OUTPUT]),
            built_in_outputs=types.built_ins(variables[_OUTPUT]),
        )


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
    try:
        module = _Module(spirv)
        matching = [
            entry
            for entry in module.entry_points
            if stage in (None, entry.stage) and entry_point in (None, entry.name)
        ]
        if len(matching) > 1:
            matching = [entry for entry in matching if entry.name == "main"]
        if len(matching) != 1 or matching[0].stage is None:
            raise _no_entry_point(module, name, stage, entry_point)
        return module.reflect(matching[0], matching[0].stage)
    except (ValueError, LookupError, RecursionError) as error:
        cause = error if type(error) is ValueError else "an instruction is malformed"
        raise ShaderCompileError(
            f"{name} is not valid SPIR-V: {cause}. Compile it again; source text goes in "
            "Shader(source=..., language=...)."
        ) from None


def _no_entry_point(
    module: _Module, name: str, stage: ShaderStage | None, entry_point: str | None
) -> UsageError:
    offered = ", ".join(
        f"'{entry.name}' ({'unsupported stage' if entry.stage is None else entry.stage.name})"
        for entry in module.entry_points
    )
    wanted = "" if stage is None else f"{stage.name.lower()} "
    called = "" if entry_point is None else f" '{entry_point}'"
    return UsageError(
        f"{name} has no single {wanted}entry point{called}. It has: {offered}. "
        "Name one with Shader(..., entry_point=)."
    )
