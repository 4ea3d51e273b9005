"""What GLSL lacks and what glslang leaves wrong, mended in the code or in the module."""
