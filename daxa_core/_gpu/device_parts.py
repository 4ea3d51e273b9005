"""The parts that the methods of a `Device` work with."""

from __future__ import annotations

from .commands.state import RecordingDevice
from .context import Context
from .resources.memory_block import DeviceWithMemory


class DeviceParts(RecordingDevice, DeviceWithMemory):
    def __init__(self, context: Context) -> None:
        self._context = context
        self._logical = context.logical
        self._garbage = context.garbage
        self._allocator = context.allocator
        self._resources = resources = context.resources
        self._registry = resources.registry
        self._table = resources.table
        self._buffers = resources.buffers
        self._images = resources.images
        self._samplers = resources.samplers
        self._queues = context.queues
        self._uploads = context.queues.uploads
        self._transfers = context.transfers
