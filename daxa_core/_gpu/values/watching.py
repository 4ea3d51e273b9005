"""What a device tells the plugin that watches it, with debugging on."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from ..._ids import BufferId, Id
from ..._shaders.shader import CompiledShader
from .barriers import Masks
from .enums import ImageAspect, Queue

Point = tuple[int, int]
"""A `VkSemaphore` and its value, which is 0 for a binary one."""


class Use(NamedTuple):
    """A part of a resource that is read or written. What is left out means all of it.

    Attributes:
        id: A buffer, an image or a plugin's id.
        writes: Whether it is changed.
        mips: An image's mip levels.
        layers: An image's layers.
        offset: The first byte, as (x,), or the first texel, as (x, y, z).
        size: Likewise, how many.
        aspect: Of an image with depth and stencil, the only one that is used.
        repeats: How many such parts of a buffer there are, `stride` bytes apart.
        only_some: Whether it is unknown which of those are used, as with an indexed draw.
    """

    id: Id
    writes: bool
    mips: range | None = None
    layers: range | None = None
    offset: tuple[int, ...] = ()
    size: tuple[int, ...] = ()
    aspect: ImageAspect | None = None
    repeats: int = 1
    stride: int = 0
    only_some: bool = False


class Placement(NamedTuple):
    """Where a resource of a `MemoryBlock` lies: in which `VkDeviceMemory`, and in which bytes."""

    memory: int
    offset: int
    size: int


class Declaration(NamedTuple):
    """A promise about the commands that follow. See `NativeCommands.declare`.

    Attributes:
        name: Who makes it, for messages: "task 'blur'".
        uses: All that they will use of the resources.
        resources: Gives the resources that the promise is about, each with its name in messages.
            It is called at each submission, under the device's lock.
    """

    name: str
    uses: Sequence[Use]
    resources: Callable[[], Mapping[Any, str]]


class BoundResource(NamedTuple):
    """What a descriptor outside the table holds. A buffer's range starts at the byte `offset`.

    `texel_size` is that of a texel buffer's format.
    """

    id: Id
    offset: int = 0
    texel_size: int = 1


class Limit(NamedTuple):
    """In an indirect command's arguments, the sum of these `words` may be `most` at most.

    The first of them is a count. Where that is 0, the others do not matter.
    """

    what: str
    words: tuple[int, ...]
    most: int


class Indirect(NamedTuple):
    """The arguments of indirect commands, which have `size` bytes each.

    Attributes:
        limits: Up to three.
        total: The most for the product of the first three words, or 0 for any.
        counter: The buffer and the offset of a word that may lower `draws`.
    """

    buffer: BufferId
    offset: int
    size: int
    limits: Sequence[Limit]
    total: int = 0
    draws: int = 1
    stride: int = 0
    counter: tuple[BufferId, int] | None = None


class Build(NamedTuple):
    """A pipeline's shaders, just before the driver gets them.

    Attributes:
        table_set: The set of the bindless table.
        own_set: The set that has the watcher's layout, or None if the device has none left.
        lengths: The length of each array of descriptors, by (set, binding).
    """

    shaders: Sequence[CompiledShader]
    table_set: int
    own_set: int | None
    lengths: Mapping[tuple[int, int], int]


class CommandWatcher(Protocol):
    """Sees one recorder's commands, under the device's lock, just before each is recorded."""

    def run(
        self,
        command: str,
        note: Any,
        named: Sequence[int],
        bound: Mapping[tuple[int, int], Sequence[BoundResource]],
        pushed: bytes,
    ) -> tuple[int, Sequence[int]]:
        """A pipeline runs. Returns the watcher's `VkDescriptorSet` and its dynamic offsets.

        Args:
            command: Such as "dispatch".
            note: What `Watcher.rewrite` returned for the pipeline.
            named: The ids that were named since the last run.
            bound: What the descriptors outside the table hold, by (set, slot).
            pushed: The last push constants.
        """

    def indirect(self, arguments: Indirect) -> tuple[int, int, int] | None:
        """That run is indirect. Returns a `VkBuffer`, an offset and an address to read instead.

        Outside a pass it may record compute work of its own.
        """

    def use(self, command: str | None, stages: int, uses: Sequence[Use]) -> None:
        """A command uses resources other than through a shader. None stands for the last run."""

    def limit_vertices(self, count: int) -> None:
        """The last run takes indices from a buffer, and its vertex buffers hold this many."""

    def barrier(self, masks: Sequence[Masks]) -> None:
        """One barrier command."""

    def begin_pass(self, color: Sequence[Use], depth: Sequence[Use]) -> None:
        """A render pass with these targets. It may record compute work of its own first."""

    def end_pass(self) -> None:
        """The pass is over."""

    def declare(self, declaration: Declaration | None) -> None:
        """See `NativeCommands.declare`."""

    def end(self, closes: bool) -> None:
        """There are no more commands. `closes` says whether a full barrier follows them."""


Around = tuple[Callable[[int], object], Callable[[int], object]]
"""Two functions that are given a `VkCommandBuffer`, to run before a list and after it."""


class Watcher(Protocol):
    """Watches one device. It must not keep the `Device` alive.

    All but `rewrite` and `check` are called under the device's lock.

    Attributes:
        set_layout: A `VkDescriptorSetLayout`, which every pipeline gets as its last set.
    """

    set_layout: int

    def rewrite(self, build: Build) -> tuple[Sequence[bytes], Any]:
        """Return the SPIR-V for each shader, and a note for `CommandWatcher.run`."""

    def created(self, id: Id, name: str, placed: Placement | None) -> None:
        """A resource has an id. The device can describe it once its creation has returned."""

    def destroying(self, id: Id) -> None:
        """An id is about to die."""

    def memory(self, address: int, size: int) -> None:
        """A plugin has made a buffer of its own. With the size 0, it has been freed."""

    def begin(self, queue: Queue, commands: int) -> CommandWatcher:
        """A recorder starts on this `VkCommandBuffer`."""

    def submitting(self, queue: Queue, lists: Sequence[Any]) -> Sequence[Around | None]:
        """Lists are about to be submitted. Each is what `begin` returned."""

    def submitted(
        self, lists: Sequence[Any], point: Point, waits: Sequence[Point], signals: Sequence[Point]
    ) -> None:
        """A queue has taken work, which ends by reaching `point`. The core's own has no lists."""

    def reached(self, point: Point) -> None:
        """The host has seen a semaphore at this value."""

    def signalled(self, point: Point, released: Sequence[Point]) -> None:
        """The host has made a timeline semaphore with this value, or has raised it to that.

        `released` has the points of the submissions that were waiting for it.
        """

    def check(self) -> None:
        """The user has waited or read, or closed the device. Raise what was found."""

    def trim(self) -> None:
        """Give up memory that is only kept for later."""

    def close(self) -> None:
        """All work is done, and the device is about to free everything."""
