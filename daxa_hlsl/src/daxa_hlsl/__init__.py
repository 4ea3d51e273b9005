"""HLSL and Slang shaders for Daxa."""
