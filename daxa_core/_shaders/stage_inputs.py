"""What a stage takes in and gives out: vertex attributes, and kinds of primitive."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..spirv import Decoration, EntryPoint, Module, Op, StorageClass, constant_values
from .shader import CompiledShader
from .spirv import _STAGES

# No device has this many, so an array that runs past them need not be listed to its end.
_MAX_LOCATIONS = 256


class InputLocation(NamedTuple):
    """One location of a vertex shader: `components` numbers of `kind` "f", "i" or "u"."""

    name: str
    kind: str
    bits: int
    components: int


def locations_taken(bits: int, components: int) -> int:
    """A vector of three or four 64-bit numbers takes two."""
    return 2 if bits * components > 128 else 1


def execution_modes(shader: CompiledShader) -> dict[int, list[int]]:
    """The operands of each `ExecutionMode` of the shader's entry point."""
    module = Module(shader.spirv)
    function = _entry_point(module, shader).function
    return {args[1]: args[2:] for args in module.find(Op.ExecutionMode) if args[0] == function}


def input_locations(shader: CompiledShader) -> dict[int, InputLocation]:
    """What a vertex shader reads. Each column or element of an input has its own location."""
    module = Module(shader.spirv)
    types, values, names = module.types(), constant_values(module), module.names()
    decorations, interface = module.decorations(), _entry_point(module, shader).interface

    def vectors(kind: int, name: str) -> Iterator[InputLocation]:
        op, args = types[kind]
        if op in (Op.TypeArray, Op.TypeMatrix):
            for index in range(values.get(args[2], 1) if op == Op.TypeArray else args[2]):
                yield from vectors(args[1], f"{name}[{index}]")
        elif op == Op.TypeStruct:
            for index, member in enumerate(args[1:]):
                yield from vectors(member, f"{name}.{module.member_names().get((kind, index))}")
        elif op == Op.TypeVector:
            yield next(vectors(args[1], name))._replace(components=args[2])
        elif op in (Op.TypeFloat, Op.TypeInt):
            yield InputLocation(name, "f" if op == Op.TypeFloat else "ui"[args[2]], args[1], 1)

    found = {}
    for pointer, variable, storage, *_ in module.find(Op.Variable):
        location = decorations[variable].get(Decoration.Location)
        if storage == StorageClass.Input and location is not None and variable in interface:
            for each in vectors(types[pointer].args[2], names.get(variable, "")):
                found[location] = each
                location += locations_taken(each.bits, each.components)
                if location > _MAX_LOCATIONS:
                    break
    return found


def _entry_point(module: Module, shader: CompiledShader) -> EntryPoint:
    return next(
        each
        for each in module.entry_points()
        if each.name == shader.entry_point and _STAGES.get(each.model) is shader.stage
    )


def drop_unread_inputs(before: CompiledShader, after: CompiledShader) -> CompiledShader:
    """`after`, less the inputs that it only declares and that `before` does not write.

    Drivers accept those, so shaders have them, but Vulkan wants an output for each.
    """
    unwritten = after.reflect().inputs.keys() - before.reflect().outputs.keys()
    if not unwritten:
        return after
    module = Module(after.spirv)
    decorations, named = module.decorations(), {arg for _, args in module.code for arg in args}
    unread = {
        variable
        for _, variable, storage, *_ in module.find(Op.Variable)
        if storage == StorageClass.Input
        and decorations[variable].get(Decoration.Location) in unwritten
        and variable not in named
    }
    for each in module.declarations:
        if each.op == Op.EntryPoint:
            start = each.after_text(2)
            each.args[start:] = [id for id in each.args[start:] if id not in unread]
    return after._replace(spirv=bytes(module))


def component_counts(shader: CompiledShader, storage: int) -> dict[int, int]:
    """How many components the inputs or outputs fill, where a location starts with numbers."""
    module = Module(shader.spirv)
    types, decorations = module.types(), module.decorations()
    interface, counts = _entry_point(module, shader).interface, Counter[int]()
    for pointer, variable, its_storage, *_ in module.find(Op.Variable):
        location = decorations[variable].get(Decoration.Location)
        if its_storage == storage and location is not None and variable in interface:
            op, args = types[types[pointer].args[2]]
            while op in (Op.TypeArray, Op.TypeMatrix):
                op, args = types[args[1]]
            if op != Op.TypeStruct:
                counts[location] += args[2] if op == Op.TypeVector else 1
    return counts
