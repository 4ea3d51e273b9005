"""Shared files: from the text that shaders include to Python structs and numpy dtypes."""
