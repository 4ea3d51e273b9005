"""What plugins build on: native handles, lifetimes, ids of their own, and commands of their own."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from .. import _checks as checks
from .. import vk
from .._errors import InvalidIdError, UsageError
from .._ids import INDEX_MASK, BufferId, Id, ImageId, ImageViewId, SamplerId
from .._shaders.spirv_types import Binding
from . import barriers
from .commands import NOT_READY, BoundSet, Commands
from .enums import Memory
from .formats import Format
from .handle import owned_by
from .host_data import check_ids
from .id_pool import IdPool, Resource, Slots
from .image_info import ImageInfo
from .lifetime import Borrowed, Cleanup, Lifetime, Owned
from .pipeline import Pipeline, Program
from .render_pass import RenderPass
from .set_layout import SetLayout
from .sync import BinarySemaphore

if TYPE_CHECKING:
    from .context import Context

T = TypeVar("T")
S = TypeVar("S", bound=vk.Struct)
Held = Id | Owned | BinarySemaphore


class NativeBuffer(NamedTuple):
    """What `NativeDevice.create_buffer` returns.

    Attributes:
        handle: The `VkBuffer`.
        address: Its device address.
        mapped: Its host address, or 0.
        owned: It lives as long as this does.
    """

    handle: int
    address: int
    mapped: int
    owned: Owned


class NativeDevice:
    """`device.native`. Calls made through it are not checked, and can crash the process.

    Attributes:
        instance: The `VkInstance`.
        physical_device: The `VkPhysicalDevice`.
        handle: The `VkDevice`.
        queue: The `VkQueue`. Use it only under `locked()`.
        queue_family: Its family's index.
        functions: The device's functions.
        instance_functions: The instance's functions.
        instance_extensions: The instance extensions that are on.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._states: dict[object, Any] = {}
        physical = context.physical
        self.instance = physical.connection.handle
        self.physical_device = physical.handle
        self.handle = context.handle
        self.queue = context.timeline.queue
        self.queue_family = physical.queue_family
        self.functions = context.vk
        self.instance_functions = physical.connection.functions
        self.instance_extensions = physical.connection.extensions

    def locked(self) -> contextlib.AbstractContextManager[None]:
        """Hold the device's lock, which is re-entrant. Raises if the device is closed or lost."""
        return self._context

    def borrowed(self) -> contextlib.AbstractContextManager[None]:
        """Keep the device from closing, without the lock: for a call that may block briefly."""
        with self._context:
            return Borrowed(self._context)

    @property
    def is_open(self) -> bool:
        """False once the device is closed or lost, or in a forked process."""
        return self._context.failure is None

    @property
    def waits_for_host(self) -> bool:
        """Whether submitted work waits for a semaphore that only the host can signal."""
        return bool(self._context.timeline.host_waits)

    def state(self, key: object, create: Callable[[], T]) -> T:
        """A plugin's own state for this device, made on first use."""
        with self._context:
            if key not in self._states:
                self._states[key] = create()
            return self._states[key]  # type: ignore[no-any-return]

    def properties(self, kind: type[S]) -> S:
        """Fill a `VkPhysicalDevice...Properties` struct."""
        with self._context:
            return self._context.physical.properties(kind)

    def format_features(self, format: Format) -> int:
        """The `VkFormatFeatureFlags2` of optimal images."""
        with self._context:
            return self._context.physical.format_features(checks.member(format, Format, "format"))

    def set_name(self, object_type: int, handle: int, name: str) -> None:
        """Name an object for debug tools."""
        with self._context:
            self._context.set_name(object_type, handle, name)

    def handle_of(self, id: Id) -> int:
        """The `VkBuffer`, `VkImage`, `VkImageView` or `VkSampler` that a typed id names."""
        with self._context:
            handle: int = _record(self._context, id).handle
            return handle

    def own(self, destroy: Callable[[], object], *, holds: Iterable[Held] = ()) -> Owned:
        """Have `destroy` called, under the lock, when a native object can safely go.

        That is after the result is dropped or released and all work that was open or submitted
        is done, or when the device closes. Until then, what `holds` lists is not freed.
        `destroy` must not refer to the `Device`, or that could never be collected.
        """
        with self._context:
            self._context.collect()
            return Owned(self._context, Cleanup(destroy, _lifetimes(self._context, holds)))

    def create_buffer(
        self, size: int, *, memory: Memory = Memory.DEVICE, alignment: int = 1
    ) -> NativeBuffer:
        """A plugin's own buffer: it has no id, takes no slot of the table, and is not cleared.

        `alignment` is the least for its offset in memory.
        """
        with self._context:
            context = self._context
            context.collect()
            size = context.buffers.checked_size(size)
            buffer = context.buffers.make(size, memory.value, least_alignment=alignment)
            query = vk.BufferDeviceAddressInfo(buffer.handle)
            address = context.vk.vkGetBufferDeviceAddress(context.handle, query)
            return NativeBuffer(buffer.handle, address, buffer.mapped, Owned(context, buffer))

    def adopt_image(self, handle: int, info: ImageInfo, owner: Owned) -> ImageId:
        """Give an id to an image that `owner` provides, such as a swapchain's.

        The caller keeps it in the general layout whenever users may touch it.
        """
        with self._context:
            return ImageId(self._context.images.adopt(handle, info, owner._lifetime).id)

    def is_being_recorded(self, image: ImageId) -> bool:
        """Whether a recorder that is still open names the image, or a view of it."""
        with self._context:
            record = self._context.images.image(image, "the image")
            ids = {image, *(view.id for view in record.views)}
            writers = (each.writer and each.writer() for each in self._context.open_recordings)
            return any(writer and not ids.isdisjoint(writer._contents.ids) for writer in writers)

    def mark_signalled(self, semaphore: BinarySemaphore, signalled: bool) -> None:
        """Note that a native call has signalled a binary semaphore, or waited for it."""
        semaphore._signalled = signalled

    def create_id_table(self, kind: type[Id], capacity: int, *, remedy: str = "") -> IdTable:
        """Start issuing ids of a plugin's own type. `remedy` ends the error when it is full."""
        with self._context:
            if kind in self._context.pools:
                raise UsageError(f"this device already has a table for {kind.__name__}.")
            return IdTable(self._context, kind, capacity, remedy)


