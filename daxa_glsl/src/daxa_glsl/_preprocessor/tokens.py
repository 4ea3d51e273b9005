"""From a file's text to directives, and the runs of code between them."""

from __future__ import annotations

import functools
import itertools
import re
from typing import NamedTuple

NEW_LINE = "\n"

_NUMBER = (
    r"0[xX][0-9a-fA-F]*(?:\.?[0-9a-fA-F]*[pP][+-]?\d+)?\w*|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?\w*"
)
_STRING = r'"(?:\\.|[^"\\\n])*"'
_OPERATOR = r"<<=|>>=|\.\.\.|[-+*/%&|^<>=!]=|\+\+|--|<<|>>|&&|\|\||\^\^|\#\#|::"
TOKEN = re.compile(rf"[A-Za-z_]\w*|{_NUMBER}|{_STRING}|{_OPERATOR}|\n|\S", re.ASCII)

# A backslash and its line's end become this, so that lines can still be counted.
_SPLICE = "\0"
_COMMENT_OR_QUOTE = re.compile(
    rf"^[ \t]*#[ \t]*include[ \t]*<[^>\n]*>|{_STRING}|//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL | re.M
)
_DIRECTIVE = re.compile(r"\s*#\s*(\w*)(.*)", re.DOTALL)


class Mistake(Exception):
    """The text is wrong. `lines_down` is how far below the start of the directive or run."""

    def __init__(self, message: str, lines_down: int = 0) -> None:
        super().__init__(message)
        self.lines_down = lines_down


class Directive(NamedTuple):
    line: int
    name: str
    text: str


class Run(NamedTuple):
    """Code with no directive in it. `NEW_LINE` is among its tokens."""

    line: int
    tokens: list[str]


def is_name(token: str) -> bool:
    return token.isidentifier() and token.isascii()


@functools.lru_cache(maxsize=128)
def split(text: str) -> list[Directive | Run]:
    """The parts of a file, with no comments. They are shared, so nobody may change them."""
    parts: list[Directive | Run] = []
    number = 1
    for line in _COMMENT_OR_QUOTE.sub(_blank, text.replace("\\\n", _SPLICE)).split("\n"):
        splices = line.count(_SPLICE)
        if found := _DIRECTIVE.match(line.replace(_SPLICE, "")):
            down = line.count(_SPLICE, 0, line.index("#"))
            parts.append(Directive(number + down, found[1], found[2].strip()))
        else:
            if not parts or isinstance(parts[-1], Directive):
                parts.append(Run(number, []))
            run = parts[-1]
            assert isinstance(run, Run)
            run.tokens.extend(_spliced_tokens(line) if splices else TOKEN.findall(line))
            run.tokens.append(NEW_LINE)
        number += 1 + splices
    return parts


def _blank(found: re.Match[str]) -> str:
    """A comment is a space, even one of several lines."""
    if found[0][0] != "/":
        return found[0]
    if found[0][1] == "*" and not found[0][2:].endswith("*/"):
        above = found.string[: found.start()]
        raise Mistake("this comment has no end.", above.count("\n") + above.count(_SPLICE))
    return " " + _SPLICE * (found[0].count("\n") + found[0].count(_SPLICE))


def _spliced_tokens(line: str) -> list[str]:
    """A splice may lie inside a token, whose line's end then comes after it."""
    *pieces, _ = line.split(_SPLICE)
    splices = list(itertools.accumulate(map(len, pieces)))[::-1]
    tokens = []
    for found in TOKEN.finditer(line.replace(_SPLICE, "")):
        while splices and splices[-1] <= found.start():
            splices.pop()
            tokens.append(NEW_LINE)
        tokens.append(found[0])
    return tokens + [NEW_LINE] * len(splices)
