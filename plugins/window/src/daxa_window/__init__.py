"""A window and a swapchain for Daxa."""

from typing import TYPE_CHECKING

from daxa_core.pickling import name_publicly

if TYPE_CHECKING:
    from ._input import Event
    from ._platforms import NoDisplayError
    from ._settings import PresentMode, SwapchainInfo
    from ._surface import Surface, SurfaceInfo
    from ._swapchain import Swapchain
    from ._window import Window
else:
    _MODULES = {
        "Window": "_window",
        "Event": "_input",
        "Surface": "_surface",
        "SurfaceInfo": "_surface",
        "Swapchain": "_swapchain",
        "SwapchainInfo": "_settings",
        "PresentMode": "_settings",
        "NoDisplayError": "_platforms",
    }

    def __getattr__(name):
        # Every program imports this package to find its hooks, so the rest waits for a use.
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module(f".{_MODULES[name]}", __name__), name)


__all__ = [
    "Window",
    "Event",
    "Surface",
    "SurfaceInfo",
    "Swapchain",
    "SwapchainInfo",
    "PresentMode",
    "NoDisplayError",
]

name_publicly(
    __name__,
    released={
        "_platforms": "NoDisplayError",
        "_settings": "PresentMode SwapchainInfo",
        "_surface": "Surface SurfaceInfo",
        "_swapchain": "Swapchain",
        "_window": "Window",
    },
)
