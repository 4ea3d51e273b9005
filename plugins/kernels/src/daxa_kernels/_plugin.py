"""The hooks of daxa-kernels."""

DAXA_PLUGIN_API = 1
