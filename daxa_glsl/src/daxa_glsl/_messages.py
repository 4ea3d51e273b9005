"""From glslang's log to errors and warnings at the user's own lines."""

from __future__ import annotations

import re
from collections.abc import Sequence

from daxa_core import CompileRequest, Diagnostic, ShaderCompileError

from ._lines import Finding
from ._preprocessor.directives import Line

# A message goes on over the lines after it, as a list of extensions does.
_MESSAGE = re.compile(
    r"^(ERROR|WARNING): (?:[^:\n]*:(\d+):(?:\d+:)? )?(.*(?:\n(?!ERROR|WARNING).+)*)", re.MULTILINE
)
_SUMMARY = re.compile(r"compilation terminated|\d+ compilation errors")
# Said of every shader that has a precision qualifier, though they change nothing here.
_NOISE = "all default precisions are highp"
_QUALIFIERS = re.compile(r"layout\([^()]*\) *|(?<=[' {,]) (?:(?:temp|global|highp) )+|highp ")
_POINTER = re.compile(r"\bdaxa_(?:RW)?BufferPtr_\w+ (\w+) [^{]")
_POINTEE = re.compile(r"(\bbuffer\s+)?\bdaxa_(?:RW)?BufferPtr_(\w+)")


class Messages:
    def __init__(self, request: CompileRequest, lines: Sequence[Line]) -> None:
        self._request, self._lines = request, lines

    def error_in(self, log: str) -> ShaderCompileError:
        """glslang stops at its first error, and whatever it says after that follows from it."""
        errors = [each for each in _read(log, "ERROR") if not _SUMMARY.search(each.message)]
        line, message, _ = errors[0] if errors else Finding(0, log.strip())
        if "Missing entry point" in message:
            name = self._request.entry_point or "main"
            message = (
                f"there is no function 'void {name}()'. Define it, or name another with "
                "entry_point=."
            )
        elif "end of file" in message:
            line = len(self._lines)
        elif advice := self._advice(line, message):
            message = f"{message.rstrip('.')}. {advice}"
        return self._request.error([self._diagnostic(line, message)])

    def report(self, log: str, findings: Sequence[Finding]) -> None:
        """Raise for the errors among the findings, and warn of all else."""
        if errors := [each for each in findings if each.is_error]:
            raise self._request.error(self._diagnostic(*each[:2]) for each in errors[:1])
        for line, message, _ in (*_read(log, "WARNING"), *findings):
            if _NOISE not in message:
                self._request.warn([self._diagnostic(line, message)])

    def _line(self, number: int) -> Line:
        return self._lines[min(max(1, number), len(self._lines)) - 1]

    def _diagnostic(self, line: int, message: str) -> Diagnostic:
        file, number, _ = self._line(line)
        return Diagnostic(file, number, message)

    def _advice(self, line: int, message: str) -> str:
        text = re.sub(r'"[^"]*"', "", self._line(line).text)
        if odd := re.search(r"[^\0-\x7f]", text):
            return f"Outside comments GLSL takes only ASCII, and this line has '{odd[0]}'."
        if re.search(r"\benum\b", text):
            return "GLSL has no enum: write constants, or keep it under #if !DAXA_SHADER."
        if "'string literal'" in message and re.search(r"\bprintf \(", text):
            return "In GLSL, printf is debugPrintfEXT."
        if "can't use with reference types" in message:
            return "Compare or compute with as_address(p), which is 0 for a null pointer."
        if message.startswith("'length' : does not operate on this type: reference"):
            return "A pointer has no length. Push the count in a field of its own."
        if message.startswith("'assert' : no matching"):
            return "Write daxa_assert, from <daxa/daxa.inl>."
        code = " ".join(each.text for each in self._lines)
        # glslang calls a pointer type that is not declared yet a mere syntax error.
        declared = {pointee: bool(block) for block, pointee in _POINTEE.findall(code)[::-1]}
        for _, pointee in _POINTEE.findall(text):
            if not declared[pointee]:
                return (
                    f"Put DAXA_DECL_BUFFER_PTR({pointee}) after that type, or "
                    f"DAXA_FWD_DECL_BUFFER_PTR({pointee}) before this line."
                )
        pointers = set(_POINTER.findall(code))
        if "unexpected STAR" in message or "from 'pointer'" in message:
            if not re.search(r"\w \[", text):
                return "In GLSL, what a pointer p points to is deref(p)."
        elif "syntax error" in message:
            return ""
        elif message.startswith("'value' :") and "swizzle" in message:
            return "If that comes from deref or deref_i, its argument is no pointer."
        for path, name in re.findall(r"\b((?:\w+ \. )*)(\w+) \[", text):
            if name in pointers:
                pointer = path.replace(" ", "") + name
                return f"In GLSL, element i of {pointer} is deref_i({pointer}, i)."
        return ""


def _read(log: str, severity: str) -> list[Finding]:
    return [
        Finding(int(line or 0), _reworded(text))
        for its_severity, line, text in _MESSAGE.findall(log)
        if its_severity == severity
    ]


def _reworded(message: str) -> str:
    message = _QUALIFIERS.sub("", message.removeprefix("'' :"))
    # glslang's own name for a block that has none, as the push constant's has.
    message = re.sub(r""" "anon@\d+"| in structure 'anon@\d+'""", "", message)
    message = re.sub(r"'?anon@\d+'?", "the block", message)
    return " ".join(message.replace("reference'", "pointer'").split())
