"""The source lines that a module compiled for debugging refers to."""

from __future__ import annotations

from collections.abc import Mapping

from ..spirv import Module, Op, string_words
from .sources import Source

# An instruction holds less than 2**16 words, and a character takes at most one.
_CHARACTERS_PER_INSTRUCTION = 60_000
_UNKNOWN_LANGUAGE = 0


def embed_sources(spirv: bytes, sources: Mapping[str, Source]) -> bytes:
    """Add the text of each source that has lines in the module, and is on no disk."""
    module = Module(spirv)
    with_lines = {args[0] for args in module.find_in_code(Op.Line)}
    for file, name in _strings(module).items():
        if file in with_lines and (source := sources.get(name)) and source.path is None:
            for start in range(0, len(source.text), _CHARACTERS_PER_INSTRUCTION):
                words = string_words(source.text[start : start + _CHARACTERS_PER_INSTRUCTION])
                if start:
                    module.add(Op.SourceContinued, *words)
                else:
                    module.add(Op.Source, _UNKNOWN_LANGUAGE, 0, file, *words)
    return bytes(module)


def place_of(spirv: bytes, instruction: int) -> tuple[str, int] | None:
    """The file and line of an instruction in a function. The module's first is number 1."""
    module = Module(spirv)
    for op, args in reversed(module.code[: max(0, instruction - len(module.declarations))]):
        if op == Op.Line:
            return _strings(module).get(args[0], ""), args[1]
        if op == Op.Function:
            break
    return None


def _strings(module: Module) -> dict[int, str]:
    return {each.args[0]: each.text(1) for each in module.declarations if each.op == Op.String}
