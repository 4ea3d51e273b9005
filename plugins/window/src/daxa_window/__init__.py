"""A window and a swapchain for Daxa."""
