"""A shader and all that it may include, under plain names that survive glslang's log."""

from __future__ import annotations

import re
from collections.abc import Mapping

from daxa_core import CompileRequest, Diagnostic, ShaderCompileError, Source

from ._glslang import protect_strings
from ._limits import INCLUDE_CYCLE, check_conditions
from ._macros import check_macros

_DIRECTIVE = re.compile(
    r"""^[ \t]*\#[ \t]*(?:
        (?P<version>version\b)
        | extension[ \t]+GL_(?:GOOGLE_include_directive|ARB_shading_language_include)\b
        | include[ \t]*(?:"(?P<quoted>[^"\n]*)"|<(?P<angled>[^>\n]*)>)
    ).*""",
    re.MULTILINE | re.VERBOSE,
)
_VERSION = re.compile(
    r"#\s*version\s+(?:(?:330|4[0-6]0)(?:\s+(?:core|compatibility))?|3[12]0\s+es)"
)
_CONDITION = re.compile(r"^[ \t]*#[ \t]*(?:el)?if", re.MULTILINE)
_ERROR = re.compile(r"^(?:ERROR|error): (?:(?:\./)?([^:\n]*):(\d+):(?:\d+:)? )?(.*)", re.MULTILINE)
_SUMMARY = re.compile(r"compilation terminated|\d+ compilation errors|missing #endif")


def _line_of(text: str, line: int) -> str:
    return "".join(text.split("\n")[line - 1 : line]) if line else ""


def _note_on_characters(line: str) -> str:
    odd = re.search(r"[^\0-\x7f]", re.sub(r'"[^"]*"|<[^>]*>', "", line))
    return f" (outside comments GLSL takes only ASCII, and this line has '{odd[0]}')" if odd else ""


