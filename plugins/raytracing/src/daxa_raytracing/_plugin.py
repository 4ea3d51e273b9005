"""The hooks of daxa-raytracing."""

DAXA_PLUGIN_API = 1
