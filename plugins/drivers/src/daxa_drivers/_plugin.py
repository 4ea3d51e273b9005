"""The hooks of daxa-drivers."""

DAXA_PLUGIN_API = 1
