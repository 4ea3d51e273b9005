"""Valid GLSL that glslang refuses. It is put another way only once glslang has said so."""

from __future__ import annotations

import re

from .constants import PATCH_VERTICES

_ERROR = re.compile(r"^ERROR: [^:\n]*:(\d+):(.*)", re.MULTILINE)
_TYPE = re.compile(r"\s*((?:\w+\s+)+)\w+\s*[=,\[]")


def reworded(code: str, log: str) -> str:
    """The code, changed if the log's first error is one of these. Every line keeps its number."""
    error = _ERROR.search(log)
    lines = code.split("\n")
    if error is None or not 0 < (number := int(error[1])) <= len(lines):
        return code
    line = lines[number - 1]
    if "must be gl_MaxPatchVertices" in error[2]:
        line = line.replace(f"[ {PATCH_VERTICES} ]", "[ ]", 1)
    elif "unexpected TYPE_NAME" in error[2]:
        line = _split_declaration(" ".join(lines[: number - 1]), line)
    return "\n".join([*lines[: number - 1], line, *lines[number:]])


def _split_declaration(above: str, line: str) -> str:
    """After a comma, glslang cannot declare a variable that has the name of a struct."""
    structs = set(re.findall(r"\bstruct\s+(\w+)", f"{above} {line}"))
    for comma in re.finditer(r", (\w+) [=,;\[]", line):
        statement = re.split(r"[;{}]", f"{above} {line[: comma.start() + 1]}")[-1]
        kind = _TYPE.match(statement)
        if kind and comma[1] in structs and statement.count("(") == statement.count(")"):
            return f"{line[: comma.start()]}; {kind[1]}{line[comma.start(1) :]}"
    return line
