"""Line information: `OpLine` that names the user's own files and lines."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from daxa_core import Source
from daxa_core.spirv import Instruction, Module, Op, string_words

_EXPRESSION_MACRO = re.compile(r"^#define (\w+)\([\w, ]*\) \(", re.MULTILINE)
_STRING = r'"(?:\\.|[^"\\\n])*"'
_DEBUG_INFO = "NonSemantic.Shader.DebugInfo.100"
_DEBUG_SOURCE, _DEBUG_LINE = 35, 103


def plain_name(path: str) -> str:
    """A slangc has the files in a folder."""
    return re.split(r"[/\\]", path)[-1]


def with_own_first_tokens(source: Source, headers: Iterable[Source]) -> str:
    """The text, with brackets round each of the headers' macros that starts a statement.

    Slang places a statement at its first token, and that of `deref(p) = 1;` lies in a header.
    """
    macros = "|".join(name for each in headers for name in _EXPRESSION_MACRO.findall(each.text))
    tokens = re.compile(
        rf"{_STRING}|(?:(?<=[;{{}}):])|(?<=\belse))\s*\b(?P<macro>{macros})\s*\(|(?P<bracket>[()])"
    )
    insertions: list[tuple[int, str]] = []
    opened: list[int | None] = []  # For each open bracket, where its macro starts.
    for found in tokens.finditer(source.code) if macros else ():
        if found["macro"] or found["bracket"] == "(":
            opened.append(found.start("macro") if found["macro"] else None)
        elif found["bracket"] and opened and (start := opened.pop()) is not None:
            insertions += (start, "("), (found.end(), ")")
    text = source.text
    for place, bracket in sorted(insertions, reverse=True):
        text = text[:place] + bracket + text[place:]
    return text


def name_lines(module: Module, sources: Mapping[str, Source]) -> None:
    """Put the real names in. Lines of headers go, so that their code counts as its caller's."""
    _convert_debug_info(module)
    strings = {each.args[0]: each.text(1) for each in module.declarations if each.op == Op.String}
    names = {id: plain_name(text) for id, text in strings.items()}
    files = {id: sources[name] for id, name in names.items() if name in sources}
    own = {id for id, source in files.items() if not source.is_header}
    module.code = [each for each in module.code if each.op != Op.Line or each.args[0] in own]
    used = {args[0] for args in module.find_in_code(Op.Line)}
    used.update(word for args in module.find_in_code(Op.ExtInst) for word in args[4:])  # printf's.
    module.declarations = [
        Instruction(op, [args[0], *string_words(files[args[0]].name)])
        if op == Op.String and args[0] in files
        else Instruction(op, args[:2] if op == Op.Source else args)
        for op, args in module.declarations
        if op != Op.Line and (op != Op.String or args[0] in used)
    ]


def _convert_debug_info(module: Module) -> None:
    """An older Slang has only the full debug information, which it gets wrong. Keep its lines."""
    imports = (each for each in module.declarations if each.op == Op.ExtInstImport)
    sets = {each.args[0] for each in imports if each.text(1) == _DEBUG_INFO}
    if not sets:
        return
    info = {
        args[1]: args[3:]
        for op, args in (*module.declarations, *module.code)
        if op in (Op.ExtInst, Op.ExtInstWithForwardRefsKHR) and args[2] in sets
    }
    numbers = {args[1]: args[2] for args in module.find(Op.Constant)}

    def converted(instructions: list[Instruction]) -> Iterable[Instruction]:
        for op, args in instructions:
            if op in (Op.ExtInst, Op.ExtInstWithForwardRefsKHR) and args[1] in info:
                if args[3] == _DEBUG_LINE and info[args[4]][0] == _DEBUG_SOURCE:
                    yield Instruction(Op.Line, [info[args[4]][1], numbers[args[5]], 0])
            elif op not in (Op.Name, Op.ExtInstImport) or not (args[0] in info or args[0] in sets):
                yield Instruction(op, args)

    module.declarations = list(converted(module.declarations))
    module.code = list(converted(module.code))
    module.drop_extension("SPV_KHR_relaxed_extended_instruction")
