"""`load_shared`, and the object that it returns."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _cache, _hints
from .._checks import suggestion
from .._compiler import load_current, source_key
from .._errors import Diagnostic, ShaderWarning, SharedFileError
from .._plugins import Plugins, resolve_plugins
from .._shaders.shader import Defines, PathLike, Shader
from .._shaders.sources import Dependency, SourceError, Sources
from .._warnings import warn_at_user
from .expressions import evaluate
from .layout import StructLayout, dtype_of
from .parser import Parser
from .struct import struct_class
from .tokens import Cursor, Unreadable, tokenize

if TYPE_CHECKING:

    class Declared(Any):  # type: ignore[misc]
        """Anything but None. For plain `Any` as a dtype, pyright assumes None, and so float64."""


class SharedFile:
    """The declarations of a shared file, as attributes.

    A struct is a class, an enum an `IntEnum`, another typedef or a macro that names a type a numpy
    dtype, and a constant or numeric macro its value. `shared["ns::Name"]` reaches any name, and
    iterating gives them all.
    """

    def __init__(
        self,
        shader: Shader,
        plugins: Plugins,
        record: dict[str, Any],
        dependencies: tuple[Dependency, ...] = (),
    ) -> None:
        self._shader, self._plugins, self._record = shader, plugins, record
        self._dependencies = dependencies
        self._macros: dict[str, str] = record["macros"]
        self._parser = Parser()
        try:
            self._parser.parse(Cursor(tokenize(record["lines"])))
        except RecursionError:
            raise SharedFileError(
                f"{shader.name}: its declarations are nested too deeply."
            ) from None

    def _names(self) -> list[str]:
        parser = self._parser
        return list(dict.fromkeys([*parser.types, *parser.constants, *self._macros]))

    def __iter__(self) -> Iterator[str]:
        """The names of the user's own declarations that the host can read."""
        own = (n for n in self._names() if n and not n.lower().startswith(("daxa_", "_daxa_")))
        return (name for name in own if name in self)

    def __dir__(self) -> list[str]:
        return [name for name in self if name.isidentifier()]

    def __contains__(self, name: object) -> bool:
        try:
            return isinstance(name, str) and self._find(name) is not None
        except Unreadable:
            return False

    def __repr__(self) -> str:
        return f"SharedFile({self._shader.name!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._shader, self._record)

    def __getattr__(self, name: str) -> Declared:
        if name.startswith("__") or "_parser" not in vars(self):
            raise AttributeError(name)
        found: Declared = self[name]
        vars(self)[name] = found
        return found

    def __getitem__(self, name: str) -> Any:
        try:
            found = self._find(str(name))
        except Unreadable as error:
            raise SharedFileError(self._explain(name, error)) from None
        if found is None:
            advice = self._skipped_definition(str(name)) or suggestion(str(name), self._names())
            advice += "".join(f" {hint}" for hint in self._hints())
            raise UnknownNameError(
                f"{self._shader.name} declares no '{name}' for the host.{advice}"
            )
        return found

    def _find(self, name: str) -> Any:
        parser = self._parser
        if name not in self._macros and name not in parser.types and name not in parser.constants:
            # A name in a namespace needs no prefix while it is the only one.
            scoped = [each for each in self._names() if each.endswith(f"::{name}")]
            return self._find(scoped[0]) if len(scoped) == 1 else None
        if name in self._macros and self._macros[name].strip() != name:
            cursor = Cursor(tokenize([(self._macros[name], "", 0)]))
            if cursor.text() in parser.types:
                return self._find_type(cursor.text())
            if kind := parser.spelled_type(cursor.tokens):
                return struct_class(kind) if isinstance(kind, StructLayout) else dtype_of(kind)
            return _plain(evaluate(cursor, parser).value)
        if name in parser.types:
            return self._find_type(name)
        constant = parser.constant(name)
        return constant and _plain(constant.value)

    def _find_type(self, name: str) -> Any:
        kind = self._parser.types[name]
        if isinstance(kind, Unreadable):
            raise kind
        if not isinstance(kind, StructLayout):
            return self._parser.enums.get(name) or dtype_of(kind)
        for header in self._plugins.headers("host").values():
            for attribute in kind.attributes:
                if attribute.name in header.wrappers:
                    return header.wrappers[attribute.name](struct_class(kind))
        return struct_class(kind)

    def _sources(self) -> Sources:
        """The files again, since a cached record holds no text to show."""
        sources = Sources({}, (), self._shader.virtual_files)
        for file in {file for _, file, _ in self._record["lines"]}:
            try:
                if file == self._shader.name and isinstance(self._shader.source, str):
                    sources.open_main(None, self._shader.source, file)
                else:
                    sources.find(file, None)
            except SourceError:
                continue
        return sources

    def _skipped_definition(self, name: str) -> str:
        """Advice, if the text does declare the name."""
        declared = re.compile(rf"\b(?:define|struct|enum)\s+{re.escape(name)}\b(?!\()")
        for source in self._sources().by_name.values():
            if "__cplusplus" in source.code and (found := declared.search(source.code)):
                line = source.code.count("\n", 0, found.start()) + 1
                return (
                    f" The host passes over {source.name}:{line}. It does not define "
                    "__cplusplus, so put what only Python needs under `#if !DAXA_SHADER`."
                )
        return ""

    def _hints(self) -> list[str]:
        code = " ".join(text for text, _, _ in self._record["lines"])
        has_header = "DAXA_LANGUAGE" in self._macros
        return _hints.for_source(code, self._plugins.names(), has_header=has_header)

    def _explain(self, name: str, error: Unreadable) -> str:
        _, file, line = error.token
        message = f"the host cannot read {name}: {error}."
        lines = [str(self._sources().locate(Diagnostic(file or self._shader.name, line, message)))]
        if "unknown" in str(error) and self._record["skipped"]:
            lines.append(f"These includes were not found: {', '.join(self._record['skipped'])}.")
        return "\n".join(lines + self._hints())

    def _failures(self) -> dict[str, str]:
        failed = (
            (n, kind) for n, kind in self._parser.types.items() if isinstance(kind, Unreadable)
        )
        return {name: self._explain(name, error) for name, error in failed if name}

    def _layouts(self) -> dict[str, StructLayout]:
        return {n: kind for n, kind in self._parser.types.items() if isinstance(kind, StructLayout)}


