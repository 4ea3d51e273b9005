"""Raster pipelines, for dynamic rendering."""

from __future__ import annotations

import ctypes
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
from ..values.formats import Format, is_color
from ..values.raster_state import Blend, Stencil, blend_state, stencil_state
from .pipeline import Pipeline, PipelineDevice
from .set_layout import SetLayout
from .stage_chain import check_locations, check_multiview, count_viewports, rasterized_primitive
from .vertex_input import VertexBinding, vertex_state

_S = ShaderStage
STAGE_ORDER = (
    _S.TASK,
    _S.MESH,
    _S.VERTEX,
    _S.TESSELLATION_CONTROL,
    _S.TESSELLATION_EVALUATION,
    _S.GEOMETRY,
    _S.FRAGMENT,
)
_TESSELLATION = _S.TESSELLATION_CONTROL, _S.TESSELLATION_EVALUATION
_CHAINS = (
    (_S.VERTEX,),
    (_S.VERTEX, _S.GEOMETRY),
    (_S.VERTEX, *_TESSELLATION),
    (_S.VERTEX, *_TESSELLATION, _S.GEOMETRY),
    (_S.MESH,),
    (_S.TASK, _S.MESH),
)
# The same in every pipeline: some drivers lose state that is dynamic in one and static in the next.
_DYNAMIC = (
    vk.DYNAMIC_STATE_VIEWPORT,
    vk.DYNAMIC_STATE_SCISSOR,
    vk.DYNAMIC_STATE_STENCIL_REFERENCE,
    vk.DYNAMIC_STATE_DEPTH_BIAS,
    vk.DYNAMIC_STATE_DEPTH_BIAS_ENABLE,
)
# The constant, the clamp and the slope, as `vkCmdSetDepthBias` takes them.
DepthBias = tuple[float, float, float]


class RasterOptions(NamedTuple):
    """The arguments of `create_raster_pipeline`, not yet checked."""

    shaders: dict[ShaderStage, ShaderLike | None]
    color_formats: Sequence[Format | str]
    depth_format: Format | str | None
    samples: int
    blend: Blend | Sequence[Blend | None] | None
    depth_compare: CompareOp | str
    depth_write: bool
    depth_bias: tuple[float, float] | None
    depth_clamp: bool
    stencil: Stencil | None
    stencil_back: Stencil | None
    topology: Topology | str | None
    primitive_restart: bool
    patch_control_points: int
    cull: CullMode | str
    front_face: FrontFace | str
    polygon_mode: PolygonMode | str
    line_width: float
    alpha_to_coverage: bool
    sample_shading: float
    conservative: bool
    views: int
    vertex_inputs: Any
    layouts: Iterable[SetLayout]
    name: str


class Targets(NamedTuple):
    """What a pipeline and a render pass must agree on."""

    color: tuple[Format, ...]
    depth: Format | None
    samples: int
    views: int

    @property
    def view_mask(self) -> int:
        return (1 << self.views) - 1 if self.views > 1 else 0

    def __str__(self) -> str:
        color = ", ".join(format.name for format in self.color)
        depth = self.depth.name if self.depth else None
        views = f", views={self.views}" if self.views > 1 else ""
        return f"color_formats=[{color}], depth_format={depth}, samples={self.samples}{views}"


class DrawNeeds(NamedTuple):
    """What one build of a raster pipeline needs from a render pass."""

    targets: Targets
    vertex_bindings: tuple[VertexBinding, ...]
    depth_bias: DepthBias | None
    viewports: int


def checked_views(logical: LogicalDevice, views: Any) -> int:
    if checks.integer(views, "views", 1) == 1:
        return 1
    logical.features.require("multiview", "views=")
    return checks.integer(views, "views", 1, logical.limits.max_multiview_view_count)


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
    return Targets(color, depth, samples, checked_views(logical, asked.views))


