"""GLSL shaders for Daxa."""
