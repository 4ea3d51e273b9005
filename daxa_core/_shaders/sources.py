"""Reading source files as people save them, and finding what they include."""

from __future__ import annotations

import codecs
import os
import re
import stat
from collections.abc import Callable, Container, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from .._cache import digest
from .._errors import DaxaError, Diagnostic
from .._hints import for_source
from .header import Header

MAX_SOURCE_BYTES = 8 << 20
MAX_INCLUDE_DEPTH = 64
MAX_INCLUDES = 10_000

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INCLUDE = re.compile(r'^([ \t]*#[ \t]*include[ \t]*)(?:"([^"\n]*)"|<([^>\n]*)>)', re.MULTILINE)
_PRAGMA_ONCE = re.compile(r"^[ \t]*#[ \t]*pragma[ \t]+once\b", re.MULTILINE)
_COMMENT_OR_STRING = re.compile(
    r'//(?:\\\n|[^\n])*|/\*.*?(?:\*/|\Z)|"(?:\\.|[^"\\\n])*"', re.DOTALL
)


class SourceError(DaxaError):
    """A source cannot be found or read. Callers raise their own kind of error with its text."""


class Source(NamedTuple):
    """The text of a shader or header, with `\\n` ending every line.

    Attributes:
        name: What messages call it. No two sources of a compile share one.
        text: Decoded, with forward slashes in its includes.
        path: Its file, or None for a virtual file or a string.
        is_header: Whether it came from the core or a plugin, not from the user.
    """

    name: str
    text: str
    path: Path | None = None
    is_header: bool = False

    @property
    def code(self) -> str:
        """The text with its comments blanked, and every line and column where it was."""
        return _COMMENT_OR_STRING.sub(_blank_comment, self.text)

    def guarded(self) -> str:
        """The text with `#pragma once` as an include guard, for compilers that ignore it.

        Lines keep their numbers: the guard takes two lines, and a `#line 1` follows it.
        """
        found = _PRAGMA_ONCE.search(self.code)
        if found is None:
            return self.text
        guard = f"DAXA_ONCE_{digest(self.name)[:16]}"
        body = self.text[: found.start()] + self.text[found.end() :]
        return f"#ifndef {guard}\n#define {guard}\n#line 1\n{body}#endif\n"


def _blank_comment(found: re.Match[str]) -> str:
    return found[0] if found[0][0] == '"' else re.sub(r"[^\n]", " ", found[0])


class Dependency(NamedTuple):
    """A file that a compile read, with its digest, or looked for in vain, with None."""

    path: str
    digest: str | None

    def is_current(self) -> bool:
        """Whether the file still has that content, or is still absent."""
        try:
            data = read_file(Path(self.path))
        except SourceError:
            return False
        return self.digest == (None if data is None else digest(data))