# The latest load of each file, which `changed_layouts` compares with the disk.
LOADED: dict[object, SharedFile] = {}


class UnknownNameError(SharedFileError, AttributeError):
    """Also an `AttributeError`, so that `hasattr` works."""


def _plain(value: Any) -> Any:
    return np.array(value) if isinstance(value, tuple) else value


def _restore(shader: Shader, record: dict[str, Any]) -> SharedFile:
    return SharedFile(shader, resolve_plugins(None), record)


def load_shared(
    path: PathLike | None = None,
    *,
    source: str | None = None,
    defines: Defines | None = None,
    include_dirs: Iterable[PathLike] = (),
    root_paths: Iterable[PathLike] = (),
    virtual_files: Mapping[str, str] | None = None,
    plugins: Plugins | Iterable[str] | None = None,
) -> SharedFile:
    """Read the structs and constants of a file that shaders include. No device or compiler is used.

    The arguments are those of `Shader`. A struct that the host cannot read raises
    `SharedFileError` when it is used, and does not stop the others.
    """
    if isinstance(source, bytes | bytearray | memoryview):
        raise SharedFileError("source must be text. Decode it, or pass the file's path.")
    shader = Shader(
        path,
        source=source,
        language="host",
        defines=defines,
        include_dirs=include_dirs,
        root_paths=root_paths,
        virtual_files=virtual_files,
    )
    shared = read(shader, resolve_plugins(plugins))
    if shader.path is not None:
        LOADED[shader.path, str(shader.defines), shader.include_dirs, shader.root_paths] = shared
    for warning in shared._record["warnings"]:
        warn_at_user(warning, ShaderWarning)
    return shared


def read(shader: Shader, chosen: Plugins) -> SharedFile:
    assert not isinstance(shader.source, bytes)
    headers = chosen.headers("host")
    macros = {**shader.defines, "DAXA_SHADER": "0"}
    # The preprocessor takes longer to import than a device to open, so its output is cached.
    key = ["shared file with warnings", source_key(shader, macros, headers)]
    if cached := load_current(key):
        return SharedFile(shader, chosen, json.loads(cached[2]), cached[1])

    from .preprocess import preprocess

    sources = Sources(headers, shader.include_dirs, shader.virtual_files, shader.root_paths)
    try:
        main = sources.open_main(shader.path, shader.source, shader.name)
        lines, expansions, skipped = preprocess(sources, main, macros)
    except (SourceError, SharedFileError) as error:
        advice = sources.advice(chosen.names())
        raise SharedFileError("\n".join([str(error), *advice])) from None
    warnings = [str(each) for each in sources.warnings]
    record = {"lines": lines, "macros": expansions, "skipped": skipped, "warnings": warnings}
    _cache.store(key, [None, sources.dependencies], json.dumps(record).encode())
    return SharedFile(shader, chosen, record, sources.dependencies)
