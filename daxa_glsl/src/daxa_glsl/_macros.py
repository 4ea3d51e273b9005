"""How large macros will grow, worked out before glslang expands them.

A size is a count of tokens, plus a count of copies for each parameter, so even a growth of 2**64
takes 64 steps to see. Conditionals are not evaluated: a macro counts as its largest definition.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping
from typing import NamedTuple

from ._limits import MAX_MACRO_DEPTH, MAX_TOKENS, Excess

_DEFINE = re.compile(
    r"^[ \t]*#[ \t]*define[ \t]+(\w+)(?:\(([^()]*)\))?((?:\\\n|.)*)", re.MULTILINE | re.ASCII
)
_NOT_EXPANDED = re.compile(r"^[ \t]*#[ \t]*(?:define|undef|ifn?def)\b(?:\\\n|.)*", re.MULTILINE)
_TOKEN = re.compile(r"\w+|[^\s\\]")
_CHARACTERS_PER_TOKEN = 16

# Tokens under "", and copies of each argument under its position.
_Size = Counter[str | int]


class _Definition(NamedTuple):
    parameters: list[str] | None
    body: str


class _Runaway(Exception):
    pass


def check_macros(files: Mapping[str, str], trusted: Container[str]) -> None:
    """Raise `Excess` at the place where the expansion of the untrusted files passes the limits."""
    sizes = _Sizes(files.values())
    total = 0
    for alias, text in files.items():
        if alias in trusted:
            continue
        code = _NOT_EXPANDED.sub(lambda found: "\n" * found[0].count("\n"), text)
        tokens = _TOKEN.findall(code)
        position = 0
        try:
            while position < len(tokens):
                end = position + 1
                if tokens[position] in sizes.definitions:
                    size, end = sizes.of_use(tokens, position, [], 0)
                    if (total := total + size[""]) > MAX_TOKENS:
                        raise _Runaway
                position = end
        except _Runaway:
            start = [found.start() for found in _TOKEN.finditer(code)][position]
            raise _excess(alias, code, start, tokens[position]) from None
    # Pasting can spell the name of any macro.
    if any("##" in text for alias, text in files.items() if alias not in trusted):
        for alias, text in files.items():
            for found in () if alias in trusted else _DEFINE.finditer(text):
                if not sizes.is_tame(found[1]):
                    raise _excess(alias, text, found.start(), found[1])


def _excess(alias: str, text: str, start: int, macro: str) -> Excess:
    return Excess(
        alias,
        text[:start],
        f"the macro '{macro}' runs away: it passes the limit of {MAX_TOKENS:,} tokens of "
        f"expansion, or of {MAX_MACRO_DEPTH} nested macros. Use a function or a loop.",
    )


class _Sizes:
    def __init__(self, texts: Iterable[str]) -> None:
        self.definitions: defaultdict[str, list[_Definition]] = defaultdict(list)
        self._known: dict[str, _Size] = {}
        for text in texts:
            for found in _DEFINE.finditer(text):
                parameters = None if found[2] is None else re.findall(r"\w+", found[2])
                self.definitions[found[1]].append(_Definition(parameters, found[3]))

    def is_tame(self, name: str) -> bool:
        try:
            return self._of_macro(name, 0).total() <= MAX_TOKENS
        except _Runaway:
            return False

    def of_use(
        self, tokens: list[str], position: int, parameters: list[str], depth: int
    ) -> tuple[_Size, int]:
        """The size of the macro at `position` with its arguments, and where they end."""
        name = tokens[position]
        macro = self._of_macro(name, depth + 1)
        size: _Size = Counter({"": macro[""]})
        position += 1
        takes_arguments = len(macro) > 1 or any(d.parameters for d in self.definitions[name])
        if takes_arguments and tokens[position : position + 1] == ["("]:
            index = 0
            while position < len(tokens) and tokens[position] != ")":
                argument, position = self._of_run(tokens, position + 1, parameters, depth + 1)
                for key, count in argument.items():
                    size[key] += count * max(1, macro[index])
                index += 1
            position += 1
        if size.total() > MAX_TOKENS:
            raise _Runaway
        return size, position

    def _of_macro(self, name: str, depth: int) -> _Size:
        if name not in self._known:
            # Inside its own expansion, a macro is only a word.
            self._known[name] = Counter({"": 1})
            size: _Size = Counter()
            for parameters, body in self.definitions[name]:
                tokens, position, own = _TOKEN.findall(body), 0, Counter[str | int]()
                while position <= len(tokens):
                    run, position = self._of_run(tokens, position, parameters or [], depth)
                    own += run
                    position += 1
                if parameters is None and len(tokens) == 1 and tokens[0] in self.definitions:
                    own = self._of_macro(tokens[0], depth + 1)  # Another name for that macro.
                size |= own
            self._known[name] = size
        return self._known[name]

    def _of_run(
        self, tokens: list[str], position: int, parameters: list[str], depth: int
    ) -> tuple[_Size, int]:
        """The size up to the comma or bracket that ends an argument, and where that is."""
        if depth > MAX_MACRO_DEPTH:
            raise _Runaway
        size: _Size = Counter({"": 1})
        brackets = 0
        while position < len(tokens) and (brackets or tokens[position] not in ",)"):
            token = tokens[position]
            if token in parameters:
                size[parameters.index(token)] += 1
            elif token in self.definitions:
                use, position = self.of_use(tokens, position, parameters, depth)
                size.update(use)
                continue
            else:
                size[""] += 1 + len(token) // _CHARACTERS_PER_TOKEN
                brackets += (token == "(") - (token == ")")
            position += 1
        return size, position
