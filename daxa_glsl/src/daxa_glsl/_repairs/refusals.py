"""Valid GLSL that glslang refuses. It is put another way only once glslang has said so."""

from __future__ import annotations

import re

from .constants import PATCH_VERTICES

_ERROR = re.compile(r"^ERROR: [^:\n]*:(\d+):(.*)", re.MULTILINE)
_NEXT_VARIABLE = re.compile(r",\s(\w+)(?= [=,;\[])")
_TYPE = re.compile(r"\s*((?:\w+\s+)+)\w+\s*[=,\[]")


def reworded(code: str, log: str) -> str:
    """The code, changed if the log's first error is one of these. Every line keeps its number."""
    error = _ERROR.search(log)
    lines = code.split("\n")
    if error is None or not 0 < (number := int(error[1])) <= len(lines):
        return code
    if "must be gl_MaxPatchVertices" in error[2]:
        lines[number - 1] = lines[number - 1].replace(f"[ {PATCH_VERTICES} ]", "[ ]", 1)
    elif "unexpected TYPE_NAME" in error[2]:
        lines[:number] = [_split_declaration("\n".join(lines[:number]))]
    return "\n".join(lines)


def _split_declaration(code: str) -> str:
    """After a comma, glslang cannot declare a variable that has the name of a struct."""
    structs = set(re.findall(r"\bstruct\s+(\w+)", code))
    for comma in _NEXT_VARIABLE.finditer(code, max(0, code.rfind("\n") - 1)):
        statement = re.split(r"[;{}]", code[: comma.end()])[-1]
        kind = _TYPE.match(statement)
        if kind and comma[1] in structs and statement.count("(") == statement.count(")"):
            return (
                f"{code[: comma.start()]}; {' '.join(kind[1].split())}{code[comma.start() + 1 :]}"
            )
    return code
