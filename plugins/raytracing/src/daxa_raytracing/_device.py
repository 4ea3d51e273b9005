"""The plugin's share of a device: its functions, its ids and its memory."""

from __future__ import annotations

import ctypes
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from daxa_core import CommandRecorder, Device, Memory, UsageError, checks
from daxa_core.native import IdTable, Owned

from . import _vulkan as khr
from ._features import tlas_slots
from ._ids import BlasId, TlasId

_MAX_BLASES = 1_000_000


class Tables(NamedTuple):
    blas: IdTable
    tlas: IdTable


def tables_of(device: Device, purpose: str) -> Tables:
    """Check that the device can do `purpose`, and prepare it on first use."""
    checks.instance(device, Device, "device").features.require("acceleration_structure", purpose)
    native = device.native

    def prepare() -> Tables:
        native.functions.declare(khr.SIGNATURES)
        return Tables(
            native.create_id_table(BlasId, _MAX_BLASES),
            native.create_id_table(TlasId, tlas_slots(native.properties) - 1),
        )

    return native.state(Tables, prepare)


def device_of(cmd: Any, command: str) -> Device:
    if not isinstance(cmd, CommandRecorder):
        raise UsageError(
            f"{command} takes a CommandRecorder first, not {checks.show(cmd)}. Call it inside "
            "`with device.record() as cmd`, and outside any render pass."
        )
    device: Device = cmd.device
    return device


class Allocation(NamedTuple):
    address: int
    mapped: int
    owned: Owned


def allocate(device: Device, size: int, alignment: int, memory: Memory) -> Allocation:
    """Memory at an aligned address. Vulkan promises only the alignment of a buffer's offset."""
    buffer = device.native.create_buffer(size + alignment, memory=memory)
    skip = -buffer.address % alignment
    return Allocation(buffer.address + skip, buffer.mapped and buffer.mapped + skip, buffer.owned)


def upload(device: Device, data: NDArray[Any], alignment: int) -> Allocation:
    data = np.ascontiguousarray(data)
    allocation = allocate(device, data.nbytes, alignment, Memory.UPLOAD)
    ctypes.memmove(allocation.mapped, data.ctypes.data, data.nbytes)
    return allocation
