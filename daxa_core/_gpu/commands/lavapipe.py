"""Commands that change nothing, and keep lavapipe (as of Mesa 25.0) from crashing on queries."""

from __future__ import annotations

import array

from ... import vk
from ...spirv import (
    AddressingModel,
    Capability,
    ExecutionMode,
    ExecutionModel,
    MemoryModel,
    Op,
    string_words,
)
from ..pipelines.pipeline import ComputePipeline, PipelineDevice


def forget_views(functions: vk.Functions, commands: int) -> None:
    """It keeps a pass's views until the next pass, and gives later queries an index for each."""
    functions.vkCmdBeginRendering(commands, vk.RenderingInfo(0, ((0, 0), (1, 1)), 1))
    functions.vkCmdEndRendering(commands)


def bind_empty_compute_pipeline(device: PipelineDevice, commands: int) -> ComputePipeline:
    """A query of compute invocations makes it look at the compute shader, so there must be one."""
    main, void, signature, label = range(1, 5)
    words = [0x07230203, 0x10000, 0, label + 1, 0]
    for op, *args in (
        (Op.Capability, Capability.Shader),
        (Op.MemoryModel, AddressingModel.Logical, MemoryModel.GLSL450),
        (Op.EntryPoint, ExecutionModel.GLCompute, main, *string_words("main")),
        (Op.ExecutionMode, main, ExecutionMode.LocalSize, 1, 1, 1),
        (Op.TypeVoid, void),
        (Op.TypeFunction, signature, void),
        (Op.Function, void, main, 0, signature),
        (Op.Label, label),
        (Op.Return,),
        (Op.FunctionEnd,),
    ):
        words += [len(args) + 1 << 16 | op, *args]
    pipeline = ComputePipeline(device, array.array("I", words).tobytes(), (), "")
    device._logical.vk.vkCmdBindPipeline(commands, pipeline.bind_point, pipeline.native.handle)
    return pipeline
