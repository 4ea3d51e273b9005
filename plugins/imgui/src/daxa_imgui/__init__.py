"""Dear ImGui, drawn with Daxa."""

import sys
from typing import TYPE_CHECKING

from daxa_core.pickling import name_publicly

if TYPE_CHECKING:
    from ._gui import Gui
    from ._struct_panel import edit_struct
    from ._viewer import GraphViewer
else:
    _MODULES = {"Gui": "_gui", "edit_struct": "_struct_panel", "GraphViewer": "_viewer"}

    def __getattr__(name):
        # Every program imports this package to find its hooks, and ImGui is slow to load.
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        try:
            import_module("imgui_bundle")
        except ImportError as error:
            raise ImportError(
                f"daxa-imgui needs imgui-bundle, which does not load: {error}. It has wheels for "
                "Python 3.11 and later. On Linux it needs libX11 and libXext, also with no display."
            ) from None
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


__all__ = ["Gui", "edit_struct", "GraphViewer"]
if sys.version_info < (3, 11):
    # There pip brings no imgui-bundle, so tools that walk these names must find none.
    __all__.clear()

name_publicly(__name__)
