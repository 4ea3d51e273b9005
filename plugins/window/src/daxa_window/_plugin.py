"""The hooks of daxa-window."""

DAXA_PLUGIN_API = 1
