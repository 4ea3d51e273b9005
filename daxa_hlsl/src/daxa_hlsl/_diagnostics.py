"""Reading Slang's log, in its present form and in the one-line form of older compilers."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from daxa_core import Diagnostic

from ._mirror import Mirror

_SEVERITY = r"(?P<severity>(?:fatal |internal )?error|warning|note)"
_HEAD = re.compile(
    rf"^(?:(?P<file>.*?)\((?P<line>\d+)\): )?{_SEVERITY}(?:[\[ ]E?(?P<code>\d+)\]?)?: (?P<text>.*)",
    re.MULTILINE,
)
_PLACE = re.compile(r"^ *--> (?P<file>.*):(?P<line>\d+):(?P<column>\d+)$", re.MULTILINE)
_LABEL = re.compile(r"^ *\| +\^+ (.+)", re.MULTILINE)
_PLAIN_NAME = re.compile(r"daxa_(?:source|refusal)_\d+(?:\.slang)?")
_MISSING_MODULE = re.compile(r"cannot open file '(.*)'")
_OPEN_MACRO = re.compile(r"#[ \t]*define[ \t]+(\w+)(?:\\\n|.)*\Z")
_MAX_USES = 12
_CYCLIC_INCLUDE = 15302
# Said after the real cause, and adding nothing to it.
_AFTERMATH = re.compile(r"compilation ceased|import failed due|import of module .* failed")


class Message(NamedTuple):
    code: int
    diagnostic: Diagnostic


def read_errors(log: str, mirror: Mirror) -> list[Message]:
    """The errors, at the user's own files."""
    errors = list(dict.fromkeys(_errors(log, mirror)))
    causes = [each for each in errors if not _AFTERMATH.search(each.diagnostic.message)]
    return causes or errors or [Message(0, Diagnostic("", 0, log.strip()[-2000:]))]


def _errors(log: str, mirror: Mirror) -> Iterator[Message]:
    heads = list(_HEAD.finditer(log))
    for head, end in zip(heads, [*(h.start() for h in heads[1:]), len(log)], strict=False):
        if not head["severity"].endswith("error"):
            continue
        detail = log[head.end() : end]
        place = (_PLACE.search(detail) or head).groupdict()
        text, code = head["text"], int(head["code"] or 0)
        if (label := _LABEL.search(detail)) and label[1] not in text:
            text = label[1] if text in label[1] else f"{text}: {label[1]}"
        file = re.split(r"[/\\]", place["file"] or "")[-1]
        line, column = int(place["line"] or 0), int(place.get("column") or 0)
        text = _reword(text, code, mirror)
        if in_macro := _at_use_of_macro(file, line, text, mirror):
            yield Message(code, in_macro)
            continue
        if file in mirror.sources:
            file = mirror.sources[file].name
        elif file == mirror.defines.name:
            line = column = 0
        yield Message(code, Diagnostic(file, line, text, column))


def _at_use_of_macro(file: str, line: int, text: str, mirror: Mirror) -> Diagnostic | None:
    """Slang points into a header's macro, and the user needs the line that used it."""
    header = mirror.sources.get(file)
    if header is None or not header.is_header:
        return None
    macro = _OPEN_MACRO.search("\n".join(header.text.split("\n")[:line]))
    uses = [
        (source.name, number)
        for source in mirror.sources.values()
        if macro and not source.is_header
        for number, code in enumerate(source.text.split("\n"), 1)
        if re.search(rf"\b{macro[1]}\b", code)
    ]
    if not macro or not uses:
        return None
    if len(uses) == 1:
        return Diagnostic(*uses[0], f"in {macro[1]}: {text}")
    places = ", ".join(f"{Path(name).name}:{number}" for name, number in uses[:_MAX_USES])
    more = " and more" if len(uses) > _MAX_USES else ""
    return Diagnostic(uses[0][0], 0, f"in a use of {macro[1]} ({places}{more}): {text}")


def _reword(text: str, code: int, mirror: Mirror) -> str:
    for name in _PLAIN_NAME.findall(text):
        plain = name.removesuffix(".slang") + ".slang"
        if plain in mirror.refusals:
            return mirror.refusals[plain]
        if plain in mirror.sources:
            real = mirror.sources[plain].name.replace("\\", "\\\\")
            text = re.sub(rf"(?:(?<=')[^']*[/\\])?{re.escape(name)}\b", real, text)
    if missing := _MISSING_MODULE.search(text):
        return (
            f"cannot find the module '{missing[1]}' beside the file, in include_dirs or among "
            "the virtual files."
        )
    if code == _CYCLIC_INCLUDE:
        return "this closes an include cycle. Put #pragma once at the top of each header."
    return text
