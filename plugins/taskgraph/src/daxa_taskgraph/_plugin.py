"""The hooks of daxa-taskgraph."""

DAXA_PLUGIN_API = 1
