"""The files of one compile. The core finds and decodes them, and Slang sees plain names."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from daxa_core import CompileRequest, ShaderCompileError, Source

from ._constant_copies import with_hidden_copies
from ._lines import with_own_first_tokens

USER_DEFINES, DAXA_DEFINES = "daxa_user_defines", "daxa_defines"
# The preprocessor meets the header, and only a compile its module.
_OWN_FILES = {
    (Path(__file__).parent / "include" / n).resolve() for n in ("base.hlsl", "module.slang")
}
_PRAGMA_ONCE = re.compile(r"^[ \t]*#[ \t]*pragma[ \t]+once\b", re.MULTILINE)
# A shader written for DXC has these names for what Slang calls [[vk::shader_record]].
_SYNONYMS = {"shader_record_ext": "shader_record", "shader_record_nv": "shader_record"}


class Output(NamedTuple):
    """What a run of Slang gave. `result` is SPIR-V or preprocessed text, or None if it failed."""

    result: bytes | None
    log: str


class Files:
    """The sources that Slang has been given so far.

    Attributes:
        main: The shader's plain name.
        sources: By plain name.
        modules: The plain names of the user's files that are imported, not included.
        refusals: By the name that was asked for, why there is no such file.
        macros: To define in the user's files, before the request's own.
        for_lines: Whether the compile is one that emits `OpLine`.
        hidden_copies: The constants whose copies Slang must not see for what they are.
    """

    def __init__(self, request: CompileRequest) -> None:
        self._request = request
        self.sources: dict[str, Source] = {}
        self.modules: list[str] = []
        self.refusals: dict[str, str] = {}
        self.macros = dict(_SYNONYMS)
        self.for_lines = False
        self.hidden_copies: dict[str, bool] = {}
        self._names: dict[str, str] = {}  # The plain name of each `Source.name`.
        self._chains: dict[str, tuple[str, ...]] = {}  # The `Source.name`s that led to a file.
        self._answers: dict[tuple[str, str, bool], str | None] = {}
        self.main = self._add(request.source, ())

    @property
    def uses_daxa(self) -> bool:
        return any(source.path in _OWN_FILES for source in self.sources.values())

    def text(self, name: str) -> str:
        """What Slang reads for a plain name."""
        if name in (USER_DEFINES, DAXA_DEFINES):
            return self._defines(name)
        # Each module is preprocessed apart, so each file starts with the macros. A user's macro
        # named T or `value` must not rewrite the types of Daxa or a plugin.
        source = self.sources[name]
        defines = DAXA_DEFINES if source.is_header and name != self.main else USER_DEFINES
        if self.hidden_copies and not source.is_header:
            prefix = name.removesuffix(".slang")
            source = source._replace(text=with_hidden_copies(source, self.hidden_copies, prefix))
        text = source.text
        if self.for_lines and not source.is_header:
            text = with_own_first_tokens(source, (s for s in self.sources.values() if s.is_header))
        return f'#include "{defines}"\n#line 1\n{text}'

    def find(self, asked: str, asker: str, *, angled: bool = False) -> str | None:
        """The plain name of the file that an include or an import in `asker` means."""
        if asked in (USER_DEFINES, DAXA_DEFINES):
            return asked
        if (asked, asker, angled) not in self._answers:
            self._answers[asked, asker, angled] = self._find(asked, asker, angled)
        return self._answers[asked, asker, angled]

    def _find(self, asked: str, asker: str, angled: bool) -> str | None:
        request, beside, chain = self._request, self.sources[asker], self._chains[asker]
        is_include = angled or not asked.endswith(".slang") or _includes(beside, asked)
        try:
            if is_include:
                source = request.include(asked, beside, depth=len(chain), angled=angled)
                # Slang calls it a cycle before it looks at the guard that ends it, so the file
                # comes once more under a new name.
                is_first_return = source.name in chain and len(set(chain)) == len(chain)
                if is_first_return and not _PRAGMA_ONCE.search(source.code):
                    return self._add(source, chain)
            else:
                stem = asked.removesuffix(".slang")
                found = (request.find(each, beside) for each in (asked, f"{stem}.hlsl", stem))
                if (module := next(filter(None, found), None)) is None:
                    return None
                source, chain = module, ()
        except ShaderCompileError as error:
            self.refusals[asked] = error.diagnostics[0].message
            return None
        if source.name not in self._names:
            name = self._add(source, chain)
            if not is_include and not source.is_header:
                self.modules.append(name)
        return self._names[source.name]

    def _add(self, source: Source, chain: tuple[str, ...]) -> str:
        name = f"daxa_source_{len(self.sources)}.slang"
        self.sources[name], self._chains[name] = source, (*chain, source.name)
        self._names.setdefault(source.name, name)
        return name

    def _defines(self, name: str) -> str:
        lines = ["#pragma once"]
        if name == USER_DEFINES:
            lines.append(f'#include "{DAXA_DEFINES}"')
        for macro, value in {**self.macros, **self._request.defines}.items():
            if macro.startswith("DAXA_") == (name == DAXA_DEFINES):
                lines.append(f"#define {macro} {value}")
        return "\n".join([*lines, ""])


def _includes(source: Source, name: str) -> bool:
    return bool(re.search(rf'#[ \t]*include[ \t]*"{re.escape(name)}"', source.text))
