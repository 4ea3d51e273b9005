"""Line numbers in a module. glslang's count the lines of the preprocessed code."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from daxa_core.spirv import Instruction, Module, Op, string_words

from ._preprocessor.directives import Line

_DEBUG_INFORMATION = "NonSemantic.Shader.DebugInfo.100"
_DEBUG_LINE = 103
_EXTENDED = (Op.ExtInst, Op.ExtInstWithForwardRefsKHR)


class Rejected(Exception):
    """The code does not compile. The one argument is a log in glslang's form."""


class Finding(NamedTuple):
    """What a repair has to tell the user. `line` is 0 in a module that has no line numbers."""

    line: int
    message: str
    is_error: bool = False


def numbered(module: Module) -> Iterator[tuple[int, Instruction]]:
    """Each instruction of the functions, after its line."""
    line = 0
    for each in module.code:
        if each.op == Op.Line:
            line = each.args[1]
        yield line, each


def as_plain_lines(module: Module) -> None:
    """Older slangpy wheels give all of a debugger's information. Only its lines are kept."""
    imports = {i.args[0]: i.text(1) for i in module.declarations if i.op == Op.ExtInstImport}
    sets = {key for key, name in imports.items() if name == _DEBUG_INFORMATION}
    constants = {args[1]: args[2] for args in module.find(Op.Constant)}
    code = []
    for each in module.code:
        if each.op not in _EXTENDED or each.args[2] not in sets:
            code.append(each)
        elif each.args[3] == _DEBUG_LINE:
            code.append(Instruction(Op.Line, [0, constants[each.args[5]], 0]))
    module.code = code
    module.declarations = [
        each
        for each in module.declarations
        if each.op not in (*_EXTENDED, Op.Line, Op.Source, Op.SourceContinued, Op.ModuleProcessed)
        and not (each.op == Op.ExtInstImport and each.args[0] in sets)
    ]
    if sets:
        module.drop_extension("SPV_KHR_relaxed_extended_instruction")


def point_at_sources(module: Module, lines: Sequence[Line]) -> None:
    files: dict[str, int] = {}
    for args in module.find_in_code(Op.Line):
        file, number, _ = lines[min(args[1], len(lines)) - 1]
        if file not in files:
            files[file] = module.new_id()
            module.add(Op.String, files[file], *string_words(file))
        args[:] = files[file], number, 0
