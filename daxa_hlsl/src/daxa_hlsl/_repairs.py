"""Small repairs of what Slang emits for valid source."""

from __future__ import annotations

from daxa_core.spirv import (
    Capability,
    Decoration,
    Dim,
    ExecutionModel,
    Instruction,
    MemoryAccess,
    MemoryModel,
    Module,
    Op,
    widen_narrow_indices,
)

from ._built_ins import built_ins
from ._copies import spell_out_copies
from ._interface_matrices import plain_interface_matrices

_RAY_TMAX = 5326
# SubgroupSize, SubgroupLocalInvocationId, the five subgroup masks, WarpIDNV and SMIDNV.
_SUBGROUP_BUILT_INS = frozenset((36, 41, *range(4416, 4421), 5376, 5377))
# What may change while an invocation of each stage runs.
_VOLATILE = {
    ExecutionModel.RayGenerationKHR: _SUBGROUP_BUILT_INS,
    ExecutionModel.ClosestHitKHR: _SUBGROUP_BUILT_INS,
    ExecutionModel.MissKHR: _SUBGROUP_BUILT_INS,
    ExecutionModel.CallableKHR: _SUBGROUP_BUILT_INS,
    ExecutionModel.IntersectionKHR: _SUBGROUP_BUILT_INS | {_RAY_TMAX},
}


def repair(module: Module) -> None:
    _size_constants(module)
    widen_narrow_indices(module)
    _convert_signed_addresses(module)
    _widen_subpass_reads(module)
    _mark_volatile(module)
    _drop_strides_of_descriptors(module)
    spell_out_copies(module)
    plain_interface_matrices(module)
    if Capability.RayTracingKHR not in module.capabilities():
        module.drop_extension("SPV_KHR_ray_tracing")  # Slang adds it to a mere ray query.


def _size_constants(module: Module) -> None:
    """The zero that a condition is compared with has the words of another type."""
    words = {args[0]: (args[1] + 31) // 32 for args in module.find(Op.TypeInt, Op.TypeFloat)}
    for args in module.find(Op.Constant):
        if not any(args[2:]):
            args[2:] = [0] * words[args[0]]


def _convert_signed_addresses(module: Module) -> None:
    """SPIR-V converts a pointer only to an unsigned integer."""
    signed = {id: width for id, width, is_signed in module.find(Op.TypeInt) if is_signed}
    code = []
    for op, args in module.code:
        if op == Op.ConvertPtrToU and args[0] in signed:
            unsigned = module.declare_type(Op.TypeInt, signed[args[0]], 0)
            code.append(Instruction(op, [unsigned, address := module.new_id(), args[2]]))
            op, args = Op.Bitcast, [*args[:2], address]
        code.append(Instruction(op, args))
    module.code = code


def _widen_subpass_reads(module: Module) -> None:
    """Vulkan reads four components, also of a `SubpassInput` that has fewer."""
    inputs = {args[0]: args[1] for args in module.find(Op.TypeImage) if args[2] == Dim.SubpassData}
    if not inputs:
        return
    types, values, code = module.types(), module.values(), []
    for op, args in module.code:
        if op == Op.ImageRead and (number := inputs.get(values[args[2]].args[0])):
            four = module.declare_type(Op.TypeVector, number, 4)
            if args[0] != four:
                code.append(Instruction(op, [four, texel := module.new_id(), *args[2:]]))
                if (wanted := types[args[0]]).op == Op.TypeVector:
                    op, args = Op.VectorShuffle, [*args[:2], texel, texel, *range(wanted.args[2])]
                else:
                    op, args = Op.CompositeExtract, [*args[:2], texel, 0]
        code.append(Instruction(op, args))
    module.code = code


def _drop_strides_of_descriptors(module: Module) -> None:
    """An older Slang gives an array of acceleration structures a stride."""
    structures = {args[0] for args in module.find(Op.TypeAccelerationStructureKHR)}
    arrays = {a[0] for a in module.find(Op.TypeArray, Op.TypeRuntimeArray) if a[1] in structures}
    module.declarations = [
        each for each in module.declarations if each.op != Op.Decorate or each.args[0] not in arrays
    ]


def _mark_volatile(module: Module) -> None:
    changing = _VOLATILE.get(module.entry_points()[0].model, frozenset())
    variables = {id for id, built_in in built_ins(module).items() if built_in in changing}
    if module.find(Op.MemoryModel)[0][1] == MemoryModel.Vulkan:  # It forbids the decoration.
        for args in module.find_in_code(Op.Load):
            if args[2] in variables:
                args[3:4] = [(args[3] if args[3:] else 0) | MemoryAccess.Volatile]
        return
    decorations = module.decorations()
    for variable in sorted(variables):
        if Decoration.Volatile not in decorations[variable]:
            module.add(Op.Decorate, variable, Decoration.Volatile)
