"""The base of every object that is not an id."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, TypeVar

from .. import _checks as checks
from .._errors import UsageError

if TYPE_CHECKING:
    from .context import Context
    from .device import Device

H = TypeVar("H", bound="Handle")


class Handle:
    """An object of a device. It lives while it is referred to, and keeps its device alive.

    Attributes:
        device: The device that it belongs to.
        name: For messages and debug tools.
    """

    def __init__(self, device: Device, name: str) -> None:
        from .device import Device

        self.device = checks.instance(device, Device, "device")
        self.name = checks.text(name)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    def __reduce__(self) -> str:
        raise UsageError(f"{self} cannot be copied or pickled. Create one on each device.")


def owned_by(context: Context, value: Any, kind: type[H], what: str) -> H:
    """Return `value` if it is a `kind` of this device."""
    handle = value if isinstance(value, kind) else checks.instance(value, kind, what)
    if handle.device._context is not context:
        raise UsageError(f"{handle} belongs to another device. Create it on the one that uses it.")
    return handle
