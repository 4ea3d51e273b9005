"""From GLSL to SPIR-V: preprocess, compile, then mend what glslang leaves wrong."""

from __future__ import annotations

import re

from daxa_core import CompileRequest, Diagnostic, ShaderStage

from ._accesses import mend_accesses
from ._alignment import ReferenceBlocks
from ._arguments import cast_pointer_arguments
from ._empty_structs import mend_empty_structs
from ._glslang import Glslang, Invalid, Rejected
from ._limits import Excess, check_expressions
from ._locate import find_glslang, is_library
from ._non_uniform import spread_non_uniform
from ._overloads import expand_overloads
from ._prune import prune
from ._spirv import Module
from ._unit import Unit


def compile_glsl(request: CompileRequest) -> bytes:
    glslang, unit, code = _open_glslang(), Unit(request), ""
    try:
        unit.check_limits()
        code = glslang.preprocess(unit.main, unit.files, request.stage)
        check_expressions(code)
        code = expand_overloads(code)
        blocks = ReferenceBlocks(_select_entry_point(mend_empty_structs(code), request))
        module = _module(glslang, blocks.code(), request.stage)
        if blocks.fit(module):
            module = _module(glslang, blocks.code(), request.stage)
    except Rejected as rejected:
        raise unit.error(rejected.args[0], _advice_on_pointers(code)) from None
    except Excess as excess:
        raise request.error([unit.diagnostic(excess.alias, excess.line, excess.message)]) from None
    prune(module)
    mend_accesses(module, blocks.code())
    spread_non_uniform(module)
    return bytes(module)


def _module(glslang: Glslang, code: str, stage: ShaderStage) -> Module:
    try:
        module = Module(glslang.compile(code, stage))
    except Invalid as invalid:
        module = Module(invalid.spirv)
        if not cast_pointer_arguments(module):
            raise
    else:
        cast_pointer_arguments(module)  # glslang's program does not validate.
    return module


def _open_glslang() -> Glslang:
    path = find_glslang()
    if is_library(path):
        from ._library import load_library

        return load_library(path)
    from ._program import Program

    return Program(path)


def _select_entry_point(code: str, request: CompileRequest) -> str:
    """GLSL starts at `main`, so another function takes that name."""
    name = request.entry_point or "main"
    if name == "main":
        return code
    if not re.search(rf"\bvoid\s+{re.escape(name)}\s*\(", code):
        message = f"there is no function 'void {name}()'. Define it, or change entry_point=."
        raise request.error([Diagnostic(request.source.name, 0, message)])
    code = re.sub(r"\bmain(?=\s*\()", "daxa_replaced_main", code)
    return f"{code}\nvoid main() {{ {name}(); }}\n"


def _advice_on_pointers(code: str) -> dict[str, str]:
    """By pointee: glslang calls a pointer type that is not declared yet a mere syntax error."""
    first: dict[str, str] = {}
    for declared, pointee in re.findall(r"(\bbuffer\s+)?\bdaxa_(?:RW)?BufferPtr_(\w+)", code):
        first.setdefault(pointee, declared)
    return {
        pointee: f"Put DAXA_DECL_BUFFER_PTR({pointee}) after that type, or "
        f"DAXA_FWD_DECL_BUFFER_PTR({pointee}) before this line."
        for pointee, declared in first.items()
        if not declared
    }