def _record(context: Context, id: Any) -> Any:
    if isinstance(id, ImageViewId):
        return context.images.view(id, "the id")
    if isinstance(id, Id) and type(id) in context.pools:
        return context.pools[type(id)].get(id, "the id")
    kinds = ", ".join(kind.__name__ for kind in (BufferId, ImageId, ImageViewId, SamplerId))
    raise InvalidIdError(f"{checks.show(id)} is none of this device's ids: {kinds} or a plugin's.")


def _lifetimes(context: Context, holds: Iterable[Held]) -> list[Lifetime]:
    owners = [getattr(each, "_owned", each) for each in holds]
    found = [
        each._lifetime if isinstance(each, Owned) else _record(context, each) for each in owners
    ]
    # A default view lives and dies with its image.
    return [context.images.records.get(getattr(each, "id", 0), each) for each in found]


class _Entry(Resource):
    __slots__ = ("cleanup", "descriptor", "pool", "value")
    cleanup: Cleanup
    descriptor: tuple[int, vk.Struct] | None
    pool: IdPool[_Entry]
    value: Any

    def descriptors(self) -> list[vk.WriteDescriptorSet]:
        if self.descriptor is None:
            return []
        binding, info = self.descriptor
        info.pNext = None
        return [self.context.table.entry(binding, self.id & INDEX_MASK, info)]

    def free(self) -> None:
        self.cleanup.release()
        self.context.fresh.pop(self, None)
        self.pool.slots.give_back(self.id & INDEX_MASK)


class IdTable:
    """Ids of a plugin's type, with all the checks and the deferred destruction of the core's.

    Indices run from 1 to the capacity, so its array in the bindless table needs one more.
    """

    def __init__(self, context: Context, kind: type[Id], capacity: int, remedy: str) -> None:
        self._context = context
        capacity = checks.integer(capacity, "capacity", 1, INDEX_MASK)
        slots = Slots(context, capacity, f"{kind.__name__} are in use. {remedy or 'Destroy some.'}")
        self._pool: IdPool[_Entry] = IdPool(context, kind, slots)

    def add(
        self,
        value: Any,
        destroy: Callable[[], object],
        *,
        name: str = "",
        address: int = 0,
        holds: Iterable[Held] = (),
        descriptor: tuple[int, vk.Struct] | None = None,
    ) -> Any:
        """Issue an id for `value`. If this raises, `destroy` is not called.

        Args:
            value: What `get` returns. Like `destroy`, it must not refer to the `Device`.
            destroy: Called as for `NativeDevice.own`.
            name: For messages.
            address: What a pointer field gets when it is given the id.
            holds: What must not be freed before this is.
            descriptor: A binding of the bindless table, and the struct that describes the entry.
        """
        with self._context:
            self._context.collect()
            entry = _Entry()
            entry.context, entry.name, entry.pool = self._context, checks.text(name), self._pool
            entry.value, entry.descriptor = value, descriptor
            with self._pool.slots.taking() as index:
                entry.cleanup = Cleanup(destroy, _lifetimes(self._context, holds))
            return self._pool.add(entry, index, address)

    def get(self, id: Id, what: str = "the id") -> Any:
        """The value of a live id. `what` names the argument in the `InvalidIdError`."""
        with self._context:
            return self._pool.get(id, what).value

    def destroy(self, id: Id) -> None:
        """Kill the id now, and free what it names when nothing can use it."""
        with self._context:
            self._pool.remove(self._pool.get(id, "the id to destroy"))
            self._context.collect()


