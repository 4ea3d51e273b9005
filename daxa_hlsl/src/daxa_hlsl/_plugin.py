"""The hooks of daxa-hlsl."""

DAXA_PLUGIN_API = 1
