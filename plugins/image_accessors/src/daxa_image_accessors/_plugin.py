"""The hooks of daxa-image-accessors."""

from pathlib import Path

from daxa_core import Header, hookimpl

DAXA_PLUGIN_API = 1

_FILES = {
    "glsl": "image_accessors.glsl",
    "hlsl": "image_accessors.inl",
    "host": "image_accessors.inl",
}


@hookimpl
def daxa_headers(language: str) -> list[Header]:
    if (name := _FILES.get(language)) is None:
        return []
    return [Header(f"daxa/{name}", Path(__file__).parent / "include" / name, automatic=True)]
