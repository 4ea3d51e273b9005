"""The device: a thin front on its context's parts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from .. import _checks as checks
from .._errors import UsageError
from .._shaders.shader import ShaderLike
from . import process
from .adapter import Adapter
from .context import Context
from .device_resources import DeviceResources
from .enums import CompareOp, CullMode, FrontFace, PolygonMode, Topology
from .formats import Format
from .handle import owned_by
from .memory_block import MemoryBlock, MemoryRequirements
from .native import NativeDevice
from .pipeline import ComputePipeline
from .raster_pipeline import RasterPipeline
from .raster_state import Blend, Stencil
from .recorder import CommandList, CommandRecorder
from .set_layout import SetLayout
from .sync import BinarySemaphore, SemaphoreUse, Submission, TimelineSemaphore, TimestampQueryPool

if TYPE_CHECKING:
    from .instance import Instance

Semaphores = Iterable[BinarySemaphore | tuple[TimelineSemaphore, int]]


class DeviceInfo(NamedTuple):
    """What `Device.info()` returns."""

    name: str
    adapter: Adapter
    validation: bool
    force_staging: bool
    max_buffers: int
    max_images: int
    max_samplers: int


class MemoryReport(NamedTuple):
    """What a device holds.

    Attributes:
        used_bytes: In resources, also destroyed ones that are still held.
        reserved_bytes: Taken from the driver.
        allocations: The number of the driver's allocations.
        ids: The number of live ids, by kind.
        objects: The number of other native objects, such as pipelines and command lists.
    """

    used_bytes: int
    reserved_bytes: int
    allocations: int
    ids: dict[str, int]
    objects: int


class Device(DeviceResources):
    """An open GPU. Any thread may use it. As a `with` block, it closes on leaving.

    Attributes:
        instance: The `Instance` that opened it.
        plugins: The instance's plugin set.
        features: The optional features that it has.
        limits: Its limits.
        native: Its Vulkan handles, for plugins.
    """

    def __init__(self, instance: Instance, context: Context) -> None:
        self._context = context
        self._owns_instance = False
        self._queue = process.queued.append
        self.instance = instance
        self.plugins = instance.plugins
        self.features = context.features
        self.limits = context.limits
        self.native = NativeDevice(context)

    def __repr__(self) -> str:
        return f"Device({self._context.name!r}, {self._context.physical.adapter.name})"

    def __enter__(self) -> Device:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        if hasattr(self, "_queue"):
            self._queue(self._context.close)

    def __reduce__(self) -> str:
        raise UsageError("a device cannot be copied or pickled. Create one in each process.")

    def close(self) -> None:
        """Wait for all work, and destroy all that the device has. Closing again does nothing."""
        self._context.close()
        if self._owns_instance:
            self.instance.close()
        self._context.raise_messages()

    def info(self) -> DeviceInfo:
        """Its adapter, and the options that it was opened with."""
        context = self._context
        physical = context.physical
        validation = physical.connection.validation
        return DeviceInfo(
            context.name, physical.adapter, validation, context.force_staging, **context.sizes
        )

    def wait_idle(self) -> None:
        """Wait for all submitted work."""
        self._context.timeline.wait(self._context.timeline.submitted)

    def collect_garbage(self) -> None:
        """Free what is no longer in use, and return spare memory to the driver.

        Freeing also happens by itself, as the program goes on.
        """
        process.run_queued()
        with self._context:
            self._context.collect()
            self._context.allocator.trim()

    def memory_report(self) -> MemoryReport:
        """What the device holds now."""
        context = self._context
        with context:
            context.collect()
            context.spare_buffers.clear()
            ranges = [block.ranges for block in context.allocator.blocks()]
            return MemoryReport(
                used_bytes=sum(each.used for each in ranges),
                reserved_bytes=sum(each.size for each in ranges),
                allocations=len(ranges),
                ids={kind.kind: len(pool.records) for kind, pool in context.pools.items()},
                objects=len(context.owned),
            )

    def create_memory_block(
        self, requirements: MemoryRequirements, *, name: str = ""
    ) -> MemoryBlock:
        """Allocate memory that buffers and images can be placed in, and so share."""
        return MemoryBlock(self, requirements, name)

    def create_compute_pipeline(
        self, shader: ShaderLike, *, layouts: Iterable[SetLayout] = (), name: str = ""
    ) -> ComputePipeline:
        """Compile a shader, and check it against the device.

        `layouts` take the descriptor sets from 0 up, and Daxa's own sets move above them.
        """
        return ComputePipeline(self, shader, layouts, name)

    def create_raster_pipeline(
        self,
        *,
        vertex: ShaderLike | None = None,
        fragment: ShaderLike | None = None,
        tessellation_control: ShaderLike | None = None,
        tessellation_evaluation: ShaderLike | None = None,
        task: ShaderLike | None = None,
        mesh: ShaderLike | None = None,
        color_formats: Sequence[Format] = (),
        depth_format: Format | None = None,
        samples: int = 1,
        blend: Blend | Sequence[Blend | None] | None = None,
        depth_compare: CompareOp = CompareOp.LESS_OR_EQUAL,
        depth_write: bool = True,
        depth_bias: tuple[float, float] | None = None,
        depth_clamp: bool = False,
        stencil: Stencil | None = None,
        stencil_back: Stencil | None = None,
        topology: Topology | None = None,
        primitive_restart: bool = False,
        patch_control_points: int = 3,
        cull: CullMode = CullMode.NONE,
        front_face: FrontFace = FrontFace.COUNTER_CLOCKWISE,
        polygon_mode: PolygonMode = PolygonMode.FILL,
        line_width: float = 1,
        alpha_to_coverage: bool = False,
        layouts: Iterable[SetLayout] = (),
        name: str = "",
    ) -> RasterPipeline:
        """Compile shaders for drawing. One file may serve several stages.

        It takes `vertex`, with or without the two tessellation shaders, or `mesh`, with or
        without `task`. The formats and `samples` must be those of the pass. `blend` is one for
        all targets or one for each. `depth_bias` is (constant, slope). `stencil_back` defaults
        to `stencil`, and `topology` to triangles, or to patches with tessellation.
        """
        return RasterPipeline(self, locals())

    def record(self, *, name: str = "") -> CommandRecorder:
        """`with device.record() as cmd:` records commands, and submits them on leaving."""
        return CommandRecorder(self, name, False)

    def create_command_recorder(self, *, name: str = "") -> CommandRecorder:
        """A recorder whose `complete()` gives a list that can be submitted many times."""
        return CommandRecorder(self, name, True)

    def submit(
        self,
        *commands: CommandList | Iterable[CommandList],
        wait: Semaphores = (),
        signal: Semaphores = (),
    ) -> Submission:
        """Run command lists. Each starts after all that was submitted before it has finished.

        `wait` and `signal` list binary semaphores, and (timeline semaphore, value) pairs.
        """
        context = self._context
        lists: list[Any] = []
        for entry in commands:
            if type(entry) is CommandList or not isinstance(entry, Iterable):
                lists.append(entry)
            else:
                lists += entry if type(entry) is list else checks.items(entry, "what is submitted")
        context.timeline.throttle()
        with context.lock:
            if context.failure:
                context.check()
            recordings = []
            for each in lists:
                if type(each) is not CommandList or each.device is not self:
                    owned_by(context, each, CommandList, "what is submitted (from complete())")
                if not each._reusable or each._checked_at != context.destroyed_count:
                    each._check_submit(1 if each._reusable else lists.count(each))
                recordings.append(each._recording)
            if wait is signal and isinstance(wait, tuple) and not wait:
                number = context.submit(recordings)
            else:
                number = self._submit_with(recordings, SemaphoreUse(context, wait, signal))
            for each in lists:
                each._submitted = True
        if context.messages:
            context.raise_messages()
        return Submission(self, number)

    def _submit_with(self, recordings: list[Any], semaphores: SemaphoreUse) -> int:
        context = self._context
        if recordings or not semaphores.waits:
            number = context.submit(recordings, semaphores.waits, semaphores.signals)
        else:
            # A wait holds back later submissions only through the barrier that ends a list.
            with context.own_commands(semaphores.waits, semaphores.signals):
                pass
            number = context.timeline.submitted
        semaphores.submitted(number)
        return number

    def create_timeline_semaphore(
        self, initial_value: int = 0, *, name: str = ""
    ) -> TimelineSemaphore:
        """Create a counter that the host and submissions can signal and wait for."""
        return TimelineSemaphore(self, initial_value, name)

    def create_binary_semaphore(self, *, name: str = "") -> BinarySemaphore:
        """Create a semaphore that one submission signals and one waits for."""
        return BinarySemaphore(self, name)

    def create_timestamp_query_pool(self, count: int, *, name: str = "") -> TimestampQueryPool:
        """Create room for `count` timestamps."""
        return TimestampQueryPool(self, count, name)
