"""A local copy of a push constant or a constant buffer, on whose pointers Slang can fail.

It fails only where it sees that the local is such a copy. So after that failure, and never
before, each copy is passed through a function that returns its argument.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from daxa_core import Source

# In preprocessed code: the name of a push constant or of a constant buffer.
_CONSTANTS = re.compile(r"\b(?:push_constant|ConstantBuffer|uniform)\b[^;{(]*?(\w+) [;:,)]")
_FUNCTIONS = """#ifndef NAME_DEFINED
#define NAME_DEFINED
T NAME_part<T>(T part) { return part; }
T NAME_whole<T, L : IBufferDataLayout>(ConstantBuffer<T, L> whole) { return whole; }
#endif
"""


def constant_names(code: str) -> list[str]:
    return _CONSTANTS.findall(code)


def with_hidden_copies(source: Source, names: Sequence[str], prefix: str) -> str:
    """The text, in which every line keeps its number. No other file may have the same `prefix`."""
    copied = rf"(?:{'|'.join(names)})(?:\s*\.\s*\w+|\[[^][;]*\])*"
    # Strings are matched to be passed over.
    pattern = rf'"(?:\\.|[^"\\\n])*"|(?<=[\w\s\]])=\s*({copied})\s*;'
    text = source.text
    for found in reversed([each for each in re.finditer(pattern, source.code) if each[1]]):
        function, (start, end) = "whole" if found[1] in names else "part", found.span(1)
        text = f"{text[:start]}{prefix}_{function}({text[start:end]}){text[end:]}"
    return text if text == source.text else text + _FUNCTIONS.replace("NAME", prefix)
