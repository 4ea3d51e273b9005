"""Image accessors with qualifiers and formats for Daxa shaders."""
