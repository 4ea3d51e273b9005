"""Software Vulkan drivers for machines with no GPU."""
