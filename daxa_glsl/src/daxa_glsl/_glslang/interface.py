"""What every form of glslang does."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple, Protocol

from daxa_core import ShaderStage


class Output(NamedTuple):
    """`spirv` is empty if the code was refused. `log` has the errors and the warnings."""

    spirv: bytes
    log: str


class Glslang(Hashable, Protocol):
    def compile(self, code: str, stage: ShaderStage, *, lines: bool = False) -> Output:
        """Compile code that includes nothing. `lines` asks for line numbers in the module."""
