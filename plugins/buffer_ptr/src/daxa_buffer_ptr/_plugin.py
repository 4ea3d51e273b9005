"""The hooks of daxa-buffer-ptr."""

DAXA_PLUGIN_API = 1
