"""Indices of 8 and 16 bits."""

from __future__ import annotations

from ._module import ACCESS_CHAINS, Instruction, Module
from ._numbers import Op


def widen_narrow_indices(module: Module) -> None:
    """Convert each narrow unsigned index to 32 bits, as some compilers fail to.

    SPIR-V reads every index as signed, so a byte of 128 or more would count backwards.
    """
    narrow = {kind for kind, width, signed in module.find(Op.TypeInt) if width < 32 and not signed}
    if not narrow:
        return
    values, code = module.values(), []
    for each in module.code:
        for place, index in enumerate(each.args[3:] if each.op in ACCESS_CHAINS else (), 3):
            if index in values and values[index].args[0] in narrow:
                each.args[place] = module.new_id()
                wide = module.declare_type(Op.TypeInt, 32, 0)
                code.append(Instruction(Op.UConvert, [wide, each.args[place], index]))
        code.append(each)
    module.code = code
