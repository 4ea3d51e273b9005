"""The capabilities that come with a type, and go when no such type is left."""

from __future__ import annotations

from ._spirv import Module, Op, Storage

_1D, _CUBE, _BUFFER = 0, 3, 5
_STORAGE_IMAGE = 2
# The image formats that need no capability of their own.
_PLAIN_FORMATS = (0, 1, 2, 3, 4, 5, 21, 22, 23, 24, 30, 31, 32, 33)
_PHYSICAL_ADDRESSES = 5347
_LOGICAL_ADDRESSING = 0
_EXTENSIONS = {
    5016: "SPV_EXT_shader_image_int64",
    4472: "SPV_KHR_ray_query",
    _PHYSICAL_ADDRESSES: "SPV_KHR_physical_storage_buffer",
}


def drop_unused_capabilities(module: Module) -> None:
    unused = {capability for capability, used in _usage(module).items() if not used}
    extensions = [name for capability, name in _EXTENSIONS.items() if capability in unused]
    module.declarations = [
        each
        for each in module.declarations
        if not (each.op == Op.CAPABILITY and each.args[0] in unused)
        and not (each.op == Op.EXTENSION and each.text(0) in extensions)
    ]
    if _PHYSICAL_ADDRESSES in unused:
        module.find(Op.MEMORY_MODEL)[0][0] = _LOGICAL_ADDRESSING


def _usage(module: Module) -> dict[int, bool]:
    integers = {args[0]: args[1] for args in module.find(Op.INT)}
    floats = {args[1] for args in module.find(Op.FLOAT)}
    widths = {*integers.values(), *floats}
    pointers = module.find(Op.POINTER)
    unsized = {args[0] for args in module.find(Op.RUNTIME_ARRAY)}
    images = module.find(Op.IMAGE)
    # Each image type as (dimension, arrayed, multisampled).
    stored = {(args[2], args[4], args[5]) for args in images if args[6] == _STORAGE_IMAGE}
    sampled = {(args[2], args[4], args[5]) for args in images if args[6] != _STORAGE_IMAGE}
    return {
        9: 16 in floats,  # Float16
        10: 64 in floats,  # Float64
        11: 64 in integers.values(),  # Int64
        22: 16 in integers.values(),  # Int16
        39: 8 in widths,  # Int8
        **dict.fromkeys((4433, 4434, 4435, 4436, 4430), 16 in widths),  # 16-bit storage
        **dict.fromkeys((4448, 4449, 4450, 4429), 8 in widths),  # 8-bit storage
        27: any(multisampled for *_, multisampled in stored),  # StorageImageMultisample
        34: (_CUBE, 1, 0) in stored,  # ImageCubeArray
        43: any(kind[0] == _1D for kind in sampled),  # Sampled1D
        44: any(kind[0] == _1D for kind in stored),  # Image1D
        45: (_CUBE, 1, 0) in sampled,  # SampledCubeArray
        46: (_BUFFER, 0, 0) in sampled,  # SampledBuffer
        47: (_BUFFER, 0, 0) in stored,  # ImageBuffer
        48: any(kind[1:] == (1, 1) for kind in stored),  # ImageMSArray
        49: any(args[7] not in _PLAIN_FORMATS for args in images),  # StorageImageExtendedFormats
        5016: any(integers.get(args[1]) == 64 for args in images),  # Int64ImageEXT
        4472: bool(module.find(Op.RAY_QUERY) or module.find(Op.ACCELERATION_STRUCTURE)),
        5302: bool(unsized),  # RuntimeDescriptorArray
        _PHYSICAL_ADDRESSES: any(args[1] == Storage.PHYSICAL for args in pointers),
    }
