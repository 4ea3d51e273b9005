"""For plugins that reach Vulkan: see `device.native` and `cmd.native`, and `daxa_core.vk`."""

from ._enums import NamedEnum
from ._gpu.commands.native_commands import NativeCommands
from ._gpu.commands.sections import Section, Sections
from ._gpu.lifetime.garbage import Owned
from ._gpu.lifetime.handle import Handle
from ._gpu.native import NativeBuffer, NativeDevice, NativeTable
from ._gpu.pipelines.pipeline import Program
from ._gpu.pipelines.set_layout import SetBinding, SetLayout
from ._gpu.resources.id_table import IdTable
from .pickling import name_publicly

__all__ = [
    "Handle",
    "IdTable",
    "NamedEnum",
    "NativeBuffer",
    "NativeCommands",
    "NativeDevice",
    "NativeTable",
    "Owned",
    "Program",
    "Section",
    "Sections",
    "SetBinding",
    "SetLayout",
]

name_publicly(__name__)
