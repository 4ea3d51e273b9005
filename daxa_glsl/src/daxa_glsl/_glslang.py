"""What glslang's library and its program have in common."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Protocol

from daxa_core import ShaderStage

_STRING = re.compile(r'"(?:\\.|[^"\\\n])*"')


class Rejected(Exception):
    """glslang did not accept the code. The one argument is its log."""


class Invalid(Rejected):
    """glslang accepted the code, but its validator refused `spirv`."""

    def __init__(self, log: str, spirv: bytes) -> None:
        super().__init__(log)
        self.spirv = spirv


class Glslang(Protocol):
    def preprocess(self, code: str, files: Mapping[str, str], stage: ShaderStage) -> str:
        """The code with its macros expanded and its includes, all among `files`, in place."""

    def compile(self, code: str, stage: ShaderStage) -> bytes:
        """SPIR-V for preprocessed code."""


def protect_strings(code: str) -> str:
    """Escape each string once more: glslang's preprocessor prints strings unescaped."""
    if "\\" not in code:
        return code
    return _STRING.sub(lambda found: '"' + re.sub(r'[\\"]', r"\\\g<0>", found[0][1:-1]) + '"', code)
