"""Pipelines that follow their shader files, for Daxa."""

from typing import TYPE_CHECKING

from daxa_core.pickling import name_publicly

if TYPE_CHECKING:
    from ._layouts import LayoutChangeError
    from ._manager import PipelineManager, Reload
else:

    def __getattr__(name):
        # Every program imports this package to find its hooks, so the rest waits for a use.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import _manager

        return getattr(_manager, name)


__all__ = ["LayoutChangeError", "PipelineManager", "Reload"]

name_publicly(
    __name__, released={"_layouts": "LayoutChangeError", "_manager": "PipelineManager Reload"}
)
