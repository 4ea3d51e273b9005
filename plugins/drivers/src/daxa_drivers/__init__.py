"""Software Vulkan drivers for machines with no GPU.

The plugin has no Python API. It adds `daxa drivers`, and offers what that installs to the core.
"""

__all__: list[str] = []
