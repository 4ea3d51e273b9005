"""GLSL's preprocessor. The glslang that pip can install follows no includes, and shows no text."""
