"""Carrying `NonUniform` from an index to the operand on which Vulkan demands it.

That is the loaded image, the combined image and sampler, or an atomic's texel pointer. glslang
leaves it off the last two, and off an image that is passed to a function. A driver may then
use one invocation's descriptor for a whole subgroup.
"""

from __future__ import annotations

from collections import defaultdict

from ._spirv import Module, Op, Storage

_NON_UNIFORM = 5300
_SAMPLED_ARRAY_INDEXING, _STORAGE_ARRAY_INDEXING = 5307, 5309
_OPAQUE = (Op.IMAGE, Op.SAMPLER, Op.SAMPLED_IMAGE)
_CARRIERS = (Op.LOAD, Op.COPY_OBJECT, Op.EXTRACT_IMAGE)


def spread_non_uniform(module: Module) -> None:
    marked = {args[0] for args in module.find(Op.DECORATE) if args[1] == _NON_UNIFORM}
    if not marked:
        return
    flows, needs = _flows(module)
    reached, queue = set(marked), list(marked)
    for source in queue:
        queue += flows[source] - reached
        reached |= flows[source]
    module.add(Op.DECORATE, [[target, _NON_UNIFORM] for target in sorted(reached - marked)])
    missing = {needs[chain] for chain in reached & needs.keys()}
    missing -= {args[0] for args in module.find(Op.CAPABILITY)}
    module.add(Op.CAPABILITY, [[capability] for capability in sorted(missing)])


def _flows(module: Module) -> tuple[defaultdict[int, set[int]], dict[int, int]]:
    """The handles that are made from each id, and the capability for each indexing of a table."""
    types = module.types()
    opaque = {kind for kind, each in types.items() if each.op in _OPAQUE}
    pointees = {
        kind: types[pointee]
        for kind, storage, pointee in module.find(Op.POINTER)
        if storage == Storage.UNIFORM_CONSTANT and pointee in opaque
    }
    flows: defaultdict[int, set[int]] = defaultdict(set)
    needs: dict[int, int] = {}
    parameters: dict[int, list[list[int]]] = {}
    for op, args in module.code:
        sources = []
        if op == Op.FUNCTION:
            current = parameters[args[1]] = []
        elif op == Op.PARAMETER:
            current.append(args)
        elif op == Op.COMBINE_SAMPLER:
            sources = args[2:]
        elif op == Op.TEXEL_POINTER or (op in _CARRIERS and args[0] in opaque):
            sources = args[2:3]
        elif op == Op.ACCESS_CHAIN and (handle := pointees.get(args[0])):
            sources = args[2:]
            stored = handle.op == Op.IMAGE and handle.args[6] == 2
            if handle.op != Op.IMAGE or handle.args[2] <= 3:  # Not a texel buffer or attachment.
                needs[args[1]] = _STORAGE_ARRAY_INDEXING if stored else _SAMPLED_ARRAY_INDEXING
        for source in sources:
            flows[source].add(args[1])
    for op, args in module.code:
        if op == Op.CALL:
            for argument, (kind, parameter) in zip(args[3:], parameters[args[2]], strict=True):
                if kind in pointees or kind in opaque:
                    flows[argument].add(parameter)
    return flows, needs
