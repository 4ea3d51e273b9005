"""A call that builds a pipeline, kept so that it can be made again."""

from __future__ import annotations

import copy
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from daxa_core import CompiledShader, Shader, checks

from ._watcher import read


class Recipe:
    """`shaders` are those found among the arguments, at any depth."""

    def __init__(
        self,
        build: Callable[..., Any],
        arguments: tuple[Any, ...],
        options: Mapping[str, Any],
        extensions: tuple[str, ...],
    ) -> None:
        self._build = build
        self.shaders: list[Shader] = []

        def as_shader(value: Any) -> Any:
            # A Shader holds an absolute path, which a later change of folder cannot move.
            if isinstance(value, Shader | os.PathLike) or (
                isinstance(value, str) and value.lower().endswith(extensions)
            ):
                self.shaders.append(value := Shader.of(value).replace())
            return value

        self._call = _map((arguments, options), as_shader)

    def build(self, configure: Callable[[Shader], Shader]) -> Any:
        arguments, options = _map(
            self._call, lambda value: configure(value) if isinstance(value, Shader) else value
        )
        return self._build(*arguments, **options)


def _map(value: Any, convert: Callable[[Any], Any]) -> Any:
    """A copy of nested lists, tuples, dicts and dataclasses, with each leaf converted."""
    if isinstance(value, CompiledShader):
        return value
    if isinstance(value, Mapping):
        return {key: each if key == "name" else _map(each, convert) for key, each in value.items()}
    if isinstance(value, tuple) and hasattr(value, "_asdict"):
        return value._replace(**_map(value._asdict(), convert))  # type: ignore[attr-defined]
    if type(value) in (list, tuple):
        return type(value)(_map(each, convert) for each in value)
    if isinstance(value, Iterator):  # The first build would use it up.
        return _map(list(checks.items(value, "an iterator among the arguments")), convert)
    if hasattr(type(value), "__dataclass_fields__"):
        fields = {name: getattr(value, name) for name in value.__dataclass_fields__}
        value = copy.copy(value)
        for name, each in _map(fields, convert).items():
            object.__setattr__(value, name, each)  # It may be frozen.
        return value
    return convert(value)


def virtual_files_named(shaders: Iterable[Shader], paths: Iterable[str]) -> set[str]:
    """The virtual files that these shaders may use, given the files that they read.

    Includes and imports spell a name in several ways, all of which hold its longest word. So
    this may find too many, which costs a compile, and never too few.
    """
    texts = [(read(path) or b"").replace(b"\0", b"").decode("latin-1") for path in paths]
    unseen: dict[str, str] = {}
    for shader in shaders:
        texts += (shader.name, str(shader.source), *shader.defines.values())
        unseen |= shader.virtual_files
    named: set[str] = set()
    for text in texts:
        for name in [name for name in unseen if _longest_word(name) in text]:
            named.add(name)
            texts.append(unseen.pop(name))
    return named


def _longest_word(name: str) -> str:
    stem = re.split(r"[/\\]", name)[-1].partition(".")[0]
    return max(re.findall(r"[A-Za-z0-9]+", stem), key=len, default="")
