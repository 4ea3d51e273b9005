"""The device that arrays and images go to."""

from __future__ import annotations

import threading

import daxa_core as daxa
from daxa_core import checks

_LARGE_BYTES = 1 << 20

# The lock guards opening the default device.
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


def make_room(device: daxa.Device, size: int) -> None:
    """Before allocating: calls that are not yet submitted hold all that was dropped since."""
    if size >= _LARGE_BYTES:
        device.native.flush()
