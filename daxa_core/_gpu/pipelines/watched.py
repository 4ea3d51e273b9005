"""What debugging, or its absence, means for the shaders of a pipeline."""

from __future__ import annotations

from ..._compiler import compile_shader
from ..._errors import DaxaError
from ..._plugins import Plugins
from ..._shaders.shader import CompiledShader
from ..driver.logical import LogicalDevice

_PRINTING = b"NonSemantic.DebugPrintf\0"


def with_lines(shader: CompiledShader, plugins: Plugins) -> CompiledShader:
    """The shader compiled again for debugging, if its source is known and has not changed."""
    if shader.debug or not shader.origin:
        return shader
    try:
        # What was edited after its compile would lose the edit.
        plain = compile_shader(shader.origin, stage=shader.stage, plugins=plugins)
        if plain.spirv != shader.spirv:
            return shader
        again = compile_shader(shader.origin, stage=shader.stage, plugins=plugins, debug=True)
    except DaxaError:
        return shader
    return again._replace(name=shader.name)


def warn_of_printing(logical: LogicalDevice, shader: CompiledShader) -> None:
    heard = logical.debug or logical.physical.connection.layer_prints
    if not heard and _PRINTING in shader.spirv:
        logical.warn(
            f"{shader.name} prints, which shows only with debugging on. Pass debug=True to "
            "create_device, or set DAXA_DEBUG=1."
        )
