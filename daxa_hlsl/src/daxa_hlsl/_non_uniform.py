"""Marking each access to a table as non-uniform, and finishing what a user's own mark began.

Vulkan wants the mark on the operand that finally reaches the resource: the pointer of a load,
store or atomic, the loaded image, or the combined image and sampler. Slang passes a function
the index in place of an image, so no image leaves the function that loaded it.
"""

from __future__ import annotations

from ._spirv import DERIVING, DIMENSION, USAGE, Module, Op

_NON_UNIFORM = 5300
_SHADER_NON_UNIFORM = 5301
_BLOCK_INDEXING = {2: 5306, 12: 5308}  # By storage class: uniform and storage buffers.
_SAMPLED_INDEXING, _STORAGE_INDEXING = 5307, 5309
_UNIFORM_TEXEL_INDEXING, _STORAGE_TEXEL_INDEXING = 5311, 5312
_TEXEL_BUFFER, _STORAGE = 5, 2
# How a buffer that was chosen by a branch comes back.
_CHOOSING = (Op.LOAD, Op.SELECT, Op.PHI, Op.PARAMETER, Op.CALL)
_RESOURCES = (Op.IMAGE, Op.SAMPLER, Op.SAMPLED_IMAGE)


def mark_non_uniform(module: Module) -> None:
    tables = module.named("daxa_table_")
    marked = {target for target, mark, *_ in module.all(Op.DECORATE) if mark == _NON_UNIFORM}
    storage = {operands[1]: operands[2] for operands in module.all(Op.VARIABLE)}
    handles: set[int] = set()
    handle_types: set[int] = set()
    for kind, result, base, *indices in module.all(Op.ACCESS_CHAIN):
        differs = base in tables or not marked.isdisjoint((result, *indices[:1]))
        if differs and base in storage and (needed := _indexing(module, base, storage[base])):
            handles.add(result)
            handle_types.add(kind)
            module.capabilities |= {_SHADER_NON_UNIFORM, needed}
    for opcode, operands in module.instructions:
        if opcode in _CHOOSING and operands[0] in handle_types:
            handles.add(operands[1])
        if opcode not in DERIVING:
            continue
        kind, result, base, *rest = operands
        derived = base in handles or (opcode == Op.COMBINE_SAMPLER and rest[0] in handles)
        if derived and (opcode != Op.LOAD or module.type(kind)[0] in _RESOURCES):
            handles.add(result)
    for handle in sorted(handles - marked, reverse=True):
        module.insert(Op.DECORATE, Op.DECORATE, [handle, _NON_UNIFORM])


def _indexing(module: Module, variable: int, storage: int) -> int | None:
    """The capability for non-uniform indexing of a variable, if it is an array of descriptors."""
    if module.type_of(variable)[0] not in (Op.ARRAY, Op.RUNTIME_ARRAY):
        return None
    opcode, operands = module.element_of(variable)
    if opcode not in _RESOURCES:
        return _BLOCK_INDEXING.get(storage)
    stored = opcode == Op.IMAGE and operands[USAGE] == _STORAGE
    if opcode == Op.IMAGE and operands[DIMENSION] == _TEXEL_BUFFER:
        return _STORAGE_TEXEL_INDEXING if stored else _UNIFORM_TEXEL_INDEXING
    return _STORAGE_INDEXING if stored else _SAMPLED_INDEXING
