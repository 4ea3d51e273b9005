"""From a shader and all that it includes to one text, whose lines know where they came from."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from daxa_core import CompileRequest, Diagnostic, ShaderCompileError, Source

from .conditions import evaluate
from .macros import Macros
from .tokens import NEW_LINE, TOKEN, Directive, Mistake, Run, is_name, split

_MAX_INCLUDED_BYTES = 64 << 20
_DEFAULT_VERSION = "#version 460"
_VERSION = re.compile(r"(?:330|4[0-6]0)(?: (?:core|compatibility))?|3[12]0 es")
_INCLUDE = re.compile(r'"([^"]*)"|<([^>]*)>')
_BRANCHING = ("if", "ifdef", "ifndef", "elif", "else", "endif")


class Line(NamedTuple):
    """A line for glslang. `file` is a `Source.name`, unless a `#line` has named another."""

    file: str
    number: int
    text: str


@dataclass
class _Condition:
    line: int  # Of its `#if`.
    is_live: bool  # Whether the present branch is compiled.
    is_settled: bool  # Whether no later branch can be.
    has_else: bool = False


class _File:
    """A source that is being read."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.conditions: list[_Condition] = []  # Those that are open, outermost first.
        self.name, self.shift = source.name, 0  # What `#line` has made of its name and numbers.

    @property
    def is_live(self) -> bool:
        return not self.conditions or self.conditions[-1].is_live


def preprocess(request: CompileRequest, predefines: Callable[[str, str], bool]) -> list[Line]:
    """`predefines(version, name)` says whether the compiler has such a macro of its own."""
    return _Preprocessor(request, predefines).run()