class Unit:
    """The texts for glslang. Every line keeps its number.

    Attributes:
        main: The version and the defines, then an include of the shader.
        files: The text of each source, by its plain name.
    """

    def __init__(self, request: CompileRequest) -> None:
        self._request = request
        self._version = ""
        self._aliases: dict[str, str] = {}
        self._sources: list[Source] = []
        self._includes: dict[str, set[str]] = {}
        self._refusals: dict[str, str] = {}
        self.files: dict[str, str] = {}
        first = self._alias(request.source)
        for source in self._sources:
            self.files[self._aliases[source.name]] = self._rewrite(source)
        self._break_cycles()
        self.main = "\n".join(
            [
                self._version or "#version 460",
                "#extension GL_GOOGLE_include_directive : require",
                *(f"#define {name} {value}" for name, value in request.defines.items()),
                f'#include "{first}"\n',
            ]
        )

    def check_limits(self) -> None:
        """Raise `Excess` if preprocessing would not end, or would overflow the stack."""
        texts = {"main": self.main, **self.files}
        for alias, text in texts.items():
            check_conditions(alias, text)
        check_macros(texts, {self._aliases[each.name] for each in self._sources if each.is_header})

    def diagnostic(self, alias: str, line: int, message: str) -> Diagnostic:
        """A message about a line of one of `files`, or of a file that a `#line` named."""
        names = {alias: name for name, alias in self._aliases.items()}
        if alias in names:
            code = self._as_saved(names[alias]).code
            # glslang sees that a condition is cut short only once it is on the next line.
            if "preprocessor evaluation" in message and _CONDITION.match(_line_of(code, line - 1)):
                line -= not _CONDITION.match(_line_of(code, line))
            text = _line_of(code, line)
            return Diagnostic(names[alias], line, message + _note_on_characters(text))
        if alias in ("", "0", "main"):
            # What glslang blames on our own first lines is a define, or the end of the shader.
            source = self._as_saved(self._request.source.name)
            if "end of file" in message or "#endif" in message:
                return Diagnostic(source.name, source.text.rstrip().count("\n") + 1, message)
            if (text := _line_of(self.main, line)).startswith("#define"):
                message += f" ({text}, from defines=)"
            return Diagnostic(source.name, 0, message)
        return Diagnostic(alias, line, message)

    def error(self, log: str, advice: Mapping[str, str]) -> ShaderCompileError:
        """The error for glslang's log, at the user's own files, with advice by a word in a line."""
        found = [(alias, int(n or 0), self._reword(text)) for alias, n, text in _ERROR.findall(log)]
        causes = [each for each in found if not _SUMMARY.search(each[2])] or found[:1]
        # After an error at a line, glslang's program goes on to complain of the empty result.
        causes = [each for each in causes if each[1]] or causes or [("", 0, log.strip())]
        alias, line, message = causes[0]
        saved = self.diagnostic(alias, line, "")
        source = self._request.named(saved.file)
        words = re.findall(r"\w+", _line_of(source.code, saved.line) if source else "")
        for word in filter(advice.__contains__, words):
            causes[0] = alias, line, f"{message}. {advice[word]}"
        return self._request.error(self.diagnostic(*each) for each in dict.fromkeys(causes))

    def _as_saved(self, name: str) -> Source:
        """A frontend that delegates to this one may have added lines around the user's."""
        return self._request.named(name) or self._request.source

    def _reword(self, message: str) -> str:
        if found := re.search(r"daxa_refusal_\d+", message):
            return self._refusals.get(found[0], message)
        if INCLUDE_CYCLE in message:
            return INCLUDE_CYCLE
        if "Missing entry point" in message:
            return (
                "there is no function 'void main()'. Define it, or name another with entry_point=."
            )
        return " ".join(
            message.removeprefix("'' :").removesuffix(" Possible extensions include:").split()
        )

    def _alias(self, source: Source) -> str:
        if source.name not in self._aliases:
            self._aliases[source.name] = f"daxa_source_{len(self._sources)}"
            self._sources.append(source)
        return self._aliases[source.name]

    def _rewrite(self, source: Source) -> str:
        included = self._includes[self._aliases[source.name]] = set()

        def replace(found: re.Match[str]) -> str:
            name = found["quoted"] if found["angled"] is None else found["angled"]
            if name is None:
                return self._take_version(found[0].strip()) if found["version"] else ""
            try:
                alias = self._alias(self._request.include(name, source))
            except ShaderCompileError as error:
                return self._refuse(error.diagnostics[0].message)
            included.add(alias)
            return f'#include "{alias}"'

        # Comments go, so that no directive is seen in one and no odd byte reaches glslang.
        code = source._replace(text=source.code).guarded()
        return protect_strings(_DIRECTIVE.sub(replace, code))

    def _take_version(self, directive: str) -> str:
        # With an older version, glslang prints all its built-in functions to standard output.
        if not _VERSION.fullmatch(directive):
            return self._refuse(
                "Vulkan takes the versions 330 to 460, '310 es' and '320 es'. "
                "Write #version 460, or leave the line out."
            )
        self._version = self._version or directive
        return ""

    def _refuse(self, message: str) -> str:
        """A line that fails only if it is reached: it may lie in a branch for C++."""
        key = f"daxa_refusal_{len(self._refusals)}"
        self._refusals[key] = message
        return f"#error {key}"

    def _break_cycles(self) -> None:
        """Refuse cycles that no condition can end. glslang's program would follow one for ever."""
        endless = {alias for alias, text in self.files.items() if not _CONDITION.search(text)}
        while ending := {alias for alias in endless if not self._includes[alias] & endless}:
            endless -= ending
        while endless:
            trail = [min(endless)]
            while onward := sorted(self._includes[trail[-1]] & endless):
                if onward[0] in trail:
                    self._cut(trail[trail.index(onward[0]) :])
                    break
                trail.append(onward[0])
            else:
                endless.remove(trail[-1])

    def _cut(self, cycle: list[str]) -> None:
        names = " -> ".join(self.diagnostic(alias, 0, "").file for alias in (*cycle, cycle[0]))
        refusal = self._refuse(
            f"this closes an include cycle: {names}. Put #pragma once at the top of each header."
        )
        self.files[cycle[-1]] = self.files[cycle[-1]].replace(f'#include "{cycle[0]}"', refusal)
        self._includes[cycle[-1]].remove(cycle[0])
