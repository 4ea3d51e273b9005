"""The checks of the counts that mesh and task shaders give."""

from __future__ import annotations

from collections.abc import Sequence

from daxa_core.spirv import ExecutionMode, Instruction, Op

from .._protocol import Check
from .accesses import Tools
from .builder import Value

COUNTING = (Op.SetMeshOutputsEXT, Op.EmitMeshTasksEXT)


def with_checked_counts(tools: Tools, instruction: Instruction, grid: Sequence[int]) -> Instruction:
    """The instruction, made to draw nothing if a count is too high. No branch may skip it.

    `grid` is the most mesh workgroups on each axis, and in all.
    """
    code, (op, args) = tools.code, instruction

    def fits(what: str, count: Value, most: int) -> Value:
        site = tools.sites.add(Check.COUNT, text=what)
        return tools.runtime.require(count <= most, site, count, most)

    if op == Op.SetMeshOutputsEXT:
        modes = {each[1]: each[-1] for each in code.module.find(Op.ExecutionMode)}
        vertices, primitives = map(tools.index.value, args)
        most = modes[ExecutionMode.OutputVertices]
        good = fits("vertices", vertices, most)
        good &= fits("primitives", primitives, modes[ExecutionMode.OutputPrimitivesEXT])
        return Instruction(op, [vertices.at_most(most).id, good.select(primitives, 0).id])
    counts = [tools.index.value(each) for each in args[:3]]
    good, total = code.constant(True, code.bool), code.constant(1)
    for count, most in zip(counts, grid, strict=False):
        good &= fits("mesh workgroups", count, most)
        # The product stops at all ones.
        overflows = total > code.constant(-1) // count.equals(0).select(1, count)
        total = overflows.select(-1, total * count)
    good &= fits("mesh workgroups in all", good.select(total, 0), grid[3])
    return Instruction(op, [*(good.select(count, 0).id for count in counts), *args[3:]])
