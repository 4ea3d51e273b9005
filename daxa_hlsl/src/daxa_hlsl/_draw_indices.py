"""SV_VertexID and SV_InstanceID as GLSL has them.

Slang would subtract a draw's first vertex and first instance. With no vertex bindings, those
are how a shader finds its data, so they must stay in.
"""

from __future__ import annotations

import re

# Outputs are matched to be passed over: there the name only labels a value for the next stage.
_OUTPUT_OR_INDEX = re.compile(
    r"\{(?=[^{}]*\bSV_Position\b)[^{}]*\}|\bout\b[^,();]*|\bSV_(VertexID|InstanceID)\b",
    re.IGNORECASE,
)


def with_vulkan_indices(text: str) -> str:
    return _OUTPUT_OR_INDEX.sub(
        lambda found: f"SV_Vulkan{found[1]}" if found[1] else found[0], text
    )
