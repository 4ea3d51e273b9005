"""Finding the loader, and turning its function pointers into callables that raise."""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from .._errors import DaxaError, DeviceLostError, OutOfMemoryError
from ._base import array, i32, string, u32, void_p
from ._constants import Result
from ._signatures import SIGNATURES

# The two conventions differ only on 32-bit Windows, which we do not support.
FUNCTION_TYPE: Any = ctypes.CFUNCTYPE

_OUT_OF_MEMORY = (
    Result.ERROR_OUT_OF_HOST_MEMORY,
    Result.ERROR_OUT_OF_DEVICE_MEMORY,
    Result.ERROR_TOO_MANY_OBJECTS,
    Result.ERROR_MEMORY_MAP_FAILED,
    Result.ERROR_FRAGMENTED_POOL,
    Result.ERROR_FRAGMENTATION,
    Result.ERROR_OUT_OF_POOL_MEMORY,
)


class VulkanError(DaxaError):
    """A Vulkan call failed for a cause with no error of its own. `result` is the `VkResult`."""

    result = 0


class Functions:
    """Vulkan's functions as attributes, each resolved on first use.

    A negative `VkResult` raises; any other is returned. `vkCmd...` functions keep the GIL, which
    is quicker and makes each command atomic. All others release it.
    """

    def __init__(
        self, get_address: Callable[[bytes], int | None], on_loss: Callable[[], None] | None = None
    ) -> None:
        self.get_address = get_address
        self._on_loss = on_loss
        self._signatures = dict(SIGNATURES)

    def declare(self, signatures: Mapping[str, tuple[Any, ...]]) -> None:
        """Add an extension's functions: by name, the result type and then the argument types."""
        self._signatures.update(signatures)

    def unchecked(self, name: str) -> Any:
        """A function with no argument types and no check of its result, at half the cost.

        An integer goes as a C `int`, so each 64-bit argument must be wrapped.
        """
        prototype = ctypes.PYFUNCTYPE if name.startswith("vkCmd") else FUNCTION_TYPE
        address = self.get_address(name.encode())
        if not address:
            raise VulkanError(f"the driver has no {name}: its extension is not enabled.")
        function = prototype(self._signatures[name][0])(address)
        function.argtypes = None
        return function

    def check(self, name: str, result: int) -> int:
        """Raise for a negative `VkResult` of the function `name`, and return any other."""
        if result >= 0:
            return result
        known = {member.value: member.name for member in Result}
        failure = f"{name} failed with {known.get(result, result)}"
        if result in _OUT_OF_MEMORY:
            raise OutOfMemoryError(f"{failure}. Destroy resources, or ask for smaller ones.")
        if result == Result.ERROR_DEVICE_LOST:
            if self._on_loss:
                self._on_loss()
            raise DeviceLostError(
                f"{failure}. A shader may have used a bad address or run too long. "
                "Close the device and create a new one."
            )
        error = VulkanError(f"{failure}. Run with DAXA_VALIDATION=1 to learn more.")
        error.result = result
        raise error

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("vk") or name not in self._signatures:
            raise AttributeError(f"{name} is not declared; see Functions.declare")
        returns, *takes = self._signatures[name]
        function = self.unchecked(name)
        function.argtypes = takes
        if returns is i32:
            function.errcheck = lambda result, *_: result and self.check(name, result)
        setattr(self, name, function)
        return function


def enumerate_all(function: Callable[..., Any], kind: Any, *arguments: Any) -> list[Any]:
    """The items of a function that is called once for a count and again for an array."""
    count = u32()
    while True:
        function(*arguments, count, None)
        items = array(kind, (kind() for _ in range(count.value)))
        if not count.value or function(*arguments, count, items) != Result.INCOMPLETE:
            return list(items[: count.value])


def loader_names() -> list[str]:
    """Where this platform keeps the Vulkan loader."""
    if sys.platform == "win32":
        return ["vulkan-1.dll"]
    if sys.platform != "darwin":
        return ["libvulkan.so.1", "libvulkan.so"]
    sdk = os.environ.get("VULKAN_SDK")
    folders = ["", *([str(Path(sdk, "lib"))] if sdk else []), "/usr/local/lib", "/opt/homebrew/lib"]
    libraries = ("libvulkan.1.dylib", "libMoltenVK.dylib")
    return [str(Path(folder, library)) for library in libraries for folder in folders]


class Loader:
    """A loaded Vulkan loader. Raises `OSError` if `path` is none."""

    def __init__(self, path: str) -> None:
        self.path = path
        try:
            self.get_instance_proc_addr = ctypes.CDLL(path).vkGetInstanceProcAddr
        except AttributeError as error:
            raise OSError(str(error)) from None
        self.get_instance_proc_addr.restype = void_p
        self.get_instance_proc_addr.argtypes = [void_p, string]

    def functions(self, instance: int | None = None) -> Functions:
        """The functions of an instance, or the global ones."""
        return Functions(lambda name: self.get_instance_proc_addr(instance, name))
