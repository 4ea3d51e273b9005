"""The hooks of daxa-imgui. It needs none, and is listed so that `daxa doctor` shows it."""

DAXA_PLUGIN_API = 1
