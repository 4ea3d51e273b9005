"""Messages for mistakes inside shaders, for Daxa.

It has nothing to import. Pass `debug=True` to `create_device`, or set `DAXA_DEBUG=1`.
"""

__all__: list[str] = []
