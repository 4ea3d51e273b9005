"""The hooks of daxa-buffer-ptr."""

from pathlib import Path

from daxa_core import Header, hookimpl

DAXA_PLUGIN_API = 1

_INCLUDE = Path(__file__).parent / "include"
_FILES = {"glsl": "buffer_ptr.glsl", "hlsl": "buffer_ptr.hlsl", "host": "buffer_ptr.inl"}


@hookimpl
def daxa_headers(language: str) -> list[Header]:
    if (name := _FILES.get(language)) is None:
        return []
    # Before the default order, so that other plugins' headers can declare pointers.
    headers = [
        Header(f"daxa/{each}", _INCLUDE / each, automatic=True, order=10)
        for each in (name, "short_pointers.inl")
    ]
    if language == "hlsl":
        headers.append(Header("daxa/buffer_ptr.slang", _INCLUDE / "buffer_ptr.slang"))
    return headers
