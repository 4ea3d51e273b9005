"""From GLSL to SPIR-V: preprocess, compile, then mend what glslang leaves wrong."""

from __future__ import annotations

import functools
import re
from pathlib import Path

from daxa_core import CompileRequest, ShaderStage
from daxa_core.spirv import Module, mark_non_uniform

from ._glslang.interface import Glslang, Output
from ._glslang.locate import find_glslang, is_library, is_wrapped
from ._lines import Finding, Rejected, as_plain_lines, point_at_sources
from ._messages import Messages
from ._preprocessor.directives import preprocess
from ._repairs import constants, older_glslang
from ._repairs.accesses import mend_accesses
from ._repairs.alignment import ReferenceBlocks
from ._repairs.arguments import cast_pointer_arguments
from ._repairs.empty_structs import mend_empty_structs
from ._repairs.mesh_outputs import join_component_stores
from ._repairs.prune import prune
from ._repairs.refusals import reworded


def compile_glsl(request: CompileRequest) -> bytes:
    glslang = _open(find_glslang())
    lines = preprocess(request, functools.partial(_predefines, glslang, request.stage))
    # No step from here on moves a line, so `lines` can say where each came from.
    code = _select_entry_point("\n".join(line.text for line in lines), request.entry_point)
    messages = Messages(request, lines)
    try:
        older_glslang.check_workgroup_size(code)
        code = constants.with_usual_limits(mend_empty_structs(code))
        module, log, findings = _build(glslang, code, request.stage, with_lines=request.debug)
        if findings and not request.debug:
            findings = _build(glslang, code, request.stage, with_lines=True)[2]
    except Rejected as rejected:
        raise messages.error_in(rejected.args[0]) from None
    messages.report(log, findings)
    if request.debug:
        point_at_sources(module, lines)
    constants.shorten_patch_inputs(module)
    older_glslang.mend(module)
    prune(module)
    mark_non_uniform(module)
    return bytes(module)


def _build(
    glslang: Glslang, code: str, stage: ShaderStage, *, with_lines: bool
) -> tuple[Module, str, list[Finding]]:
    """The module, glslang's log, and what the repairs found."""
    blocks = ReferenceBlocks(code)
    spirv, log = _accepted(glslang, blocks.code(), stage, with_lines)
    module = Module(spirv)
    if blocks.fit(module):
        module = Module(_accepted(glslang, blocks.code(), stage, with_lines).spirv)
    if with_lines:
        as_plain_lines(module)
    findings = cast_pointer_arguments(module) + mend_accesses(module, blocks.code())
    if stage == ShaderStage.MESH:
        findings += join_component_stores(module)
    return module, log, findings


def _accepted(glslang: Glslang, code: str, stage: ShaderStage, with_lines: bool) -> Output:
    while not (output := glslang.compile(code, stage, lines=with_lines)).spirv:
        if code == (code := reworded(code, output.log)):
            raise Rejected(output.log)
    if "Missing functionality" in output.log:
        raise Rejected(output.log)
    return output


@functools.cache
def _open(path: Path) -> Glslang:
    if is_wrapped(path):
        from ._glslang.wheel import Wheel

        return Wheel(path)
    if is_library(path):
        from ._glslang.library import Library

        return Library(path)
    from ._glslang.program import Program

    return Program(path)


@functools.cache
def _predefines(glslang: Glslang, stage: ShaderStage, version: str, name: str) -> bool:
    """glslang has a macro for each extension that it knows, and for the stage and the profile."""
    probe = f"{version}\n#ifdef {name}\n#error present\n#endif\n#error absent\n"
    return "present" in glslang.compile(probe, stage).log


def _select_entry_point(code: str, name: str | None) -> str:
    """glslang starts only at `main`, so the two change names. The preprocessor spaces all words."""
    if name in (None, "main"):
        return code
    names = {"main": "daxa_replaced_main", name: "main"}
    function = r'"(?:\\.|[^"\\\n])*"|(?<!\. )\b\w+(?=\s*\(\s*(?:void\s*)?\))'
    return re.sub(function, lambda found: names.get(found[0], found[0]), code)
