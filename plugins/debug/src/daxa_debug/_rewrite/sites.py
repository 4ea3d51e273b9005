"""Numbering the places that can report, each with its file and line."""

from __future__ import annotations

import re
from typing import Any

from daxa_core import CompiledShader
from daxa_core.spirv import Instruction, Module, Op

from .._protocol import Check, Rewritten, Site

# A fault inside one of Daxa's headers is shown at the user's last line before it.
_HEADER = re.compile(r"^<?daxa/|[/\\]daxa_\w+[/\\]include[/\\]")
# What glslang puts in front of the source that it embeds.
_PREAMBLE = re.compile(r"\A(// OpModuleProcessed .*\n)+#line 1\n")


class Sites:
    """`place` is the file and line of the code that is being rewritten."""

    def __init__(self, module: Module, shader: CompiledShader, rewritten: Rewritten) -> None:
        self._stage, self._rewritten = shader.stage, rewritten
        self.place = shader.name, 0
        self.strings = {e.args[0]: e.text(1) for e in module.declarations if e.op == Op.String}
        name = ""
        for each in module.declarations:
            if each.op == Op.Source and len(each.args) > 3:
                name = self.strings[each.args[2]]
                rewritten.sources[shader.stage, name] = _PREAMBLE.sub("", each.text(3))
            elif each.op == Op.SourceContinued and name:
                rewritten.sources[shader.stage, name] += each.text(0)

    def follow(self, line: Instruction) -> None:
        file = self.strings[line.args[0]]
        if file and line.args[1] and not _HEADER.search(file):
            self.place = file, line.args[1]

    def add(self, check: Check, **details: Any) -> int:
        self._rewritten.sites.append(Site(check, *self.place, self._stage, **details))
        self._rewritten.prints |= check is Check.PRINT
        return len(self._rewritten.sites) - 1
