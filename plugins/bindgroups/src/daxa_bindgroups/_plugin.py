"""The hooks of daxa-bindgroups."""

DAXA_PLUGIN_API = 1