def read_file(path: Path) -> bytes | None:
    """The bytes of a regular file, or None if there is none."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    if status.st_size > MAX_SOURCE_BYTES:
        raise _too_large(str(path))
    try:
        return path.read_bytes()
    except OSError as error:
        raise SourceError(f"cannot read {path}: {error.strerror}.") from None


def _too_large(name: str) -> SourceError:
    return SourceError(
        f"{name} is larger than the limit of {MAX_SOURCE_BYTES >> 20} MiB for a source. "
        "Put large tables in a buffer."
    )


def decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    # UTF-16 with no mark: source is mostly ASCII, so every other byte is zero.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) * 4 > len(data) and min(even, odd) * 8 < max(even, odd):
        return data.decode("utf-16-le" if odd > even else "utf-16-be", "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace")


def normalise(name: str, text: str) -> str:
    if len(text) > MAX_SOURCE_BYTES:
        raise _too_large(name)
    if "\0" in text:
        raise SourceError(f"{name} holds a NUL character, so it is not text. Save it as UTF-8.")
    text = text.encode("utf-8", "replace").decode().replace("\ufeff", "").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    text = _INCLUDE.sub(lambda found: found[0].replace("\\", "/"), text)
    # An empty last line keeps a final backslash from joining this file to the next.
    return text.removesuffix("\n") + ("\n\n" if text.rstrip("\n").endswith("\\") else "\n")


class Sources:
    """All that one compile reads. It notes every look at the disk, for caches and watchers."""

    def __init__(
        self,
        headers: Mapping[str, Header],
        include_dirs: Sequence[Path],
        virtual_files: Mapping[str, str],
        root_paths: Sequence[Path] = (),
    ) -> None:
        # Without the wrappers, which only the host needs, and which cannot go to a worker.
        self._headers = {name: header._replace(wrappers={}) for name, header in headers.items()}
        self._include_dirs = include_dirs
        self._root_paths = root_paths
        self._main_folder: list[Path] = []  # Empty if the main source is no file.
        self._virtual = {name.replace("\\", "/"): text for name, text in virtual_files.items()}
        self._looked_at: dict[str, str | None] = {}  # A path's digest, or None if it was absent.
        self._folders: dict[str, Path] = {}  # Where each file was found, before links are followed.
        self._includes = 0
        self.by_name: dict[str, Source] = {}
        self.warnings: list[Diagnostic] = []
        self.on_dependency: Callable[[Dependency], object] = id  # Told of each as it is found.

    @property
    def dependencies(self) -> tuple[Dependency, ...]:
        return tuple(Dependency(*pair) for pair in self._looked_at.items())

    def note_dependency(self, dependency: Dependency) -> None:
        """The first content counts: if the file changes meanwhile, the result is out of date."""
        if self._looked_at.get(dependency.path) is None:
            self._looked_at[dependency.path] = dependency.digest
            self.on_dependency(dependency)

    def take_over(self, copy: Sources) -> None:
        """Continue from where a copy of this object got to in a worker."""
        vars(self).update(vars(copy), on_dependency=self.on_dependency)

    def open_main(self, path: Path | None, text: str | None, name: str) -> Source:
        if path is not None:
            self._main_folder = [path.parent]
        if text is not None:
            return self._add(name, text)
        assert path is not None
        source = self._virtual_file(name) or self._file(path)
        if source is None and (source := self._first(self._root_paths, name)):
            self._main_folder = [self._folders[source.name]]
        if source is None:
            roots = ", or from one of root_paths" if self._root_paths else ""
            raise SourceError(
                f"there is no file {path}. A relative path starts from the working folder{roots}."
            )
        return source

    def find(self, name: str, beside: Source | None, *, angled: bool = False) -> Source | None:
        name = name.replace("\\", "/")
        if name == "daxa/automatic.inl":
            automatic = sorted((h.order, h.name) for h in self._headers.values() if h.automatic)
            return self._add(name, "".join(f"#include <{n}>\n" for _, n in automatic), None, True)
        # Our headers come first: a copy of Daxa's C++ headers on the include path cannot work.
        if header := self._headers.get(name):
            return self._file(Path(header.path), is_header=True)
        if beside is not None and beside.path is None and "/" in beside.name:
            folder = beside.name.rpartition("/")[0]
            sibling = os.path.normpath(f"{folder}/{name}").replace("\\", "/")
            if found := self._virtual_file(sibling):
                return found
        if found := self._virtual_file(name) or self._virtual_file(name.removeprefix("./")):
            return found
        if angled and (found := self._first(self._root_paths, name)):
            return found
        own = [] if beside is None or beside.path is None else [self._folders[beside.name]]
        if found := self._first((*own, *self._main_folder), name):
            if angled and beside is not None:
                self._warn_if_hiding(found, name, beside)
            return found
        if found := self._first((*self._include_dirs, *self._root_paths), name):
            return found
        return self._file(Path(name)) if Path(name).is_absolute() else None

    def include(
        self, name: str, beside: Source | None, depth: int, *, angled: bool = False
    ) -> Source:
        self._includes += 1
        if depth > MAX_INCLUDE_DEPTH or self._includes > MAX_INCLUDES:
            raise SourceError(
                f"including '{name}' passes the limit of {MAX_INCLUDE_DEPTH} nested or "
                f"{MAX_INCLUDES} total includes, so there is probably an include cycle. "
                "Put #pragma once at the top of each header."
            )
        source = self.find(name, beside, angled=angled)
        if source is None:
            raise SourceError(
                f"cannot find the include '{name}' beside the file, in include_dirs or "
                "root_paths, or among the virtual files."
            )
        return source

    def locate(self, diagnostic: Diagnostic) -> Diagnostic:
        """Add the text of the line that a message points at."""
        source = self.by_name.get(diagnostic.file)
        lines = source.text.split("\n") if source else []
        if diagnostic.source_line or not 0 < diagnostic.line <= len(lines):
            return diagnostic
        return diagnostic._replace(source_line=lines[diagnostic.line - 1])

    def warn(self, diagnostic: Diagnostic) -> None:
        if (located := self.locate(diagnostic)) not in self.warnings:
            self.warnings.append(located)

    def advice(self, plugins_in_use: Container[str]) -> list[str]:
        """What to install or include, for the names of Daxa's that the user's code has."""
        own = [source for source in self.by_name.values() if not source.is_header]
        code = "".join(source.code for source in own)
        # A compile that ended early has not read every include, and any of those may bring it.
        read = {Path(name).name for name in self.by_name}
        asked = {Path(name).name for source in own for _, _, name in literal_includes(source)}
        has_header = len(own) < len(self.by_name) or not asked <= read
        return for_source(code, plugins_in_use, has_header=has_header)

    def _first(self, folders: Sequence[Path], name: str) -> Source | None:
        return next(filter(None, (self._file(folder / name) for folder in folders)), None)

    def _warn_if_hiding(self, neighbour: Source, name: str, beside: Source) -> None:
        """C and Daxa in C++ would take the file in the include folders for `<name>`."""
        hidden = self._first(self._include_dirs, name)
        if hidden is not None and hidden.name != neighbour.name:
            message = (
                f"<{name}> is taken from {neighbour.name}, which hides {hidden.name} in "
                f'include_dirs. Write "{name}" for the first, or pass root_paths= for the second.'
            )
            self.warn(Diagnostic(beside.name, line_of_include(beside, name), message))

    def _virtual_file(self, name: str) -> Source | None:
        return self._add(name, self._virtual[name]) if name in self._virtual else None

    def _file(self, path: Path, *, is_header: bool = False) -> Source | None:
        data = None
        try:
            data = read_file(path)
        finally:
            self.note_dependency(Dependency(str(path), None if data is None else digest(data)))
        if data is None:
            return None
        # One name per file, however it was reached, so that `#pragma once` holds.
        real = path.resolve()
        self._folders.setdefault(str(real), path.parent)
        return self._add(str(real), decode(data), real, is_header)

    def _add(
        self, name: str, text: str, path: Path | None = None, is_header: bool = False
    ) -> Source:
        if name not in self.by_name:
            self.by_name[name] = Source(name, normalise(name, text), path, is_header)
        return self.by_name[name]


def line_of_include(source: Source, name: str) -> int:
    """The first line that includes `name`, or 0."""
    starts = (start for start, _, each in literal_includes(source) if each == name)
    return next((source.text.count("\n", 0, start) + 1 for start in starts), 0)


def literal_includes(source: Source) -> list[tuple[int, int, str]]:
    """The span of the quoted name, and the name, of each `#include` outside comments."""
    code = source.code
    return [
        (found.end(1), found.end(), found[2] or found[3] or "")
        for found in _INCLUDE.finditer(source.text)
        if "#" in code[found.start() : found.end(1)]
    ]
