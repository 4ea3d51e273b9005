"""The validation layer's settings, and which of its messages are not about a mistake."""

from __future__ import annotations

import os
import sys

_PREFIXES = ("VK_LAYER_", "VK_KHRONOS_VALIDATION_")
# What its printf and its GPU-assisted mode say of themselves.
_NOTICES = (
    "WARNING-Setting-Limit-Adjusted",
    "WARNING-GPU-Assisted-Validation",
    "VALIDATION-SETTINGS",
)
_PRINTS = ("VVL-DEBUG-PRINTF", "WARNING-DEBUG-PRINTF", "UNASSIGNED-DEBUG-PRINTF")


def _setting(name: str) -> str:
    return next(filter(None, (os.environ.get(prefix + name) for prefix in _PREFIXES)), "")


def defaults() -> dict[str, str]:
    """The environment to start it in. Left alone, it goes silent after ten repeats of a message."""
    chosen = _setting("DUPLICATE_MESSAGE_LIMIT")
    return {} if chosen else {"VK_LAYER_DUPLICATE_MESSAGE_LIMIT": "0"}


def prints() -> bool:
    """Whether its own printf is on."""
    switches = (_setting(name).lower() for name in ("PRINTF_ENABLE", "PRINTF_ONLY_PRESET"))
    return "DEBUG_PRINTF" in _setting("ENABLES") or any(each in ("1", "true") for each in switches)


def is_mistake(name: str, text: str, is_information: bool) -> bool:
    """What a shader printed is none, and is shown here."""
    if is_information and name in _PRINTS and sys.stdout:
        sys.stdout.write(text.split("DebugPrintf:\n", 1)[-1].removesuffix("\n") + "\n")
    return not is_information and name not in _NOTICES
