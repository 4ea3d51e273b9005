"""What a shader language implements, and what the core hands it."""

from __future__ import annotations

import abc
import copy
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Protocol

from .. import _checks as checks
from .._errors import DaxaError, Diagnostic, PluginError, ShaderCompileError
from .sources import Source, SourceError, Sources, line_of_include, literal_includes
from .stage import ShaderStage

_MAX_SHOWN = 10


class Frontend(abc.ABC):
    """A shader language. The core reads the files, caches the result and formats the errors.

    Attributes:
        name: What `language=` calls it.
        aliases: Other names for it.
        extensions: File endings, with the dot. The longest match wins, in any case.
        headers: The language to ask the header hook for, if not `name`.
        builds_on: Names of frontends that this one calls, whose versions key the cache too.
        sample: The source of a minimal compute shader, which `daxa doctor` compiles.
        isolated: Whether `compile` runs in a worker process, where a crash, a hang or runaway
            memory becomes a `ShaderCompileError`. The frontend must then be picklable.
    """

    name: str
    aliases: tuple[str, ...] = ()
    extensions: tuple[str, ...] = ()
    headers: str | None = None
    builds_on: tuple[str, ...] = ()
    sample: str | None = None
    isolated: bool = False

    @abc.abstractmethod
    def version(self) -> str:
        """Text that changes whenever the output could. It must be quick, and load no compiler."""

    @abc.abstractmethod
    def compile(self, request: CompileRequest) -> bytes:
        """Return SPIR-V for Vulkan 1.3, or raise `request.error(...)`."""


class Languages(Protocol):
    """What a compile needs of a plugin set."""

    def names(self) -> list[str]: ...

    def frontend(self, language: str) -> Frontend: ...


class _SentLanguages:
    """The part of a plugin set that goes to a worker with a frontend."""

    def __init__(self, plugins: Languages, frontend: Frontend) -> None:
        self._names, self._for = plugins.names(), frontend.name
        self._frontends: dict[str, Frontend] = {}
        wanted = list(frontend.builds_on)
        for language in wanted:
            if language not in self._frontends:
                self._frontends[language] = plugins.frontend(language)
                wanted += self._frontends[language].builds_on

    def names(self) -> list[str]:
        return self._names

    def frontend(self, language: str) -> Frontend:
        if language not in self._frontends:
            raise PluginError(
                f"the isolated frontend '{self._for}' delegates to '{language}', so it must list "
                "that in builds_on."
            )
        return self._frontends[language]


