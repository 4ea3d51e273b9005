"""Macros that take more than one number of arguments. glslang has no variadic macros.

A header writes `#define NAME daxa_overloads(FORM_FOR_ONE, FORM_FOR_TWO)`, where `daxa_1` and
`daxa_2` stand for the arguments. The preprocessor leaves the user's arguments right behind that.
"""

from __future__ import annotations

import re

_ARGUMENTS = r"(?:[^()]|\((?:[^()]|\([^()]*\))*\))*"
_USE = re.compile(rf"\bdaxa_overloads\s*\(([^()]*)\)\s*\(({_ARGUMENTS})\)")
_PARAMETER = re.compile(r"\bdaxa_([1-9])\b")


def expand_overloads(code: str) -> str:
    """Rewrite preprocessed code. Every line keeps its number."""

    def expand(use: re.Match[str]) -> str:
        forms, arguments = use[1].split(","), use[2].split(",")
        if len(arguments) > len(forms):
            return use[0]  # glslang then reports the line.
        form = forms[len(arguments) - 1]
        text = _PARAMETER.sub(lambda name: arguments[int(name[1]) - 1], form)
        return " ".join(text.split()) + "\n" * use[0].count("\n")

    return _USE.sub(expand, code)
