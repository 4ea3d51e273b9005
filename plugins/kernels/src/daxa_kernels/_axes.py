"""How a compute shader uses its place in a launch, for warnings of counts that do not suit it."""

from __future__ import annotations

from daxa_core.spirv import ACCESS_CHAINS, ATOMICS, BuiltIn, Decoration, Module, Op

_POSITIONS = (BuiltIn.GlobalInvocationId, BuiltIn.WorkgroupId)
_COPYING = (Op.Load, Op.Bitcast, Op.CopyObject)
_ALL = frozenset(range(3))


def ignored_axes(spirv: bytes) -> frozenset[int]:
    """The axes along which workgroups certainly repeat each other, in a shader that reads another.

    A shader with atomics may take its work from a counter, so it ignores none.
    """
    module = Module(spirv)
    constants = {args[1]: args[2] for args in module.find(Op.Constant)}
    whole = _copies(module, _built_ins(module, _POSITIONS))
    read: set[int] = set()
    for op, args in module.code:
        if op in ATOMICS:
            return frozenset()
        if op in (Op.Line, Op.Variable, *_COPYING) or (op == Op.Store and args[0] in whole):
            continue
        if op == Op.CompositeExtract:
            read.update(args[3:] if args[2] in whole else ())
        elif op == Op.VectorShuffle and args[2] == args[3]:
            read.update(each % 3 for each in args[4:] if args[2] in whole)
        elif op in ACCESS_CHAINS and args[2] in whole and args[3:] and args[3] in constants:
            read.add(constants[args[3]])
        elif not whole.isdisjoint(args):
            return frozenset()
    return _ALL - read if read else frozenset()


def may_stride_by_grid(spirv: bytes) -> bool:
    """Whether it has a loop, and reads the number of workgroups."""
    module = Module(spirv)
    counts = _built_ins(module, (BuiltIn.NumWorkgroups,))
    reads = (args[2] for op, args in module.code if op == Op.Load or op in ACCESS_CHAINS)
    return any(op == Op.LoopMerge for op, _ in module.code) and not counts.isdisjoint(reads)


def _built_ins(module: Module, kinds: tuple[int, ...]) -> set[int]:
    decorations = module.decorations()
    variables = (args[1] for args in module.find(Op.Variable))
    return {each for each in variables if decorations[each].get(Decoration.BuiltIn) in kinds}


def _copies(module: Module, variables: set[int]) -> set[int]:
    """Those, and the values and local variables that may hold the whole of one."""
    local = {args[1] for op, args in module.code if op == Op.Variable}
    moves = [(args[2], args[1]) for op, args in module.code if op in _COPYING]
    moves += [(args[1], args[0]) for op, args in module.code if op == Op.Store and args[0] in local]
    found = set(variables)
    while more := {target for source, target in moves if source in found} - found:
        found |= more
    return found
