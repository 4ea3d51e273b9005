"""Ids: typed integers that mean the same on the host and in a shader."""

from __future__ import annotations

import itertools
import os
from typing import Any, ClassVar

INDEX_BITS = 20
INDEX_MASK = (1 << INDEX_BITS) - 1

# One counter serves every device and kind, so no value is ever issued twice. Its random start
# keeps another process's ids from matching ours, and bit 62 keeps ids apart from addresses.
FIRST_ID = ((1 << 42) + int.from_bytes(os.urandom(5), "little")) << INDEX_BITS
next_version_bits = itertools.count(FIRST_ID, 1 << INDEX_BITS).__next__

ID_TYPES: dict[str, type[Id]] = {}


class Id(int):
    """The base of all ids: 20 bits of index under 44 of version. Zero means none.

    A plugin declares an id type of its own with `class MeshId(Id, kind="mesh")`.
    """

    __slots__ = ()
    kind: ClassVar[str] = "resource"
    # Live ids of this type on any device, with their addresses: a struct is packed before it
    # meets a device.
    _live: ClassVar[dict[int, int]] = {}

    def __init_subclass__(cls, *, kind: str, **options: Any) -> None:
        super().__init_subclass__(**options)
        cls.kind = kind
        cls._live = {}
        ID_TYPES[cls.__name__] = cls

    @property
    def index(self) -> int:
        """The slot in the bindless table."""
        return self & INDEX_MASK

    @property
    def version(self) -> int:
        """What tells this id from others that had the same slot."""
        return self >> INDEX_BITS

    def is_empty(self) -> bool:
        """Whether this is the id that means none."""
        return self == 0

    def __repr__(self) -> str:
        return f"{type(self).__name__}(index={self.index}, version={self.version})"


class BufferId(Id, kind="buffer"):
    """Names a buffer."""

    __slots__ = ()


class ImageViewId(Id, kind="image view"):
    """Names a view of an image."""

    __slots__ = ()


class ImageId(Id, kind="image"):
    """Names an image. Wherever a view is taken, it stands for its default view."""

    __slots__ = ()

    def default_view(self) -> ImageViewId:
        """The view of all mip levels and layers, which lives as long as the image."""
        return ImageViewId(self)


class SamplerId(Id, kind="sampler"):
    """Names a sampler."""

    __slots__ = ()


def issued_range() -> tuple[int, int]:
    """Bounds that hold every id of this process, and no device address."""
    return FIRST_ID, next_version_bits()


def live_type(value: int) -> type[Id] | None:
    """The type under which `value` is alive on some device."""
    if value in ImageId._live:
        return ImageId
    return next((kind for kind in tuple(ID_TYPES.values()) if value in kind._live), None)


def fits(value: int, expected: type[Id]) -> bool:
    """False if `value` is alive as something other than `expected`."""
    actual = live_type(value)
    return actual in (None, expected) or (actual, expected) == (ImageId, ImageViewId)


def address_of(value: int) -> int:
    """The device address of a live id, or 0 if it has none."""
    kind = live_type(value)
    return kind._live.get(value, 0) if kind else 0


def id_advice(value: object) -> str:
    """For what is no id but stands for one, as a task graph's handle does."""
    if hasattr(type(value), "id"):
        return " Pass its id: `.id`, or in a task `task.id(...)`."
    own = getattr(value, "__dict__", {})
    if isinstance(own.get("id"), Id):
        return " Pass its `.id`" + (
            ", or for a pointer its `.address`." if "address" in own else "."
        )
    if hasattr(type(value), "__array__") and getattr(value, "shape", None):
        return " Put it on the device first, with data= of create_buffer or create_image."
    return ""


def _before_arithmetic(value: int) -> Id | None:
    """The live id that has the same version, which no two ids share."""
    for kind in tuple(ID_TYPES.values()):
        for id in tuple(kind._live):
            if id >> INDEX_BITS == value >> INDEX_BITS:
                return kind(id)
    return None


def why_invalid(value: int, expected: type[Id]) -> str:
    """Describe an id that a device does not know, and say what to do."""
    label = f"{expected.kind} {value & INDEX_MASK}"
    actual = live_type(value)
    first, end = issued_range()
    if value == 0:
        return f"the empty {expected.kind} id. Pass one that the device created."
    if actual is not None and fits(value, expected):
        return f"{label}, which belongs to another device. Create it on the device that uses it."
    if actual is not None:
        return f"the id of {actual.kind} {value & INDEX_MASK}. Pass the {expected.__name__} meant."
    if meant := _before_arithmetic(value):
        return (
            f"the id of {meant.kind} {meant.index} plus {value - meant}. An id is no address: for "
            f"a pointer write device.get_buffer_device_address(buffer) + {value - meant}, and in "
            "a call pass offset=."
        )
    if first <= value < end:
        return (
            f"{label}, which has been destroyed. "
            "Destroy a resource only after recording the last command that uses it."
        )
    return f"{int(value):#x}, which is no id of this process. Pass one that the device created."
