"""Memory that a kernel reuses for small arrays from the host.

Making and freeing a buffer for each costs more than the rest of the call.
"""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

import daxa_core as daxa

_MAX_BYTES = 256 << 10
# As that of a new buffer, or more.
_ALIGNMENT = 256


class Scratch:
    """A mapped buffer with no id. One call uses it at a time, and has waited when it ends."""

    def __init__(self, device: daxa.Device, size: int) -> None:
        self.size = size
        self._buffer = buffer = device.native.create_buffer(size, alignment=_ALIGNMENT)
        self.address = buffer.address
        self.is_mapped = bool(buffer.mapped)
        self._memory: Any = (ctypes.c_char * size).from_address(buffer.mapped)

    def view(self, offset: int, like: NDArray[Any]) -> NDArray[Any]:
        """Valid while the device is open, so use it under the device's lock."""
        return np.ndarray(like.shape, like.dtype, self._memory, offset)


class Scratches:
    """A kernel's, on one device. It needs no lock, since a list's `pop` is atomic."""

    def __init__(self, device: daxa.Device) -> None:
        self._device = device
        self._spare: list[Scratch] = []
        # Debugging checks each array's bounds, so there each needs a buffer of its own.
        self._is_possible = not device.debug

    def take(self, size: int) -> Scratch | None:
        """None if that is too much, or if the host cannot map the device's memory."""
        if size > _MAX_BYTES or not self._is_possible:
            return None
        try:
            if (spare := self._spare.pop()).size >= size:
                return spare
        except IndexError:
            pass
        made = Scratch(self._device, max(1 << (size - 1).bit_length(), _ALIGNMENT))
        self._is_possible = made.is_mapped
        return made if made.is_mapped else None

    def give_back(self, scratch: Scratch) -> None:
        self._spare.append(scratch)


def padded(size: int) -> int:
    return size + -size % _ALIGNMENT
