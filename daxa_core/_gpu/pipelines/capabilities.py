"""Checking a shader against the device, where a SPIR-V capability alone says too little."""

from __future__ import annotations

from ..._errors import FeatureError
from ..._shaders.shader import CompiledShader
from ...spirv import Capability, Instruction, Module, Op, Scope, StorageClass, constant_values
from ..driver.cooperative_matrices import SCOPES
from ..driver.logical import LogicalDevice

_FLOAT_ATOMICS = frozenset(
    getattr(Capability, f"AtomicFloat{bits}{kind}EXT")
    for bits in (16, 32, 64)
    for kind in ("Add", "MinMax")
)
_PLACES = {StorageClass.Workgroup: "shared", StorageClass.Image: "image"}
_DERIVATIVES = {"SPV_KHR_compute_shader_derivatives", "SPV_NV_compute_shader_derivatives"}


def check_capabilities(logical: LogicalDevice, shader: CompiledShader) -> None:
    declared = shader.reflect().capabilities
    extensions = shader.reflect().extensions
    if b"SPV_AMD_" in shader.spirv:
        # glslang imports AMD's instructions without declaring their extension.
        imports = (
            each for each in Module(shader.spirv).declarations if each.op == Op.ExtInstImport
        )
        extensions |= {each.text(1) for each in imports}
    logical.features._require_capabilities(shader.name, declared, extensions)
    if declared & _FLOAT_ATOMICS:
        _check_float_atomics(logical, Module(shader.spirv), shader.name)
    if Capability.ShaderClockKHR in declared:
        _check_clocks(logical, Module(shader.spirv), shader.name)
    if Capability.CooperativeMatrixKHR in declared:
        _check_matrices(logical, Module(shader.spirv), shader)


def _check_float_atomics(logical: LogicalDevice, module: Module, name: str) -> None:
    """One capability serves buffers, shared memory and images, and a device may have only some."""
    types, values = module.types(), module.values()
    for op, args in module.code:
        if op in (Op.AtomicFAddEXT, Op.AtomicFMinEXT, Op.AtomicFMaxEXT):
            place = _PLACES.get(types[values[args[2]].args[0]].args[1], "buffer")
            kind = "atomics" if op == Op.AtomicFAddEXT else "atomic_min_max"
            logical.features.require(f"shader_{place}_float{types[args[0]].args[1]}_{kind}", name)


def _check_clocks(logical: LogicalDevice, module: Module, name: str) -> None:
    values = constant_values(module)
    for args in module.find_in_code(Op.ReadClockKHR):
        scope = "subgroup" if values.get(args[2]) == Scope.Subgroup else "device"
        logical.features.require(f"shader_{scope}_clock", name)


def _check_matrices(logical: LogicalDevice, module: Module, shader: CompiledShader) -> None:
    if not logical.limits.cooperative_matrix_supported_stages & shader.stage.native:
        raise FeatureError(
            f"{shader.name} has cooperative matrices in the {shader.stage.name.lower()} stage, "
            "where this device has none. Use them in a compute shader."
        )
    # By their use in SPIR-V: as A, as B, or as the accumulator.
    offered: list[set[tuple[object, ...]]] = [set(), set(), set()]
    for each in logical.physical.cooperative_matrices():
        offered[0].add((each.m, each.k, each.a, each.scope))
        offered[1].add((each.k, each.n, each.b, each.scope))
        offered[2] |= {(each.m, each.n, kind, each.scope) for kind in (each.c, each.result)}
    types, values = module.types(), constant_values(module)
    for _, component, *operands in module.find(Op.TypeCooperativeMatrixKHR):
        scope, rows, columns, use = (values.get(each, 0) for each in operands)
        number = _number_name(types[component])
        # The sign of integers is stated at the product, and not by the type.
        kinds = {number, f"u{number}"}
        if not any((rows, columns, kind, SCOPES.get(scope)) in offered[use % 3] for kind in kinds):
            role = ("matrix A", "matrix B", "the accumulator")[use % 3]
            raise FeatureError(
                f"{shader.name} has a cooperative matrix of {rows} by {columns} {number} as "
                f"{role}, which this device lacks. Choose from device.cooperative_matrices()."
            )


def _number_name(kind: Instruction) -> str:
    if kind.op == Op.TypeInt:
        return f"int{kind.args[1]}"
    # A float with an encoding is no IEEE float.
    return f"{'b' * (len(kind.args) > 2)}float{kind.args[1]}"


def with_devices_extensions(logical: LogicalDevice, shader: CompiledShader) -> bytes:
    """The module for the driver.

    Compute derivatives have two extensions that differ in name alone. A compiler writes one, and
    the device may have the other.
    """
    declared = shader.reflect().extensions & _DERIVATIVES
    if not declared:
        return shader.spirv
    module = Module(shader.spirv)
    for name in declared:
        module.drop_extension(name)
    author = "KHR" if "compute_derivatives" in logical.features else "NV"
    module.add_extension(f"SPV_{author}_compute_shader_derivatives")
    return bytes(module)
