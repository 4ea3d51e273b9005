"""The hooks of daxa-glsl."""

DAXA_PLUGIN_API = 1
