"""Checking that the stages of a raster pipeline fit each other, its topology and its targets."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence

from ... import _checks as checks
from ..._errors import UsageError
from ..._shaders.shader import CompiledShader
from ..._shaders.stage import ShaderStage
from ..._shaders.stage_inputs import component_counts, execution_modes
from ...spirv import BuiltIn, ExecutionMode, StorageClass
from ..driver.logical import LogicalDevice
from ..values.enums import Topology
from ..values.formats import NUMBER_KINDS, Format, number_kind

_S = ShaderStage
Stages = Mapping[ShaderStage, CompiledShader]

# What GLSL calls the input of a geometry shader.
_INPUT_PRIMITIVES = {
    ExecutionMode.InputPoints: "points",
    ExecutionMode.InputLines: "lines",
    ExecutionMode.InputLinesAdjacency: "lines_adjacency",
    ExecutionMode.Triangles: "triangles",
    ExecutionMode.InputTrianglesAdjacency: "triangles_adjacency",
}
_MULTIVIEW_FEATURES = {
    _S.TESSELLATION_CONTROL: "multiview_tessellation_shader",
    _S.GEOMETRY: "multiview_geometry_shader",
    _S.MESH: "multiview_mesh_shader",
}


def check_locations(
    logical: LogicalDevice, stages: Stages, color_formats: Sequence[Format]
) -> None:
    """Each stage must read what the one before writes, and the last write what the targets take."""
    for before, after in itertools.pairwise(stages.values()):
        written = before.reflect().outputs
        for location, kind in after.reflect().inputs.items():
            if written.get(location) != kind:
                raise UsageError(
                    f"the {after.stage.name.lower()} stage of {after.name} reads "
                    f"{NUMBER_KINDS.get(kind, 'values')} at location {location}, which the "
                    f"{before.stage.name.lower()} stage does not write. Make them agree."
                )
        if after.reflect().inputs:
            _warn_of_short_outputs(logical, before, after)
    if fragment := stages.get(_S.FRAGMENT):
        written = fragment.reflect().outputs
        for location, format in enumerate(color_formats):
            if (kind := written.get(location, number_kind(format))) != number_kind(format):
                raise UsageError(
                    f"{fragment.name} writes {NUMBER_KINDS.get(kind, 'values')} at location "
                    f"{location}, and {format.name} takes {NUMBER_KINDS[number_kind(format)]}."
                )


def _warn_of_short_outputs(
    logical: LogicalDevice, before: CompiledShader, after: CompiledShader
) -> None:
    written = component_counts(before, StorageClass.Output)
    for location, count in component_counts(after, StorageClass.Input).items():
        if count > written.get(location, count):
            logical.warn(
                f"the {after.stage.name.lower()} stage of {after.name} takes {count} numbers at "
                f"location {location}, and the {before.stage.name.lower()} stage writes "
                f"{written[location]}. The rest are undefined. Give both the same type."
            )


def rasterized_primitive(logical: LogicalDevice, stages: Stages, topology: Topology) -> str:
    """Follow the primitives through the stages: "points", "lines" or "triangles" come out."""
    primitive, source = topology.name.lower().partition("_")[0] + "s", topology.name
    if _S.MESH in stages:
        return _output_primitive(execution_modes(stages[_S.MESH]))
    last = stages[_S.VERTEX]
    if _S.TESSELLATION_EVALUATION in stages:
        last, source = stages[_S.TESSELLATION_EVALUATION], "tessellation"
        primitive = _output_primitive(
            execution_modes(stages[_S.TESSELLATION_CONTROL]) | execution_modes(last)
        )
    if _S.GEOMETRY in stages:
        last = stages[_S.GEOMETRY]
        modes = execution_modes(last)
        given = primitive + "_adjacency" * topology.name.endswith("ADJACENCY")
        _check_geometry(logical, last.name, modes, given, source)
        primitive, source = _output_primitive(modes), "drawing points"
    # Without this feature, the later stages cannot write a size, and points have that of 1.
    sized = (
        last.stage is _S.VERTEX or "shader_tessellation_and_geometry_point_size" in logical.features
    )
    if primitive == "points" and sized and BuiltIn.PointSize not in last.reflect().built_in_outputs:
        raise UsageError(f"{source} needs {last.name} to write the point size.")
    return primitive


def _output_primitive(modes: Mapping[int, list[int]]) -> str:
    if ExecutionMode.PointMode in modes or ExecutionMode.OutputPoints in modes:
        return "points"
    lines = ExecutionMode.Isolines, ExecutionMode.OutputLineStrip, ExecutionMode.OutputLinesEXT
    return "lines" if modes.keys() & lines else "triangles"


def _check_geometry(
    logical: LogicalDevice, name: str, modes: Mapping[int, list[int]], given: str, source: str
) -> None:
    taken = next((text for mode, text in _INPUT_PRIMITIVES.items() if mode in modes), "nothing")
    if taken != given:
        raise UsageError(
            f"the geometry stage of {name} takes {taken}, and {source} gives it {given}. Change "
            "topology=, or the shader's input."
        )
    for mode, what, most in (
        (ExecutionMode.OutputVertices, "max_vertices", logical.limits.max_geometry_output_vertices),
        (ExecutionMode.Invocations, "invocations", logical.limits.max_geometry_shader_invocations),
    ):
        checks.integer(modes.get(mode, [1])[0], f"{what} of the geometry shader {name}", 1, most)


def check_multiview(logical: LogicalDevice, stages: Stages, views: int) -> None:
    for stage, shader in stages.items():
        if stage in _MULTIVIEW_FEATURES:
            purpose = f"views= with a {stage.name.lower()} shader"
            logical.features.require(_MULTIVIEW_FEATURES[stage], purpose)
        if BuiltIn.Layer in shader.reflect().built_in_outputs:
            raise UsageError(
                f"{shader.name} chooses a layer, and with views= each view has its own. Leave "
                "out one of the two."
            )
    if _S.MESH in stages:
        most = logical.limits.max_mesh_multiview_view_count
        checks.integer(views, "views, with a mesh shader,", 1, most)


def count_viewports(logical: LogicalDevice, stages: Stages) -> int:
    """All that the device has if a stage chooses among them, and else one."""
    chosen = any(BuiltIn.ViewportIndex in s.reflect().built_in_outputs for s in stages.values())
    return (
        int(logical.limits.max_viewports) if chosen and "multi_viewport" in logical.features else 1
    )
