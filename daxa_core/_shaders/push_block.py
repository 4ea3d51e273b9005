"""A shader's push constants: their fields, and what the shader does with each."""

from __future__ import annotations

import functools

from ..spirv import StorageClass
from .block_fields import BlockField, FieldReader, scalars
from .field_use import FieldUse, combined
from .spirv import Reader, reading
from .stage import ShaderStage


class PushBlock:
    """What `CompiledShader.push_block()` returns.

    Attributes:
        name: The name of the shader's struct or block.
        size: Bytes up to the end of the last field.
        fields: The struct's own fields. There are none if the shader uses no push constants.
    """

    def __init__(self, spirv: bytes, name: str, stage: ShaderStage, entry_point: str) -> None:
        self._shader = spirv, name, stage, entry_point
        with reading(name):
            reader = Reader(*self._shader)
            self._whole = BlockField("", 0, 0, "struct", "")
            for _, block in reader.variables[StorageClass.PushConstant][:1]:
                self._whole = FieldReader(reader.module, reader.types).block(block)
        self.name = self._whole.type_name
        self.size = self._whole.offset + self._whole.size
        self.fields = self._whole.fields

    def __repr__(self) -> str:
        return f"PushBlock({', '.join(f'{each.type_name} {each.name}' for each in self.fields)})"

    def use(self, field: BlockField) -> FieldUse:
        """What the shader does with a field, or with any part of an array or a struct.

        The first call follows the values through the whole shader, which takes milliseconds.
        """
        return combined(self._use_at(offset) for _, offset, _ in scalars(field))

    def _use_at(self, offset: int) -> FieldUse:
        return self._uses.get(offset, FieldUse())

    @functools.cached_property
    def _uses(self) -> dict[int, FieldUse]:
        from .push_flow import follow_push_constants

        if not self.fields:
            return {}
        with reading(self._shader[1]):
            leaves = {offset: leaf for _, offset, leaf in scalars(self._whole)}
            return follow_push_constants(Reader(*self._shader), leaves)


push_block = functools.lru_cache(maxsize=64)(PushBlock)
