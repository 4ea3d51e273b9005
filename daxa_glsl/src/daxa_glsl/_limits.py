"""Bounds on what glslang is given: in this process, it can be neither stopped nor survived."""

from __future__ import annotations

import re

MAX_INCLUDE_DEPTH = 64
MAX_INCLUDES = 10_000
MAX_INCLUDED_BYTES = 64 << 20
MAX_TOKENS = 1_000_000
MAX_MACRO_DEPTH = 128
MAX_OPERATORS = 2_000

INCLUDE_CYCLE = (
    f"this passes the limit of {MAX_INCLUDE_DEPTH} nested includes, {MAX_INCLUDES} in all or "
    f"{MAX_INCLUDED_BYTES >> 20} MiB, so there is probably an include cycle. "
    "Put #pragma once at the top of each header."
)

_LINE = re.compile(r'^#line (\d+)(?: "([^"\n]*)")?.*\n', re.MULTILINE)
_CONDITION = re.compile(r"^[ \t]*#[ \t]*(?:if|elif|line)\b((?:\\\n|.)*)", re.MULTILINE)
_LONG_STATEMENT = re.compile(rf"(?<![^;{{}}])[^;{{}}]{{{MAX_OPERATORS},}}")
_OPERATOR = re.compile(r"(?P<call>[\w\]]\s*\()|[-+*/%<>=!&|^?]+|\.[A-Za-z_]|[][(),]")


class Excess(Exception):
    """A limit is passed, just after the text `before` of the file `alias`."""

    def __init__(self, alias: str, before: str, message: str) -> None:
        self.alias, self.line, self.message = alias, 1, message
        end = 0
        for found in _LINE.finditer(before):
            self.alias, self.line, end = found[2] or self.alias, int(found[1]), found.end()
        self.line += before.count("\n", end)


def check_conditions(alias: str, text: str) -> None:
    """glslang's preprocessor recurses once for each bracket or sign in a condition."""
    for found in _CONDITION.finditer(text):
        if sum(map(found[1].count, "(!~+-")) > MAX_OPERATORS:
            raise _too_deep(alias, text[: found.start()])


def check_expressions(code: str) -> None:
    """glslang recurses once for each operator in a chain, and would overflow the stack."""
    for statement in _LONG_STATEMENT.finditer(code):
        # For each open bracket: the depth at its start, and whether it holds a flat list.
        # Outside all brackets, that is so only between an initialiser's braces.
        outermost = [(0, not code.startswith(";", statement.end()))]
        depth, brackets = 0, list(outermost)
        for found in _OPERATOR.finditer(statement[0]):
            start, is_list = brackets[-1]
            if found[0] in ")]":
                depth = start
                brackets = brackets[:-1] or list(outermost)
            elif found[0] == "," and is_list:
                depth = start
            elif (depth := depth + 1) > MAX_OPERATORS:
                raise _too_deep("", code[: statement.start() + found.start()])
            elif found["call"] or found[0] in "([":
                brackets.append((depth, bool(found["call"])))


def _too_deep(alias: str, before: str) -> Excess:
    message = f"this expression chains more than {MAX_OPERATORS:,} operators. Split it."
    return Excess(alias, before, message)
