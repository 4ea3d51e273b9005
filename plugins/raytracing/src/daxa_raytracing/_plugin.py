"""The hooks of daxa-raytracing."""

from pathlib import Path

from daxa_core import Feature, Header, hookimpl

DAXA_PLUGIN_API = 1

_INCLUDE = Path(__file__).parent / "include"
_FILES = {"glsl": "raytracing.glsl", "hlsl": "raytracing.hlsl", "host": "raytracing.inl"}


@hookimpl
def daxa_headers(language: str) -> list[Header]:
    if (name := _FILES.get(language)) is None:
        return []
    # After the buffer pointers, and before the default order, for headers that use our ids.
    headers = [Header(f"daxa/{name}", _INCLUDE / name, automatic=True, order=20)]
    if language == "hlsl":
        headers.append(Header("daxa/raytracing/module.slang", _INCLUDE / "module.slang"))
    return headers


@hookimpl
def daxa_features() -> list[Feature]:
    from ._features import FEATURES

    return FEATURES