def _assembly(logical: LogicalDevice, asked: RasterOptions, patches: bool) -> vk.Struct:
    usual = Topology.PATCH_LIST if patches else Topology.TRIANGLE_LIST
    topology = (
        usual if asked.topology is None else checks.member(asked.topology, Topology, "topology")
    )
    if patches != (topology is Topology.PATCH_LIST):
        raise UsageError("tessellation shaders and PATCH_LIST go together. Leave topology= out.")
    if topology is Topology.TRIANGLE_FAN and "portability_subset" in logical.features:
        raise FeatureError("this device has no triangle fans. Use TRIANGLE_LIST.")
    if topology.name.endswith("ADJACENCY"):
        logical.features.require("geometry_shader", topology.name)
    restart = checks.boolean(asked.primitive_restart, "primitive_restart")
    if restart and "LIST" in topology.name:
        raise UsageError(f"primitive_restart needs a strip or a fan, not {topology.name}.")
    return vk.PipelineInputAssemblyStateCreateInfo(0, topology, restart)


def _rasterization(logical: LogicalDevice, asked: RasterOptions, primitive: str) -> vk.Struct:
    state = vk.PipelineRasterizationStateCreateInfo(
        depthClampEnable=checks.boolean(asked.depth_clamp, "depth_clamp"),
        polygonMode=checks.member(asked.polygon_mode, PolygonMode, "polygon_mode"),
        cullMode=checks.member(asked.cull, CullMode, "cull"),
        frontFace=checks.member(asked.front_face, FrontFace, "front_face"),
        lineWidth=checks.number(asked.line_width, "line_width", 0),
    )
    for used, feature, option in (
        (state.depthClampEnable, "depth_clamp", "depth_clamp"),
        (state.polygonMode, "fill_mode_non_solid", "polygon_mode"),
        (state.lineWidth != 1, "wide_lines", "line_width"),
    ):
        if used:
            logical.features.require(feature, option)
    if checks.boolean(asked.conservative, "conservative"):
        logical.features.require("conservative_rasterization", "conservative=")
        filled = primitive == "triangles" and not state.polygonMode
        if not filled and not logical.limits.conservative_point_and_line_rasterization:
            raise FeatureError(
                "this device rasterizes only filled triangles conservatively. Draw those, or "
                "leave conservative= out."
            )
        mode = vk.CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT
        state.chain(vk.PipelineRasterizationConservativeStateCreateInfoEXT(0, mode))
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


def _multisampling(
    logical: LogicalDevice, asked: RasterOptions, samples: int, written: Iterable[int]
) -> vk.Struct:
    coverage = checks.boolean(asked.alpha_to_coverage, "alpha_to_coverage")
    if coverage and 0 not in written:
        raise UsageError(
            "alpha_to_coverage needs a fragment shader that writes an alpha at location 0."
        )
    if share := checks.number(asked.sample_shading, "sample_shading", 0, 1):
        logical.features.require("sample_rate_shading", "sample_shading")
    return vk.PipelineMultisampleStateCreateInfo(
        rasterizationSamples=samples,
        sampleShadingEnable=share > 0,
        minSampleShading=share,
        alphaToCoverageEnable=coverage,
    )


def _rendering(targets: Targets) -> vk.Struct:
    aspects = targets.depth.aspects if targets.depth else ()
    return vk.PipelineRenderingCreateInfo(
        viewMask=targets.view_mask,
        colorAttachmentCount=len(targets.color),
        pColorAttachmentFormats=vk.array(vk.enum, targets.color),
        depthAttachmentFormat=targets.depth if ImageAspect.DEPTH in aspects else 0,
        stencilAttachmentFormat=targets.depth if ImageAspect.STENCIL in aspects else 0,
    )


def _depth_bias(asked: Any) -> DepthBias | None:
    if asked is None:
        return None
    constant, slope = checks.items(asked, "depth_bias", 2, 2)
    return checks.number(constant, "depth_bias"), 0.0, checks.number(slope, "depth_bias")