class CompileRequest:
    """One shader to compile. A frontend reads every file through it, never from the disk.

    Attributes:
        source: The main source.
        stage: The stage to compile for.
        entry_point: The function that the user named, or None for the language's default.
        defines: Macros to define, with `DAXA_SHADER` and `DAXA_SHADER_STAGE` among them.
        debug: Whether to emit `OpLine`, with each file called by its `Source.name`. The macro
            `DAXA_DEBUG` is then among the defines.
    """

    def __init__(
        self,
        source: Source,
        stage: ShaderStage,
        entry_point: str | None,
        defines: Mapping[str, str],
        sources: Sources,
        plugins: Languages,
        *,
        debug: bool = False,
    ) -> None:
        self.source = source
        self.stage = stage
        self.entry_point = entry_point
        self.defines = defines
        self.debug = debug
        self._title = source.name
        self._sources = sources
        self._plugins = plugins

    def find(
        self, name: str, beside: Source | None = None, *, angled: bool = False
    ) -> Source | None:
        """The source that `name` means when `beside` includes it, or None. `angled` is `<name>`."""
        try:
            return self._sources.find(name, beside, angled=angled)
        except SourceError as error:
            raise self.error([Diagnostic("", 0, str(error))]) from None

    def include(
        self, name: str, beside: Source | None = None, *, depth: int = 0, angled: bool = False
    ) -> Source:
        """Like `find`, but a missing file or a cycle, which `depth` reveals, is an error."""
        try:
            return self._sources.include(name, beside, depth, angled=angled)
        except SourceError as error:
            place = (beside.name, line_of_include(beside, name)) if beside else ("", 0)
            raise self.error([Diagnostic(*place, str(error))]) from None

    def named(self, name: str) -> Source | None:
        """The source with this `Source.name`, if this compile has read it."""
        return self._sources.by_name.get(name)

    def mirror(self, folder: Path, *, suffix: str = "") -> dict[str, Source]:
        """Write the source and all that it may include into `folder`, for an outside compiler.

        Returns the sources by the plain file names that they got, the main one first. Includes
        are rewritten to those names, and lines keep their numbers.
        """
        names = {self.source.name: f"source0{suffix}"}
        queue = [self.source]
        for source in queue:
            text = source.text
            for start, end, name in reversed(literal_includes(source)):
                # A missing file may lie in a dead branch, so the compiler decides.
                if (found := self.find(name, source, angled=text[start] == "<")) is not None:
                    if found.name not in names:
                        names[found.name] = f"source{len(names)}{suffix}"
                        queue.append(found)
                    text = f'{text[:start]}"{names[found.name]}"{text[end:]}'
            (folder / names[source.name]).write_bytes(source._replace(text=text).guarded().encode())
        return {names[source.name]: source for source in queue}

    def delegate(self, language: str, **changes: Any) -> bytes:
        """Compile with another frontend, with any of this request's attributes replaced."""
        request = copy.copy(self)
        vars(request).update(changes)
        self._sources.by_name.setdefault(request.source.name, request.source)
        return run_frontend(self._plugins.frontend(language), request)

    def limit(self, *, seconds: float, advice: str = "") -> AbstractContextManager[None]:
        """In a worker, end the compile if this block takes more processor time than `seconds`."""
        from .._worker.child import processor_limit

        cause = f"the compiler was stopped after {seconds:g} s in a step that should be quick."
        return processor_limit(seconds, f"{cause} {advice}".strip())

    def warn(self, diagnostics: Iterable[Diagnostic]) -> None:
        """Report warnings. The user sees them now, and whenever the result comes from the cache."""
        for diagnostic in diagnostics:
            self._sources.warn(diagnostic)

    def error(self, diagnostics: Iterable[Diagnostic]) -> ShaderCompileError:
        """The error to raise. Each `Diagnostic.file` is a `Source.name`; its line gets shown."""
        located = [self._sources.locate(diagnostic) for diagnostic in diagnostics]
        lines = [f"{self._title} does not compile as a {self.stage.name.lower()} shader:"]
        lines += map(str, located[:_MAX_SHOWN])
        if len(located) > _MAX_SHOWN:
            lines.append(f"... and {len(located) - _MAX_SHOWN} more.")
        lines += self._sources.advice(self._plugins.names())
        return ShaderCompileError("\n".join(lines), located)


def run_frontend(frontend: Frontend, request: CompileRequest) -> bytes:
    """Compile, in a worker if the frontend asks for one."""
    if not frontend.isolated:
        return _compile(frontend, request)
    from .._worker import outcomes, pool

    sent, sources = copy.copy(request), request._sources
    sent._plugins = _SentLanguages(request._plugins, frontend)
    try:
        done = pool.call(_compile_in_worker, frontend, sent, on_progress=sources.note_dependency)
    except outcomes.Stopped as stopped:
        raise request.error([Diagnostic(request.source.name, 0, str(stopped))]) from None
    except outcomes.Failed as failed:
        raise _failure(frontend, request, str(failed).strip().splitlines()[-1]) from failed
    result, its_sources = done.value
    sources.take_over(its_sources)
    if isinstance(result, bytes):
        return result
    error, trace = result
    raise error from (outcomes.Failed(trace) if trace else None)


def _compile_in_worker(
    frontend: Frontend, request: CompileRequest
) -> tuple[bytes | tuple[DaxaError, str], Sources]:
    from .._worker.child import report

    # A watcher needs the files of a compile that crashes, too.
    request._sources.on_dependency = report
    try:
        return _compile(frontend, request), request._sources
    except DaxaError as error:
        import traceback

        # Pickling drops an error's cause, which the frontend's authors need.
        return (error, traceback.format_exc() if error.__cause__ else ""), request._sources


def _compile(frontend: Frontend, request: CompileRequest) -> bytes:
    try:
        spirv = frontend.compile(request)
    except DaxaError:
        raise
    except Exception as error:
        raise _failure(frontend, request, f"{type(error).__name__}: {error}") from error
    if not isinstance(spirv, bytes):
        raise PluginError(
            f"the frontend '{frontend.name}' returned {checks.show(spirv)}, not bytes."
        )
    return spirv


def _failure(frontend: Frontend, request: CompileRequest, cause: str) -> PluginError:
    return PluginError(
        f"the frontend '{frontend.name}' failed on {request.source.name} with {cause}. "
        "Report this to its authors."
    )
