"""For plugins that reach Vulkan: see `device.native` and `cmd.native`, and `daxa_core.vk`."""

from ._gpu.handle import Handle
from ._gpu.lifetime import Owned
from ._gpu.native import IdTable, NativeBuffer, NativeCommands, NativeDevice
from ._gpu.pipeline import Program
from ._gpu.set_layout import SetBinding, SetLayout
from .pickling import name_publicly

__all__ = [
    "Handle",
    "IdTable",
    "NativeBuffer",
    "NativeCommands",
    "NativeDevice",
    "Owned",
    "Program",
    "SetBinding",
    "SetLayout",
]

name_publicly(__name__)
