"""Buffer references whose alignment fits their content.

glslang steps `reference + 1` by the block's size rounded up to its alignment, and GLSL has no
`alignof`. So a header writes a wish in place of `buffer_reference_align`'s number:

- `daxa_block_align(A)` is A, or the size of the block's widest number if that is more.
- `daxa_element_align(A)` is that, lowered until it divides the stride of an array of the
  content. The step is then that stride.

The first compile takes A and shows the layouts. A second runs only if some A does not fit.
"""

from __future__ import annotations

import re
from collections import Counter

from daxa_core.spirv import (
    Module,
)

from .layouts import Layouts

_BLOCK = re.compile(
    r"layout ?\([^(){};]*(?P<wish>daxa_(?P<kind>block|element)_align ?\((?P<wanted>[^{};]*)\))"
    r"\s*\)[\w\s]*?\bbuffer\s+(?P<name>\w+)\s*(?:\{[^{}]*\}\s*;)?"
)
_WORD = re.compile(r"\w+")


class ReferenceBlocks:
    """The blocks of preprocessed code that have such a wish."""

    def __init__(self, code: str) -> None:
        self._code = _without_needless(code)
        self._bounds: dict[str, tuple[int, int]] = {}

    def code(self) -> str:
        """The code, with a number for each wish."""

        def grant(block: re.Match[str]) -> str:
            return block[0].replace(block["wish"], self._alignment(block))

        return _BLOCK.sub(grant, self._code)

    def fit(self, module: Module) -> bool:
        """Learn the layouts from the compiled code, and say whether that changes the code."""
        blocks = {block["name"]: block["kind"] for block in _BLOCK.finditer(self._code)}
        before, layouts = self.code(), Layouts(module)
        for block, name in module.names().items():
            if name in blocks and block in layouts.known:
                size, least = layouts.known[block]
                stride = -(-size // least) * least
                most = stride & -stride if blocks[name] == "element" else 1 << 30
                self._bounds[name] = least, max(least, most)
        return self.code() != before

    def _alignment(self, block: re.Match[str]) -> str:
        wanted = block["wanted"].strip(" ")
        if (bounds := self._bounds.get(block["name"])) is None:
            return wanted
        least, most = bounds
        if wanted.isdecimal():
            return str(max(least, min(int(wanted), most)))
        return f"clamp(int({wanted}), {least}, {most})"


def _without_needless(code: str) -> str:
    """Drop pointer types that nothing names, for speed, and repeats, which are no mistake."""
    mentions = Counter(_WORD.findall(code))
    seen: set[tuple[str, str]] = set()

    def sift(block: re.Match[str]) -> str:
        if block["kind"] != "element" or not block[0].endswith(";"):
            return block[0]
        key = block["name"], "".join(block[0].partition("{")[2].split())
        needless = mentions[block["name"]] == 1 and block["name"].startswith("daxa_")
        if needless or key in seen:
            return "\n" * block[0].count("\n")
        seen.add(key)
        return block[0]

    return _BLOCK.sub(sift, code)
