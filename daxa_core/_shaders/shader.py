"""A shader to compile, and a compiled one."""

from __future__ import annotations

import numbers
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple, TypeAlias

from .. import _checks as checks
from .._errors import Diagnostic, UsageError
from .push_block import PushBlock, push_block
from .sources import Dependency
from .spirv import Reflection, record_size, reflect
from .stage import ShaderStage

_MACRO_NAME = re.compile(r"[A-Za-z_]\w*(\([\w, .]*\))?", re.ASCII)

PathLike: TypeAlias = str | os.PathLike[str]
Defines: TypeAlias = Mapping[str, str | int | float | None]
# Mapping is invariant in its key, so each kind of key is listed.
Constants: TypeAlias = Mapping[int, Any] | Mapping[str, Any] | Mapping[int | str, Any]


def check_defines(defines: Defines | None) -> dict[str, str]:
    """Macro values as text: True and None are 1, False is 0."""
    checked = {}
    for name, value in checks.mapping(defines, "defines").items():
        if not isinstance(name, str) or not _MACRO_NAME.fullmatch(name):
            raise UsageError(f"the define {checks.show(name)} is not a macro name.")
        if value is None or isinstance(value, numbers.Integral):
            value = str(1 if value is None else int(value))
        elif isinstance(value, numbers.Real):
            value = repr(float(value))
        if re.search(r"[\r\n]|\\\s*$", checks.text(value, f"the define '{name}'")):
            raise UsageError(
                f"the define '{name}' must be one line, with no backslash at its end. "
                "Put longer text in a virtual file."
            )
        checked[name] = value
    return checked


def check_constants(constants: Constants | None) -> dict[int | str, Any]:
    """Values as Python's own numbers. Compiling compares them with the shader's types."""
    checked: dict[int | str, Any] = {}
    for key, value in checks.mapping(constants, "constants").items():
        if not isinstance(key, str):
            key = checks.integer(key, "a constant's id, if it is not a name,")
        if getattr(value, "ndim", None) == 0:
            value = value.item()
        if not isinstance(value, int | float):
            raise UsageError(
                f"the constant {key!r} must be a bool, an integer or a float, not "
                f"{checks.show(value)}."
            )
        checked[key] = value
    return checked


def check_folders(folders: Iterable[PathLike], what: str) -> tuple[Path, ...]:
    return tuple(checks.path(folder, f"each of {what}") for folder in checks.items(folders, what))


def check_virtual_files(virtual_files: Mapping[str, str] | None) -> dict[str, str]:
    return {
        checks.text(name, "a virtual file's name"): checks.text(text, f"virtual file '{name}'")
        for name, text in checks.mapping(virtual_files, "virtual_files").items()
    }


