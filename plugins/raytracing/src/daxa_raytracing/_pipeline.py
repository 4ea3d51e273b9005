"""Ray tracing pipelines."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from daxa_core import (
    CompiledShader,
    Device,
    Pipeline,
    Shader,
    ShaderStage,
    Struct,
    UsageError,
    checks,
    vk,
)
from daxa_core.native import SetLayout

from . import _vulkan as khr
from ._binding_table import BindingTable, most_record_bytes
from ._device import tables_of
from ._shader_calls import check_calls

ShaderLike: TypeAlias = Shader | CompiledShader | str | os.PathLike[str] | bytes


@dataclass(frozen=True, kw_only=True)
class HitGroup:
    """The shaders for rays that meet some geometry. Each may be left out.

    Attributes:
        closest_hit: Runs once, for the nearest hit.
        any_hit: Runs for each hit on geometry that is not opaque, and may ignore it.
        intersection: Finds hits inside boxes. A group for boxes has one, and one for
            triangles has none.
    """

    closest_hit: ShaderLike | None = None
    any_hit: ShaderLike | None = None
    intersection: ShaderLike | None = None


@dataclass(frozen=True)
class ShaderRecord:
    """A shader or a hit group, with data for its `shaderRecordEXT` block.

    Attributes:
        shader: What would stand in its place with no data.
        data: A shared struct's value, an array or bytes. The pipeline keeps a copy.
    """

    shader: ShaderLike | HitGroup
    data: Any


Shaders: TypeAlias = ShaderLike | ShaderRecord | Sequence[ShaderLike | ShaderRecord]
Hit: TypeAlias = HitGroup | ShaderLike | ShaderRecord


class _Groups:
    """The shaders in the order of their stage infos, and the groups that refer to them.

    Attributes:
        infos: The groups: raygen, then miss, hit and callable. `counts` has how many of each.
        records: The data of each group.
    """

    def __init__(self, raygen: Any, miss: Any, hit_groups: Any, callables: Any) -> None:
        self.shaders: list[tuple[ShaderStage, ShaderLike]] = []
        self.infos: list[vk.Struct] = []
        self.records: list[bytes] = []
        stages = ShaderStage.RAYGEN, ShaderStage.MISS, None, ShaderStage.CALLABLE
        kinds = [_listed(each) for each in (raygen, miss, hit_groups, callables)]
        for stage, listed in zip(stages, kinds, strict=True):
            for each in listed:
                record = each if isinstance(each, ShaderRecord) else ShaderRecord(each, b"")
                given = record.shader
                self.infos.append(
                    self._hit(given) if stage is None else self._general(stage, given)
                )
                self.records.append(_record_bytes(record.data))
        if not kinds[0]:
            raise UsageError("a ray tracing pipeline needs a raygen shader. Pass raygen=.")
        self.counts = [len(each) for each in kinds]

    def check_records(self, shaders: Sequence[CompiledShader], most: int) -> None:
        sizes = [shader.record_size() for shader in shaders]
        for info, data in zip(self.infos, self.records, strict=True):
            if len(data) > most:
                raise UsageError(
                    f"a ShaderRecord has {len(data):,} bytes, and this device allows {most:,}. "
                    "Put the rest in a buffer, and its address in the record."
                )
            members = info.closestHitShader, info.anyHitShader, info.intersectionShader
            for index in (info.generalShader, *members):
                if index < len(shaders) and sizes[index] > len(data):
                    shader = shaders[index]
                    raise UsageError(
                        f"the {shader.stage.name.lower()} shader {shader.name} reads a shader "
                        f"record of {sizes[index]} bytes, and is given {len(data)}. Pass "
                        "ShaderRecord(shader, data) with that many in its place."
                    )

    def _add(self, stage: ShaderStage, shader: ShaderLike) -> int:
        if (stage, shader) not in self.shaders:
            self.shaders.append((stage, shader))
        return self.shaders.index((stage, shader))

    def _general(self, stage: ShaderStage, shader: Any) -> vk.Struct:
        return khr.RayTracingShaderGroupCreateInfoKHR(
            khr.RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR,
            self._add(stage, _checked(shader)),
            *[khr.SHADER_UNUSED_KHR] * 3,
        )

    def _hit(self, group: Any) -> vk.Struct:
        if not isinstance(group, HitGroup):
            group = HitGroup(closest_hit=_checked(group))
        members = (
            (ShaderStage.CLOSEST_HIT, group.closest_hit),
            (ShaderStage.ANY_HIT, group.any_hit),
            (ShaderStage.INTERSECTION, group.intersection),
        )
        return khr.RayTracingShaderGroupCreateInfoKHR(
            khr.RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR
            if group.intersection is None
            else khr.RAY_TRACING_SHADER_GROUP_TYPE_PROCEDURAL_HIT_GROUP_KHR,
            khr.SHADER_UNUSED_KHR,
            *(
                khr.SHADER_UNUSED_KHR if shader is None else self._add(stage, _checked(shader))
                for stage, shader in members
            ),
        )


def _listed(value: Any) -> Sequence[Any]:
    many = isinstance(value, list | tuple) and not isinstance(value, CompiledShader)
    return value if many else [value]


def _record_bytes(data: Any) -> bytes:
    if isinstance(data, Struct | bytes):
        return bytes(data)
    array = checks.array(data, "the data of a ShaderRecord")
    return array.astype(array.dtype.newbyteorder("="), copy=False).tobytes()


def _checked(shader: Any) -> ShaderLike:
    if not isinstance(shader, CompiledShader):
        Shader.of(shader)
    return shader  # type: ignore[no-any-return]


class RayTracingPipeline(Pipeline):
    """What `create_ray_tracing_pipeline` returns. It holds its shader binding table."""

    bind_point = khr.PIPELINE_BIND_POINT_RAY_TRACING_KHR

    def __init__(
        self, device: Device, groups: _Groups, depth: int, layouts: Iterable[SetLayout], name: str
    ) -> None:
        super().__init__(device, groups.shaders, layouts=layouts, name=name)
        native, (_, misses, _, callables) = device.native, groups.counts
        shaders, most = self.shaders, most_record_bytes(device)

        def create(stages: Any, layout: int, flags: int) -> int:
            # Checked in here, so that an error lists the files for hot reload to watch.
            for shader in shaders:
                check_calls(shader, misses, callables, depth)
            groups.check_records(shaders, most)
            info = khr.RayTracingPipelineCreateInfoKHR(
                flags=flags,
                stageCount=len(shaders),
                pStages=stages,
                groupCount=len(groups.infos),
                pGroups=vk.array(khr.RayTracingShaderGroupCreateInfoKHR, groups.infos),
                maxPipelineRayRecursionDepth=depth,
                layout=layout,
            )
            made = vk.handle()
            native.functions.vkCreateRayTracingPipelinesKHR(
                native.handle, 0, 0, 1, info, None, made
            )
            return made.value

        self.build(create, takes_flags=True)
        handles = np.zeros((len(groups.infos), device.limits.shader_group_handle_size), np.uint8)
        with native.locked():
            native.functions.vkGetRayTracingShaderGroupHandlesKHR(
                *(native.handle, self.native.handle, 0, len(handles)),
                *(handles.nbytes, handles.ctypes.data),
            )
            self.native.extra = BindingTable(device, handles, groups.records, *groups.counts)


def create_ray_tracing_pipeline(
    device: Device,
    *,
    raygen: Shaders,
    miss: Shaders = (),
    hit_groups: Hit | Sequence[Hit] = (),
    callables: Shaders = (),
    max_recursion_depth: int = 1,
    layouts: Iterable[SetLayout] = (),
    name: str = "",
) -> RayTracingPipeline:
    """Compile shaders for `trace_rays`, and build their binding table.

    Each of the four kinds is one item or a list, and one file may serve several stages. A
    `ShaderRecord` gives an item data of its own.

    Args:
        device: The device.
        raygen: What `trace_rays` starts.
        miss: For rays that hit nothing, by the ray's miss index.
        hit_groups: A hit uses number `instance's hit_group + ray's offset + ray's stride *
            geometry index`. A shader alone stands for `HitGroup(closest_hit=shader)`.
        callables: Shaders that others call, by index.
        max_recursion_depth: How deeply traces nest: 1 if only raygen shaders trace.
        layouts: They take the descriptor sets from 0 up, and Daxa's own sets move above them.
        name: For messages and debug tools.
    """
    purpose = "a ray tracing pipeline"
    checks.instance(device, Device, "device").features.require("ray_tracing_pipeline", purpose)
    tables_of(device, purpose)
    depth = checks.integer(max_recursion_depth, "max_recursion_depth", 1)
    if depth > (most := device.limits.max_ray_recursion_depth):
        raise UsageError(
            f"max_recursion_depth is {depth}, and this device allows {most}. Trace in a loop in "
            "the raygen shader, which needs a depth of 1."
        )
    groups = _Groups(raygen, miss, hit_groups, callables)
    return RayTracingPipeline(device, groups, depth, layouts, name)
