"""The hooks of daxa-image-accessors."""

DAXA_PLUGIN_API = 1