class RasterPipeline(Pipeline):
    """What `Device.create_raster_pipeline` returns."""

    bind_point = vk.PIPELINE_BIND_POINT_GRAPHICS

    def __init__(self, device: PipelineDevice, options: RasterOptions) -> None:
        shaders = {s: shader for s in STAGE_ORDER if (shader := options.shaders[s]) is not None}
        if tuple(stage for stage in shaders if stage is not _S.FRAGMENT) not in _CHAINS:
            raise UsageError(
                "a raster pipeline takes vertex=, with both tessellation shaders or neither, and "
                "with or without geometry=; or mesh=, with or without task=. It got "
                f"{[s.name.lower() for s in shaders]}."
            )
        self._multiview = checked_views(device._logical, options.views) > 1
        super().__init__(device, shaders.items(), layouts=options.layouts, name=options.name)
        logical = device._logical
        with self._program._noting_files():
            self._program.extra, state = self._describe(logical, options)

        count = len(shaders)

        def create(stages: Any, layout: int, flags: int) -> int:
            info = type(state).from_buffer_copy(state)
            info.flags, info.stageCount, info.pStages, info.layout = flags, count, stages, layout
            handle = vk.handle()
            logical.vk.vkCreateGraphicsPipelines(logical.handle, 0, 1, info, None, handle)
            return handle.value

        self.build(create, takes_flags=True)

    def _describe(
        self, logical: LogicalDevice, asked: RasterOptions
    ) -> tuple[DrawNeeds, vk.Struct]:
        stages = {shader.stage: shader for shader in self.shaders}
        targets, patches = _targets(logical, asked), _S.TESSELLATION_CONTROL in stages
        assembly = _assembly(logical, asked, patches)
        if _S.MESH in stages and checks.items(asked.vertex_inputs, "vertex_inputs"):
            raise UsageError("a mesh shader has no vertex inputs. Leave vertex_inputs= out.")
        inputs, bindings = vertex_state(logical, asked.vertex_inputs, self.shaders[0])
        primitive = rasterized_primitive(logical, stages, Topology(assembly.topology))
        check_locations(logical, stages, targets.color)
        if targets.views > 1:
            check_multiview(logical, stages, targets.views)
        written = stages[_S.FRAGMENT].reflect().outputs if _S.FRAGMENT in stages else {}
        most_points = max(logical.limits.max_tessellation_patch_size, 3)
        points = checks.integer(asked.patch_control_points, "patch_control_points", 1, most_points)
        viewports = count_viewports(logical, stages)
        bias = _depth_bias(asked.depth_bias)
        states = {
            "pVertexInputState": inputs,
            "pInputAssemblyState": assembly,
            "pViewportState": vk.PipelineViewportStateCreateInfo(0, viewports, None, viewports),
            "pRasterizationState": _rasterization(logical, asked, primitive),
            "pMultisampleState": _multisampling(logical, asked, targets.samples, written),
            "pDepthStencilState": _depth_stencil(asked, targets.depth),
            "pColorBlendState": _blending(logical, asked.blend, targets.color, written),
            "pDynamicState": vk.PipelineDynamicStateCreateInfo(
                0, len(_DYNAMIC), vk.array(vk.enum, _DYNAMIC)
            ),
        }
        if patches:
            states["pTessellationState"] = vk.PipelineTessellationStateCreateInfo(0, points)
        pointers = {name: ctypes.pointer(state) for name, state in states.items()}
        info = vk.GraphicsPipelineCreateInfo(**pointers).chain(_rendering(targets))
        if bindings and "pipeline_robustness" in logical.features:
            # The host cannot see indices or indirect counts, so the device keeps them in bounds.
            robust = vk.PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS
            info.chain(vk.PipelineRobustnessCreateInfo(vertexInputs=robust))
        return DrawNeeds(targets, bindings, bias, viewports), info
