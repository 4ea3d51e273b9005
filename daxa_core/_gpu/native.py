"""What plugins build on: a device's native handles, its lifetimes, and ids of their own."""

from __future__ import annotations

import contextlib
import ctypes
import functools
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

from .. import _checks as checks
from .. import vk
from .._errors import UsageError
from .._ids import BufferId, Id, ImageId
from .context import Context
from .lifetime.garbage import IdOwner, Owned
from .lifetime.holds import Borrowed, Cleanup
from .queue.semaphores import BinarySemaphore, check_early
from .resources.id_table import Held, IdTable, lifetimes
from .resources.image_info import ImageInfo
from .values.enums import Memory
from .values.formats import Format

T = TypeVar("T")
S = TypeVar("S", bound=vk.Struct)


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


class NativeTable(NamedTuple):
    """The bindless table's `VkDescriptorSet` and layout, and every pipeline's bytes to push."""

    set: int
    layout: int
    push_size: int


class NativeDevice:
    """`device.native`. Calls made through it are not checked, and can crash the process.

    Attributes:
        instance: The `VkInstance`.
        physical_device: The `VkPhysicalDevice`.
        handle: The `VkDevice`.
        queue: The main `VkQueue`. Use it only under `locked()`.
        queue_family: Its family's index.
        functions: The device's functions.
        instance_functions: The instance's functions.
        instance_extensions: The instance extensions that are on.
        table: The bindless table.
    """

    def __init__(self, context: Context) -> None:
        self._logical = logical = context.logical
        self._garbage = context.garbage
        self._resources = context.resources
        self._queues = context.queues
        # What `state` has made. The lock guards it.
        self._states: dict[object, Any] = {}
        physical = logical.physical
        self.instance = physical.connection.handle
        self.physical_device = physical.handle
        self.handle = logical.handle
        self.queue = context.queues.main.handle
        self.queue_family = physical.queue_family
        self.functions = logical.vk
        self.instance_functions = physical.connection.functions
        self.instance_extensions = physical.connection.extensions
        table = context.resources.table
        self.table = NativeTable(table.set, table.layout, table.push_size)

    def locked(self) -> contextlib.AbstractContextManager[None]:
        """Hold the device's lock, which is re-entrant. Raises if the device is closed or lost."""
        # The plugin may submit to the queue itself, which must come after all earlier writes.
        self._queues.send_uploads()
        return self._logical

    def borrowed(self) -> contextlib.AbstractContextManager[None]:
        """Keep the device from closing, without the lock: for a call that may block briefly."""
        with self._logical:
            return Borrowed(self._logical)

    @property
    def is_open(self) -> bool:
        """False once the device is closed or lost, or in a forked process."""
        return self._logical.failure is None

    @property
    def waits_for_host(self) -> bool:
        """Whether submitted work waits for a semaphore that only the host can signal."""
        return bool(self._queues.host_waits)

    def warn(self, message: str, *, key: Hashable = None) -> None:
        """Report a call that is probably a mistake, as a `UsageWarning` at the user's line.

        It is given once for that line and `key`, by default the message. With debugging on, it
        is raised.
        """
        self._logical.warn(checks.text(message, "message"), key)

    def defer(self, flush: Callable[[], object]) -> None:
        """Have `flush` called once, under the lock, before the device next needs all earlier work.

        That is before a submission, a read, a write, `wait_idle`, a report of memory, or closing.
        So a plugin can gather commands in one recorder, which `flush` submits, and still keep them
        in order. Several are called in the order of `defer`. `flush` should refer to the `Device`
        weakly.
        """
        with self._logical:
            self._queues.deferred.append(flush)

    def flush(self) -> None:
        """Call what was deferred now, and then wait if the main queue is far behind."""
        self._queues.before_submit(self._queues.main)

    @contextlib.contextmanager
    def ordered(self) -> Iterator[None]:
        """Hold the lock, and order what is submitted to the main queue meanwhile with all queues.

        It runs after their earlier work and before their later work, as the device's writes do.
        """
        with self._logical:
            self._queues.run_deferred()
            with self._queues.in_order_with_all():
                yield

    def state(self, key: object, create: Callable[[], T]) -> T:
        """A plugin's own state for this device, made on first use."""
        logical = self._logical
        with logical.lock if logical.has_nothing_to_destroy and key in self._states else logical:
            if key not in self._states:
                self._states[key] = create()
            return self._states[key]  # type: ignore[no-any-return]

    def properties(self, kind: type[S]) -> S:
        """Fill a `VkPhysicalDevice...Properties` struct."""
        with self._logical:
            return self._logical.physical.properties(kind)

    def format_features(self, format: Format) -> int:
        """The `VkFormatFeatureFlags2` of optimal images."""
        with self._logical:
            return self._logical.physical.format_features(checks.member(format, Format, "format"))

    def buffer_format_features(self, format: Format) -> int:
        """The `VkFormatFeatureFlags2` of buffers."""
        with self._logical:
            format = checks.member(format, Format, "format")
            return self._logical.physical.buffer_format_features(format)

    def set_name(self, object_type: int, handle: int, name: str) -> None:
        """Name an object for debug tools."""
        with self._logical:
            self._logical.set_name(object_type, handle, name)

    def handle_of(self, id: Id) -> int:
        """The Vulkan object that a typed id names, such as a `VkBuffer` or a `VkImageView`."""
        with self._logical:
            handle: int = self._resources.record(id).handle
            return handle

    def wide_numbers(self, buffer: BufferId) -> str:
        """`"float64"` or `"int64"` if a buffer was last filled with those, or else `""`."""
        with self._logical:
            record = self._resources.buffers.get(buffer, "the buffer")
            return str(self._resources.registry.wide.get(record.id, ""))

    def own(self, destroy: Callable[[], object], *, holds: Iterable[Held] = ()) -> Owned:
        """Have `destroy` called, under the lock, when a native object can safely go.

        That is after the result is dropped or released and all work that was open or submitted
        is done, or when the device closes. Until then, what `holds` lists is not freed.
        `destroy` must not refer to the `Device`, or that could never be collected.
        """
        with self._logical:
            self._garbage.collect()
            return Owned(self._garbage, Cleanup(destroy, lifetimes(self._resources, holds)))

    def own_id(self, id: BufferId | ImageId) -> Owned:
        """Have a buffer or an image destroyed soon after the result is dropped or released.

        Unlike a call of `destroy_buffer` from a finalizer, that is safe on any thread, at any time.
        """
        with self._logical:
            if type(id) not in (BufferId, ImageId):
                raise UsageError(f"own_id takes a BufferId or an ImageId, not {checks.show(id)}.")
            self._resources.record(id)
            destroy = functools.partial(self._resources.destroy_if_alive, id)
            return Owned(self._garbage, IdOwner(destroy))

    def create_buffer(
        self, size: int, *, memory: Memory = Memory.DEVICE, alignment: int = 1
    ) -> NativeBuffer:
        """A plugin's own buffer: it has no id, takes no slot of the table, and is not cleared.

        `alignment` is the least for its offset in memory.
        """
        with self._logical:
            self._garbage.collect()
            size = self._resources.buffers.checked_size(size)
            buffer = self._resources.buffers.make(size, memory.value, least_alignment=alignment)
            query = vk.BufferDeviceAddressInfo(buffer.handle)
            quick = self._logical.quick
            buffer.address = quick.get_buffer_address(quick.device, ctypes.byref(query))
            if watcher := self._logical.watcher:
                watcher.memory(buffer.address, size)
                freed = functools.partial(watcher.memory, buffer.address, 0)
                owned = Owned(self._garbage, Cleanup(freed, [buffer]))
                buffer.release()
            else:
                owned = Owned(self._garbage, buffer)
            self._resources.addresses.plugins_own[owned] = buffer
            return NativeBuffer(buffer.handle, buffer.address, buffer.mapped, owned)

    def adopt_image(self, handle: int, info: ImageInfo, owner: Owned) -> ImageId:
        """Give an id to an image that `owner` provides, such as a swapchain's.

        The caller keeps it in the general layout whenever users may touch it.
        """
        with self._logical:
            return ImageId(self._resources.images.adopt(handle, info, owner._lifetime).id)

    def is_being_recorded(self, image: ImageId) -> bool:
        """Whether a recorder that is still open names the image, or a view of it."""
        with self._logical:
            record = self._resources.images.image(image, "the image")
            ids = {image, *(view.id for view in record.views)}
            writers = (each.writer and each.writer() for each in self._queues.open_recordings)
            return any(writer and not ids.isdisjoint(writer._named) for writer in writers)

    def check_semaphores(self, wait: Any, signal: Any) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
        """Raise as `submit` would for these, before work that takes several submissions starts.

        It returns them as tuples, since checking uses up an iterator.
        """
        with self._logical:
            return check_early(self, wait, signal)

    def mark_signalled(self, semaphore: BinarySemaphore, signalled: bool) -> None:
        """Note that a native call has signalled a binary semaphore, or waited for it."""
        semaphore._signalled = signalled

    def create_id_table(self, kind: type[Id], capacity: int, *, remedy: str = "") -> IdTable:
        """Start issuing ids of a plugin's own type. `remedy` ends the error when it is full."""
        with self._logical:
            if kind in self._resources.registry.pools:
                raise UsageError(f"this device already has a table for {kind.__name__}.")
            return IdTable(self._resources, kind, capacity, remedy)
