"""The device: a thin front on its context's parts."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Protocol

from .. import _checks as checks
from .._errors import UsageError
from .._plugins import Plugins
from .._shaders.shader import ShaderLike
from .._shaders.stage import ShaderStage
from .commands.command_list import CommandList
from .commands.recorder import CommandRecorder
from .commands.submitting import submit_lists
from .context import Context
from .device_resources import DeviceResources
from .driver import process
from .driver.adapter import Adapter
from .driver.cooperative_matrices import CooperativeMatrix
from .native import NativeDevice
from .pipelines.pipeline import ComputePipeline
from .pipelines.raster_pipeline import RasterOptions, RasterPipeline
from .pipelines.set_layout import SetLayout
from .queue.query_pools import OcclusionQueryPool, StatisticsQueryPool, TimestampQueryPool
from .queue.semaphores import BinarySemaphore, Signals, TimelineSemaphore, Waits
from .queue.submission import Submission
from .resources.memory_block import MemoryBlock, MemoryRequirements
from .values.enums import CompareOp, CullMode, FrontFace, PolygonMode, Queue, Topology
from .values.formats import Format
from .values.raster_state import Blend, Stencil


class Opener(Protocol):
    """As much of an `Instance` as its devices need."""

    plugins: Plugins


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
        debug: Whether debugging is on.
        native: Its Vulkan handles, for plugins.
    """

    def __init__(self, instance: Opener, context: Context) -> None:
        super().__init__(context)
        # Whether closing the device closes the instance too.
        self._owns_instance = False
        # Bound now, since a finalizer may run after modules are torn down.
        self._close_later = process.queued.append
        # `Instance` imports this class, so it cannot be named here.
        self.instance: Any = instance
        self.plugins = instance.plugins
        self.features = self._logical.features
        self.limits = self._logical.limits
        self.debug = self._logical.debug
        self.native = NativeDevice(context)

    def __repr__(self) -> str:
        return f"Device({self._logical.name!r}, {self._logical.physical.adapter.name})"

    def __enter__(self) -> Device:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __del__(self) -> None:
        if hasattr(self, "_close_later"):
            self._close_later(self._context.close)

    def __reduce__(self) -> str:
        raise UsageError("a device cannot be copied or pickled. Create one in each process.")

    def close(self) -> None:
        """Wait for all work, and destroy all that the device has. Closing again does nothing."""
        self._context.close(by_user=True)
        if self._owns_instance:
            self.instance.close()
        self._logical.raise_messages()
        if self._logical.watcher and not self._logical.forked:
            self._logical.watcher.check()

    def info(self) -> DeviceInfo:
        """Its adapter, and the options that it was opened with."""
        context, physical = self._context, self._logical.physical
        validation = physical.connection.validation
        return DeviceInfo(
            self._logical.name, physical.adapter, validation, context.force_staging, **context.sizes
        )

    def wait_idle(self) -> None:
        """Wait for all submitted work, on every queue."""
        self._queues.wait_idle()

    def collect_garbage(self) -> None:
        """Free what is no longer in use, and return spare memory to the driver.

        Freeing also happens by itself, as the program goes on.
        """
        process.run_queued()
        with self._logical:
            self._context.tidy()
            self._allocator.trim()

    def memory_report(self) -> MemoryReport:
        """What the device holds now."""
        with self._logical:
            self._context.tidy()
            pools = self._registry.pools
            ranges = [block.ranges for block in self._allocator.blocks()]
            return MemoryReport(
                used_bytes=sum(each.used for each in ranges),
                reserved_bytes=sum(each.size for each in ranges),
                allocations=len(ranges),
                ids={kind.kind: len(pool.records) for kind, pool in pools.items()},
                objects=len(self._garbage.owned),
            )

    def create_memory_block(
        self, requirements: MemoryRequirements, *, name: str = ""
    ) -> MemoryBlock:
        """Allocate memory that buffers and images can be placed in, and so share."""
        return MemoryBlock(self, requirements, name)

    def create_compute_pipeline(
        self,
        shader: ShaderLike,
        *,
        layouts: Iterable[SetLayout] = (),
        subgroup_size: int | None = None,
        name: str = "",
    ) -> ComputePipeline:
        """Compile a shader, and check it against the device.

        `layouts` take the descriptor sets from 0 up, and Daxa's own sets move above them.
        `subgroup_size` is a power of two from `limits.min_subgroup_size` to
        `limits.max_subgroup_size`. By default it is `limits.subgroup_size`.
        """
        return ComputePipeline(self, shader, layouts, name, subgroup_size)

    def create_raster_pipeline(
        self,
        *,
        vertex: ShaderLike | None = None,
        fragment: ShaderLike | None = None,
        tessellation_control: ShaderLike | None = None,
        tessellation_evaluation: ShaderLike | None = None,
        geometry: ShaderLike | None = None,
        task: ShaderLike | None = None,
        mesh: ShaderLike | None = None,
        vertex_inputs: Sequence[Any] = (),
        color_formats: Sequence[Format | str] = (),
        depth_format: Format | str | None = None,
        samples: int = 1,
        views: int = 1,
        blend: Blend | Sequence[Blend | None] | None = None,
        depth_compare: CompareOp | str = CompareOp.LESS_OR_EQUAL,
        depth_write: bool = True,
        depth_bias: tuple[float, float] | None = None,
        depth_clamp: bool = False,
        stencil: Stencil | None = None,
        stencil_back: Stencil | None = None,
        topology: Topology | str | None = None,
        primitive_restart: bool = False,
        patch_control_points: int = 3,
        cull: CullMode | str = CullMode.NONE,
        front_face: FrontFace | str = FrontFace.COUNTER_CLOCKWISE,
        polygon_mode: PolygonMode | str = PolygonMode.FILL,
        line_width: float = 1,
        alpha_to_coverage: bool = False,
        sample_shading: float = 0,
        conservative: bool = False,
        layouts: Iterable[SetLayout] = (),
        name: str = "",
    ) -> RasterPipeline:
        """Compile shaders for drawing. One file may serve several stages.

        It takes `vertex`, with or without the two tessellation shaders and `geometry`; or `mesh`,
        with or without `task`. `vertex_inputs` has a dtype or a `VertexInput` for each vertex
        buffer. The formats, `samples` and `views` must be those of the pass. `blend` is one for
        all targets or one for each. `depth_bias` is (constant, slope). `stencil_back` defaults
        to `stencil`, and `topology` to triangles, or to patches with tessellation.
        `sample_shading` is the least share of a pixel's samples that are shaded one by one. With
        `conservative`, a primitive covers every pixel that it touches.
        """
        options = RasterOptions(
            shaders={
                ShaderStage.TASK: task,
                ShaderStage.MESH: mesh,
                ShaderStage.VERTEX: vertex,
                ShaderStage.TESSELLATION_CONTROL: tessellation_control,
                ShaderStage.TESSELLATION_EVALUATION: tessellation_evaluation,
                ShaderStage.GEOMETRY: geometry,
                ShaderStage.FRAGMENT: fragment,
            },
            color_formats=color_formats,
            depth_format=depth_format,
            samples=samples,
            blend=blend,
            depth_compare=depth_compare,
            depth_write=depth_write,
            depth_bias=depth_bias,
            depth_clamp=depth_clamp,
            stencil=stencil,
            stencil_back=stencil_back,
            topology=topology,
            primitive_restart=primitive_restart,
            patch_control_points=patch_control_points,
            cull=cull,
            front_face=front_face,
            polygon_mode=polygon_mode,
            line_width=line_width,
            alpha_to_coverage=alpha_to_coverage,
            sample_shading=sample_shading,
            conservative=conservative,
            views=views,
            vertex_inputs=vertex_inputs,
            layouts=layouts,
            name=name,
        )
        return RasterPipeline(self, options)

    def record(
        self,
        *,
        name: str = "",
        queue: Queue | str = Queue.MAIN,
        wait: Waits | None = None,
        signal: Signals | None = None,
    ) -> CommandRecorder:
        """`with device.record() as cmd:` records commands, and submits them on leaving.

        `wait` and `signal` are those of `submit`.
        """
        if wait is None and signal is None:
            return CommandRecorder(self, name, False, queue)
        semaphores = () if wait is None else wait, () if signal is None else signal
        return CommandRecorder(self, name, False, queue, semaphores)

    def create_command_recorder(
        self, *, name: str = "", queue: Queue | str = Queue.MAIN
    ) -> CommandRecorder:
        """A recorder whose `complete()` gives a list that can be submitted many times."""
        return CommandRecorder(self, name, True, queue)

    def submit(
        self,
        *commands: CommandList | Iterable[CommandList],
        wait: Waits = (),
        signal: Signals = (),
        queue: Queue | str | None = None,
    ) -> Submission:
        """Run command lists. Each starts after all earlier work of its queue has finished.

        Args:
            commands: Lists that were recorded for one queue.
            wait: Submissions, binary semaphores, and (timeline semaphore, value) pairs.
            signal: Binary semaphores, and such pairs.
            queue: By default that of the lists, and with no list the main one.
        """
        return submit_lists(self, commands, queue, wait, signal)

    def use_queues(self, *queues: Queue | str) -> None:
        """Say that the program will use these queues, before it creates its images.

        The first recorder for a queue says so too. Earlier images work on every queue as well,
        but the main queue has to wait while another one uses them.
        """
        with self._logical:
            for queue in queues:
                self._queues.get(checks.member(queue, Queue, "each queue"))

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

    def create_occlusion_query_pool(self, count: int, *, name: str = "") -> OcclusionQueryPool:
        """Create room for `count` occlusion queries."""
        return OcclusionQueryPool(self, count, name)

    def create_statistics_query_pool(
        self, count: int, *, counters: Iterable[str] | None = None, name: str = ""
    ) -> StatisticsQueryPool:
        """Create room for `count` queries of the pipeline statistics `counters`, by default all."""
        return StatisticsQueryPool(self, count, counters, name)

    def cooperative_matrices(self) -> list[CooperativeMatrix]:
        """The sizes and types of cooperative matrices that its shaders can multiply, if any."""
        with self._logical:
            return self._logical.physical.cooperative_matrices()
