"""Formatting what shaders print."""

from __future__ import annotations

import re
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import _protocol as protocol
from ._execution import Words
from ._protocol import Site

# C's conversions, with Vulkan's `v3` for a vector and its `%ul`.
_CONVERSION = re.compile(
    r"%(?P<options>[-+ #0]*\d{0,3}(?:\.\d{0,3})?)(?:v\d)?(?:hh?|ll?|z)?(?:v\d)?"
    r"(?P<kind>ul|[diuoxXfFeEgGaAcsp%])"
)


def _number(options: str, kind: str, number: Any) -> str:
    if kind in "aA" and number.dtype.kind == "f":
        return float(number).hex()
    if kind in "fFeEgG":
        return f"%{options}{kind}" % float(number)
    # A float is shown as it is, whatever the format says.
    if number.dtype.kind == "f":
        return str(number)
    # As in C, the format says whether an integer has a sign.
    signed = number.view(f"{'i' if kind in 'di' else 'u'}{number.itemsize}")
    if kind == "c":
        return chr(int(signed) & 0x7F)
    return f"%{options}{kind if kind in 'oxX' else '#x' if kind == 'p' else 'd'}" % int(signed)


def format_print(site: Site, words: Words) -> str:
    values: list[Any] = []
    for dtype, length, text in site.arguments:
        count = length * int(dtype[1:] or 0) // 4
        values.append(words[:count].view(dtype) if dtype else text)
        words = words[count:]

    def convert(found: re.Match[str]) -> str:
        if found["kind"] == "%" or not values:
            return "%" if found["kind"] == "%" else found[0]
        if isinstance(value := values.pop(0), str):
            return value
        options = "" if found["kind"] == "p" else found["options"]
        return ", ".join(_number(options, found["kind"], number) for number in value)

    return _CONVERSION.sub(convert, site.text).removesuffix("\n") + "\n"


def show_prints(sites_of: Sequence[Sequence[Site]], words: Words, dropped: int) -> None:
    """Write to `sys.stdout`, by command and then by invocation. `sites_of` is by command."""
    lines, start = [], 0
    while start + protocol.PRINT_HEAD <= len(words) and words[start]:
        number, command, x, y, z = words[start : start + protocol.PRINT_HEAD].tolist()
        if number > len(sites_of[command]):
            break
        site = sites_of[command][number - 1]
        count = sum(each.length * int(each.dtype[1:] or 0) // 4 for each in site.arguments)
        start += protocol.PRINT_HEAD + count
        lines.append(
            ((command, z, y, x), format_print(site, np.array(words[start - count : start])))
        )
    text = "".join(line for _, line in sorted(lines, key=lambda each: each[0]))
    if dropped:
        text += f"[{dropped:,} more prints were dropped. Print from fewer invocations.]\n"
    if text and sys.stdout:
        sys.stdout.write(text)
        sys.stdout.flush()
