"""Pipelines: checking shaders against the device, and what every kind of pipeline shares."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, ClassVar, NamedTuple

from ... import _checks as checks
from ... import vk
from ..._compiler import compile_shader
from ..._errors import DaxaError, UsageError
from ..._plugins import Plugins
from ..._shaders.input_attachments import fetch_input_attachments
from ..._shaders.per_primitive import match_per_primitive
from ..._shaders.shader import CompiledShader, Shader, ShaderLike
from ..._shaders.spirv import Reflection
from ..._shaders.spirv_types import Binding
from ..._shaders.stage import ShaderStage
from ..._shaders.stage_inputs import drop_unread_inputs
from ..driver.logical import LogicalDevice
from ..driver.quick import wide
from ..lifetime.garbage import Owned
from ..lifetime.handle import Handle, owned_by
from ..lifetime.holds import Borrowed, Cleanup
from ..values.watching import Build
from .capabilities import check_capabilities, with_devices_extensions
from .push_check import PushCheck
from .set_layout import DeviceWithTable, SetLayout, check_binding, check_limits
from .statistics import ShaderStatistics, read_statistics
from .subgroups import required_size
from .watched import warn_of_printing, with_lines

# From the stage infos, the layout and `VkPipelineCreateFlags` to a `VkPipeline`.
_Create = Callable[[Any, int, int], int]

_STAGE_FEATURES = {
    ShaderStage.TESSELLATION_CONTROL: "tessellation_shader",
    ShaderStage.TESSELLATION_EVALUATION: "tessellation_shader",
    ShaderStage.GEOMETRY: "geometry_shader",
    ShaderStage.TASK: "mesh_shader",
    ShaderStage.MESH: "mesh_shader",
}
_WORKGROUP_LIMITS = {
    ShaderStage.COMPUTE: "compute",
    ShaderStage.TASK: "task",
    ShaderStage.MESH: "mesh",
}


class PipelineDevice(DeviceWithTable):
    plugins: Plugins
    # How often a pipeline was replaced. A command list is checked again when it moves.
    _replaced_count = 0


class PipelineInfo(NamedTuple):
    """What `Pipeline.info()` returns. `local_size` is the first shader's workgroup size."""

    name: str
    stages: tuple[ShaderStage, ...]
    push_constant_size: int
    local_size: tuple[int, ...]
    uniform_slots: tuple[int, ...]
    layouts: tuple[SetLayout, ...]


