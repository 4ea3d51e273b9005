"""The formats of storage images: stated where atomics need one, and never guessed elsewhere."""

from __future__ import annotations

from ._spirv import FORMAT, TEXEL, Module, Op

_UNIFORM_CONSTANT = 0
_READ_WITHOUT_FORMAT, _WRITE_WITHOUT_FORMAT = 55, 56
# By the texel's type: r32f, r32i, r32ui, r64i and r64ui.
_FORMATS: dict[tuple[int, ...], int] = {
    (Op.FLOAT, 32): 3,
    (Op.INT, 32, 1): 24,
    (Op.INT, 32, 0): 33,
    (Op.INT, 64, 1): 41,
    (Op.INT, 64, 0): 40,
}


def state_formats(module: Module) -> None:
    """Retype the tables behind `get_formatted`, and the handles that come from them."""
    tables = module.named("daxa_table_formatted_images")
    for variable in [each for each in module.all(Op.VARIABLE) if each[1] in tables]:
        formatted = list(module.element_of(variable[1])[1])
        opcode, operands = module.type(formatted[TEXEL])
        formatted[FORMAT] = _FORMATS[(opcode, *operands)]
        image = module.declare(Op.IMAGE, formatted)
        pointer = module.declare(Op.POINTER, [_UNIFORM_CONSTANT, image])
        table = module.declare(Op.RUNTIME_ARRAY, [image])
        variable[0] = module.declare(Op.POINTER, [_UNIFORM_CONSTANT, table])
        handles = {variable[1]}
        for opcode, operands in module.instructions:
            if opcode in (Op.ACCESS_CHAIN, Op.LOAD) and operands[2] in handles:
                operands[0] = image if opcode == Op.LOAD else pointer
                handles.add(operands[1])


def has_unformatted_atomic(module: Module) -> bool:
    """Slang lets this through, and Vulkan forbids it."""
    return any(_format(module, operands[2]) == 0 for operands in module.all(Op.TEXEL_POINTER))


def drop_unused_format_capabilities(module: Module) -> None:
    """Slang declares both for any image with no format, and some drivers can only write."""
    if all(_format(module, each[2]) for each in module.all(Op.IMAGE_READ, Op.SPARSE_READ)):
        module.capabilities.discard(_READ_WITHOUT_FORMAT)
    if all(_format(module, each[0]) for each in module.all(Op.IMAGE_WRITE)):
        module.capabilities.discard(_WRITE_WITHOUT_FORMAT)


def _format(module: Module, image: int) -> int | None:
    """0 for none stated, and None where the image's type cannot be told."""
    opcode, operands = module.element_of(image)
    return operands[FORMAT] if opcode == Op.IMAGE else None
