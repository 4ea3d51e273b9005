"""The device that serves where none is named."""

from __future__ import annotations

import threading

import daxa_core as daxa
from daxa_core import checks

_lock = threading.Lock()
_default: daxa.Device | None = None


def default_device() -> daxa.Device:
    """The device for all that has no `device=`. It opens on first use, and again once closed.

    `DAXA_DEVICE`, `DAXA_DEBUG` and the other variables of `create_device` apply to it.
    """
    global _default
    if _default is None or not _default.native.is_open:
        with _lock:
            if _default is None or not _default.native.is_open:
                _default = daxa.create_device(name="default")
    return _default


def device_or_default(device: daxa.Device | None) -> daxa.Device:
    return default_device() if device is None else checks.instance(device, daxa.Device, "device")
