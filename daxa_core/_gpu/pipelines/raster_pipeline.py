"""Raster pipelines, for dynamic rendering and with no vertex bindings."""

from __future__ import annotations

import ctypes
import itertools
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ... import _checks as checks
from ... import vk
from ..._errors import FeatureError, UsageError
from ..._shaders.shader import ShaderLike
from ..._shaders.stage import ShaderStage
from ..driver.logical import LogicalDevice
from ..resources.image_info import format_usage
from ..values.enums import (
    CompareOp,
    CullMode,
    FrontFace,
    ImageAspect,
    ImageUsage,
    PolygonMode,
    Topology,
)
from ..values.formats import Format, is_color, number_kind
from ..values.raster_state import Blend, Stencil, blend_state, stencil_state
from .pipeline import Pipeline, PipelineDevice
from .set_layout import SetLayout

_S = ShaderStage
STAGE_ORDER = (
    _S.TASK,
    _S.MESH,
    _S.VERTEX,
    _S.TESSELLATION_CONTROL,
    _S.TESSELLATION_EVALUATION,
    _S.FRAGMENT,
)
_CHAINS = (STAGE_ORDER[2:3], STAGE_ORDER[2:5], STAGE_ORDER[1:2], STAGE_ORDER[:2])
_STRIPS = (Topology.LINE_STRIP, Topology.TRIANGLE_STRIP, Topology.TRIANGLE_FAN)
_DYNAMIC = (vk.DYNAMIC_STATE_VIEWPORT, vk.DYNAMIC_STATE_SCISSOR, vk.DYNAMIC_STATE_STENCIL_REFERENCE)
_KINDS = {"f": "floats", "i": "signed integers", "u": "unsigned integers"}
_POINT_SIZE = 1


class RasterOptions(NamedTuple):
    """The arguments of `create_raster_pipeline`, not yet checked."""

    shaders: dict[ShaderStage, ShaderLike | None]
    color_formats: Sequence[Format]
    depth_format: Format | None
    samples: int
    blend: Blend | Sequence[Blend | None] | None
    depth_compare: CompareOp
    depth_write: bool
    depth_bias: tuple[float, float] | None
    depth_clamp: bool
    stencil: Stencil | None
    stencil_back: Stencil | None
    topology: Topology | None
    primitive_restart: bool
    patch_control_points: int
    cull: CullMode
    front_face: FrontFace
    polygon_mode: PolygonMode
    line_width: float
    alpha_to_coverage: bool
    layouts: Iterable[SetLayout]
    name: str


class Targets(NamedTuple):
    """What a pipeline and a render pass must agree on."""

    color: tuple[Format, ...]
    depth: Format | None
    samples: int

    def __str__(self) -> str:
        color = ", ".join(format.name for format in self.color)
        depth = self.depth.name if self.depth else None
        return f"color_formats=[{color}], depth_format={depth}, samples={self.samples}"


def _targets(logical: LogicalDevice, asked: RasterOptions) -> Targets:
    limits = logical.limits
    listed = (
        [asked.color_formats] if isinstance(asked.color_formats, Format) else asked.color_formats
    )
    color = tuple(
        checks.member(format, Format, "each of color_formats")
        for format in checks.items(listed, "color_formats", 0, limits.max_color_attachments)
    )
    depth = asked.depth_format
    depth = None if depth is None else checks.member(depth, Format, "depth_format")
    counts = limits.framebuffer_no_attachments_sample_counts if not color and not depth else 127
    for format, for_color in [
        *((each, True) for each in color),
        *([(depth, False)] if depth else []),
    ]:
        if is_color(format) != for_color:
            raise UsageError(
                f"{format.name} belongs in {'depth_format' if for_color else 'color_formats'}."
            )
        usage = ImageUsage.COLOR_ATTACHMENT if for_color else ImageUsage.DEPTH_STENCIL_ATTACHMENT
        if not format_usage(logical, format) & usage:
            raise FeatureError(
                f"this device cannot render to {format.name}. Choose another format."
            )
        for aspect in format.aspects:
            counts &= getattr(limits, f"framebuffer_{aspect.name.lower()}_sample_counts")
    samples = checks.integer(asked.samples, "samples", 1, 64)
    if samples.bit_count() != 1 or not samples & counts:
        allowed = [1 << bit for bit in range(7) if counts >> bit & 1]
        kind = FeatureError if samples.bit_count() == 1 else UsageError
        raise kind(f"samples is {samples}, and this device renders these formats with {allowed}.")
    return Targets(color, depth, samples)


