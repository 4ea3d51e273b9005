"""Defining and expanding macros, by the rules of C."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from .tokens import NEW_LINE, TOKEN, Mistake, is_name

MAX_TOKENS = 4_000_000
MAX_DEPTH = 200

_DEFINITION = re.compile(r"([A-Za-z_]\w*)\b(?:\(([^()]*)\)|(?!\())(.*)", re.ASCII | re.DOTALL)
_VARIADIC = "__VA_ARGS__"
_PLACE_MACROS = ("__LINE__", "__FILE__")


class Macro(NamedTuple):
    parameters: tuple[str, ...] | None  # None if it takes no brackets.
    body: tuple[str, ...]


class _Finished(str):
    """A macro's name that was met inside its own expansion, and so stays a word for good."""


class _End(str):
    """Marks where the expansion of the macro with this name ends."""


class Macros:
    """The macros of one compile.

    Attributes:
        place: The file and the first line of what is being expanded.
    """

    def __init__(self) -> None:
        self._macros = dict.fromkeys(_PLACE_MACROS, Macro(None, ()))
        self._open: set[str] = set()  # The macros that are in the middle of being expanded.
        self._budget = MAX_TOKENS
        self._outermost = ""  # The macro in the source from which all that is open came.
        self._lines_down = 0  # From `place` to that macro.
        self.place = "", 0

    def __contains__(self, name: str) -> bool:
        return name in self._macros

    def define(self, text: str) -> None:
        """`text` is what follows `#define`."""
        name, macro = _parse(text)
        if self._macros.setdefault(name, macro) != macro:
            raise Mistake(f"the macro '{name}' is defined again, and differently. #undef it first.")

    def undefine(self, name: str) -> None:
        self._macros.pop(name, None)

    def expand(self, tokens: list[str], defined: Callable[[str], bool] | None = None) -> list[str]:
        """The line ends among the tokens stay. In a condition, `defined` answers that operator."""
        self._lines_down = 0
        return self._expand(tokens, defined, 0)

    def _expand(
        self, tokens: list[str], defined: Callable[[str], bool] | None, depth: int
    ) -> list[str]:
        macros, open_macros = self._macros, self._open
        if defined is None and macros.keys().isdisjoint(tokens):
            return tokens
        done: list[str] = []
        rest = tokens[::-1]
        while rest:
            token = rest.pop()
            if token not in macros:
                if token == NEW_LINE:
                    self._lines_down += 1
                elif defined and token == "defined":
                    token = str(int(defined(self._operand_of_defined(rest))))
                done.append(token)
            elif type(token) is _End:
                open_macros.remove(token)
            elif type(token) is _Finished or token in open_macros:
                done.append(_Finished(token))
            elif macros[token].parameters is not None and not _starts_with_bracket(rest):
                done.append(token)
            else:
                if not depth and not open_macros:
                    self._outermost = token
                rest += self._replace(token, rest, defined, depth)[::-1]
        return done

    def _replace(
        self, name: str, rest: list[str], defined: Callable[[str], bool] | None, depth: int
    ) -> list[str]:
        """What takes the place of a macro, and of the arguments that this takes off `rest`."""
        if name in _PLACE_MACROS:
            file, line = self.place
            return [str(line + self._lines_down) if name == "__LINE__" else _quoted(file)]
        parameters, body = self._macros[name]
        arguments, line_ends = ({}, 0) if parameters is None else self._take_arguments(name, rest)
        expanded: dict[str, list[str]] = {}
        result: list[str] = []
        is_empty = False  # Whether the last operand gave no token, so that ## has none to join.
        for at, token in enumerate(body if arguments or "##" in body else ()):
            before = body[at - 1] if at else ""
            if token == "##" or (token == "#" and body[at + 1 :] and body[at + 1] in arguments):
                continue
            if token not in arguments:
                part = [token]
            elif before == "#":
                part = [_quoted(" ".join(arguments[token]))]
            elif before == "##" or body[at + 1 : at + 2] == ("##",):
                part = arguments[token]
            else:
                if token not in expanded:
                    self._spend(MAX_TOKENS if depth > MAX_DEPTH else 0)
                    expanded[token] = self._expand(arguments[token], defined, depth + 1)
                part = expanded[token]
            if before == "##" and part and not is_empty:
                self._spend(len(result[-1]) + len(part[0]))
                part = [*TOKEN.findall(result.pop() + part[0]), *part[1:]]
            is_empty = not part and (is_empty or before != "##")
            self._spend(len(part))
            result += part
        if not arguments and "##" not in body:
            result += body
            self._spend(len(body) + 1)
        self._open.add(name)
        return [*result, _End(name), *NEW_LINE * line_ends]

    def _take_arguments(self, name: str, rest: list[str]) -> tuple[dict[str, list[str]], int]:
        """The tokens for each parameter, and the number of line ends among them."""
        parameters = self._macros[name].parameters or ()
        arguments: list[list[str]] = [[]]
        brackets, line_ends, before = 0, 0, len(rest)
        while rest:
            token = rest.pop()
            if type(token) is _End:
                self._open.remove(token)
                continue
            if token == NEW_LINE:
                line_ends += 1
                continue
            brackets += (token == "(") - (token == ")")
            if not brackets:
                break
            if brackets == 1 and token == "," and parameters[len(arguments) - 1 :] != (_VARIADIC,):
                arguments.append([])
            elif brackets > 1 or token != "(":
                arguments[-1].append(_Finished(token) if token in self._open else token)
        else:
            raise self._mistake(f"the brackets after the macro '{name}' are not closed.")
        self._spend(before - len(rest))
        if parameters[len(arguments) :] == (_VARIADIC,):
            arguments.append([])
        if len(arguments) != len(parameters) and (parameters or arguments != [[]]):
            raise self._mistake(
                f"the macro {name}({', '.join(parameters)}) is given {len(arguments)} "
                f"argument{'s' * (len(arguments) > 1)}."
            )
        return dict(zip(parameters, arguments, strict=False)), line_ends

    def _operand_of_defined(self, rest: list[str]) -> str:
        bracketed = rest[-1:] == ["("]
        name = rest[-1 - bracketed] if len(rest) > bracketed else ""
        if not is_name(name) or type(name) is _End or (bracketed and rest[-3:-2] != [")"]):
            raise self._mistake("'defined' takes the name of a macro.")
        del rest[-3 if bracketed else -1 :]
        return name

    def _spend(self, tokens: int) -> None:
        self._budget -= tokens
        if self._budget <= 0:
            raise self._mistake(
                f"the macro '{self._outermost}' runs away: it passes the limit of {MAX_TOKENS:,} "
                f"tokens of expansion, or of {MAX_DEPTH} nested calls. Use a function or a loop."
            )

    def _mistake(self, message: str) -> Mistake:
        return Mistake(message, self._lines_down)


def _starts_with_bracket(rest: list[str]) -> bool:
    ahead = (token for token in reversed(rest) if token != NEW_LINE and type(token) is not _End)
    return next(ahead, "") == "("


def _parse(text: str) -> tuple[str, Macro]:
    found = _DEFINITION.fullmatch(text)
    if found is None:
        raise Mistake("#define takes a name, and then any parameters in brackets.")
    name, listed, body = found[1], found[2], tuple(TOKEN.findall(found[3]))
    if "##" in body[:1] + body[-1:]:
        raise Mistake(f"in the macro '{name}', ## needs something on both sides.")
    if listed is None:
        return name, Macro(None, body)
    names = [each.strip() for each in listed.split(",")] if listed.strip() else []
    if names[-1:] == ["..."]:
        names[-1] = _VARIADIC
    if not all(map(is_name, names)) or len(set(names)) < len(names):
        raise Mistake(f"the parameters of the macro '{name}' must be names that differ.")
    return name, Macro(tuple(names), body)


def _quoted(text: str) -> str:
    return '"' + re.sub(r'[\\"]', r"\\\g<0>", text) + '"'
