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
from collections import Counter, defaultdict

from ._spirv import Module, Op

_BLOCK = re.compile(
    r"layout ?\([^(){};]*(?P<wish>daxa_(?P<kind>block|element)_align ?\((?P<wanted>[^{};]*)\))"
    r"\s*\)[\w\s]*?\bbuffer\s+(?P<name>\w+)\s*(?:\{[^{}]*\}\s*;)?"
)
_WORD = re.compile(r"\w+")
_ARRAY_STRIDE, _OFFSET = 6, 35
_POINTER_SIZE = 8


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
        before, layouts = self.code(), _Layouts(module)
        for each in module.declarations:
            if each.op == Op.NAME and each.text(1) in blocks and each.args[0] in layouts.known:
                size, least = layouts.known[each.args[0]]
                stride = -(-size // least) * least
                most = stride & -stride if blocks[each.text(1)] == "element" else 1 << 30
                self._bounds[each.text(1)] = least, max(least, most)
        return self.code() != before

    def _alignment(self, block: re.Match[str]) -> str:
        wanted = block["wanted"]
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


class _Layouts:
    """`known` has each type's size and alignment, in the scalar layout."""

    def __init__(self, module: Module) -> None:
        numbers = module.find(Op.CONSTANT) + module.find(Op.SPEC_CONSTANT)
        lengths = {args[1]: args[2] for args in numbers}
        strides = {a[0]: a[2] for a in module.find(Op.DECORATE) if a[1] == _ARRAY_STRIDE}
        last_offsets: defaultdict[int, int] = defaultdict(int)
        for struct, _, decoration, *values in module.find(Op.MEMBER_DECORATE):
            if decoration == _OFFSET:
                last_offsets[struct] = max(last_offsets[struct], values[0])
        pointer = _POINTER_SIZE, _POINTER_SIZE
        known = self.known = {args[0]: pointer for args in module.find(Op.POINTER)}
        for kind, (op, args) in module.types().items():
            if op in (Op.INT, Op.FLOAT):
                known[kind] = args[1] // 8, args[1] // 8
            elif op == Op.STRUCT and args[1:] and all(member in known for member in args[1:]):
                widest = max(known[member][1] for member in args[1:])
                known[kind] = last_offsets[kind] + known[args[-1]][0], widest
            elif op in (Op.VECTOR, Op.MATRIX, Op.ARRAY, Op.RUNTIME_ARRAY) and args[1] in known:
                size, alignment = known[args[1]]
                count = 1 if op == Op.RUNTIME_ARRAY else args[2]
                count = lengths.get(count, 1) if op == Op.ARRAY else count
                known[kind] = (count - 1) * strides.get(kind, size) + size, alignment
