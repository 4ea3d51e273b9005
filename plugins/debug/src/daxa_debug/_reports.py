"""Findings, and the error that lists them."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Sequence
from pathlib import Path
from typing import NamedTuple

from daxa_core import Diagnostic, ShaderFaultError, ShaderStage

from ._commands import Command
from ._protocol import Site

_IN_FULL, _MOST_KEPT = 4, 64
_INVOCATIONS = {
    ShaderStage.COMPUTE: "invocation ({0}, {1}, {2})",
    ShaderStage.VERTEX: "vertex {0} of instance {1}",
    ShaderStage.TESSELLATION_CONTROL: "control point {1} of patch {0}",
    ShaderStage.TESSELLATION_EVALUATION: "a vertex of patch {0}",
    ShaderStage.GEOMETRY: "invocation {1} of primitive {0}",
    ShaderStage.FRAGMENT: "the fragment at ({0}, {1})",
    ShaderStage.TASK: "task shader invocation ({0}, {1}, {2})",
    ShaderStage.MESH: "mesh shader invocation ({0}, {1}, {2})",
}


class Report(NamedTuple):
    """One finding.

    Attributes:
        key: Of those with the same key, one is enough.
        summary: Its first sentence, and `details` the lines after it.
        diagnostic: Its place in a shader, if it has one.
    """

    key: Hashable
    summary: str
    details: Sequence[str]
    diagnostic: Diagnostic


def invocation(site: Site, who: Sequence[int]) -> str:
    ray = f"the {site.stage.name.lower().replace('_', ' ')} shader of launch ({{0}}, {{1}}, {{2}})"
    return _INVOCATIONS.get(site.stage, ray).format(*who)


def place(site: Site) -> str:
    file = Path(site.file).name if Path(site.file).is_absolute() else site.file
    return f"{file}:{site.line}" if site.line else file


def source_line(site: Site, command: Command) -> str:
    text = command.rewritten.sources.get((site.stage, site.file), "") if command.rewritten else ""
    if not text and site.line:
        with contextlib.suppress(OSError, ValueError):
            text = Path(site.file).read_text("utf-8-sig", "replace")
    lines = text.replace("\r\n", "\n").split("\n")
    return lines[site.line - 1].rstrip()[:200] if 0 < site.line <= len(lines) else ""


def quoted(site: Site | None, command: Command) -> list[str]:
    line = source_line(site, command) if site else ""
    return [f"{site.line:5} | {line}"] if site and line.strip() else []


def diagnostic(site: Site | None, command: Command, summary: str) -> Diagnostic:
    if not site:
        return Diagnostic("", 0, summary)
    return Diagnostic(site.file, site.line, summary, source_line=source_line(site, command))


class Reports:
    """The findings that are yet to be raised. `more` counts those that are not described."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Report] = {}
        self.more = 0

    def add(self, report: Report) -> None:
        if len(self._kept) < _MOST_KEPT:
            self._kept.setdefault(report.key, report)
        else:
            self.more += report.key not in self._kept

    def take(self) -> ShaderFaultError | None:
        reports, more = list(self._kept.values()), self.more
        self._kept, self.more = {}, 0
        if not reports and not more:
            return None
        parts = ["\n".join([each.summary, *each.details]) for each in reports[:_IN_FULL]]
        rest = [each.summary for each in reports[_IN_FULL:]]
        rest += [f"{more:,} more faults are not described."] * bool(more)
        parts += ["\n".join(rest)] * bool(rest)
        return ShaderFaultError("\n\n".join(parts), [each.diagnostic for each in reports])
