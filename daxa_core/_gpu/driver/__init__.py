"""The loader, the adapters and the `VkDevice`, with its lock and its failure state."""
