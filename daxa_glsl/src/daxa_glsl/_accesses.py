"""Making true what a module promises about its accesses through buffer references.

glslang claims a wrong alignment, too small or too large, for a reference that is loaded through
another and for a struct that it stores member by member. It also compiles a write to a read-only
block, which it leaves marked as never written.
"""

from __future__ import annotations

import re

from ._layouts import Layouts
from ._spirv import ALIGNED, MEMORY_OPERANDS, Module, Op, Storage

_REFERENCE = re.compile(
    r"layout ?\((?P<layout>[^{};]*\bbuffer_reference\b[^{};]*)\)"
    r"[\w\s]*?\bbuffer\s+(?P<name>\w+)\s*\{"
)
_STATED = re.compile(r"buffer_reference_align\s*=(?:[\s(]*([1-9]\d*)[uU]?[\s)]*(?:,|$))?")
_DEFAULT_ALIGNMENT = 16
_NON_WRITABLE = 24
# Where each instruction that writes has its pointer. Most are atomics.
_WRITES = {
    **dict.fromkeys((*range(229, 243), 5614, 5615, 6035), 2),
    **dict.fromkeys((Op.STORE, 228), 0),
}


def mend_accesses(module: Module, code: str) -> None:
    """`code` is the preprocessed text, since SPIR-V keeps no trace of a block's alignment."""
    pointees = {a[0]: a[2] for a in module.find(Op.POINTER) if a[1] == Storage.PHYSICAL}
    if not pointees:
        return
    layouts, stated = Layouts(module), _stated_alignments(module, code)
    # For each pointer: its block, what it points to, and a number that divides its address.
    places: dict[int, tuple[int, int, int]] = {}
    written: set[int] = set()
    for op, args in module.code:
        if op in MEMORY_OPERANDS and (place := places.get(args[0 if op == Op.STORE else 2])):
            _, kind, divisor = place
            _claim(args, MEMORY_OPERANDS[op], max(divisor & -divisor, layouts.alignment(kind)))
        if op in _WRITES and (place := places.get(args[_WRITES[op]])):
            written.add(place[0])
        if op == Op.ACCESS_CHAIN and args[2] in places:
            block, kind, divisor = places[args[2]]
            for index in args[3:]:
                kind, step = layouts.step(kind, index)
                divisor |= step
            places[args[1]] = block, kind, divisor
        elif len(args) > 1 and (kind := pointees.get(args[0], 0)):
            places[args[1]] = kind, kind, stated.get(kind, 1)
    module.declarations = [
        each
        for each in module.declarations
        if not (
            each.op == Op.MEMBER_DECORATE
            and each.args[0] in written
            and each.args[2] == _NON_WRITABLE
        )
    ]


def _stated_alignments(module: Module, code: str) -> dict[int, int]:
    """By block type. One that is given by an expression counts as 1."""
    by_name = {}
    for block in _REFERENCE.finditer(code):
        found = _STATED.search(block["layout"])
        by_name[block["name"]] = int(found[1] or 1) if found else _DEFAULT_ALIGNMENT
    names = (each for each in module.declarations if each.op == Op.NAME)
    return {each.args[0]: by_name.get(each.text(1), 1) for each in names}


def _claim(args: list[int], mask: int, alignment: int) -> None:
    if len(args) > mask and args[mask] & ALIGNED:
        args[mask + 1] = alignment
