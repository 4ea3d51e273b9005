"""Which distribution to install for a name that nothing provides.

This is advice for error messages only: the core imports no plugin and gives none a privilege.
"""

from __future__ import annotations

import re
from collections.abc import Container

_LANGUAGES = {
    "daxa-glsl": "glsl .glsl .comp .vert .frag .tesc .tese .geom .task .mesh"
    " .rgen .rahit .rchit .rmiss .rint .rcall",
    "daxa-hlsl": "hlsl slang .hlsl .slang",
}

_MACROS = {
    "buffer_ptr": r"DAXA_(FWD_)?DECL_BUFFER_(PTR|REFERENCE)\w*|daxa_(RW)?BufferPtr"
    r"|deref(_i)?(?=\s*\()|as_address|daxa_id_to_address",
    "image_accessors": r"DAXA_DECL_IMAGE_ACCESSOR\w*|daxa_access",
    "taskgraph": r"DAXA_DECL_\w*TASK_HEAD_\w+|DAXA_TH_\w+|daxa/utils/task_graph\.inl",
    "raytracing": r"daxa(_|::)[TB]lasId|daxa_accelerationStructureEXT",
}


# Features, and the SPIR-V capabilities that they allow.
_FEATURES = {
    "daxa-raytracing": "acceleration_structure ray_query ray_tracing_pipeline RayQueryKHR"
    " RayTracingKHR RayTraversalPrimitiveCullingKHR RayTracingPositionFetchKHR"
    " RayQueryPositionFetchKHR ShaderInvocationReorderEXT ShaderInvocationReorderNV",
    "daxa-bindgroups": "texel_buffers",
}


def for_feature(name: str) -> str:
    """Advice for a feature or a capability that no plugin in use knows, or nothing."""
    for distribution, names in _FEATURES.items():
        if name in names.split():
            return (
                f"The distribution {distribution} adds it, and is not installed or was left out. "
                "Install it."
            )
    return ""


def for_language(claim: str) -> str:
    """Advice for a language name or file extension, or nothing."""
    for distribution, claims in _LANGUAGES.items():
        if claim in claims.split():
            return f"Install the distribution {distribution}."
    return ""


def for_source(text: str, plugins_in_use: Container[str], *, has_header: bool) -> list[str]:
    """Advice for each plugin whose macros `text` uses, and which is not in use.

    `has_header` says whether the text has asked for any header of Daxa's.
    """
    advice = []
    for plugin, pattern in _MACROS.items():
        if plugin not in plugins_in_use and (found := re.search(rf"\b({pattern})\b", text)):
            advice.append(
                f"{found[0]} comes from the distribution daxa-{plugin.replace('_', '-')}, "
                "which is not installed or was left out. Install it."
            )
    if not has_header and (found := re.search(r"\b(DAXA_DECL_|daxa_)\w+", text)):
        advice.append(f"{found[0]} needs `#include <daxa/daxa.inl>` before it.")
    return advice
