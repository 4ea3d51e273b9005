"""For a plugin that watches a device with debugging on, and for plugins that tell it what they do.

See the hook `daxa_watchers`. With debugging off, none of this runs.
"""

from ._gpu.values.watching import (
    Around,
    BoundResource,
    Build,
    CommandWatcher,
    Declaration,
    Indirect,
    Limit,
    Placement,
    Point,
    Use,
    Watcher,
)
from ._hooks import WatcherFactory
from .pickling import name_publicly

__all__ = [
    "WatcherFactory",
    "Watcher",
    "CommandWatcher",
    "Build",
    "Use",
    "Declaration",
    "BoundResource",
    "Indirect",
    "Limit",
    "Placement",
    "Point",
    "Around",
]

name_publicly(__name__)
