"""Buffer pointers and references for Daxa shaders. They are macros: there is nothing to import."""

__all__: list[str] = []
