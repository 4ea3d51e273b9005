"""The warning for a recorder whose commands never ran."""

from __future__ import annotations

import warnings
from typing import Any

from ..._errors import UsageWarning

# The globals, the file and the line of the code that started a recorder.
Origin = tuple[dict[str, Any], str, int]


class _AlsoResourceWarning(UsageWarning, ResourceWarning):
    """For a program that has asked for resource warnings, and looks for this one among them."""


def warn_of_dropped(origin: Origin, reusable: bool) -> None:
    """A finalizer calls this, so it warns also with debugging on, and at the line of `origin`."""
    names, file, line = origin
    module = str(names.get("__name__"))
    if module.startswith("daxa_"):
        return
    actions = (each[0] for each in warnings.filters if issubclass(ResourceWarning, each[2]))
    category = UsageWarning if next(actions, "ignore") == "ignore" else _AlsoResourceWarning
    advice = (
        "Pass its complete() to device.submit, or call its discard()."
        if reusable
        else "Use it in a `with` block, which submits: `with device.record() as cmd:`."
    )
    message = f"this recorder was never submitted, so its commands did not run. {advice}"
    registry = names.setdefault("__warningregistry__", {})
    warnings.warn_explicit(message, category, file, line, module, registry)
