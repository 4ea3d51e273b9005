"""HLSL and Slang shaders for Daxa."""

__all__: list[str] = []
