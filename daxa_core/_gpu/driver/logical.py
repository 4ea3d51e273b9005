"""The `VkDevice`: its functions, its lock, and whether it can still be used."""

from __future__ import annotations

import atexit
import contextlib
import functools
import threading
import time
from collections.abc import Callable

from ... import vk
from ..._errors import DaxaError, DeviceLostError
from ..._warnings import Suspicions
from ..values.watching import Watcher
from .adapter import PhysicalDevice
from .connection import raise_messages
from .quick import Quick


class LogicalDevice:
    """`with logical:` takes the lock, and raises if the device is closed, lost or forked.

    Attributes:
        debug: Whether debugging is on. Then `watcher` is the plugin that watches the device.
        warn: `warn(message, key)` reports a call that is probably a mistake.
        vk: The device's functions. `quick` has the busiest ones in a faster form.
        messages: What the validation layer has reported. It appends from any thread.
        lock: The one lock of the device and of all its parts. It is re-entrant.
        failure: The error that every call raises from now on, if any. Written under the lock.
        forked: Whether this is a forked child, in which the driver must never be called.
        exiting: Whether Python is exiting, which closes all devices before the last finalizers.
    """

    exiting = False

    def __init__(
        self, physical: PhysicalDevice, name: str, debug: bool, on_failure: Callable[[str], None]
    ) -> None:
        self.physical = physical
        self.name = name
        self.debug = debug
        self.watcher: Watcher | None = None
        self.warn = Suspicions(raises=debug)
        self.features = physical.features()
        self.limits = physical.limits()
        self.messages = physical.connection.messages
        self.lock = threading.RLock()
        self.failure: tuple[type[DaxaError], str] | None = None
        self.forked = False
        self._on_failure = on_failure
        # The function that destroys each object that lives as long as the device, and its handle.
        self._permanent: list[tuple[str, int]] = []
        # The threads that use the driver outside the lock, once for each such use.
        self._unlocked: list[int] = []

        self.handle = physical.open()
        physical.connection.retain()
        get_address = physical.connection.functions.vkGetDeviceProcAddr
        self.vk = vk.Functions(functools.partial(get_address, self.handle), self._lose)
        try:
            self.quick = Quick(self.vk, self.handle, physical.connection.has_debug_utils)
        except BaseException:
            self.free()
            raise

    def __str__(self) -> str:
        return f"the device '{self.name}'" if self.name else "the device"

    def check(self) -> None:
        if self.failure:
            raise self.failure[0](self.failure[1])

    @property
    def has_nothing_to_destroy(self) -> bool:
        """At exit, a finalizer may destroy what closing already has. That is no mistake."""
        return self.exiting and self.failure is not None

    def __enter__(self) -> None:
        self.lock.acquire()
        if self.failure:
            self.lock.release()
            self.check()

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.lock.release()

    def fail(self, kind: type[DaxaError], message: str) -> None:
        self.failure = kind, message
        self._on_failure(message)

    def _lose(self) -> None:
        if not self.failure:
            self.fail(DeviceLostError, f"{self} was lost. Close it and create a new one.")

    def enter_unlocked(self, closing: bool = False) -> int:
        """Under the lock: announce slow work outside it, which closing must wait for."""
        if self.failure and not closing:
            self.check()
        self._unlocked.append(thread := threading.get_ident())
        return thread

    def leave_unlocked(self, thread: int) -> None:
        self._unlocked.remove(thread)

    def wait_for_other_threads(self) -> None:
        while set(self._unlocked) - {threading.get_ident()}:
            time.sleep(0.002)

    def raise_messages(self) -> None:
        raise_messages(self.messages)

    def create(self, function: str, info: vk.Struct) -> int:
        handle = vk.handle()
        getattr(self.vk, function)(self.handle, info, None, handle)
        return handle.value

    def destroy(self, function: str, handle: int) -> None:
        getattr(self.vk, function)(self.handle, handle, None)

    def create_permanent(self, kind: str, info: vk.Struct) -> int:
        """Create an object that lives as long as the device."""
        handle = self.create(f"vkCreate{kind}", info)
        self._permanent.append((f"vkDestroy{kind}", handle))
        return handle

    def allocate_set(self, pool: int, layout: int) -> int:
        handle = vk.handle()
        info = vk.DescriptorSetAllocateInfo(pool, 1, vk.array(vk.handle, [layout]))
        self.vk.vkAllocateDescriptorSets(self.handle, info, handle)
        return handle.value

    def set_name(self, object_type: int, handle: int, name: str) -> None:
        if name and self.physical.connection.has_debug_utils:
            info = vk.DebugUtilsObjectNameInfoEXT(
                object_type, handle, name.encode(errors="replace")
            )
            # A name is not worth failing for.
            with contextlib.suppress(DaxaError):
                self.vk.vkSetDebugUtilsObjectNameEXT(self.handle, info)

    def free(self) -> None:
        """Destroy the permanent objects and the `VkDevice`. All else must be gone."""
        while self._permanent:
            self.destroy(*self._permanent.pop())
        self.vk.vkDestroyDevice(self.handle, None)
        self.physical.connection.release()


atexit.register(setattr, LogicalDevice, "exiting", True)