class _Preprocessor:
    def __init__(self, request: CompileRequest, predefines: Callable[[str, str], bool]) -> None:
        self._request, self._predefines = request, predefines
        self._macros = Macros()
        self._version = ""  # The first `#version`, wherever it stands.
        self._lines: list[Line] = []
        self._reading: list[_File] = []  # The main source, then each open include.
        self._once: set[str] = set()  # The sources that have said `#pragma once`.
        self._bytes = 0  # Of all that was read, counting repeats.

    def run(self) -> list[Line]:
        main = self._request.source
        for name, value in self._request.defines.items():
            try:
                (definition, *_) = split(f"#define {name} {value}")
                assert isinstance(definition, Directive)
                self._macros.define(definition.text)
            except Mistake as mistake:
                message = f"{mistake} (#define {name} {value}, from defines=)"
                raise self._request.error([Diagnostic(main.name, 0, message)]) from None
        self._read(main)
        first = [self._version or _DEFAULT_VERSION]
        if any("debugPrintfEXT" in line.text for line in self._lines):
            first.append("#extension GL_EXT_debug_printf : enable")
        return [*(Line(main.name, 0, text) for text in first), *self._lines]

    def _read(self, source: Source) -> None:
        self._reading.append(file := _File(source))
        line = 1
        try:
            for part in split(source.text):
                line = part.line
                self._macros.place = file.name, line + file.shift
                if isinstance(part, Directive) and part.name in _BRANCHING:
                    self._branch(file, part)
                elif file.is_live and isinstance(part, Run):
                    self._add_code(part)
                elif file.is_live:
                    assert isinstance(part, Directive)
                    self._obey(file, part)
            if file.conditions:
                line = file.conditions[-1].line
                raise Mistake("missing #endif: this condition is still open at the file's end.")
        except Mistake as mistake:
            place = file.name, line + file.shift + mistake.lines_down
            raise self._request.error([Diagnostic(*place, str(mistake))]) from None
        self._reading.pop()

    def _add_code(self, run: Run) -> None:
        name, first = self._macros.place
        lines = " ".join(self._macros.expand(run.tokens)).split(NEW_LINE)
        for number, text in zip(itertools.count(first), map(str.strip, lines)):
            if text.startswith("#"):
                raise Mistake("a macro cannot make a directive.", number - first)
            if text:
                self._lines.append(Line(name, number, text))

    def _branch(self, file: _File, directive: Directive) -> None:
        if directive.name.startswith("if"):
            is_live = file.is_live and self._holds(directive)
            file.conditions.append(_Condition(directive.line, is_live, is_live or not file.is_live))
            return
        if not file.conditions:
            raise Mistake(f"this #{directive.name} has no #if.")
        if directive.name == "endif":
            file.conditions.pop()
            return
        condition = file.conditions[-1]
        if condition.has_else:
            raise Mistake(f"this #{directive.name} comes after an #else.")
        condition.has_else = directive.name == "else"
        condition.is_live = not condition.is_settled and (
            condition.has_else or self._holds(directive)
        )
        condition.is_settled |= condition.is_live

    def _holds(self, directive: Directive) -> bool:
        if directive.name in ("if", "elif"):
            return bool(evaluate(self._expanded(directive), self._own_value))
        return self._is_defined(_name_in(directive)) == (directive.name == "ifdef")

    def _expanded(self, directive: Directive) -> list[str]:
        return self._macros.expand(TOKEN.findall(directive.text), self._is_defined)

    def _is_defined(self, name: str) -> bool:
        return name in self._macros or bool(self._own_value(name))

    def _own_value(self, name: str) -> int:
        """The value of one of the compiler's macros, or 0. In code, it expands them itself."""
        version = self._version or _DEFAULT_VERSION
        if name.startswith("GL_"):
            return self._predefines(version, name)
        return {"VULKAN": 100, "__VERSION__": int(version.split()[1])}.get(name, 0)

    def _obey(self, file: _File, directive: Directive) -> None:
        _, name, text = directive
        if name == "define":
            self._macros.define(text)
        elif name == "undef":
            self._macros.undefine(_name_in(directive))
        elif name == "include":
            self._include(file, directive)
        elif name == "pragma" and text == "once":
            self._once.add(file.source.name)
        elif name in ("pragma", "extension"):
            self._lines.append(Line(*self._macros.place, f"#{name} {text}"))
        elif name == "version":
            self._take_version(" ".join(text.split()))
        elif name == "line":
            self._renumber(file, directive)
        elif name == "warning":
            self._request.warn([Diagnostic(*self._macros.place, f"#warning {text}")])
        elif name == "error":
            raise Mistake(f"#error {text}")
        elif name or text:
            raise Mistake(f"there is no directive #{name or text[:20]}.")

    def _take_version(self, text: str) -> None:
        if not _VERSION.fullmatch(text):
            raise Mistake(
                "Vulkan takes the versions 330 to 460, '310 es' and '320 es'. "
                "Write #version 460, or leave the line out."
            )
        self._version = self._version or f"#version {text}"

    def _renumber(self, file: _File, directive: Directive) -> None:
        tokens = self._expanded(directive)
        if len(tokens) > 1 and tokens[-1].startswith('"'):
            file.name = tokens.pop()[1:-1]
        elif len(tokens) == 2 and tokens[1].isdecimal():
            tokens.pop()  # The number of a string, which means nothing where there are files.
        file.shift = max(0, evaluate(tokens, self._own_value)) - directive.line - 1

    def _include(self, file: _File, directive: Directive) -> None:
        found = _INCLUDE.match(directive.text) or _INCLUDE.match("".join(self._expanded(directive)))
        if found is None:
            raise Mistake('#include takes "a name" or <a name>.')
        angled = found[1] is None
        try:
            source = self._request.include(
                found[1 + angled], file.source, depth=len(self._reading), angled=angled
            )
        except ShaderCompileError as error:
            raise Mistake(self._cycle() or error.diagnostics[0].message) from None
        if source.name not in self._once:
            self._bytes += len(source.text)
            if self._bytes > _MAX_INCLUDED_BYTES:
                raise Mistake(
                    f"the includes come to more than {_MAX_INCLUDED_BYTES >> 20} MiB, so there is "
                    "probably an include cycle. Put #pragma once at the top of each header."
                )
            self._read(source)

    def _cycle(self) -> str:
        """The message for includes that have gone round and round, or nothing."""
        names = [each.source.name for each in self._reading]
        if names.count(names[-1]) < 3:
            return ""
        cycle = names[len(names) - 1 - names[-2::-1].index(names[-1]) :]
        return (
            f"this closes an include cycle: {' -> '.join([*cycle, cycle[0]])}. "
            "Put #pragma once at the top of each header."
        )


def _name_in(directive: Directive) -> str:
    name = "".join(TOKEN.findall(directive.text)[:1])
    if not is_name(name):
        raise Mistake(f"#{directive.name} takes the name of a macro.")
    return name
