"""Preparing a module, so that its blocks can be cut wherever a check goes."""

from __future__ import annotations

from daxa_core import CompiledShader, ShaderStage
from daxa_core.spirv import ExecutionModel as Model
from daxa_core.spirv import Instruction, Module, Op

_LINES = (Op.Line, Op.NoLine)
_MODELS = (
    *(Model.GLCompute, Model.Vertex, Model.TessellationControl, Model.TessellationEvaluation),
    *(Model.Fragment, Model.TaskEXT, Model.MeshEXT, Model.RayGenerationKHR, Model.AnyHitKHR),
    *(Model.ClosestHitKHR, Model.MissKHR, Model.IntersectionKHR, Model.CallableKHR, Model.Geometry),
)
_MODEL_OF = dict(zip(ShaderStage, _MODELS, strict=True))


def keep_entry_point(module: Module, shader: CompiledShader) -> Instruction:
    """Drop the module's other entry points, and give the shader's."""
    entry = next(
        each
        for each in module.declarations
        if each.op == Op.EntryPoint
        and (each.args[0], each.text(2)) == (_MODEL_OF[shader.stage], shader.entry_point)
    )
    module.declarations = [
        each
        for each in module.declarations
        if (each.op != Op.EntryPoint or each is entry)
        and (each.op not in (Op.ExecutionMode, Op.ExecutionModeId) or each.args[0] == entry.args[1])
    ]
    return entry


def called_from(functions: dict[int, list[Instruction]], entry: int) -> list[int]:
    """The functions that an entry point reaches, each after one that calls it."""
    reached = [entry]
    for function in reached:
        calls = (args[2] for op, args in functions[function] if op == Op.FunctionCall)
        reached += [each for each in dict.fromkeys(calls) if each not in reached]
    return reached


def rename_predecessors(code: list[Instruction], renamed: dict[int, int]) -> None:
    """Tell each phi which block now ends what was one block."""
    for op, args in code:
        if op == Op.Phi:
            args[3::2] = [renamed.get(label, label) for label in args[3::2]]


def empty_loop_headers(module: Module) -> None:
    """Move the work of each loop's first block to the next, since that one must stay whole."""
    code: list[Instruction] = []
    renamed: dict[int, int] = {}
    start = header = 0
    for each in module.code:
        if each.op in (Op.Label, Op.Phi):
            start, header = len(code) + 1, each.args[0] if each.op == Op.Label else header
        if each.op != Op.LoopMerge or all(op in _LINES for op, _ in code[start:]):
            code.append(each)
            continue
        renamed[header] = work = module.new_id()
        code[start:start] = each, Instruction(Op.Branch, [work]), Instruction(Op.Label, [work])
        if each.args[1] == header:
            renamed[header] = each.args[1] = last = module.new_id()
            code += Instruction(Op.Branch, [last]), Instruction(Op.Label, [last])
    rename_predecessors(code, renamed)
    module.code = code
