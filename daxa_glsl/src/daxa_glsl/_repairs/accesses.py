"""Making true what a module promises about its accesses through buffer references.

glslang claims a wrong alignment, too small or too large, for a reference that is loaded through
another and for a struct that it stores member by member. It also compiles a write to a read-only
block, which it leaves marked as never written.
"""

from __future__ import annotations

import re

from daxa_core.spirv import (
    ATOMICS,
    Decoration,
    MemoryAccess,
    Module,
    Op,
    StorageClass,
)

from .._lines import Finding, numbered
from .layouts import Layouts

_REFERENCE = re.compile(
    r"layout ?\((?P<layout>[^{};]*\bbuffer_reference\b[^{};]*)\)"
    r"[\w\s]*?\bbuffer\s+(?P<name>\w+)\s*\{"
)
_STATED = re.compile(r"buffer_reference_align\s*=(?:[\s(]*([1-9]\d*)[uU]?[\s)]*(?:,|$))?")
_DEFAULT_ALIGNMENT = 16
# Where an access has its mask of memory operands.
MEMORY_OPERANDS = {Op.Load: 3, Op.Store: 2}
# Where each instruction that writes has its pointer.
_WRITES = {**dict.fromkeys(ATOMICS - {Op.AtomicLoad}, 2), Op.Store: 0, Op.AtomicStore: 0}


def mend_accesses(module: Module, code: str) -> list[Finding]:
    """Returns a warning for each write to a read-only block.

    `code` is the preprocessed text, since SPIR-V keeps no trace of a block's alignment.
    """
    pointees = {
        a[0]: a[2]
        for a in module.find(Op.TypePointer)
        if a[1] == StorageClass.PhysicalStorageBuffer
    }
    if not pointees:
        return []
    layouts, stated = Layouts(module), _stated_alignments(module, code)
    # For each pointer: its block, what it points to, and a number that divides its address.
    places: dict[int, tuple[int, int, int]] = {}
    written: list[tuple[int, int]] = []  # The block and the line of each write.
    for line, (op, args) in numbered(module):
        if op in MEMORY_OPERANDS and (place := places.get(args[0 if op == Op.Store else 2])):
            _, kind, divisor = place
            _claim(args, MEMORY_OPERANDS[op], max(divisor & -divisor, layouts.alignment(kind)))
        if op in _WRITES and (place := places.get(args[_WRITES[op]])):
            written.append((place[0], line))
        if op == Op.AccessChain and args[2] in places:
            block, kind, divisor = places[args[2]]
            for index in args[3:]:
                kind, step = layouts.step(kind, index)
                divisor |= step
            places[args[1]] = block, kind, divisor
        elif len(args) > 1 and (kind := pointees.get(args[0], 0)):
            places[args[1]] = kind, kind, stated.get(kind, 1)
    return _allow_writes(module, written)


def _allow_writes(module: Module, written: list[tuple[int, int]]) -> list[Finding]:
    marks = module.member_decorations()
    types, names = module.types(), module.names()
    read_only = {
        block
        for block, _ in written
        if all(Decoration.NonWritable in marks[block, n] for n in range(len(types[block].args) - 1))
    }
    blocks = {block for block, _ in written}
    module.declarations = [
        each
        for each in module.declarations
        if each.op != Op.MemberDecorate
        or each.args[0] not in blocks
        or each.args[2] != Decoration.NonWritable
    ]
    return [
        Finding(line, _advice(names.get(block, "")))
        for block, line in dict.fromkeys(written)
        if block in read_only
    ]


def _advice(block: str) -> str:
    if (pointee := block.removeprefix("daxa_BufferPtr_")) == block:
        return f"this writes through a {block}, which is declared readonly. Drop that word."
    return (
        f"this writes through a daxa_BufferPtr({pointee}), which is for reading. "
        "Declare it as daxa_RWBufferPtr."
    )


def _stated_alignments(module: Module, code: str) -> dict[int, int]:
    """By block type. One that is given by an expression counts as 1."""
    by_name = {}
    for block in _REFERENCE.finditer(code):
        found = _STATED.search(block["layout"])
        by_name[block["name"]] = int(found[1] or 1) if found else _DEFAULT_ALIGNMENT
    return {block: by_name.get(name, 1) for block, name in module.names().items()}


def _claim(args: list[int], mask: int, alignment: int) -> None:
    if len(args) > mask and args[mask] & MemoryAccess.Aligned:
        args[mask + 1] = alignment
