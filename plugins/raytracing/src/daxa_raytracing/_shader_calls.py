"""Which other shaders a shader calls, as far as its SPIR-V shows. A wrong call crashes a driver."""

from __future__ import annotations

import array
from collections import defaultdict
from collections.abc import Iterator

from daxa_core import CompiledShader, ShaderStage, UsageError

_ENTRY_POINT, _CONSTANT, _FUNCTION, _CALL, _VARIABLE = 15, 43, 54, 57, 59
_TRACE_RAY, _EXECUTE_CALLABLE = 4445, 4446
_SHADER_RECORD = 5343
_MODELS = {
    ShaderStage.RAYGEN: 5313,
    ShaderStage.INTERSECTION: 5314,
    ShaderStage.ANY_HIT: 5315,
    ShaderStage.CLOSEST_HIT: 5316,
    ShaderStage.MISS: 5317,
    ShaderStage.CALLABLE: 5318,
}


def _instructions(spirv: bytes) -> Iterator[tuple[int, list[int]]]:
    """The core has checked that the lengths of the instructions add up."""
    words, position = array.array("I", spirv).tolist(), 5
    while position < len(words):
        end = position + (words[position] >> 16)
        yield words[position] & 0xFFFF, words[position + 1 : end]
        position = end


class _Calls:
    """The miss and callable index of each call, with None where it is not a constant."""

    def __init__(self, shader: CompiledShader) -> None:
        # Function 0 stands for the declarations.
        code: defaultdict[int, defaultdict[int, list[list[int]]]]
        code, current = defaultdict(lambda: defaultdict(list)), 0
        for opcode, operands in _instructions(shader.spirv):
            current = operands[1] if opcode == _FUNCTION else current
            code[current][opcode].append(operands)
        name = shader.entry_point.encode() + b"\0"
        entry = next(
            each
            for each in code[0][_ENTRY_POINT]
            if each[0] == _MODELS[shader.stage]
            and array.array("I", each[2:]).tobytes().startswith(name)
        )
        reached = [entry[1]]
        for function in reached:
            reached += {call[2] for call in code[function][_CALL]}.difference(reached)
        constants = {each[1]: each[2] for each in code[0][_CONSTANT] if len(each) > 2}

        def arguments(opcode: int, place: int) -> list[int | None]:
            calls = (call for function in reached for call in code[function][opcode])
            return [constants.get(call[place]) for call in calls if len(call) > place]

        self.misses, self.callables = arguments(_TRACE_RAY, 5), arguments(_EXECUTE_CALLABLE, 0)
        interface = entry[2 + (len(name) + 3) // 4 :]
        self.reads_record = any(
            each[2] == _SHADER_RECORD and each[1] in interface for each in code[0][_VARIABLE]
        )


def check_calls(shader: CompiledShader, misses: int, callables: int, depth: int) -> None:
    calls, what = _Calls(shader), f"the {shader.stage.name.lower()} shader {shader.name}"
    if calls.misses and shader.stage is not ShaderStage.RAYGEN and depth < 2:
        raise UsageError(
            f"{what} traces rays of its own, and max_recursion_depth is {depth}. Raise that to "
            "the deepest nesting, at least 2, or trace in a loop in the raygen shader."
        )
    # With no miss shader at all, index 0 is a spare record, and a miss does nothing.
    if (index := max(each or 0 for each in [0, *calls.misses])) >= max(misses, 1):
        raise UsageError(
            f"{what} traces with miss index {index}, and miss= has {misses} shader(s). "
            "Add one, or change the index, which counts from 0."
        )
    if (index := max((each or 0 for each in calls.callables), default=-1)) >= callables:
        raise UsageError(
            f"{what} calls callable shader {index}, and callables= has {callables}. "
            "Add one, or change the index, which counts from 0."
        )
    if calls.reads_record:
        raise UsageError(
            f"{what} reads a shader record, and the binding table holds no data. Put the data in "
            "a buffer, and index it with the instance's custom_index."
        )
