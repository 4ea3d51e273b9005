"""The device and all that it owns: resources, commands and pipelines."""
