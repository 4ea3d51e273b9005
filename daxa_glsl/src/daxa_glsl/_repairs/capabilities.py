"""The capabilities that come with a type, and go when no such type is left."""

from __future__ import annotations

from daxa_core.spirv import (
    AddressingModel,
    Capability,
    Dim,
    ImageFormat,
    Module,
    Op,
    StorageClass,
)

_STORAGE_IMAGE = 2
# The image formats that need no capability of their own.
_PLAIN_FORMATS = (
    *range(ImageFormat.Unknown, ImageFormat.Rgba8Snorm + 1),
    *range(ImageFormat.Rgba32i, ImageFormat.R32i + 1),
    *range(ImageFormat.Rgba32ui, ImageFormat.R32ui + 1),
)
_EXTENSIONS = {
    Capability.Int64ImageEXT: "SPV_EXT_shader_image_int64",
    Capability.RayQueryKHR: "SPV_KHR_ray_query",
    Capability.PhysicalStorageBufferAddresses: "SPV_KHR_physical_storage_buffer",
}
_16_BIT_STORAGE = (
    *range(Capability.StorageBuffer16BitAccess, Capability.StorageInputOutput16 + 1),
    Capability.WorkgroupMemoryExplicitLayout16BitAccessKHR,
)
_8_BIT_STORAGE = (
    *range(Capability.StorageBuffer8BitAccess, Capability.StoragePushConstant8 + 1),
    Capability.WorkgroupMemoryExplicitLayout8BitAccessKHR,
)


def drop_unused_capabilities(module: Module) -> None:
    usage = _usage(module)
    for capability in module.capabilities():
        if not usage.get(capability, True):
            module.drop_capability(capability)
            if capability in _EXTENSIONS:
                module.drop_extension(_EXTENSIONS[capability])
    if not usage[Capability.PhysicalStorageBufferAddresses]:
        module.find(Op.MemoryModel)[0][0] = AddressingModel.Logical


def _usage(module: Module) -> dict[int, bool]:
    integers = {args[0]: args[1] for args in module.find(Op.TypeInt)}
    floats = {args[1] for args in module.find(Op.TypeFloat)}
    widths = {*integers.values(), *floats}
    storages = {args[1] for args in module.find(Op.TypePointer)}
    unsized = {args[0] for args in module.find(Op.TypeRuntimeArray)}
    images = module.find(Op.TypeImage)
    # Each image type as (dimension, arrayed, multisampled).
    stored = {(args[2], args[4], args[5]) for args in images if args[6] == _STORAGE_IMAGE}
    sampled = {(args[2], args[4], args[5]) for args in images if args[6] != _STORAGE_IMAGE}
    queries = module.find(Op.TypeRayQueryKHR, Op.TypeAccelerationStructureKHR)
    return {
        Capability.Float16: 16 in floats,
        Capability.Float64: 64 in floats,
        Capability.Int64: 64 in integers.values(),
        Capability.Int16: 16 in integers.values(),
        Capability.Int8: 8 in widths,
        **dict.fromkeys(_16_BIT_STORAGE, 16 in widths),
        **dict.fromkeys(_8_BIT_STORAGE, 8 in widths),
        Capability.StorageImageMultisample: any(multisampled for *_, multisampled in stored),
        Capability.ImageCubeArray: (Dim.Cube, 1, 0) in stored,
        Capability.Sampled1D: any(kind[0] == Dim.Dim1D for kind in sampled),
        Capability.Image1D: any(kind[0] == Dim.Dim1D for kind in stored),
        Capability.SampledCubeArray: (Dim.Cube, 1, 0) in sampled,
        Capability.SampledBuffer: (Dim.Buffer, 0, 0) in sampled,
        Capability.ImageBuffer: (Dim.Buffer, 0, 0) in stored,
        Capability.ImageMSArray: any(kind[1:] == (1, 1) for kind in stored),
        Capability.StorageImageExtendedFormats: any(a[7] not in _PLAIN_FORMATS for a in images),
        Capability.Int64ImageEXT: any(integers.get(args[1]) == 64 for args in images),
        Capability.RayQueryKHR: bool(queries),
        Capability.RuntimeDescriptorArray: bool(unsized),
        Capability.PhysicalStorageBufferAddresses: StorageClass.PhysicalStorageBuffer in storages,
    }
