"""Finding a glslang, and calling it in each of the forms that it comes in."""