def _assembly(logical: LogicalDevice, asked: RasterOptions, patches: bool) -> vk.Struct:
    usual = Topology.PATCH_LIST if patches else Topology.TRIANGLE_LIST
    topology = (
        usual if asked.topology is None else checks.member(asked.topology, Topology, "topology")
    )
    if patches != (topology is Topology.PATCH_LIST):
        raise UsageError("tessellation shaders and PATCH_LIST go together. Leave topology= out.")
    if topology is Topology.TRIANGLE_FAN and "portability_subset" in logical.features:
        raise FeatureError("this device has no triangle fans. Use TRIANGLE_LIST.")
    restart = checks.boolean(asked.primitive_restart, "primitive_restart")
    if restart and topology not in _STRIPS:
        raise UsageError(f"primitive_restart needs a strip or a fan, not {topology.name}.")
    return vk.PipelineInputAssemblyStateCreateInfo(0, topology, restart)


def _rasterization(logical: LogicalDevice, asked: RasterOptions) -> vk.Struct:
    bias = (
        (0, 0) if asked.depth_bias is None else checks.items(asked.depth_bias, "depth_bias", 2, 2)
    )
    state = vk.PipelineRasterizationStateCreateInfo(
        depthClampEnable=checks.boolean(asked.depth_clamp, "depth_clamp"),
        polygonMode=checks.member(asked.polygon_mode, PolygonMode, "polygon_mode"),
        cullMode=checks.member(asked.cull, CullMode, "cull"),
        frontFace=checks.member(asked.front_face, FrontFace, "front_face"),
        depthBiasEnable=asked.depth_bias is not None,
        depthBiasConstantFactor=checks.number(bias[0], "depth_bias"),
        depthBiasSlopeFactor=checks.number(bias[1], "depth_bias"),
        lineWidth=checks.number(asked.line_width, "line_width", 0),
    )
    for used, feature, option in (
        (state.depthClampEnable, "depth_clamp", "depth_clamp"),
        (state.polygonMode, "fill_mode_non_solid", "polygon_mode"),
        (state.lineWidth != 1, "wide_lines", "line_width"),
    ):
        if used:
            logical.features.require(feature, option)
    return state


def _depth_stencil(asked: RasterOptions, format: Format | None) -> vk.Struct:
    aspects = format.aspects if format else ()
    back = asked.stencil if asked.stencil_back is None else asked.stencil_back
    if back is not None and ImageAspect.STENCIL not in aspects:
        raise UsageError("stencil= needs a depth_format with stencil, such as D32_SFLOAT_S8_UINT.")
    return vk.PipelineDepthStencilStateCreateInfo(
        depthTestEnable=ImageAspect.DEPTH in aspects,
        depthWriteEnable=checks.boolean(asked.depth_write, "depth_write"),
        depthCompareOp=checks.member(asked.depth_compare, CompareOp, "depth_compare"),
        stencilTestEnable=back is not None,
        front=stencil_state(asked.stencil),
        back=stencil_state(back),
    )


def _blending(
    logical: LogicalDevice, blend: Any, formats: tuple[Format, ...], written: Iterable[int]
) -> vk.Struct:
    count = len(formats)
    if isinstance(blend, str | bool):
        raise UsageError(f"blend must be a Blend, such as Blend.alpha(), not {blend!r}.")
    if blend is None or isinstance(blend, Blend):
        blend = [blend] * count
    states = [
        blend_state(each)
        for each in checks.items(blend, "blend, one for each target,", count, count)
    ]
    if len(set(map(bytes, states))) > 1:
        logical.features.require("independent_blend", "a different blend for each target")
    for state, format in zip(states, formats, strict=True):
        features = logical.physical.format_features(format)
        if state.blendEnable and not features & vk.FORMAT_FEATURE_COLOR_ATTACHMENT_BLEND_BIT:
            raise FeatureError(f"this device cannot blend {format.name}. Give that target None.")
    # A target that the shader leaves out would get undefined values. Reflection gives only the
    # first location of an array, so any target after the first output may be written.
    unwritten = states[: min(written, default=count)]
    if len(unwritten) == count or "independent_blend" in logical.features:
        for state in unwritten:
            state.colorWriteMask = 0
    attachments = vk.array(vk.PipelineColorBlendAttachmentState, states)
    return vk.PipelineColorBlendStateCreateInfo(attachmentCount=count, pAttachments=attachments)


