"""Ids that the graph creates, destroyed when the object that holds them is dropped."""

from __future__ import annotations

import functools
import weakref
from typing import Any

from daxa_core import DaxaError, Device, Id, OutOfMemoryError

_ATTEMPTS = 3


class _Destroyer:
    """One for each device. It runs under the device's lock, and must not keep it alive."""

    def __init__(self, device: Device) -> None:
        self._device = weakref.ref(device)
        # The ids still to destroy, and whether a call further up the stack is doing so.
        self._waiting: list[Id] = []
        self._busy = False

    def destroy(self, ids: list[Id]) -> None:
        self._waiting += ids
        device = self._device()
        # Destroying an id collects garbage, which comes back here: queue that, and do not recurse.
        if self._busy or device is None:
            return
        self._busy = True
        try:
            while self._waiting:
                destroy(device, self._waiting.pop())
        finally:
            self._busy = False


def destroy(device: Device, id: Id) -> None:
    """Destroy a buffer, image or view, unless the user or the closing device already has."""
    # Destroying also asks the driver what has finished, and even that can run out of memory.
    for _ in range(_ATTEMPTS):
        try:
            getattr(device, f"destroy_{id.kind.replace(' ', '_')}")(id)
        except OutOfMemoryError:
            continue
        except DaxaError:
            pass
        return


class HeldIds:
    """Add to `ids`. They die once this is dropped and the work submitted by then is done."""

    def __init__(self, device: Device) -> None:
        self.ids: list[Any] = []
        destroyer = device.native.state(_Destroyer, lambda: _Destroyer(device))
        # Never read: dropping it is what destroys the ids.
        self._owned = device.native.own(functools.partial(destroyer.destroy, self.ids))
