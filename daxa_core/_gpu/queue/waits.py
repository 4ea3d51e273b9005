"""Waiting on the host for a timeline semaphore, in a way that Ctrl-C and closing can end."""

from __future__ import annotations

import ctypes
import time

from ... import vk
from ..driver.logical import LogicalDevice
from ..driver.quick import wide

# A wait returns to Python this often, to notice Ctrl-C and a closed device.
_SLICE_SECONDS = 0.05
_SLICE = wide(int(_SLICE_SECONDS * 1e9))


def timeline_semaphore_info(value: int) -> vk.SemaphoreCreateInfo:
    return vk.SemaphoreCreateInfo().chain(
        vk.SemaphoreTypeCreateInfo(vk.SEMAPHORE_TYPE_TIMELINE, value)
    )


class _Arguments:
    def __init__(self) -> None:
        self.semaphore, self.value = vk.handle(), vk.u64()
        pointers = ctypes.pointer(self.semaphore), ctypes.pointer(self.value)
        self.info = ctypes.byref(vk.SemaphoreWaitInfo(0, 1, *pointers))


# Kept for reuse, since building them costs microseconds. A waiting thread has one to itself.
_spare_arguments: list[_Arguments] = []


def wait_for(
    logical: LogicalDevice, semaphore: int, value: int, timeout: float, closing: bool = False
) -> bool:
    """Wait with neither the lock nor the GIL. Returns whether the value was reached."""
    quick = logical.quick
    deadline = time.monotonic() + timeout
    try:
        wait = _spare_arguments.pop()
    except IndexError:
        wait = _Arguments()
    with logical.lock:
        thread = logical.enter_unlocked(closing)
    try:
        wait.semaphore.value, wait.value.value = semaphore, value
        while True:
            nanoseconds = _SLICE if timeout > _SLICE_SECONDS else wide(int(timeout * 1e9))
            if not (result := quick.wait(quick.device, wait.info, nanoseconds)):
                return True
            quick.check("vkWaitSemaphores", result)
            if not closing:
                logical.check()
            if (timeout := deadline - time.monotonic()) <= 0:
                return False
    finally:
        _spare_arguments.append(wait)
        logical.leave_unlocked(thread)
