"""Built-in variables, where Slang's differ from what Daxa's shaders and DXC's expect."""

from __future__ import annotations

import re

from daxa_core.spirv import (
    BuiltIn,
    Capability,
    Decoration,
    Instruction,
    Module,
    Op,
    StorageClass,
)

_BASES = {BuiltIn.VertexIndex: BuiltIn.BaseVertex, BuiltIn.InstanceIndex: BuiltIn.BaseInstance}
_DRAW_PARAMETERS = (BuiltIn.BaseVertex, BuiltIn.BaseInstance, BuiltIn.DrawIndex)
_POINT_SIZE = re.compile(r'\bbuiltin \( "PointSize" \) (?:\] )+(?:\w+ )+?(\w+) [:;,)]')


def built_ins(module: Module) -> dict[int, int]:
    """The `BuiltIn` of each variable that has one."""
    return {a[0]: a[2] for a in module.find(Op.Decorate) if a[1] == Decoration.BuiltIn}


def keep_draw_offsets(module: Module) -> None:
    """Make SV_VertexID and SV_InstanceID what they are in GLSL.

    Slang subtracts a draw's first vertex and first instance. With no vertex bindings, those are
    how a shader finds its data, so they must stay in.
    """
    variables = built_ins(module)
    # Each load of a built-in variable: its place in the code, and the variable.
    loads = {
        args[1]: (place, args[2])
        for place, (op, args) in enumerate(module.code)
        if op == Op.Load and args[2] in variables
    }
    needless = set()
    for place, (op, args) in enumerate(module.code):
        if op == Op.ISub and args[2] in loads and args[3] in loads:
            (index_place, index), (base_place, base) = loads[args[2]], loads[args[3]]
            # Slang loads the base just before the index, unlike a subtraction of the user's.
            if _BASES.get(variables[index]) == variables[base] and base_place + 1 == index_place:
                module.code[place] = Instruction(Op.CopyObject, args[:3])
                needless.add(base_place)
    if not needless:
        return
    module.code = [each for place, each in enumerate(module.code) if place not in needless]
    read = {variable for place, variable in loads.values() if place not in needless}
    parameters = {each for each, name in variables.items() if name in _DRAW_PARAMETERS}
    _remove_variables(module, parameters - read)
    if parameters.isdisjoint(read):
        module.drop_capability(Capability.DrawParameters)


def _remove_variables(module: Module, variables: set[int]) -> None:
    module.declarations = [
        each
        for each in module.declarations
        if not (each.op in (Op.Name, Op.Decorate) and each.args[0] in variables)
        and not (each.op == Op.Variable and each.args[1] in variables)
    ]
    for each in module.declarations:
        if each.op == Op.EntryPoint:
            start = each.after_text(2)
            each.args[start:] = [v for v in each.args[start:] if v not in variables]


def point_size_names(code: str) -> list[str]:
    """The outputs that have DXC's `[[vk::builtin("PointSize")]]`, which Slang ignores."""
    return _POINT_SIZE.findall(code)


def write_point_size(module: Module, names: list[str]) -> None:
    """Give the point size whatever is stored in such an output.

    The output stays, since the fragment shader's inputs are numbered with it.
    """
    named = {id for id, name in module.names().items() if name.rpartition(".")[2] in names}
    outputs = [a for a in module.find(Op.Variable) if a[1] in named and a[2] == StorageClass.Output]
    if not outputs or BuiltIn.PointSize in built_ins(module).values():
        return
    pointer_type, output, storage = outputs[0][:3]
    size = module.new_id()
    module.add(Op.Variable, pointer_type, size, storage)
    module.add(Op.Decorate, size, Decoration.BuiltIn, BuiltIn.PointSize)
    module.find(Op.EntryPoint)[0].append(size)
    code = []
    for each in module.code:
        code.append(each)
        if each.op == Op.Store and each.args[0] == output:
            code.append(Instruction(Op.Store, [size, each.args[1]]))
    module.code = code
