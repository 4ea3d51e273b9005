"""Storage images that a shader reads with no declared format, which not every format allows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..._ids import ImageViewId
from ..._shaders.shader import CompiledShader
from ...spirv import Capability
from ..driver.adapter import PhysicalDevice
from .push_layout import Scalar, shader_scalars


def doubtful_reads(
    physical: PhysicalDevice, shaders: Sequence[CompiledShader]
) -> Iterator[tuple[CompiledShader, Scalar]]:
    """The pushed ids that are read so. On most devices every format allows it: then none."""
    for shader in shaders:
        reads = Capability.StorageImageReadWithoutFormat in shader.reflect().capabilities
        if reads and not physical.reads_all_without_format:
            block = shader.push_block()
            for scalar, _ in shader_scalars(block):
                is_view = scalar.id_type is ImageViewId
                if is_view and block._use_at(scalar.offset).reads_without_format:
                    yield shader, scalar
