"""Buffer pointers and references for Daxa shaders."""
