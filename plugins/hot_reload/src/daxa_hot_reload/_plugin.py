"""The hooks of daxa-hot-reload."""

DAXA_PLUGIN_API = 1
