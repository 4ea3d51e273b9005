"""The hooks of daxa-bindgroups."""

from daxa_core import Feature, hookimpl

DAXA_PLUGIN_API = 1


@hookimpl
def daxa_features() -> list[Feature]:
    from . import _vulkan as more

    usage = more.BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | more.BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT
    return [Feature("texel_buffers", buffer_usage=usage)]
