"""The three numbers that tell a stage's invocations apart."""

from __future__ import annotations

from daxa_core import ShaderStage
from daxa_core.spirv import BuiltIn, Decoration, Op, StorageClass

from .builder import Builder, Value, shader_function

_BUILT_INS = {
    ShaderStage.VERTEX: (BuiltIn.VertexIndex, BuiltIn.InstanceIndex),
    ShaderStage.TESSELLATION_CONTROL: (BuiltIn.PrimitiveId, BuiltIn.InvocationId),
    ShaderStage.TESSELLATION_EVALUATION: (BuiltIn.PrimitiveId,),
    ShaderStage.GEOMETRY: (BuiltIn.PrimitiveId, BuiltIn.InvocationId),
    ShaderStage.FRAGMENT: (BuiltIn.FragCoord,),
    ShaderStage.COMPUTE: (BuiltIn.GlobalInvocationId,),
    ShaderStage.TASK: (BuiltIn.GlobalInvocationId,),
    ShaderStage.MESH: (BuiltIn.GlobalInvocationId,),
}
# A plugin that cuts one launch into several dispatches keeps the true number in this variable.
_OVERRIDE = "daxa_invocation"


class Invocation:
    """`inputs` are the ids of the built-in variables that it has used."""

    def __init__(self, code: Builder, stage: ShaderStage, interface: list[int]) -> None:
        self.code, self.stage, self._interface = code, stage, interface
        self.inputs: list[int] = []

    @shader_function
    def number(self) -> Value:
        code = self.code
        names = code.module.names()
        variables = [
            Value(code, kind, id)
            for kind, id, *_ in code.module.find(Op.Variable)
            if names.get(id) == _OVERRIDE
        ]
        built_ins = _BUILT_INS.get(self.stage, (BuiltIn.LaunchIdKHR,))
        variables = variables or [self._input(each) for each in built_ins]
        parts = [part for each in variables for part in code.components(each.load())]
        if self.stage is ShaderStage.FRAGMENT:
            parts = [code.op(Op.ConvertFToU, code.u32, part) for part in parts[:2]]
        words = [part.bits_as(code.u32) for part in parts] + [code.constant(0)] * 2
        return code.vector(*words[:3])

    def _input(self, built_in: int) -> Value:
        code, decorations = self.code, self.code.module.decorations()
        for kind, id, storage, *_ in code.module.find(Op.Variable):
            fits = decorations[id].get(Decoration.BuiltIn) == built_in
            if fits and storage == StorageClass.Input and id in self._interface:
                return Value(code, kind, id)
        kind = code.u32
        if built_in == BuiltIn.FragCoord:
            kind = code.vector_type(4, code.type(Op.TypeFloat, 32))
        elif built_in in (BuiltIn.GlobalInvocationId, BuiltIn.LaunchIdKHR):
            kind = code.vector_type(3)
        variable = code.variable(StorageClass.Input, kind)
        code.module.add(Op.Decorate, variable.id, Decoration.BuiltIn, built_in)
        self.inputs.append(variable.id)
        return variable
