"""The hooks of daxa-debug."""

from __future__ import annotations

from typing import TYPE_CHECKING

from daxa_core import Device, hookimpl

if TYPE_CHECKING:
    from daxa_core.watching import Watcher, WatcherFactory

DAXA_PLUGIN_API = 1


@hookimpl
def daxa_watchers() -> list[WatcherFactory]:
    from daxa_core.watching import WatcherFactory

    return [WatcherFactory("debug", _watch)]


def _watch(device: Device) -> Watcher:
    from ._watcher import DeviceWatcher

    return DeviceWatcher(device)
