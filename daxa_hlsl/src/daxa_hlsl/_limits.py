"""Refusing what would hang Slang or overflow its stack, which in this process is fatal.

Nothing is expanded. The size of a macro's expansion is worked out as a number of tokens plus
a number of copies of each argument, so a macro that doubles forty times takes forty steps.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from daxa_core import Diagnostic, Source

from ._mirror import Mirror

MAX_TOKENS = 500_000
MAX_EXPRESSION_TOKENS = 4_000
MAX_BLOCK_DEPTH = 1_000
MAX_NESTING = 128
MAX_INCLUDES = 10_000
MAX_INCLUDE_DEPTH = 64

_DEFINE = re.compile(r"^[ \t]*#[ \t]*define[ \t]+(\w+)(?:\(([^)]*)\))?((?:\\\n|.)*)", re.MULTILINE)
_NOT_EXPANDED = re.compile(r"^[ \t]*#[ \t]*(?:undef|ifdef|ifndef)\b.*", re.MULTILINE)
_TOKEN = re.compile(r'\w+|"[^"\n]*"|[^\s\\]')
_GUARD = re.compile(r"\A\s*#[ \t]*if|^[ \t]*#[ \t]*pragma[ \t]+once", re.MULTILINE)
# A size counts copies of each parameter, tokens that end an expression, and all other tokens.
_BREAKS, _FIXED = ";", ""
_ENDS_EXPRESSION = frozenset(";,{}")


class _Macro(NamedTuple):
    parameters: list[str] | None
    body: list[str]


class _RunawayError(Exception):
    """Its arguments are the cause and the macro's name."""


def find_runaway(mirror: Mirror) -> Diagnostic | None:
    own = [mirror.defines, *(s for s in mirror.sources.values() if not s.is_header)]
    sizes = _Sizes(own)
    for source in own:
        text = _NOT_EXPANDED.sub(_blank, _DEFINE.sub(_blank, source.text))
        if too_deep := _find_deep_syntax(source.name, text):
            return too_deep
        try:
            sizes.of(_TOKEN.findall(text), (), 0)
        except _RunawayError as error:
            cause, macro = error.args
            use = re.search(rf"\b{macro}\b", text)
            line = text.count("\n", 0, use.start()) + 1 if use else 0
            message = f"expanding the macro '{macro}' {cause}. Use a function or a loop."
            return Diagnostic(source.name, line, message)
    if _count_includes(mirror, mirror.main, {}, 0) > MAX_INCLUDES:
        message = (
            f"this passes the limit of {MAX_INCLUDE_DEPTH} nested or {MAX_INCLUDES} total "
            "includes. Put #pragma once at the top of each header."
        )
        return Diagnostic(mirror.sources[mirror.main].name, 0, message)
    return None


def _find_deep_syntax(name: str, text: str) -> Diagnostic | None:
    """Slang recurses for each bracket, operator and `else if`."""
    length, previous, blocks = 0, "", [0]  # For each open block, its latest chain of `else`.
    for found in _TOKEN.finditer(text):
        token = found[0]
        length = 0 if token in _ENDS_EXPRESSION else length + 1
        if token in "{(":
            blocks.append(blocks[-1] + 1)
        elif token in "})":
            blocks = blocks[:-1] or [0]
        elif token == "if":
            start = blocks[-2] + 1 if len(blocks) > 1 else 0
            blocks[-1] = blocks[-1] + 1 if previous == "else" else start
        previous = token
        if length > MAX_EXPRESSION_TOKENS or blocks[-1] > MAX_BLOCK_DEPTH:
            message = (
                f"this passes the limit of {MAX_EXPRESSION_TOKENS:,} tokens in an expression, or "
                f"of {MAX_BLOCK_DEPTH:,} nested brackets and branches. Split it up."
            )
            return Diagnostic(name, text.count("\n", 0, found.start()) + 1, message)
    return None


def _blank(found: re.Match[str]) -> str:
    return "\n" * found[0].count("\n")


