"""Image accessors with qualifiers and formats. They are macros: there is nothing to import."""

__all__: list[str] = []