class RasterPipeline(Pipeline):
    """What `Device.create_raster_pipeline` returns."""

    bind_point = vk.PIPELINE_BIND_POINT_GRAPHICS

    def __init__(self, device: PipelineDevice, options: RasterOptions) -> None:
        logical, asked = device._logical, options
        shaders = {s: shader for s in STAGE_ORDER if (shader := asked.shaders[s]) is not None}
        if tuple(stage for stage in shaders if stage is not _S.FRAGMENT) not in _CHAINS:
            raise UsageError(
                "a raster pipeline takes vertex=, with both tessellation shaders or neither; or "
                f"mesh=, with or without task=. It got {[s.name.lower() for s in shaders]}."
            )
        super().__init__(device, shaders.items(), layouts=asked.layouts, name=asked.name)
        self._program.extra = targets = _targets(logical, asked)
        assembly = _assembly(logical, asked, _S.TESSELLATION_CONTROL in shaders)
        written = self._program._reflections[-1].outputs if _S.FRAGMENT in shaders else {}
        coverage = checks.boolean(asked.alpha_to_coverage, "alpha_to_coverage")
        with self._program._noting_files():
            self._check_interfaces(targets, assembly.topology == Topology.POINT_LIST)
            if coverage and 0 not in written:
                raise UsageError(
                    "alpha_to_coverage needs a fragment shader that writes an alpha at location 0."
                )
        most_points = max(logical.limits.max_tessellation_patch_size, 3)
        points = checks.integer(asked.patch_control_points, "patch_control_points", 1, most_points)
        states = {
            "pVertexInputState": vk.PipelineVertexInputStateCreateInfo(),
            "pInputAssemblyState": assembly,
            "pTessellationState": vk.PipelineTessellationStateCreateInfo(0, points),
            "pViewportState": vk.PipelineViewportStateCreateInfo(viewportCount=1, scissorCount=1),
            "pRasterizationState": _rasterization(logical, asked),
            "pMultisampleState": vk.PipelineMultisampleStateCreateInfo(
                rasterizationSamples=targets.samples,
                alphaToCoverageEnable=coverage,
            ),
            "pDepthStencilState": _depth_stencil(asked, targets.depth),
            "pColorBlendState": _blending(logical, asked.blend, targets.color, written),
            "pDynamicState": vk.PipelineDynamicStateCreateInfo(0, 3, vk.array(vk.enum, _DYNAMIC)),
        }
        if _S.TESSELLATION_CONTROL not in shaders:
            del states["pTessellationState"]
        aspects = targets.depth.aspects if targets.depth else ()
        rendering = vk.PipelineRenderingCreateInfo(
            colorAttachmentCount=len(targets.color),
            pColorAttachmentFormats=vk.array(vk.enum, targets.color),
            depthAttachmentFormat=targets.depth if ImageAspect.DEPTH in aspects else 0,
            stencilAttachmentFormat=targets.depth if ImageAspect.STENCIL in aspects else 0,
        )

        def create(stages: Any, layout: int) -> int:
            pointers = {name: ctypes.pointer(state) for name, state in states.items()}
            info = vk.GraphicsPipelineCreateInfo(0, len(shaders), stages, layout=layout, **pointers)
            handle = vk.handle()
            logical.vk.vkCreateGraphicsPipelines(
                logical.handle, 0, 1, info.chain(rendering), None, handle
            )
            return handle.value

        self.build(create)

    def _check_interfaces(self, targets: Targets, points: bool) -> None:
        stages = list(zip(self.shaders, self._program._reflections, strict=True))
        shader, first = stages[0]
        if first.inputs:
            raise UsageError(
                f"{shader.name} has a vertex input at location {min(first.inputs)}, and there are "
                "no vertex bindings. Read vertices through a pointer or an id, by vertex index."
            )
        if points and first.stage is _S.VERTEX and _POINT_SIZE not in first.built_in_outputs:
            raise UsageError(f"POINT_LIST needs {shader.name} to write the point size.")
        for (_, before), (shader, after) in itertools.pairwise(stages):
            for location, kind in after.inputs.items():
                if before.outputs.get(location) != kind:
                    raise UsageError(
                        f"the {after.stage.name.lower()} stage of {shader.name} reads "
                        f"{_KINDS.get(kind, 'values')} at location {location}, which the "
                        f"{before.stage.name.lower()} stage does not write. Make them agree."
                    )
        shader, last = stages[-1]
        if last.stage is _S.FRAGMENT:
            for location, format in enumerate(targets.color):
                if (kind := last.outputs.get(location, number_kind(format))) != number_kind(format):
                    raise UsageError(
                        f"{shader.name} writes {_KINDS.get(kind, 'values')} at location "
                        f"{location}, and {format.name} takes {_KINDS[number_kind(format)]}."
                    )
