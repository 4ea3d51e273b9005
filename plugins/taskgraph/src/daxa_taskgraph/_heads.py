"""Task heads, as `load_shared` hands them out."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from daxa_core import ImageViewType, SharedFileError, Struct, StructLayout, UsageError, checks

from ._access import Access, as_access
from ._resources import Attachable

_TYPED_HANDLE = re.compile(r"Texture(1D|2D|3D|Cube)(?:MS)?(Array)?(?:Id|Index)\b")


class Slot(NamedTuple):
    """An attachment as a head declares it.

    If its field is an array, that has `mip_count` views of one image, or `length` resources.
    """

    kind: str
    access: Access
    view_type: ImageViewType | None = None
    has_field: bool = False
    mip_count: int = 0
    length: int = 0


class TaskHead:
    """A head of a shared file. Call it with a resource for each attachment, for `add_task(head=)`.

    An attachment that is given None is left out, and the shader sees zero. An `_ARRAY` attachment
    takes a list, whose elements get names such as `layers[0]`.

    Attributes:
        name: The head's name.
        Blob: The struct that shaders see, of which `task.blob` is a value.
    """

    def __init__(self, blob: type[Struct]) -> None:
        self.Blob: Any = blob
        self.name = blob.layout.name

    def __repr__(self) -> str:
        return f"TaskHead({self.name!r})"

    def __call__(
        self, /, *positional: object, **resources: Attachable | Sequence[Attachable | None] | None
    ) -> FilledHead:
        if positional:
            raise UsageError(
                f"{self.name} takes its attachments by name: {', '.join(self._slots)}."
            )
        return FilledHead(self, resources)

    @property
    def attachments(self) -> dict[str, Access]:
        """The access of each attachment, by name."""
        return {name: slot.access for name, slot in self._slots.items()}

    @functools.cached_property
    def _slots(self) -> dict[str, Slot]:
        """Read on first use, so that one bad head does not stop the rest of its file."""
        return _read_slots(self.Blob.layout)

    @functools.cached_property
    def _uniform_slot(self) -> int | None:
        """Where shaders expect the blob, for a head that was declared as task uses."""
        for attribute in self.Blob.layout.attributes:
            if attribute.name == "daxa::uniform_slot":
                text = "".join(attribute.arguments).strip("()uU")
                if not text.isdecimal():
                    raise SharedFileError(
                        f"the slot of the task uses {self.name} is '{text}'. Write a number, or "
                        "a macro such as DAXA_UNIFORM_BUFFER_SLOT0."
                    )
                return int(text)
        return None


class FilledHead(NamedTuple):
    """A head with its resources, which `add_task` checks, since it can name the task."""

    head: TaskHead
    resources: dict[str, Any]

    def entries(self) -> Iterator[tuple[str, Any, Slot]]:
        """The name, resource and slot of each attachment or element that is not None."""
        for name, slot in self.head._slots.items():
            given = self.resources[name]
            if slot.length and given is not None:
                listed = given if isinstance(given, list | tuple) else [given]
                if len(listed) > slot.length:
                    raise UsageError(
                        f"attachment '{name}' of the head {self.head.name} has {slot.length} "
                        f"elements, and got {len(listed)}. Pass fewer, or raise its size."
                    )
                for index, each in enumerate(listed):
                    if each is not None:
                        yield f"{name}[{index}]", each, slot
            elif given is not None:
                yield name, given, slot


def _read_slots(layout: StructLayout) -> dict[str, Slot]:
    fields = {field.name: field for field in layout.fields}
    slots: dict[str, Slot] = {}
    stage = ""
    for attribute in layout.attributes:
        if attribute.name == "daxa::task_head":
            stage = "".join(attribute.arguments)
        elif attribute.name == "daxa::attachment":
            name = "".join(attribute.arguments[1:2])
            try:
                kind, _, access, view = checks.items(attribute.arguments, "its macro", 4, 4)
                if name in slots:
                    raise UsageError("it is declared twice. Rename one.")
                length = getattr(fields[name].type, "length", 0) if name in fields else 0
                is_list = kind.endswith("_ARRAY")
                slots[name] = Slot(
                    kind.removesuffix("_ARRAY").lower(),
                    as_access(access, "its access", stage),
                    None if view == "NO_VIEW" else _view_type(view),
                    name in fields,
                    mip_count=0 if is_list else length,
                    length=length if is_list else 0,
                )
            except UsageError as error:
                raise SharedFileError(
                    f"attachment '{name}' of the head {layout.name}: {error}"
                ) from None
    return slots


def _view_type(text: str) -> ImageViewType:
    if typed := _TYPED_HANDLE.search(text):
        text = "CUBE" if typed[1] == "Cube" else f"REGULAR_{typed[1]}"
        text += "_ARRAY" if typed[2] else ""
    return checks.member(text, ImageViewType, "its view type")