class Program:
    """One build of a pipeline, which `Pipeline.replace_with` swaps as a whole.

    Attributes:
        handle: The `VkPipeline`.
        layout: Its `VkPipelineLayout`.
        shaders: Its shaders, in the order that they were given.
        extra: Whatever else the pipeline's class keeps with a build.
    """

    def __init__(
        self,
        device: PipelineDevice,
        shaders: Iterable[tuple[ShaderStage, ShaderLike]],
        layouts: Iterable[SetLayout],
        multiview: bool = False,
    ) -> None:
        logical = device._logical
        logical.check()
        self._layouts = tuple(
            owned_by(logical, layout, SetLayout, "each of layouts")
            for layout in checks.items(layouts, "layouts")
        )
        self.handle = self.layout = 0
        self.extra: Any = None
        # The subgroup size that the user asked for, and what builds it again, for statistics.
        self._subgroup_size: int | None = None
        self._rebuild: _Create | None = None
        self.shaders: tuple[CompiledShader, ...] = ()
        with self._noting_files():
            for stage, shader in shaders:
                self.shaders += (self._compile(device, stage, shader),)
            # The set and slot of each input attachment, which becomes a sampled image.
            self._input_attachments: set[tuple[int, int]] = set()
            self._fit_together(device, multiview)
            self._check(device)

    @contextlib.contextmanager
    def _noting_files(self) -> Iterator[None]:
        try:
            yield
        except DaxaError as error:
            error.dependencies += tuple(d for shader in self.shaders for d in shader.dependencies)
            raise

    def _fit_together(self, device: PipelineDevice, multiview: bool) -> None:
        """Make the changes to the modules that only a whole pipeline can decide."""
        for shader in self.shaders:
            needs = shader.reflect()
            for used in needs.bindings:
                if used.descriptor_type == vk.DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
                    check_binding(device._table, self._layouts, shader.name, needs, used)
                    self._input_attachments.add((used.set, used.binding))
        shaders = [fetch_input_attachments(each, multiview) for each in self.shaders]
        shaders[1:] = itertools.starmap(drop_unread_inputs, itertools.pairwise(shaders))
        self.shaders = match_per_primitive(tuple(shaders))

    def _check(self, device: PipelineDevice) -> None:
        logical, table = device._logical, device._table
        # What recorders look up: the bytes to push, the bindings by set, whether the table's set
        # is among those, the uniform buffers, and the layouts of all the sets.
        self._reflections = [shader.reflect() for shader in self.shaders]
        self._push_size = max(needs.push_constant_size for needs in self._reflections)
        self._push_check = PushCheck(self.shaders)
        self._bindings: dict[int, list[Binding]] = {}
        for shader, needs in zip(self.shaders, self._reflections, strict=True):
            check_capabilities(logical, shader)
            warn_of_printing(logical, shader)
            _check_shader(logical, table.push_size, shader.name, needs)
            for used in needs.bindings:
                check_binding(table, self._layouts, shader.name, needs, used)
                self._bindings.setdefault(used.set, []).append(used)
        table_set = len(self._layouts)
        self._uses_table = table_set in self._bindings
        # Descriptor types 1 to 3 are the images. Another queue family may need those handed over.
        bound = (used for each in self._bindings.values() for used in each)
        self._uses_images = any(1 <= used.descriptor_type <= 3 for used in bound)
        self._uniforms = self._bindings.get(table_set + 1, [])
        self._sets = [layout.native for layout in self._layouts]
        if self._uses_table or self._uniforms or not self._layouts:
            self._sets.append(table.layout)
        if self._uniforms:
            self._sets.append(table.uniform_layout)
        if len(self._sets) > logical.limits.max_bound_descriptor_sets:
            raise UsageError(
                f"{self.shaders[0].name} needs {len(self._sets)} descriptor sets, with Daxa's "
                f"own, and this device allows {logical.limits.max_bound_descriptor_sets}. "
                "Merge some layouts."
            )
        if self._layouts:
            check_limits(device, self._layouts, bool(self._uniforms))
        # With debugging on: the watcher's set, and what it has noted of the shaders.
        self._own_set: int | None = None
        self._note: Any = None
        if logical.watcher:
            # Having bindings also keeps every run off the quick path.
            self._bindings.setdefault(table_set, [])
            sets = self._sets if len(self._sets) > table_set else [*self._sets, table.layout]
            if len(sets) < logical.limits.max_bound_descriptor_sets:
                self._own_set, self._sets = len(sets), [*sets, logical.watcher.set_layout]

    def _plain_modules(self, logical: LogicalDevice) -> list[bytes]:
        return [with_devices_extensions(logical, shader) for shader in self.shaders]

    def _modules(self, device: PipelineDevice) -> Sequence[bytes]:
        """The SPIR-V that the driver gets."""
        logical, table_set = device._logical, len(self._layouts)
        modules = self._plain_modules(logical)
        if not logical.watcher:
            return modules
        lengths = {(table_set, slot): size for slot, (_, size) in device._table.bindings.items()}
        for index, layout in enumerate(self._layouts):
            lengths |= {(index, slot): entry.length for slot, entry in layout._bindings.items()}
        shaders = [s._replace(spirv=m) for s, m in zip(self.shaders, modules, strict=True)]
        build = Build(shaders, table_set, self._own_set, lengths)
        rewritten, self._note = logical.watcher.rewrite(build)
        return rewritten

    def _compile(
        self, device: PipelineDevice, stage: ShaderStage, shader: ShaderLike
    ) -> CompiledShader:
        if stage in _STAGE_FEATURES:
            device._logical.features.require(
                _STAGE_FEATURES[stage], f"a {stage.name.lower()} shader"
            )
        if self._layouts and not isinstance(shader, CompiledShader):
            shader = Shader.of(shader)
            moved = {**shader.defines, "DAXA_GPU_TABLE_SET_BINDING": len(self._layouts)}
            shader = shader.replace(defines=moved)
        debug = device._logical.debug
        compiled = compile_shader(shader, stage=stage, plugins=device.plugins, debug=debug)
        return with_lines(compiled, device.plugins) if debug else compiled

    def _build(self, device: PipelineDevice, name: str, create: _Create) -> None:
        logical, table = device._logical, device._table
        with logical:
            device._garbage.collect()
            borrowed = Borrowed(logical)
        with borrowed, contextlib.ExitStack() as lasting:
            self.layout = table.pipeline_layout
            if self._sets != [table.layout]:
                info = table.pipeline_layout_info(self._sets)
                self.layout = logical.create("vkCreatePipelineLayout", info)
                lasting.callback(logical.destroy, "vkDestroyPipelineLayout", self.layout)
            self.handle = self._create(logical, self._modules(device), create, 0)
            lasting.callback(logical.destroy, "vkDestroyPipeline", self.handle)
            # For a quick `set_pipeline`: the handle as an argument, and whether the table, if it
            # is bound already, is all that this needs.
            self._argument = wide(self.handle)
            self._binds_only_table = self.layout == table.pipeline_layout and not logical.watcher
            logical.raise_messages()
            with logical.lock:
                self._owned = Owned(device._garbage, Cleanup(lasting.pop_all().close))
                logical.set_name(vk.OBJECT_TYPE_PIPELINE, self.handle, name)

    def _create(
        self, logical: LogicalDevice, spirvs: Sequence[bytes], create: _Create, flags: int
    ) -> int:
        with contextlib.ExitStack() as modules:
            stages = []
            for shader, needs, spirv in zip(self.shaders, self._reflections, spirvs, strict=True):
                code = vk.ShaderModuleCreateInfo(0, len(spirv), _address(spirv))
                module = logical.create("vkCreateShaderModule", code)
                modules.callback(logical.destroy, "vkDestroyShaderModule", module)
                entry = shader.entry_point.encode()
                stage = vk.PipelineShaderStageCreateInfo(0, shader.stage.native, module, entry)
                if size := required_size(logical, shader.name, needs, self._subgroup_size):
                    stage.chain(vk.PipelineShaderStageRequiredSubgroupSizeCreateInfo(size))
                stages.append(stage)
            # A module that the layer rejects must not reach the driver's compiler.
            logical.raise_messages()
            return create(vk.array(vk.PipelineShaderStageCreateInfo, stages), self.layout, flags)

    def _statistics(self, logical: LogicalDevice, create: _Create) -> list[ShaderStatistics]:
        """From a second build, since the flag may keep a driver from using its cache."""
        with logical:
            borrowed = Borrowed(logical)
        with borrowed:
            flags = vk.PIPELINE_CREATE_CAPTURE_STATISTICS_BIT_KHR
            handle = self._create(logical, self._plain_modules(logical), create, flags)
            try:
                return read_statistics(logical, handle)
            finally:
                logical.destroy("vkDestroyPipeline", handle)