def _count_includes(mirror: Mirror, name: str, counts: dict[str, int], depth: int) -> int:
    if depth > MAX_INCLUDE_DEPTH:
        return MAX_INCLUDES
    if name in counts:
        return 1 if _GUARD.search(mirror.sources[name].text) else counts[name]
    counts[name] = 1  # Slang itself reports a cycle.
    inner = (_count_includes(mirror, each, counts, depth + 1) for each in mirror.includes[name])
    counts[name] = 1 + sum(inner)
    return counts[name]


class _Sizes:
    """Conditions are not evaluated, so a macro with several definitions counts as its largest."""

    def __init__(self, sources: Sequence[Source]) -> None:
        self._macros: defaultdict[str, list[_Macro]] = defaultdict(list)
        self._bodies: dict[tuple[str, int], Counter[str]] = {}
        for source in sources:
            for found in _DEFINE.finditer(source.text):
                names = None
                if found[2] is not None:
                    names = re.findall(r"\w+", re.sub(r"(?<!\w)\.\.\.", "__VA_ARGS__", found[2]))
                self._macros[found[1]].append(_Macro(names, _TOKEN.findall(found[3])))
        # After `#define ALIAS MACRO`, the alias takes that macro's arguments.
        for macros in self._macros.values():
            for parameters, body in list(macros):
                if parameters is None and body:
                    aliased = self._macros.get(body[-1], ())
                    macros += [each for each in aliased if each.parameters and each not in macros]

    def of(self, tokens: list[str], parameters: Sequence[str], depth: int) -> Counter[str]:
        size: Counter[str] = Counter()
        position = 0
        while position < len(tokens):
            token = tokens[position]
            position += 1
            if token in parameters or token not in self._macros:
                plain = _BREAKS if token in _ENDS_EXPRESSION else _FIXED
                size[token if token in parameters else plain] += 1
                continue
            try:
                if depth > MAX_NESTING:
                    raise _RunawayError(f"passes the limit of {MAX_NESTING} nested macros")
                arguments = []
                if any(macro.parameters is not None for macro in self._macros[token]):
                    for argument, end in _arguments(tokens, position):
                        arguments.append(self.of(argument, parameters, depth + 1))
                        position = end
                expansion = self._expansion(token, arguments, depth + 1)
                if expansion.total() > MAX_EXPRESSION_TOKENS * (1 + expansion[_BREAKS]):
                    limit = f"{MAX_EXPRESSION_TOKENS:,} tokens in an expression"
                    raise _RunawayError(f"passes the limit of {limit}")
                size.update(expansion)
                if size.total() > MAX_TOKENS + len(tokens):
                    raise _RunawayError(f"passes the limit of {MAX_TOKENS:,} tokens")
            except _RunawayError as error:
                raise _RunawayError(error.args[0], token) from None
        return size

    def _expansion(self, name: str, arguments: list[Counter[str]], depth: int) -> Counter[str]:
        largest: Counter[str] = Counter()
        for number, (parameters, body) in enumerate(self._macros[name]):
            if (name, number) not in self._bodies:
                self._bodies[name, number] = Counter()  # A macro does not expand within itself.
                self._bodies[name, number] = self.of(body, parameters or (), depth)
            copies = self._bodies[name, number]
            size = Counter({_FIXED: 1 + copies[_FIXED], _BREAKS: copies[_BREAKS]})
            for index, argument in enumerate(arguments):
                # Arguments past the last parameter are variadic.
                times = copies[parameters[min(index, len(parameters) - 1)]] if parameters else 1
                size.update({key: times * count for key, count in argument.items()})
            largest |= size
        return largest


def _arguments(tokens: list[str], start: int) -> Iterator[tuple[list[str], int]]:
    """Each argument of the call whose bracket is at `start`, and the position after it."""
    if tokens[start : start + 1] != ["("]:
        return
    depth, first = 0, start + 1
    for position in range(start, len(tokens)):
        depth += (tokens[position] == "(") - (tokens[position] == ")")
        if depth == 0 or (depth == 1 and tokens[position] == ","):
            yield tokens[first:position], position + 1
            first = position + 1
            if depth == 0:
                return
    yield tokens[first:], len(tokens)
