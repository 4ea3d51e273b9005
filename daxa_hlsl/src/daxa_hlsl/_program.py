"""A slangc that the user named.

A program cannot ask us for files. So all that a shader may include or import is written into a
folder, with plain names in place of the user's, on lines that keep their numbers.
"""

from __future__ import annotations

import re
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

from daxa_core import PluginError

from ._files import Files, Output

_COMPILE_SECONDS, _PREPROCESS_SECONDS = 300, 15
_FILE = r"""(?:"[^"\n]*"|<[^>\n]*>)"""
# Comments and other strings are matched to be passed over.
_REFERENCE = re.compile(
    rf"""^[ \t]*\#[ \t]*include[ \t]*(?P<include>{_FILE})
    | ^[ \t]*\#[ \t]*define[ \t]+(?P<macro>\w+)[ \t]+(?P<value>{_FILE})[ \t]*$
    | \b(?:import|__import|__include|implementing)[ \t]*
        (?P<module>"[^"\n]*"|(?<=[ \t])\w[\w.]*)(?=\s*;)
    | ^[ \t]*module[ \t]+(?P<own>"[^"\n]*"|[\w.]+)(?=\s*;)
    | //[^\n]* | /\*.*?\*/ | "(?:\\.|[^"\\\n])*" """,
    re.MULTILINE | re.VERBOSE | re.DOTALL,
)
_INCLUDED_MACRO = re.compile(r"^[ \t]*#[ \t]*include[ \t]+(\w+)", re.MULTILINE)


class Program:
    """Runs `slangc` on `files`, and calls `on_module` for each of their modules beforehand."""

    def __init__(self, slangc: Path, files: Files, on_module: Callable[[str], None]) -> None:
        self._slangc, self._files, self._on_module = slangc, files, on_module
        self._announced = False
        self._includers: dict[str, str] = {}  # For `#include MACRO`: the file, by the macro.

    def run(self, name: str, arguments: Sequence[str]) -> Output:
        texts, preprocessing = self._texts(), "-E" in arguments
        if not preprocessing and not self._announced:
            self._announced = True
            for module in self._files.modules:
                self._on_module(module)
        with tempfile.TemporaryDirectory(prefix="daxa-hlsl-") as scratch:
            folder = Path(scratch)
            for each, text in texts.items():
                (folder / each).write_bytes(text.encode("utf-8", "replace"))
            output = folder / "output.spv"
            command = [str(self._slangc), str(folder / name), *arguments]
            seconds = _PREPROCESS_SECONDS if preprocessing else _COMPILE_SECONDS
            try:
                done = subprocess.run(
                    command if preprocessing else [*command, "-o", str(output)],
                    cwd=folder,
                    stdin=subprocess.DEVNULL,
                    capture_output=True,
                    timeout=seconds,
                )
            except OSError as error:
                raise PluginError(
                    f"cannot run {self._slangc}, which DAXA_SLANGC names: {error}."
                ) from None
            except subprocess.TimeoutExpired:
                return Output(None, f"{self._slangc} passed the limit of {seconds} seconds.")
            log = done.stderr.decode("utf-8", "replace")
            if done.returncode == 0 and (preprocessing or output.is_file()):
                return Output(done.stdout if preprocessing else output.read_bytes(), log)
        log += done.stdout.decode("utf-8", "replace")
        return Output(None, f"{log}\n{self._slangc} failed with status {done.returncode}.")

    def _texts(self) -> dict[str, str]:
        """Follow every reference, in dead branches too, until no included macro is new."""
        while True:
            texts: dict[str, str] = {}
            known = len(self._includers)
            self._rewrite(self._files.main, texts)
            if known == len(self._includers):
                return texts

    def _rewrite(self, name: str, texts: dict[str, str]) -> None:
        """Add a file to `texts`, and those that it names, in the order of a preprocessor."""
        text = texts[name] = self._files.text(name)
        for macro in _INCLUDED_MACRO.findall(text):
            self._includers.setdefault(macro, name)

        def replace(found: re.Match[str]) -> str:
            kind = found.lastgroup
            asker = self._includers.get(found["macro"]) if kind == "value" else name
            if kind is None or asker is None:
                return found[0]
            # `implementing` now names the file, so the module's own name must agree.
            plain = name if kind == "own" else self._find(found[kind], kind == "module", asker)
            if plain is None:
                return found[0]
            if plain not in texts:
                self._rewrite(plain, texts)
            return f'{text[found.start() : found.start(kind)]}"{plain}"'

        texts[name] = _REFERENCE.sub(replace, text)

    def _find(self, spelled: str, is_module: bool, asker: str) -> str | None:
        files = self._files
        if not is_module:
            return files.find(spelled[1:-1], asker, angled=spelled[0] == "<")
        stem = spelled[1:-1] if spelled[0] == '"' else spelled.replace(".", "/")
        stem = stem.removesuffix(".slang")
        found = (files.find(f"{each}.slang", asker) for each in (stem, stem.replace("_", "-")))
        return next(filter(None, found), None)