def _address(data: bytes) -> int | None:
    return ctypes.cast(ctypes.c_char_p(data), vk.void_p).value


def _check_shader(logical: LogicalDevice, push_size: int, name: str, needs: Reflection) -> None:
    if needs.push_constant_size > push_size:
        raise UsageError(
            f"{name} has {needs.push_constant_size} bytes of push constants, and this device "
            f"allows {push_size}. Put the rest in a buffer and push a pointer to it."
        )
    if kind := _WORKGROUP_LIMITS.get(needs.stage):
        limit = functools.partial(getattr, logical.limits)
        sides, total = (
            limit(f"max_{kind}_work_group_size"),
            limit(f"max_{kind}_work_group_invocations"),
        )
        fitting = all(0 < side <= most for side, most in zip(needs.local_size, sides, strict=True))
        if not fitting or math.prod(needs.local_size) > total:
            raise UsageError(
                f"{name} has workgroups of {needs.local_size}, and this device allows {sides} "
                f"with {total} invocations in all. "
                + ("Use a smaller workgroup." if all(needs.local_size) else "No side may be 0.")
            )
        if needs.shared_memory_size > (most := limit(f"max_{kind}_shared_memory_size")):
            raise UsageError(
                f"{name} has {needs.shared_memory_size:,} bytes of shared memory, and this device "
                f"allows {most:,}. Declare less."
            )


