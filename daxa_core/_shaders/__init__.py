"""Shaders: sources, frontends, compiling and reading SPIR-V. Nothing here uses Vulkan."""
