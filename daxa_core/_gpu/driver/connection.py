"""One `VkInstance`, on the system's drivers or on one that a plugin offers."""

from __future__ import annotations

import contextlib
import ctypes
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ... import vk
from ..._errors import FeatureError, NoDeviceError, ValidationError
from ..._hooks import Driver
from . import layer, process, quirks

API_VERSION = 1 << 22 | 3 << 12
_VALIDATION_LAYER = b"VK_LAYER_KHRONOS_validation"
_DEBUG_UTILS = "VK_EXT_debug_utils"
_PORTABILITY = "VK_KHR_portability_enumeration"
_MAX_MESSAGES = 1000
_INFORMATION = 0x10
_Callback = vk.FUNCTION_TYPE(
    vk.bool32, vk.u32, vk.u32, vk.ptr(vk.DebugUtilsMessengerCallbackDataEXT), vk.void_p
)


def open_loader(offered: Sequence[Driver]) -> vk.Loader:
    spare = [part for part in offered if part.kind == "loader"]
    for part in (*(Driver("", Path(name)) for name in vk.loader_names()), *spare):
        with contextlib.suppress(OSError):
            _preload(part)
            return vk.Loader(str(part.path))
    raise NoDeviceError(f"the Vulkan loader ({vk.loader_names()[0]}) is not installed")


def _preload(part: Driver) -> None:
    for library in part.preload:
        ctypes.CDLL(str(library))


@contextlib.contextmanager
def _environment(values: dict[str, str]) -> Iterator[None]:
    """The loader takes its choice of drivers and layers from the environment alone."""
    with process.lock:
        before = {name: os.environ.get(name) for name in values}
        os.environ.update(values)
        try:
            yield
        finally:
            for name, value in before.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value


def raise_messages(messages: list[str]) -> None:
    """Raise, once, what the validation layer has reported."""
    if taken := messages[:]:
        del messages[: len(taken)]
        raise ValidationError(
            f"the validation layer reported {len(taken)} message(s):\n" + "\n".join(taken[:5])
        )


class Connection:
    """Lives until its `Instance` and all of its devices have released it."""

    def __init__(
        self,
        offered: Sequence[Driver],
        driver: Driver | None,
        extensions: Iterable[str],
        messages: list[str] | None,
    ) -> None:
        self.driver = driver.name if driver else "system"
        self.loader = open_loader(offered)
        self.messages = [] if messages is None else messages
        self.validation = messages is not None
        self.layer_prints = layer.prints()
        self._users = 1
        self._messenger = vk.handle()
        offered_layer = next(
            (p for p in offered if p.kind == "validation" and self.validation), None
        )
        values = layer.defaults() if self.validation else {}
        if driver:
            if quirks.is_elevated():
                raise NoDeviceError(
                    "the loader takes only the system's drivers in a process with raised "
                    "privileges. Run from a shell that is not an administrator's"
                )
            values["VK_DRIVER_FILES"] = values["VK_ICD_FILENAMES"] = str(driver.path)
        if offered_layer:
            folders = [str(Path(offered_layer.path).parent), os.environ.get("VK_LAYER_PATH")]
            values["VK_LAYER_PATH"] = os.pathsep.join(filter(None, folders))
        try:
            for part in filter(None, (driver, offered_layer)):
                _preload(part)
            with _environment(values):
                self._create({*extensions, _DEBUG_UTILS, _PORTABILITY})
        except (OSError, vk.VulkanError) as error:
            none = getattr(error, "result", 0) == vk.Result.ERROR_INCOMPATIBLE_DRIVER
            cause = "the loader found no driver that starts" if none else str(error).rstrip(".")
            raise NoDeviceError(cause) from None

    def _create(self, wanted: set[str]) -> None:
        functions = self.loader.functions()
        listing = functions.vkEnumerateInstanceExtensionProperties
        available = vk.enumerate_all(listing, vk.ExtensionProperties, None)
        self.extensions = frozenset(wanted & {each.extensionName.decode() for each in available})
        self.has_debug_utils = _DEBUG_UTILS in self.extensions
        layers = [_VALIDATION_LAYER] if self.validation else []
        if layers:
            known = vk.enumerate_all(
                functions.vkEnumerateInstanceLayerProperties, vk.LayerProperties
            )
            if _VALIDATION_LAYER not in [each.layerName for each in known]:
                raise FeatureError(
                    "validation is on, but the Khronos validation layer is not installed. Run "
                    "`daxa drivers install validation` (from daxa-drivers), or install the "
                    "Vulkan SDK."
                )
        portability = _PORTABILITY in self.extensions
        info = vk.InstanceCreateInfo(
            flags=vk.INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR * portability,
            pApplicationInfo=ctypes.pointer(
                vk.ApplicationInfo(pEngineName=b"Daxa for Python", apiVersion=API_VERSION)
            ),
            enabledLayerCount=len(layers),
            ppEnabledLayerNames=vk.array(vk.string, layers),
            enabledExtensionCount=len(self.extensions),
            ppEnabledExtensionNames=vk.array(vk.string, (e.encode() for e in self.extensions)),
        )
        handle = vk.void_p()
        functions.vkCreateInstance(info, None, handle)
        self.handle = handle.value or 0
        self.functions = self.loader.functions(self.handle)
        try:
            if self.validation:
                self._listen()
            listing = self.functions.vkEnumeratePhysicalDevices
            self.physical_devices: list[int] = vk.enumerate_all(listing, vk.void_p, self.handle)
        except BaseException:
            self.release()
            raise

    def _listen(self) -> None:
        messages = self.messages

        def note(severity: int, kind: int, data: Any, user: Any) -> int:
            name, text = (
                (each or b"").decode(errors="replace")
                for each in (data[0].pMessageIdName, data[0].pMessage)
            )
            mistake = layer.is_mistake(name, text, severity == _INFORMATION)
            if mistake and len(messages) < _MAX_MESSAGES:
                messages.append(f"[{name}] {text}")
            return 0

        self._callback = _Callback(note)
        info = vk.DebugUtilsMessengerCreateInfoEXT(
            messageSeverity=vk.DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT
            | vk.DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT
            | _INFORMATION * self.layer_prints,
            messageType=vk.DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
            pfnUserCallback=ctypes.cast(self._callback, vk.void_p),
        )
        messenger = vk.handle()
        self.functions.vkCreateDebugUtilsMessengerEXT(self.handle, info, None, messenger)
        self._messenger = messenger

    def forget_messages(self, name: str) -> None:
        for message in [each for each in self.messages if each.startswith(f"[{name}]")]:
            self.messages.remove(message)

    def retain(self) -> None:
        with process.lock:
            self._users += 1

    def release(self) -> None:
        with process.lock:
            self._users -= 1
            if self._users or process.forked:
                return
            if self._messenger:
                self.functions.vkDestroyDebugUtilsMessengerEXT(self.handle, self._messenger, None)
            self.functions.vkDestroyInstance(self.handle, None)
