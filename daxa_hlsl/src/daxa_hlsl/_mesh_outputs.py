"""Reads of a mesh shader's outputs, which Vulkan forbids.

For a `[mutating]` method or an inout argument, Slang copies the whole element in and back out.
Once the call is inlined, all that a setter reads is what it writes back unchanged.
"""

from __future__ import annotations

from collections.abc import Hashable

from daxa_core.spirv import ACCESS_CHAINS, Module, Op, StorageClass

# Past these, the output may no longer hold what was loaded from it.
_BREAKS = (Op.Function, Op.FunctionCall, Op.LoopMerge, Op.ControlBarrier, Op.MemoryBarrier)


def reads_outputs(module: Module) -> bool:
    places = _places(module)
    return any(args[2] in places for args in module.find_in_code(Op.Load))


def drop_write_backs(module: Module) -> None:
    """Remove each store of what an output holds already, and the loads that only those used."""
    places = _places(module)
    held: dict[int, tuple[Hashable, ...]] = {}  # Where each loaded value still is.
    code = []
    for each in module.code:
        op, args = each
        if op in _BREAKS:
            held.clear()
        elif op == Op.Load and args[2] in places:
            held[args[1]] = places[args[2]]
        elif op == Op.Store and (place := places.get(args[0])):
            if held.get(args[1]) == place:
                continue
            held = {value: other for value, other in held.items() if other[0] != place[0]}
        code.append(each)
    # The fourth word of an OpExtInst is a number, and no id.
    used = {
        word
        for op, args in code
        if op not in (Op.Line, Op.Load)
        for word in (args[4:] if op == Op.ExtInst else args)
    }
    loads = (args for op, args in code if op == Op.Load and args[2] in places)
    unused = {args[1] for args in loads} - used
    module.code = [each for each in code if each.op != Op.Load or each.args[1] not in unused]
    module.declarations = [
        each
        for each in module.declarations
        if each.op not in (Op.Name, Op.Decorate) or each.args[0] not in unused
    ]


def _places(module: Module) -> dict[int, tuple[Hashable, ...]]:
    """For each pointer to an output: its variable, then the meaning of each index."""
    variables = module.find(Op.Variable)
    places: dict[int, tuple[Hashable, ...]] = {
        args[1]: (args[1],) for args in variables if args[2] == StorageClass.Output
    }
    # Slang loads a thread's index anew for each use. Ids with one meaning have one value.
    inputs: dict[int, Hashable] = {a[1]: a[1] for a in variables if a[2] == StorageClass.Input}
    for op, args in module.code:
        if op in ACCESS_CHAINS and args[2] in places:
            places[args[1]] = (*places[args[2]], *(inputs.get(each, each) for each in args[3:]))
        elif op in (Op.Load, Op.CompositeExtract) and args[2] in inputs:
            inputs[args[1]] = (op, inputs[args[2]], *args[3:])
        elif op in ACCESS_CHAINS and args[2] in inputs:
            inputs[args[1]] = (op, *(inputs.get(each, each) for each in args[2:]))
    return places
