"""A local copy of a push constant or a constant buffer, on whose pointers Slang can fail.

It fails only where it sees that the local is such a copy. So after that failure, and never
before, each copy is passed through a function that returns its argument.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from daxa_core import Source

# In preprocessed code: the name of a push constant or of a constant buffer.
_CONSTANTS = re.compile(
    r"\b(push_constant|ConstantBuffer|uniform(?! ConstantBuffer))\b[^;{(]*?(\w+) [;:,)]"
)
_MACRO = re.compile(r"#[ \t]*define[ \t]+(\w+)[ \t]+(\w+)(\.[\w.]+)?[ \t]*$", re.MULTILINE)
_FUNCTIONS = """#ifndef NAME_DEFINED
#define NAME_DEFINED
T NAME_part<T>(T part) { return part; }
T NAME_whole<T, L : IBufferDataLayout>(ConstantBuffer<T, L> whole) { return whole; }
#endif
"""


def constant_names(code: str, sources: Iterable[Source]) -> dict[str, bool]:
    """The constants and the macros that stand for them, and whether each is a `ConstantBuffer`."""
    # A `uniform` is the struct itself, and so is a member.
    names = {name: kind != "uniform" for kind, name in _CONSTANTS.findall(code)}
    macros = (each for source in sources for each in _MACRO.findall(source.code))
    return {m: names[name] and not member for m, name, member in macros if name in names} | names


def with_hidden_copies(source: Source, names: Mapping[str, bool], prefix: str) -> str:
    """The text, in which every line keeps its number. No other file may have the same `prefix`."""
    copied = rf"(?:{'|'.join(names)})(?:\s*\.\s*\w+|\[[^][;]*\])*"
    # Strings are matched to be passed over.
    pattern = rf'"(?:\\.|[^"\\\n])*"|(?<=[\w\s\]])=\s*({copied})\s*;'
    text = source.text
    for found in reversed([each for each in re.finditer(pattern, source.code) if each[1]]):
        function, (start, end) = "whole" if names.get(found[1]) else "part", found.span(1)
        text = f"{text[:start]}{prefix}_{function}({text[start:end]}){text[end:]}"
    return text if text == source.text else text + _FUNCTIONS.replace("NAME", prefix)
