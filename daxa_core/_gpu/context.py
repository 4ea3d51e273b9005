"""The state behind a `Device`: its lock, its parts, garbage, and closing in order."""

from __future__ import annotations

import contextlib
import functools
import threading
import time
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .. import vk
from .._errors import DaxaError, DeviceLostError, UsageError
from .._ids import Id
from . import process
from .adapter import PhysicalDevice
from .allocator import Allocator
from .buffers import Buffers
from .connection import raise_messages
from .first_use import prepare_fresh
from .id_pool import IdPool, Resource, describe_invalid
from .images import Images
from .lifetime import Lifetime
from .quick import Quick
from .recording import Recording
from .samplers import Samplers
from .spare_buffers import SpareBuffers
from .table import Table, table_sizes
from .timeline import Timeline

_REMEMBERED_NAMES = _REMEMBERED_IDS = 1024


class Context:
    """Nothing here refers to the `Device`, so that dropping the last handle is noticed.

    `with context:` takes the lock, and raises if the device is closed, lost or forked.
    """

    def __init__(
        self,
        physical: PhysicalDevice,
        name: str,
        sizes: Mapping[str, int | None],
        force_staging: bool,
    ) -> None:
        self.physical = physical
        self.name = name
        self.force_staging = force_staging
        self.features = physical.features()
        self.limits = physical.limits()
        self.sizes = table_sizes(sizes, self.limits)
        self.messages = physical.connection.messages
        self.lock = threading.RLock()
        self.failure: tuple[type[DaxaError], str] | None = None

        # Zero, the id that means none, may stand in any struct.
        self.alive: set[int] = {0}
        self.pools: dict[type[Id], IdPool[Any]] = {}
        self.destroyed_count = 0
        self.lately_destroyed: deque[int] = deque(maxlen=_REMEMBERED_IDS)
        self.replaced_count = 0
        self.fresh: dict[Resource, None] = {}
        self.owned: dict[Lifetime, None] = {}
        self.dropped: deque[Lifetime] = deque()
        self.open_recordings: dict[Recording, None] = {}
        self.spare_recordings: list[Recording] = []
        self.host_views: dict[Lifetime, None] = {}
        self._names: dict[int, str] = {}
        self._permanent: list[tuple[str, int]] = []
        self._unlocked: list[int] = []
        self._closing = self._closed = self.disowned = False

        self.spare_buffers = SpareBuffers(self)
        self.allocator = Allocator(self, force_staging)
        self.handle = physical.open()
        physical.connection.retain()
        get_address = physical.connection.functions.vkGetDeviceProcAddr
        self.vk = vk.Functions(functools.partial(get_address, self.handle), self._lose)
        try:
            self.quick = Quick(self.vk, self.handle)
            self.timeline = Timeline(self)
            self.table = Table(self, self.sizes)
            self.images = Images(self)
            self.samplers = Samplers(self)
            self.set_name(vk.OBJECT_TYPE_DEVICE, self.handle, name)
            self.buffers = Buffers(self)
        except BaseException:
            self._destroy_device()
            raise
        process.open_devices[self] = None

    def __str__(self) -> str:
        return f"the device '{self.name}'" if self.name else "the device"

    def check(self) -> None:
        if self.failure:
            raise self.failure[0](self.failure[1])

    def __enter__(self) -> None:
        self.lock.acquire()
        if self.failure:
            self.lock.release()
            self.check()

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.lock.release()

    def enter_unlocked(self, closing: bool = False) -> int:
        """Under the lock: announce slow work outside it, which closing must wait for."""
        if self.failure and not closing:
            self.check()
        self._unlocked.append(thread := threading.get_ident())
        return thread

    def leave_unlocked(self, thread: int) -> None:
        self._unlocked.remove(thread)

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

    def remember_name(self, id: int, name: str) -> None:
        if len(self._names) >= 2 * _REMEMBERED_NAMES:
            self._names = dict(list(self._names.items())[_REMEMBERED_NAMES:])
        self._names[id] = name

    def why_invalid(self, id: int, kind: type[Id]) -> str:
        if id in self.images.orphans:
            return f"image view {Id(id).index}, which was destroyed with its image."
        return describe_invalid(id, kind, self._names.get(id))

    def retire(self, lifetime: Lifetime) -> None:
        """Drop the owner's hold, and leave the object to open recordings and submitted work."""
        for recording in self.open_recordings:
            lifetime.holds += 1
            recording.zombies.append(lifetime)
        if in_flight := self.timeline.in_flight:
            in_flight[-1][1].append(lifetime)
        else:
            lifetime.release()

    def collect(self) -> None:
        """Under the lock: free all that nothing can use any more."""
        if self.timeline.in_flight:
            self.timeline.poll()
        while self.dropped:
            self._drop(self.dropped.popleft())

    def _drop(self, lifetime: Lifetime) -> None:
        if isinstance(lifetime, Recording):
            lifetime.let_go()
        elif lifetime in self.host_views:
            del self.host_views[lifetime]
            lifetime.release()
        elif lifetime in self.owned:
            del self.owned[lifetime]
            self.retire(lifetime)

    def reclaim(self) -> None:
        """Out of room: wait for the work that holds destroyed resources."""
        self.collect()
        if self.timeline.in_flight and not self.timeline.host_waits:
            self.timeline.wait(self.timeline.submitted)

    def submit(
        self,
        recordings: Sequence[Recording],
        waits: Sequence[tuple[int, int]] = (),
        signals: Sequence[tuple[int, int]] = (),
    ) -> int:
        """Submit under the lock, after whatever new resources need."""
        if self.dropped or self.timeline.in_flight:
            self.collect()
        if self.fresh:
            prepare_fresh(self)
        return self.timeline.submit(recordings, waits, signals)

    @contextlib.contextmanager
    def own_commands(self, *semaphores: Sequence[tuple[int, int]]) -> Iterator[Recording]:
        """Record and submit commands of the core's own, under the lock."""
        recording = Recording.begin(self)
        try:
            yield recording
            recording.end()
            self.submit([recording], *semaphores)
        finally:
            recording.let_go()

    def _fail(self, kind: type[DaxaError], message: str) -> None:
        self.failure = kind, message
        for recording in list(self.open_recordings):
            recording.block(message)

    def _lose(self) -> None:
        if not self.failure:
            self._fail(DeviceLostError, f"{self} was lost. Close it and create a new one.")

    def disown(self) -> None:
        """In a forked child: the driver's threads are gone, so touch nothing ever again."""
        self.lock = threading.RLock()
        self._closing = self._closed = self.disowned = True
        self._fail(UsageError, process.FORKED)

    def close(self) -> None:
        with self.lock:
            if self._closing:
                return
            self._closing = True
            lost = self.failure is not None
            self._fail(UsageError, f"{self} is closed. Create a new one.")
        try:
            while set(self._unlocked) - {threading.get_ident()}:
                time.sleep(0.002)
            with self.lock:
                for wait in ([] if lost else [self.timeline.finish]) + [self._wait_idle]:
                    with contextlib.suppress(DaxaError):
                        wait()
                self._free_everything()
        finally:
            # Ctrl-C in the wait leaves the device to be closed again.
            self._closing = self._closed
        self.finish_closing()

    def _wait_idle(self) -> None:
        self.vk.vkDeviceWaitIdle(self.handle)

    def _free_everything(self) -> None:
        self._closed = True
        self.timeline.completed = self.timeline.submitted
        self.timeline.release_completed()
        for recording in [each for each in self.owned if isinstance(each, Recording)]:
            recording.let_go()
        for pool in reversed(self.pools.values()):
            for record in list(pool.records.values()):
                pool.remove(record)
        while self.owned:
            self.owned.popitem()[0].release()
        while self.spare_recordings:
            self.spare_recordings.pop().destroy()
        self.buffers.close()

    def finish_closing(self) -> None:
        """Destroy the `VkDevice`, unless numpy views still show its memory."""
        with self.lock:
            if not self._closed or self not in process.open_devices:
                return
            while self.dropped:
                self._drop(self.dropped.popleft())
            self.allocator.trim()
            if self.host_views:
                return
            del process.open_devices[self]
        self._destroy_device()

    def _destroy_device(self) -> None:
        self.allocator.trim()
        while self._permanent:
            self.destroy(*self._permanent.pop())
        self.vk.vkDestroyDevice(self.handle, None)
        self.physical.connection.release()
