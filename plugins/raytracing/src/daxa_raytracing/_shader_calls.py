"""Which other shaders a shader calls, as far as its SPIR-V shows. A wrong call crashes a driver."""

from __future__ import annotations

from daxa_core import CompiledShader, ShaderStage, UsageError
from daxa_core.spirv import ExecutionModel, Module, Op, constant_values

_MODELS = {
    ShaderStage.RAYGEN: ExecutionModel.RayGenerationKHR,
    ShaderStage.INTERSECTION: ExecutionModel.IntersectionKHR,
    ShaderStage.ANY_HIT: ExecutionModel.AnyHitKHR,
    ShaderStage.CLOSEST_HIT: ExecutionModel.ClosestHitKHR,
    ShaderStage.MISS: ExecutionModel.MissKHR,
    ShaderStage.CALLABLE: ExecutionModel.CallableKHR,
}


class _Calls:
    """The miss and callable index of each call, with None where it is not a constant."""

    def __init__(self, shader: CompiledShader) -> None:
        module, wanted = Module(shader.spirv), (_MODELS[shader.stage], shader.entry_point)
        entry = next(each for each in module.entry_points() if (each.model, each.name) == wanted)
        functions, constants = module.functions(), constant_values(module)
        reached = [entry.function]
        for function in reached:
            called = {args[2] for op, args in functions[function] if op == Op.FunctionCall}
            reached += called.difference(reached)

        def arguments(opcode: int, place: int) -> list[int | None]:
            calls = (args for each in reached for op, args in functions[each] if op == opcode)
            return [constants.get(call[place]) for call in calls if len(call) > place]

        self.misses = arguments(Op.TraceRayKHR, 5)
        self.callables = arguments(Op.ExecuteCallableKHR, 0)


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
