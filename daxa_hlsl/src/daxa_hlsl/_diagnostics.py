"""Reading Slang's log, in its present form and in the one-line form of older compilers."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from daxa_core import Diagnostic, ShaderStage, Source

from ._constant_copies import constant_names
from ._files import Files, Output
from ._lines import plain_name

_SEVERITY = r"(?P<severity>(?:fatal |internal )?error|warning|note)"
_HEAD = re.compile(
    rf"^(?:(?P<file>.*?)\((?P<line>\d+)\): )?{_SEVERITY}(?:[\[ ]E?(?P<code>\d+)\]?)?: (?P<text>.*)",
    re.MULTILINE,
)
_PLACE = re.compile(r"^ *--> (?P<file>.*):(?P<line>\d+):(?P<column>\d+)$", re.MULTILINE)
_LABEL = re.compile(r"^ *\| +\^+ (.+)", re.MULTILINE)
_PLAIN_NAME = re.compile(r"(?:(?<=')[^']*[/\\])?(daxa_source_\d+)(?:\.slang)?")
_MISSING_FILE = re.compile(r"(cannot open file|failed to find include file) '(.*)'")
_OPEN_MACRO = re.compile(r"#[ \t]*define[ \t]+(\w+)(?:\\\n|.)*\Z")
_MAX_USES = 12
_NO_MODULE, _CYCLIC_INCLUDE, _UNDEFINED, _UNKNOWN_ATTRIBUTE = 1, 15302, 30015, 31000
READS_MESH_OUTPUT, _INTERNAL = 54005, (99997, 99999)
# The assertion that fails on pointers in a copy of a push constant.
FAULT_IN_COPY = "structType"
_NO_L_VALUE = (30011, 30047)
_SYNTAX = range(20000, 30000)
# Said after the real cause, and adding nothing to it.
_AFTERMATH = re.compile(
    r"compilation ceased|import failed due|import of module .* failed|'error'|[(<,] ?error[,>)]"
)
# Warnings of what shaders do every day, and mean.
_ROUTINE = (
    15205,  # An undefined macro in #if.
    30081,  # An implicit conversion.
    30082,  # A float that becomes a double.
    30816,  # A struct with a base.
    39029,  # A register with no vk::binding.
    41012,  # A capability that the shader turns on by using it.
)
MESH_OUTPUT_IS_READ = (
    "Vulkan forbids a mesh shader to read its outputs, as `+=` does, and so does a [mutating] "
    "method or an inout argument that keeps a member's old value on some paths. Build the value "
    "in a local, then assign it."
)
_BUILT_IN_ADVICE = (
    "Slang ignores [[vk::builtin]]. Use a semantic: SV_PointSize, SV_StartVertexLocation, "
    "SV_StartInstanceLocation or SV_DrawIndex."
)


class Message(NamedTuple):
    code: int
    diagnostic: Diagnostic


class Log:
    """What a run of Slang said, at the user's own files. `code` is the preprocessed shader."""

    def __init__(self, output: Output, files: Files, code: str) -> None:
        self._output, self._files, self._code = output, files, code
        self._shader = files.sources[files.main].name

    def errors(self) -> list[Message]:
        """Without those that merely follow from an earlier one."""
        errors = list(dict.fromkeys(self._messages("error")))
        if not errors and self._output.result is None:
            return [Message(0, Diagnostic("", 0, self._output.log.strip()[-2000:]))]
        causes: list[Message] = []
        for each in errors:
            said = [earlier.diagnostic.message for earlier in causes]
            is_repeat = each.code == _UNDEFINED and each.diagnostic.message in said
            # A variable of an undefined type cannot be assigned.
            follows = each.code in _NO_L_VALUE and any(e.code == _UNDEFINED for e in causes)
            if not is_repeat and not follows and not _AFTERMATH.search(each.diagnostic.message):
                causes.append(self._with_advice(each))
            if each.code in _SYNTAX or each.code == _NO_MODULE:  # All after it is suspect.
                break
        return causes or errors

    def mentions(self, text: str) -> bool:
        return any(text in each.diagnostic.message for each in self._messages("error"))

    def warnings(self, stage: ShaderStage) -> Iterator[Diagnostic]:
        for code, diagnostic in self._messages("warning"):
            source = self._source(diagnostic.file)
            if code in _ROUTINE or (source and source.is_header):
                continue
            if code == _UNKNOWN_ATTRIBUTE and "'vk_builtin'" in diagnostic.message and source:
                line = source.text.split("\n")[diagnostic.line - 1]
                # A vertex shader gets its point size, and a fragment shader has no use for it.
                if '"PointSize"' in line and stage in (ShaderStage.VERTEX, ShaderStage.FRAGMENT):
                    continue
                diagnostic = diagnostic._replace(message=_BUILT_IN_ADVICE)
            elif code == _UNKNOWN_ATTRIBUTE:
                diagnostic = diagnostic._replace(message=f"{diagnostic.message}. It is ignored.")
            yield diagnostic

    def at_first(self, pattern: str, message: str) -> Diagnostic:
        """A message at the first of the user's lines that matches, or else at the shader."""
        return Diagnostic(*next(self._places(pattern), (self._shader, 0)), message)

    def _places(self, pattern: str) -> Iterator[tuple[str, int]]:
        for source in dict.fromkeys(self._files.sources.values()):
            for number, line in enumerate([] if source.is_header else source.code.split("\n"), 1):
                if re.search(pattern, line):
                    yield source.name, number

    def _source(self, name: str) -> Source | None:
        return next((each for each in self._files.sources.values() if each.name == name), None)

    def _messages(self, severity: str) -> Iterator[Message]:
        log = self._output.log
        heads = list(_HEAD.finditer(log))
        for head, end in zip(heads, [*(h.start() for h in heads[1:]), len(log)], strict=False):
            if not head["severity"].endswith(severity):
                continue
            detail = log[head.end() : end]
            place = (_PLACE.search(detail) or head).groupdict()
            text, code = head["text"], int(head["code"] or 0)
            if (label := _LABEL.search(detail)) and label[1].lower() not in text.lower():
                text = label[1] if text.lower() in label[1].lower() else f"{text}: {label[1]}"
            file, text = plain_name(place["file"] or ""), self._reword(text, code)
            line, column = int(place["line"] or 0), int(place.get("column") or 0)
            if (source := self._files.sources.get(file)) is None:
                is_ours = file.startswith("daxa_")
                yield Message(code, Diagnostic("defines" if is_ours else file, 0, text))
                continue
            line = min(line, source.text.count("\n"))
            in_macro = severity == "error" and self._at_use_of_macro(source, line, text)
            yield Message(code, in_macro or Diagnostic(source.name, line, text, column))

    def _at_use_of_macro(self, source: Source, line: int, text: str) -> Diagnostic | None:
        """Slang points into a header's macro, and the user needs the line that used it."""
        macro = source.is_header and _OPEN_MACRO.search("\n".join(source.text.split("\n")[:line]))
        if not macro or not (uses := list(self._places(rf"\b{macro[1]}\b"))):
            return None
        if len(uses) == 1:
            return Diagnostic(*uses[0], f"in {macro[1]}: {text}")
        places = ", ".join(f"{Path(name).name}:{number}" for name, number in uses[:_MAX_USES])
        more = " and more" if len(uses) > _MAX_USES else ""
        return Diagnostic(uses[0][0], 0, f"in a use of {macro[1]} ({places}{more}): {text}")

    def _reword(self, text: str, code: int) -> str:
        if missing := _MISSING_FILE.search(text):
            kind = "module" if missing[1] == "cannot open file" else "include"
            return self._files.refusals.get(missing[2]) or (
                f"cannot find the {kind} '{missing[2]}' beside the file, in include_dirs or "
                "root_paths, or among the virtual files."
            )
        if code == _CYCLIC_INCLUDE:
            return "this closes an include cycle. Put #pragma once at the top of each header."
        names = {plain: source.name for plain, source in self._files.sources.items()}
        return _PLAIN_NAME.sub(lambda found: names.get(f"{found[1]}.slang", found[0]), text)

    def _with_advice(self, error: Message) -> Message:
        code, diagnostic = error
        if code == READS_MESH_OUTPUT:
            return Message(code, diagnostic._replace(message=MESH_OUTPUT_IS_READ))
        if code not in _INTERNAL:
            return error
        message = f"Slang has a fault of its own here: {diagnostic.message.rstrip('.')}."
        constants = "|".join(constant_names(self._code, self._files.sources.values()))
        if FAULT_IN_COPY in message and constants:
            message += (
                " It fails on pointers in a copy of a push constant or a constant buffer. Use the "
                "original in place of the copy."
            )
            return Message(code, self.at_first(rf"=.*\b({constants})\b", message))
        return Message(code, Diagnostic(self._shader, 0, message))
