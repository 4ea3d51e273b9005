"""A shader and all that it may include or import, as a flat folder for Slang to read.

The core finds and decodes each file. Slang sees only plain names, on lines that keep their numbers.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from pathlib import Path

from daxa_core import CompileRequest, ShaderCompileError, ShaderStage, Source

from ._draw_indices import with_vulkan_indices

_REFERENCE = re.compile(
    r"""^[ \t]*\#[ \t]*include[ \t]*(?P<include>"[^"\n]*"|<[^>\n]*>)
    | \b(?:import|__import|__include|implementing)[ \t]*
        (?P<module>"[^"\n]*"|(?<=[ \t])\w[\w.]*)(?=\s*;)""",
    re.MULTILINE | re.VERBOSE,
)
_INCLUDE_BY_MACRO = re.compile(r"^[ \t]*#[ \t]*include[ \t]+\w", re.MULTILINE)
_MACRO_OF_A_NAME = re.compile(
    r'^[ \t]*#[ \t]*define[ \t]+\w+[ \t]+(?P<include>"[^"\n]*"|<[^>\n]*>)[ \t]*$', re.MULTILINE
)
_MODULE_LINE = re.compile(r'\A((?:\s|#.*\n)*module[ \t]+)(?:"[^"\n]*"|[\w.]+)(?=\s*;)')
_GUARD = re.compile(
    r"\s*#[ \t]*(?:ifndef[ \t]+|if[ \t]*![ \t]*defined[ \t(]*)(\w+)\W+define[ \t]+\1\b"
)
_OWN_MODULE = (Path(__file__).parent / "include/module.slang").resolve()


class Mirror:
    """The files of one compile.

    Attributes:
        sources: By plain name, the shader first, with comments blanked.
        defines: The request's macros, as a source.
        includes: The plain names that each file includes.
        refusals: By plain name, why a file that is named somewhere is not there.
    """

    def __init__(self, request: CompileRequest) -> None:
        self._request = request
        self._names: dict[str, str] = {}
        self._queue: list[Source] = []
        self._texts: dict[str, str] = {}
        self.sources: dict[str, Source] = {}
        self.includes: dict[str, list[str]] = {}
        self.refusals: dict[str, str] = {}
        self.defines = Source("defines", _define_lines(request, ""))
        self.main = self._name(request.source)
        self._modules = {self.main}
        self._define_text = self.defines.text
        self._follow_references()
        self._follow_macros()

    @property
    def uses_daxa(self) -> bool:
        return any(source.path == _OWN_MODULE for source in self.sources.values())

    def included_by_main(self) -> list[Source]:
        """The shader and its includes, without the modules that it imports."""
        return [self.sources[name] for name in (self.main, *self._included_by(self.main))]

    def write(self, folder: Path) -> None:
        files = {
            "defines": f"#pragma once\n{self._define_text}",
            # A user's macro named T or `value` must not rewrite the types of Daxa or a plugin.
            "daxa_defines": _define_lines(self._request, "DAXA_"),
        }
        for name, text in self._texts.items():
            # Each module is preprocessed apart, so each gets the macros.
            provided = self.sources[name].is_header and name != self.main
            defines = "daxa_defines" if provided else "defines"
            start = f'#include "{defines}"\n' if name in self._modules else ""
            # Slang calls it a cycle before it looks at the guard that ends it.
            if _GUARD.match(text) and name in self._included_by(name):
                start += "#pragma once\n"
            # `implementing` now names the file, so the module's own name must agree.
            text = _MODULE_LINE.sub(rf'\1"{name}"', text)
            files[name] = f"{start}#line 1\n{text}"
        for name, text in files.items():
            if self._request.stage is ShaderStage.VERTEX:
                text = with_vulkan_indices(text)
            (folder / name).write_bytes(text.encode("utf-8", "replace"))

    def _included_by(self, name: str) -> list[str]:
        queue = [name]
        reached: dict[str, None] = {}
        for each in queue:
            queue += (inner for inner in dict.fromkeys(self.includes[each]) if inner not in reached)
            reached.update(dict.fromkeys(self.includes[each]))
        return list(reached)

    def _name(self, source: Source) -> str:
        if source.name not in self._names:
            name = self._names[source.name] = f"daxa_source_{len(self._names)}.slang"
            self.sources[name] = source._replace(text=source.code)
            self.includes[name] = []
            self._queue.append(source)
        return self._names[source.name]

    def _follow_references(self) -> None:
        while self._queue:
            source = self._queue.pop(0)
            name = self._names[source.name]
            self._texts[name] = _rewrite(_REFERENCE, self.sources[name].text, source, self._resolve)

    def _follow_macros(self) -> None:
        """For `#include MACRO`: take each macro whose value is a file's name to mean that file."""
        done: set[str] = set()
        while waiting := [
            name
            for name, text in self._texts.items()
            if name not in done and _INCLUDE_BY_MACRO.search(text)
        ]:
            done.add(waiting[0])
            beside = self.sources[waiting[0]]
            self._define_text = _rewrite(_MACRO_OF_A_NAME, self._define_text, beside, self._guess)
            for name, text in self._texts.items():
                self._texts[name] = _rewrite(_MACRO_OF_A_NAME, text, beside, self._guess)
            self._follow_references()

    def _resolve(self, kind: str, spelled: str, beside: Source) -> str | None:
        try:
            if kind == "include":
                return self._include(self._request.include(spelled[1:-1], beside), beside)
            for candidate in _module_files(spelled):
                if found := self._request.find(candidate, beside):
                    self._modules.add(self._name(found))
                    return self._name(found)
        except ShaderCompileError as error:
            # The line may lie in a branch for C++, so it fails only if Slang reaches it.
            name = f"daxa_refusal_{len(self.refusals)}.slang"
            self.refusals[name] = error.diagnostics[0].message
            return name
        return None  # It may be one of Slang's own modules.

    def _guess(self, kind: str, spelled: str, beside: Source) -> str | None:
        found = None if spelled[1:-1] in self.sources else self._request.find(spelled[1:-1], beside)
        return None if found is None else self._include(found, beside)

    def _include(self, source: Source, beside: Source) -> str:
        name = self._name(source)
        self.includes[self._names[beside.name]].append(name)
        return name


def _rewrite(
    pattern: re.Pattern[str],
    text: str,
    beside: Source,
    resolve: Callable[[str, str, Source], str | None],
) -> str:
    """Replace the name that ends each match with the plain name that `resolve` gives."""

    def replace(found: re.Match[str]) -> str:
        kind = str(found.lastgroup)
        name = resolve(kind, found[kind], beside)
        return found[0] if name is None else f'{text[found.start() : found.start(kind)]}"{name}"'

    return pattern.sub(replace, text)


def _module_files(spelled: str) -> Iterator[str]:
    """The files that an import may mean. Slang's own rules come first."""
    stem = spelled[1:-1] if spelled.startswith('"') else spelled.replace(".", "/")
    if stem.endswith((".slang", ".hlsl")):
        yield stem
        return
    yield from dict.fromkeys(
        (f"{stem}.slang", f"{stem.replace('_', '-')}.slang", f"{stem}.hlsl", stem)
    )


def _define_lines(request: CompileRequest, prefix: str) -> str:
    defines = request.defines.items()
    return "".join(
        f"#define {name} {value}\n" for name, value in defines if name.startswith(prefix)
    )