class Shader:
    """Where a shader's code is, and how to compile it. The arguments become attributes.

    Args:
        path: A source or `.spv` file, or the name of one of `virtual_files`.
        source: The text itself, with `language`; or SPIR-V, as bytes.
        language: A frontend's name. By default the file's extension decides.
        entry_point: The function to start at, if not the language's default.
        defines: Macros, by name.
        constants: Values of specialization constants, by id or name. They cost no new compile.
        include_dirs: More folders to search for includes, after the including file's own.
        root_paths: Folders that are searched first for `#include <...>`, and last for
            `#include "..."` and for a relative `path`.
        virtual_files: Includes that are on no disk: text by name.
        name: What messages call a shader that has no path.
    """

    def __init__(
        self,
        path: PathLike | None = None,
        *,
        source: str | bytes | None = None,
        language: str | None = None,
        entry_point: str | None = None,
        defines: Defines | None = None,
        constants: Constants | None = None,
        include_dirs: Iterable[PathLike] = (),
        root_paths: Iterable[PathLike] = (),
        virtual_files: Mapping[str, str] | None = None,
        name: str = "",
    ) -> None:
        if (path is None) == (source is None):
            raise UsageError("a Shader takes either a path or source=, and not both.")
        if isinstance(path, str) and "\n" in path:
            raise UsageError(
                "this path looks like code. Pass Shader(source=..., language=...), or "
                "load_shared(source=...)."
            )
        if isinstance(source, bytes | bytearray | memoryview):
            source = bytes(source)
        elif source is not None:
            checks.text(source, "source")
            if language is None:
                raise UsageError("a Shader with source= needs language=, such as 'glsl'.")
        self.path = None if path is None else checks.path(path, "a shader")
        self.source = source
        self.language = None if language is None else checks.text(language, "language")
        self.entry_point = None if entry_point is None else checks.text(entry_point, "entry_point")
        self.defines = check_defines(defines)
        self.constants = check_constants(constants)
        self.include_dirs = check_folders(include_dirs, "include_dirs")
        self.root_paths = check_folders(root_paths, "root_paths")
        self.virtual_files = check_virtual_files(virtual_files)
        self.name = os.fsdecode(path) if path is not None else checks.text(name) or "<source>"

    @classmethod
    def of(cls, shader: Shader | PathLike | bytes) -> Shader:
        """A Shader for anything that stands for one: itself, a path, or SPIR-V bytes."""
        if isinstance(shader, Shader):
            return shader
        if isinstance(shader, bytes | bytearray | memoryview):
            return cls(source=shader, name="<SPIR-V>")
        if isinstance(shader, str | os.PathLike):
            return cls(shader)
        raise UsageError(
            f"a shader must be a Shader, a path or SPIR-V bytes, not {checks.show(shader)}."
        )

    def replace(self, **changes: Any) -> Shader:
        """A copy with some arguments changed."""
        shader = Shader(**{**vars(self), **changes})
        if "path" not in changes:
            shader.name = changes.get("name", self.name)
        return shader

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Older pickles lack these.
        vars(self).update({"constants": {}, "root_paths": (), **state})

    def __repr__(self) -> str:
        return f"Shader({self.name!r})"


class _CompiledFields(NamedTuple):
    spirv: bytes
    stage: ShaderStage
    entry_point: str
    name: str
    dependencies: tuple[Dependency, ...] = ()


class CompiledShader(_CompiledFields):
    """SPIR-V for one entry point. It can be pickled, and serves wherever a shader is taken.

    As a tuple it has the first five of these.

    Attributes:
        spirv: The module, which `bytes(shader)` gives too.
        stage: The entry point's stage.
        entry_point: Its name in the module.
        name: What messages call the shader.
        dependencies: The files that the compiler read or looked for.
        warnings: What the compiler found suspicious.
        constants: The values that the `Shader` gave its specialization constants.
        debug: Whether it was compiled for debug mode.
        origin: The `Shader` whose source was compiled. None for ready-made SPIR-V, and after
            pickling, since its paths belong to one machine.
    """

    warnings: tuple[Diagnostic, ...] = ()
    constants: Mapping[int | str, Any] = MappingProxyType({})
    debug: bool = False
    origin: Shader | None = None

    def _replace(self, **changes: Any) -> CompiledShader:
        """A copy with some attributes changed."""
        names = ("warnings", "constants", "debug", "origin")
        attributes = {name: changes.pop(name) for name in names if name in changes}
        if "constants" in attributes:
            attributes["constants"] = check_constants(attributes["constants"])
        replaced = super()._replace(**changes)
        vars(replaced).update(vars(self), **attributes)
        return replaced

    __replace__ = _replace

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "origin"}

    def __eq__(self, other: object) -> bool:
        if isinstance(other, CompiledShader) and self.constants != other.constants:
            return False
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return super().__hash__()

    def reflect(self) -> Reflection:
        """What the entry point needs from a device and a pipeline."""
        return reflect(self.spirv, self.name, self.stage, self.entry_point)

    def push_block(self) -> PushBlock:
        """The fields of its push constants, and what it does with each."""
        return push_block(self.spirv, self.name, self.stage, self.entry_point)

    def record_size(self) -> int:
        """For a ray tracing stage, the bytes up to the end of its shader record's last field."""
        return record_size(self.spirv, self.name, self.stage, self.entry_point)

    def __bytes__(self) -> bytes:
        return self.spirv

    def __repr__(self) -> str:
        return f"CompiledShader({self.name!r}, {self.stage.name}, {len(self.spirv)} bytes)"


ShaderLike: TypeAlias = Shader | CompiledShader | PathLike | bytes
