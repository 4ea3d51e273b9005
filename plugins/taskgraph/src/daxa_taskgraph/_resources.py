"""The handles through which tasks name resources."""

from __future__ import annotations

import numbers
import threading
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple, TypeAlias

from daxa_core import Device, Format, Id, ImageInfo, InvalidIdError, UsageError, checks

Span: TypeAlias = int | range | slice | tuple[int, int] | None


class GraphState:
    """What a graph shares with its handles. They do not refer to it, so dropping it frees it.

    Its lock guards every field of the graph, of its handles and of all that compiling makes.
    `with state:` takes the lock, for anything that a callback must not do.
    """

    def __init__(self, device: Device, name: str) -> None:
        self.device = device
        # How messages name the graph.
        self.label = f"the graph '{name}'" if name else "the graph"
        self.lock = threading.RLock()
        # Why the graph cannot be changed now: it is executing, or closed. Empty if it can be.
        self.refusal = ""
        # By the number of each resource: its id if it lives outside, and else 0.
        self.ids: list[Any] = []
        # The resources that are known to be swapped, and those swapped since the last execution.
        self.swapped: set[int] = set()
        self.changed: set[int] = set()
        # Set when a task or a resource is added, or a transient resized.
        self.needs_compiling = True

    def __enter__(self) -> None:
        self.lock.acquire()
        if self.refusal:
            self.lock.release()
            raise UsageError(f"{self.label} {self.refusal}")

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.lock.release()


class TaskResource:
    """Stands for a resource in one graph. `add_tlas` and `add_blas` return it as it is.

    Attributes:
        name: For messages and reports.
    """

    _describe: ClassVar[dict[str, str]] = {"buffer": "info_buffer", "image": "info_image"}

    def __init__(
        self, state: GraphState, kind: str, id: Any, name: str, recipe: Any = None
    ) -> None:
        # `_kind` is "buffer", "image", "tlas" or "blas". `_number` indexes `state.ids`.
        self._state, self._kind, self._number = state, kind, len(state.ids)
        # For a transient: a buffer's size, or the options of `create_image`.
        self._recipe = recipe
        self.name = checks.text(name)
        if id is not None:
            self._check(id)
            if kind in self._describe:
                self.name = name or getattr(state.device, self._describe[kind])(id).name
        self.name = self.name or f"{kind} {self._number}"

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"

    def __reduce__(self) -> str:
        raise UsageError(f"{self} cannot be copied or pickled. Build a graph in each process.")

    @property
    def id(self) -> Any:
        """The outside resource that it stands for now, or None. A transient's id is `task.id`'s."""
        return self._state.ids[self._number] or None

    def set(self, id: Id) -> None:
        """Stand for another outside resource, from the next execution on."""
        state = self._state
        with state:
            if self._recipe is not None:
                raise UsageError(
                    f"{self} is transient, so the graph owns it. Use add_{self._kind} for a "
                    "resource that can be swapped."
                )
            self._check(id)
            old, state.ids[self._number] = state.ids[self._number], id
            if not old:
                state.needs_compiling = True
            elif id != old:
                state.swapped.add(self._number)
                state.changed.add(self._number)

    def _check(self, id: Any) -> None:
        what = str(self) if self.name else f"add_{self._kind}"
        if not isinstance(id, Id) or id.kind != self._kind:
            raise InvalidIdError(
                f"{what} takes a {self._kind.title()}Id, not {checks.show(id)}."
                + " Pass the image, and choose a range with view()."
                * (isinstance(id, Id) and (self._kind, id.kind) == ("image", "image view"))
            )
        if not self._state.device.is_id_valid(id):
            raise InvalidIdError(
                f"{what} got {id!r}, which is destroyed or belongs to another device. Pass a "
                "live one of the graph's device."
            )

    def _resize(self, recipe: Any) -> None:
        if recipe != self._recipe:
            self._recipe = recipe
            self._state.needs_compiling = True

    def _require_transient(self) -> None:
        if self._recipe is None:
            raise UsageError(
                f"{self} lives outside the graph. Create one of the new size, and set() it."
            )


