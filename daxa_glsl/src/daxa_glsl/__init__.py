"""GLSL shaders for Daxa. Installing this package is enough: it has nothing to import."""

__all__: list[str] = []