class NativeCommands:
    """`cmd.native`, of a recorder or a render pass."""

    def __init__(self, commands: Commands) -> None:
        self._commands = commands

    @contextlib.contextmanager
    def recording(self, *, outside_pass: str = "") -> Iterator[int]:
        """Hold the lock and yield the `VkCommandBuffer`, if it takes commands.

        `outside_pass` names a command that is refused inside a render pass.
        """
        with self._commands._context.lock:
            handle = self._commands._open()
            if outside_pass and isinstance(self._commands, RenderPass):
                raise UsageError(f"{outside_pass} cannot be in a render pass. Record it outside.")
            yield handle

    def use(self, ids: Iterable[int], what: str = "the command") -> None:
        """Check ids, and note that these commands name them."""
        with self.recording():
            listed = list(ids)
            check_ids(self._commands._context, listed, what)
            self._commands._named += listed

    def keep(self, value: object) -> None:
        """Keep an object, such as an `Owned`, alive for as long as these commands can run."""
        with self.recording():
            self._commands._contents.kept.append(value)

    def on_submit(self, notify: Callable[[], object]) -> None:
        """Have `notify` called, under the lock, each time that these commands are submitted.

        Calls come in the order in which the device runs the commands. `notify` must not raise,
        nor refer to the `Device`.
        """
        with self.recording():
            self._commands._recording.on_submit.append(notify)

    def omit_closing_barrier(self) -> None:
        """End with no barrier. The caller submits it with, and before, a list that has one."""
        with self.recording():
            self._commands._recording.closes = False

    def named_ids(self, start: int = 0) -> list[int]:
        """The ids that commands have named so far, in order, from the `start`th on."""
        return self._commands._contents.ids[start:]

    def reset_state(self) -> None:
        """Forget the pipeline, push, uniform buffers and sets, as a new recorder would have."""
        commands = self._commands
        with self.recording():
            commands._pipeline = commands._program = None
            commands._least_push = commands._pushed = 0
            commands._needs = NOT_READY
            commands._contents.sets.clear()
            commands._contents.uniforms.clear()

    def prepare(self, kind: type[Pipeline], command: str) -> Program:
        """Before a command that runs a `kind` of pipeline: check its needs and bind its sets."""
        with self.recording():
            return self._commands._prepare(kind, command)

    def bind_set(
        self,
        index: int,
        layout: SetLayout,
        handle: int,
        check: Callable[[Sequence[Binding]], None] | None = None,
    ) -> None:
        """Use a `VkDescriptorSet` for later pipelines' `layouts[index]`.

        `check` is called with the bindings that a pipeline uses in the set, before it runs.
        """
        commands = self._commands
        with self.recording():
            most = commands._context.limits.max_bound_descriptor_sets - 1
            layout = owned_by(commands._context, layout, SetLayout, "layout")
            commands._contents.sets[checks.integer(index, "the set", 0, most)] = BoundSet(
                layout, handle, check
            )
            commands._needs = NOT_READY

    def barrier(
        self,
        memory: Sequence[barriers.Masks],
        discard: Sequence[tuple[ImageId, barriers.Masks]] = (),
    ) -> None:
        """Record one barrier command with exact masks.

        Masks are source stages, source access, destination stages and destination access, as
        `VkPipelineStageFlags2` and `VkAccessFlags2`. Each image in `discard` loses its content
        and enters the general layout.
        """
        context = self._commands._context
        with self.recording(outside_pass="barrier") as handle:
            images = [(context.images.image(id, "an image to discard"), m) for id, m in discard]
            self._commands._named += [image.id for image, _ in images]
            layouts = [barriers.discard(image.handle, image.whole(), m) for image, m in images]
            context.vk.vkCmdPipelineBarrier2(handle, barriers.dependency(memory, layouts))
