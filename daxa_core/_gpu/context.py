"""Building the parts of a device, and closing them in order. No part sees this class."""

from __future__ import annotations

import contextlib
import sys
import threading
from collections.abc import Mapping

from .. import vk
from .._errors import DaxaError, UsageError
from .driver import process
from .driver.adapter import PhysicalDevice
from .driver.logical import LogicalDevice
from .lifetime.garbage import Garbage
from .memory.allocator import Allocator
from .queue.queues import Queues
from .queue.recording import Recording
from .queue.transfers import Transfers
from .resources.pools import Resources
from .resources.table import table_sizes
from .values.watching import Watcher


def _close_watcher(watcher: Watcher, by_user: bool) -> None:
    """Where a device closes by itself, as at exit, nobody could catch what was found."""
    watcher.close()
    if not by_user:
        try:
            watcher.check()
        except DaxaError as error:
            print(f"{type(error).__name__}: {error}", file=sys.stderr)


class Context:
    """Nothing here refers to the `Device`, so that dropping the last handle is noticed."""

    def __init__(
        self,
        physical: PhysicalDevice,
        name: str,
        sizes: Mapping[str, int | None],
        force_staging: bool,
        debug: bool,
    ) -> None:
        self.force_staging = force_staging
        self.sizes = table_sizes(sizes, physical.limits())
        # Whether a thread is in `close`, and whether all is freed. The lock guards both.
        self._closing = self._closed = False
        self._built = False
        self._open_recordings: dict[Recording, None] = {}

        self.garbage = garbage = Garbage(self._open_recordings)
        self.logical = logical = LogicalDevice(physical, name, debug, self._block_recorders)
        self.allocator = Allocator(logical, force_staging, self._reclaim)
        try:
            logical.set_name(vk.OBJECT_TYPE_DEVICE, logical.handle, name)
            self.resources = Resources(logical, garbage, self.allocator, self.sizes, self._reclaim)
        except BaseException:
            self._free_device()
            raise
        try:
            self.queues = Queues(logical, garbage, self.resources, self._open_recordings)
        except BaseException:
            self.resources.buffers.close()
            self._free_device()
            raise
        self.transfers = Transfers(logical, garbage, self.queues)
        self._built = True
        process.open_devices[self] = None

    def _block_recorders(self, refusal: str) -> None:
        for recording in list(self._open_recordings):
            recording.block(refusal)

    def _reclaim(self) -> None:
        """Out of memory or of slots: free all that can be freed, if need be after a wait."""
        if self._built:
            if self.logical.watcher:
                self.logical.watcher.trim()
            self.queues.drain()
            self._free_spares()

    def _free_spares(self) -> None:
        self.queues.free_staging()
        self.resources.buffers.spares.clear()

    def tidy(self) -> None:
        """Under the lock: free what is done with, and what is only kept for reuse."""
        self.queues.run_deferred()
        self.queues.send_uploads()
        if self.logical.watcher:
            self.logical.watcher.trim()
        self.garbage.collect()
        self._free_spares()

    def at_exit(self) -> None:
        """A recorder in a global variable is never dropped, so this is the last time to warn."""
        try:
            # A program that ends with an exception has a better thing to report.
            for recording in [] if hasattr(sys, "last_value") else list(self._open_recordings):
                if recording.writer and (writer := recording.writer()):
                    writer._warn_of_loss()
        finally:
            self.close()

    def after_fork(self) -> None:
        """In a forked child: the driver's threads are gone, so touch nothing ever again."""
        self.logical.lock = threading.RLock()
        self._closing = self._closed = self.logical.forked = True
        self.logical.fail(UsageError, process.FORKED)

    def close(self, by_user: bool = False) -> None:
        logical = self.logical
        with logical.lock:
            if self._closing:
                return
            lost = logical.failure is not None
            if not lost:
                # A numpy view outlives the device, and shows what was written last.
                with contextlib.suppress(DaxaError):
                    self.queues.run_deferred()
                    self.queues.send_uploads()
            self._closing = True
            logical.fail(UsageError, f"{logical} is closed. Create a new one.")
        try:
            logical.wait_for_other_threads()
            with logical.lock:
                for wait in ([] if lost else [self.queues.finish]) + [self._wait_idle]:
                    with contextlib.suppress(DaxaError):
                        wait()
                try:
                    if logical.watcher and not lost:
                        _close_watcher(logical.watcher, by_user)
                finally:
                    self._free_everything()
        finally:
            # Ctrl-C in the wait leaves the device to be closed again.
            self._closing = self._closed
        self._finish_closing()

    def _wait_idle(self) -> None:
        self.logical.vk.vkDeviceWaitIdle(self.logical.handle)

    def _free_everything(self) -> None:
        self._closed = True
        self.queues.release_work()
        self.garbage.close_recordings()
        self.resources.destroy_all()
        self.garbage.release_owned()
        self.queues.free_spares()
        self.resources.buffers.close()

    def on_view_dropped(self) -> None:
        """For the finalizer of a numpy view, which may be all that a closed device waits for."""
        if self.logical.failure and not sys.is_finalizing():
            process.queued.append(self._finish_closing)

    def _finish_closing(self) -> None:
        """Destroy the `VkDevice`, unless numpy views still show its memory."""
        with self.logical.lock:
            if not self._closed or self not in process.open_devices:
                return
            self.garbage.retire_dropped()
            self.resources.buffers.spares.clear()
            self.allocator.trim()
            if self.garbage.host_views:
                return
            del process.open_devices[self]
        self._free_device()

    def _free_device(self) -> None:
        self.allocator.trim()
        self.logical.free()