class Pipeline(Handle):
    """Compiled shaders and their state. A plugin's subclass sets `bind_point` and calls `build`."""

    bind_point: ClassVar[int]
    """The `VkPipelineBindPoint`."""
    _multiview = False

    def __init__(
        self,
        device: PipelineDevice,
        shaders: Iterable[tuple[ShaderStage, ShaderLike]],
        *,
        layouts: Iterable[SetLayout] = (),
        name: str = "",
    ) -> None:
        super().__init__(device, name)
        self._program = Program(device, shaders, layouts, self._multiview)
        self.name = self.name or self._program.shaders[0].name

    def build(self, create: Callable[..., int], *, takes_flags: bool = False) -> None:
        """For subclasses: `create(stage_infos, layout)` returns the `VkPipeline`.

        With `takes_flags`, it also gets `VkPipelineCreateFlags` to add, and is kept so that
        `statistics` can call it again. It must then not refer to the pipeline.
        """
        if self._program.handle:
            raise UsageError(f"{self} is already built. Create another, and use replace_with.")
        with self._program._noting_files():
            full = create if takes_flags else lambda stages, layout, _: create(stages, layout)
            self._program._build(self.device, self.name, full)
        self._program._rebuild = create if takes_flags else None

    def statistics(self) -> list[ShaderStatistics]:
        """What the driver reports of each stage's machine code, such as its registers."""
        logical, program = self.device._logical, self._program
        logical.features.require("pipeline_executable_info", "pipeline.statistics()")
        if program._rebuild is None:
            raise UsageError(
                f"{self} has no statistics, since its class calls build() without takes_flags."
            )
        return program._statistics(logical, program._rebuild)

    @property
    def native(self) -> Program:
        """The current build."""
        return self._program

    @property
    def shaders(self) -> Sequence[CompiledShader]:
        """Its compiled shaders."""
        return self._program.shaders

    def info(self) -> PipelineInfo:
        """What it is, and what it needs from a recorder."""
        program = self._program
        return PipelineInfo(
            name=self.name,
            stages=tuple(shader.stage for shader in program.shaders),
            push_constant_size=program._push_size,
            local_size=program._reflections[0].local_size,
            uniform_slots=tuple(sorted({used.binding for used in program._uniforms})),
            layouts=program._layouts,
        )

    def replace_with(self, other: Pipeline) -> None:
        """Become `other`, for all later `set_pipeline` calls. What is recorded keeps the old."""
        logical = self.device._logical
        with logical:
            self._program = owned_by(logical, other, type(self), "the replacement")._program
            self.device._replaced_count += 1


class ComputePipeline(Pipeline):
    """What `Device.create_compute_pipeline` returns."""

    bind_point = vk.PIPELINE_BIND_POINT_COMPUTE

    def __init__(
        self,
        device: PipelineDevice,
        shader: ShaderLike,
        layouts: Iterable[SetLayout],
        name: str,
        subgroup_size: int | None = None,
    ) -> None:
        super().__init__(device, [(ShaderStage.COMPUTE, shader)], layouts=layouts, name=name)
        logical, self._program._subgroup_size = device._logical, subgroup_size

        def create(stages: Any, layout: int, flags: int) -> int:
            handle, info = vk.handle(), vk.ComputePipelineCreateInfo(flags, stages[0], layout)
            logical.vk.vkCreateComputePipelines(logical.handle, 0, 1, info, None, handle)
            return handle.value

        self.build(create, takes_flags=True)
