"""A worker's `daxa_core`, which imports numpy and Vulkan only if a frontend asks for them.

They would take most of the time of a worker's start, which the first compile waits for.
"""

from __future__ import annotations

import importlib
import importlib.util
import sys
from typing import Any

# Where the public names that frontends use are defined.
_MODULES = (
    "_errors",
    "_shaders.stage",
    "_shaders.header",
    "_shaders.sources",
    "_shaders.frontend",
    "_hooks",
)


def import_names_on_demand() -> None:
    """For a `daxa_core` whose `__init__` has not run."""
    package = sys.modules["daxa_core"]

    def find(name: str) -> Any:
        if importlib.util.find_spec(f"daxa_core.{name}"):
            return importlib.import_module(f"daxa_core.{name}")
        for module in (importlib.import_module(f"daxa_core.{each}") for each in _MODULES):
            if hasattr(module, name):
                return getattr(module, name)
        del vars(package)["__getattr__"]
        assert package.__spec__ and package.__spec__.loader
        package.__spec__.loader.exec_module(package)
        return getattr(package, name)

    vars(package)["__getattr__"] = find
