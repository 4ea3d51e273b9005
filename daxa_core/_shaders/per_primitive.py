"""Making a fragment shader's inputs agree with a mesh shader's outputs for each primitive.

Vulkan wants `PerPrimitiveEXT` on both sides. HLSL has no way to say it of an input, and only a
pipeline has both shaders.
"""

from __future__ import annotations

from ..spirv import Capability, Decoration, Module, Op, StorageClass
from .shader import CompiledShader
from .stage import ShaderStage

# The location and component of a variable.
_Place = tuple[int, int]


def match_per_primitive(shaders: tuple[CompiledShader, ...]) -> tuple[CompiledShader, ...]:
    """The shaders of a pipeline, with the decoration added where the fragment shader lacks it."""
    if [each.stage for each in shaders[-2:]] != [ShaderStage.MESH, ShaderStage.FRAGMENT]:
        return shaders
    mesh, fragment = shaders[-2:]
    outputs = _variables(Module(mesh.spirv), mesh.entry_point, StorageClass.Output)
    wanted = {place for place, marked in outputs.values() if marked}
    module = Module(fragment.spirv)
    inputs = _variables(module, fragment.entry_point, StorageClass.Input)
    lacking = [id for id, (place, marked) in inputs.items() if place in wanted and not marked]
    if not lacking:
        return shaders
    for variable in lacking:
        module.add(Op.Decorate, variable, Decoration.PerPrimitiveEXT)
    module.add_capability(Capability.MeshShadingEXT)
    module.add_extension("SPV_EXT_mesh_shader")
    return (*shaders[:-1], fragment._replace(spirv=bytes(module)))


def _variables(module: Module, entry_point: str, storage: int) -> dict[int, tuple[_Place, bool]]:
    """The place of each input or output that has one, and whether it is for each primitive."""
    own = {
        id for each in module.entry_points() if each.name == entry_point for id in each.interface
    }
    decorations, found = module.decorations(), {}
    for _, id, its_storage, *_ in module.find(Op.Variable):
        marks = decorations[id]
        if id in own and its_storage == storage and Decoration.Location in marks:
            place = marks[Decoration.Location], marks.get(Decoration.Component, 0)
            found[id] = place, Decoration.PerPrimitiveEXT in marks
    return found
