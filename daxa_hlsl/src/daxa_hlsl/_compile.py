"""From HLSL to SPIR-V: run Slang, then mend what it leaves wrong."""

from __future__ import annotations

import re

from daxa_core import CompileRequest, Diagnostic, ShaderStage
from daxa_core.spirv import ExecutionMode, Module, Op, mark_non_uniform

from ._built_ins import built_ins, keep_draw_offsets, point_size_names, write_point_size
from ._image_formats import TABLE_PREFIX, drop_unused_format_capabilities, state_formats
from ._read_only import ReadOnlyPointers, declared_fields
from ._repairs import repair
from ._slang import Slang

_FULLY_COVERED = 5264


def compile_request(request: CompileRequest) -> bytes:
    slang = Slang(request)
    disguised = request.stage is ShaderStage.FRAGMENT and _disguise_cull_input(slang)
    module, log = slang.compile(lines=request.debug)
    request.warn(log.warnings(request.stage))
    if disguised and _FULLY_COVERED in built_ins(module).values():
        message = (
            "a fragment shader cannot read SV_CullPrimitive, which is false for every primitive "
            "that reaches it. Leave that member unread."
        )
        raise request.error([log.at_first(r"(?i)\bSV_CullPrimitive\b", message)])
    _check_workgroup_size(request, module)
    repair(module)
    if request.stage is ShaderStage.VERTEX:
        keep_draw_offsets(module)
        write_point_size(module, point_size_names(slang.code))
    state_formats(module)
    drop_unused_format_capabilities(module)
    tables = [id for id, name in module.names().items() if name.startswith(TABLE_PREFIX)]
    mark_non_uniform(module, tables)
    _honour_read_only(request, slang, module)
    return bytes(module)


def _disguise_cull_input(slang: Slang) -> bool:
    """Let a fragment shader take the mesh shader's struct of primitive outputs, as engines do.

    A recent Slang refuses its SV_CullPrimitive. SV_InnerCoverage is an input of the same type,
    which takes no location either, and which Slang drops when nothing reads it.
    """
    spellings = re.findall(r"(?i): (SV_CullPrimitive)\b", slang.code)
    slang.files.macros |= dict.fromkeys(spellings, "SV_InnerCoverage")
    return bool(spellings) and "sv_innercoverage" not in slang.code.lower()


def _check_workgroup_size(request: CompileRequest, module: Module) -> None:
    """A mistake that some Slang lets through, and that the validator beside it may miss."""
    if request.stage not in (ShaderStage.TASK, ShaderStage.MESH):
        return
    modes = {args[1] for args in module.find(Op.ExecutionMode, Op.ExecutionModeId)}
    if modes.isdisjoint((ExecutionMode.LocalSize, ExecutionMode.LocalSizeId)):
        message = "its entry point has no workgroup size. Put [numthreads(X, Y, Z)] before it."
        raise request.error([Diagnostic(request.source.name, 0, message)])


def _honour_read_only(request: CompileRequest, slang: Slang, module: Module) -> None:
    fields = {field for code in (slang.code, *slang.module_code) for field in declared_fields(code)}
    if not fields:
        return
    pointers = ReadOnlyPointers(module, fields)
    writes = pointers.writes()
    if not request.debug:  # There the checks of debugging follow each pointer as it is.
        pointers.mark_loads()
        if writes:
            writes = ReadOnlyPointers(slang.compile(lines=True)[0], fields).writes()
    request.warn(
        Diagnostic(
            file or request.source.name,
            line,
            f"this writes through {field}, a daxa_BufferPtr, which is for reading. Declare it as "
            "daxa_RWBufferPtr.",
        )
        for field, file, line in writes
    )
