"""The base of every object that is not an id."""

from __future__ import annotations

import functools
from typing import Any, TypeVar

from ... import _checks as checks
from ... import vk
from ..._errors import UsageError
from ..driver.logical import LogicalDevice
from .garbage import Garbage, Owned
from .holds import Cleanup

H = TypeVar("H", bound="Handle")


class DeviceBase:
    """As much of a `Device` as every object needs. A package that needs more has a subclass."""

    _logical: LogicalDevice
    _garbage: Garbage

    def _create_owned(
        self, kind: str, object_type: int, info: vk.Struct, name: str
    ) -> tuple[int, Owned]:
        """Call `vkCreate<kind>`. The handle is valid while the `Owned` lives."""
        logical = self._logical
        with logical:
            self._garbage.collect()
            handle = logical.create(f"vkCreate{kind}", info)
            destroy = functools.partial(logical.destroy, f"vkDestroy{kind}", handle)
            owned = Owned(self._garbage, Cleanup(destroy))
            logical.set_name(object_type, handle, name)
        return handle, owned


class Handle:
    """An object of a device. It lives while it is referred to, and keeps its device alive.

    Attributes:
        device: The `Device` that it belongs to.
        name: For messages and debug tools.
    """

    def __init__(self, device: DeviceBase, name: str) -> None:
        if not isinstance(device, DeviceBase):
            raise UsageError(f"device must be a Device, not {checks.show(device)}.")
        # `Device` imports this class, so it cannot be named here.
        self.device: Any = device
        self.name = checks.text(name)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    def __reduce__(self) -> str:
        raise UsageError(f"{self} cannot be copied or pickled. Create one on each device.")


def owned_by(logical: LogicalDevice, value: Any, kind: type[H], what: str) -> H:
    """Return `value` if it is a `kind` of this device."""
    handle = value if isinstance(value, kind) else checks.instance(value, kind, what)
    if handle.device._logical is not logical:
        raise UsageError(f"{handle} belongs to another device. Create it on the one that uses it.")
    return handle