class TaskBuffer(TaskResource):
    """A buffer of a graph, from `add_buffer` or `create_buffer`."""

    def resize(self, size: int) -> None:
        """Give a transient another size in bytes. A change makes the graph compile again."""
        with self._state:
            self._require_transient()
            self._resize(buffer_recipe(self._state.device, size))


class TaskImage(TaskResource):
    """An image of a graph, from `add_image` or `create_image`. It stands for all of the image."""

    def view(self, *, mips: Span = None, layers: Span = None) -> TaskImageView:
        """A part of it. Each range is one number, a `range`, a slice, or (first, count)."""
        return TaskImageView(self, _checked_span(mips, "mips"), _checked_span(layers, "layers"))

    def resize(self, size: int | Sequence[int]) -> None:
        """Give a transient another size. A change makes the graph compile again."""
        with self._state:
            self._require_transient()
            self._resize(image_recipe(self._state.device, {**self._recipe.options, "size": size}))


class TaskImageView(NamedTuple):
    """Part of a `TaskImage`, from `view()`. Each range is (first, end), with None for the rest."""

    image: TaskImage
    mips: tuple[int, int | None]
    layers: tuple[int, int | None]

    def __repr__(self) -> str:
        spans = (("mips", self.mips), ("layers", self.layers))
        shown = (f"{n}={first}:{end or ''}" for n, (first, end) in spans if (first, end) != WHOLE)
        return f"{self.image}.view({', '.join(shown)})"


WHOLE = (0, None)
Attachable: TypeAlias = TaskResource | TaskImageView


class ImageRecipe(NamedTuple):
    """`options` are as the user gave them, so that a resize can fill in the defaults anew."""

    info: ImageInfo
    options: dict[str, Any]


def buffer_recipe(device: Device, size: Any) -> int:
    device.buffer_memory_requirements(size)
    return int(size)


def image_recipe(device: Device, options: dict[str, Any]) -> ImageRecipe:
    size = options["size"]
    if not isinstance(size, numbers.Number):
        options = {**options, "size": checks.items(size, "size", 1, 3)}
    formats = options["view_formats"]
    if formats is not None and not isinstance(formats, Format | str):
        options = {**options, "view_formats": checks.items(formats, "view_formats")}
    return ImageRecipe(device.describe_image(**options), options)


def _checked_span(value: Any, what: str) -> tuple[int, int | None]:
    if value is None:
        return WHOLE
    if isinstance(value, slice | range):
        if value.step not in (None, 1):
            raise UsageError(f"{what} is {value}, but its step must be 1.")
        first = checks.integer(value.start or 0, f"the start of {what}")
        if value.stop is None:
            return first, None
        return first, checks.integer(value.stop, f"the end of {what}", first + 1)
    pair = (value, 1) if isinstance(value, numbers.Number) else checks.items(value, what, 2, 2)
    first = checks.integer(pair[0], what)
    return first, first + checks.integer(pair[1], f"the count of {what}", 1)


def ranges_of(target: Attachable, info: ImageInfo) -> tuple[range, range]:
    """The mip levels and layers that an image, or a view of it, stands for."""
    if not isinstance(target, TaskImageView):
        return range(info.mip_levels), range(info.array_layers)
    mips = range(target.mips[0], target.mips[1] or info.mip_levels)
    layers = range(target.layers[0], target.layers[1] or info.array_layers)
    if not mips or not layers or mips.stop > info.mip_levels or layers.stop > info.array_layers:
        raise UsageError(
            f"{target} reaches outside the image, which has mip_levels={info.mip_levels} and "
            f"array_layers={info.array_layers}. Choose a smaller range."
        )
    return mips, layers


def resource_of(target: Attachable) -> TaskResource:
    return target.image if isinstance(target, TaskImageView) else target
