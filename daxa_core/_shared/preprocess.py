"""Running the C preprocessor for the host, within limits."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Any

import pcpp

from .._errors import Diagnostic, SharedFileError
from .._shaders.sources import Source, SourceError, Sources

MAX_EXPANDED_TOKENS = 500_000
_CPP_HEADER = re.compile(r"[^.]*|.*\.(h|hh|hpp|hxx)", re.IGNORECASE)
_NOT_ASCII_OR_ODD_BREAK = re.compile(r"[^\t\n -~]")

# Text, file and line, for each line that has any code after expansion.
Line = tuple[str, str, int]


class _Runaway(Exception):
    pass


class _Preprocessor(pcpp.Preprocessor):  # type: ignore[misc]
    """Reads through `Sources`, and raises where pcpp would print."""

    def __init__(self, sources: Sources) -> None:
        super().__init__()
        self.auto_pragma_once_enabled = self.expand_filemacro = False
        self.rewrite_paths: list[Any] = []
        self.place = "", 0
        self.budget = MAX_EXPANDED_TOKENS
        self.skipped: list[str] = []
        self._sources = sources
        self._open: list[Source] = []

    def fail(self, message: str) -> SharedFileError:
        return SharedFileError(str(self._sources.locate(Diagnostic(*self.place, message))))

    def read(self, source: Source) -> Iterator[Any]:
        if source.name not in self.include_once:
            self._open.append(source)
            yield from self.parsegen(_spliced(source.code), source.name, source.name)
            self._open.pop()

    def include(self, tokens: list[Any], original_line: object) -> Iterator[Any]:
        spelled = "".join(token.value for token in tokens)
        if not re.fullmatch(r'".+"|<.+>', spelled):
            raise self.fail('an #include takes "file" or <file>.')
        # The text has lost its accents, and the lexer may have split it, so ask the line itself.
        beside = self._open[-1]
        line = beside.text.split("\n")[self.place[1] - 1]
        literal = re.search(r'include\s*(?:"([^"]+)"|<([^>]+)>)', line)
        name = literal[1] or literal[2] if literal else spelled[1:-1]
        sources, angled = self._sources, spelled[0] == "<"
        try:
            if _CPP_HEADER.fullmatch(name) and sources.find(name, beside, angled=angled) is None:
                self.skipped.append(name)
                return
            source = sources.include(name, beside, len(self._open), angled=angled)
        except SourceError as error:
            raise self.fail(str(error)) from None
        yield from self.read(source)

    def expand_macros(self, tokens: list[Any], expanding_from: list[str] | None = None) -> Any:
        if not expanding_from:
            return super().expand_macros(tokens, [])
        self._spend(len(tokens) + 1, expanding_from[0])
        expanded = super().expand_macros(tokens, expanding_from)
        self._spend(len(expanded), expanding_from[0])
        return expanded

    def _spend(self, count: int, macro: str) -> None:
        self.budget -= count
        if self.budget < 0:
            raise _Runaway(macro)

    def on_directive_handle(self, directive: Any, *rest: object) -> bool:
        self.place = directive.source, directive.lineno
        return True

    def on_directive_unknown(self, directive: Any, tokens: list[Any], *rest: object) -> bool:
        if directive.value == "error":
            raise self.fail("#error " + "".join(token.value for token in tokens))
        return True

    def on_error(self, file: str, line: int, message: str) -> None:
        self.place = file, line
        raise self.fail(message)


def _spliced(code: str) -> str:
    """Join continued lines, and pad after them so that later lines keep their numbers."""
    code = _NOT_ASCII_OR_ODD_BREAK.sub(lambda found: " " if found[0].isspace() else "$", code)
    lines, joined, parts = [], "", 0
    for line in code.split("\n"):
        if line.rstrip().endswith("\\"):
            joined, parts = joined + line.rstrip()[:-1], parts + 1
        else:
            lines += [joined + line, *[""] * parts]
            joined, parts = "", 0
    return "\n".join([*lines, joined])


def preprocess(
    sources: Sources, main: Source, defines: Mapping[str, str]
) -> tuple[list[Line], dict[str, str], list[str]]:
    """The expanded lines, the expansion of each plain macro, and the C++ includes passed over."""
    preprocessor = _Preprocessor(sources)
    lines: list[Line] = []
    try:
        for name, value in defines.items():
            preprocessor.define(f"{name} {value}")
        parts: list[str] = []
        place = "", 0
        for token in preprocessor.read(main):
            if not token.value.isspace() and (token.source, token.lineno) != place:
                lines.append(("".join(parts), *place))
                parts, place = [], (token.source, token.lineno)
            parts.append(token.value)
        lines.append(("".join(parts), *place))
        macros = _expansions(preprocessor)
    except _Runaway as runaway:
        raise SharedFileError(
            f"{main.name}: the macro {runaway} takes expansion past the limit of "
            f"{MAX_EXPANDED_TOKENS:,} tokens. Look for macros that double each other."
        ) from None
    except RecursionError:
        raise preprocessor.fail("macros or brackets are nested too deeply.") from None
    except (LookupError, AttributeError, AssertionError, TypeError, ValueError, ArithmeticError):
        raise preprocessor.fail("this directive, or a macro used near it, is malformed.") from None
    return lines, macros, preprocessor.skipped


def _expansions(preprocessor: _Preprocessor) -> dict[str, str]:
    """A macro that no code uses must not stop the file, so one that fails here is left out."""
    expansions = {}
    preprocessor.budget = MAX_EXPANDED_TOKENS
    for name, macro in list(preprocessor.macros.items()):
        if macro.arglist is None and macro.value and not name.startswith("__"):
            left = preprocessor.budget
            preprocessor.budget = share = min(left, 10_000)
            try:
                tokens = preprocessor.tokenize(name)
                expansions[name] = "".join(t.value for t in preprocessor.expand_macros(tokens))
            except (_Runaway, SharedFileError, RecursionError):
                pass
            preprocessor.budget += left - share
    return expansions
