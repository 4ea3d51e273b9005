"""The pipeline manager."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, TypeVar

from daxa_core import (
    CompiledShader,
    ComputePipeline,
    DaxaError,
    Dependency,
    Device,
    OutOfMemoryError,
    Pipeline,
    RasterPipeline,
    Shader,
    UsageError,
    checks,
    compile_shaders,
)

from ._layouts import LayoutChangeError, differences, layouts_of, refusal, shared_differences
from ._recipe import Recipe, virtual_files_named
from ._watcher import Watcher

P = TypeVar("P", bound=Pipeline)


class Reload(NamedTuple):
    """What an edit did to one pipeline. Printing it gives a message for the user.

    Attributes:
        pipeline: The pipeline, as the manager handed it out.
        files: The paths and virtual files whose change caused this.
        error: None if the pipeline now runs the new code, or else why it keeps the old.
    """

    pipeline: Pipeline
    files: tuple[str, ...]
    error: DaxaError | None

    def __str__(self) -> str:
        names = ", ".join(dict.fromkeys(shader.name for shader in self.pipeline.shaders))
        return f"reloaded {names}" if self.error is None else str(self.error)


class _Entry:
    def __init__(self, recipe: Recipe, pipeline: Pipeline) -> None:
        self.recipe = recipe
        self.pipeline = pipeline
        self.layouts = layouts_of(pipeline.shaders)
        self.error: DaxaError | None = None
        self.dependencies: set[Dependency] = set()  # Of the last build, good or not.
        self.paths: set[str] = set()
        self.pending: set[str] = set()  # Changes that the watcher will not report.
        self.doubtful: set[str] = set()  # Files whose edits the last build may have missed.


class PipelineManager:
    """Builds pipelines, and builds them again when their shaders are edited.

    Args:
        device: The device to build on.
        defines: Macros for every shader. A shader's own take precedence.
        include_dirs: Folders for every shader, searched after its own.
        root_paths: Likewise, the folders that are searched first for `#include <...>`.
        name: What messages call the manager.
    """

    def __init__(
        self,
        device: Device,
        *,
        defines: Mapping[str, str | int | float | None] | None = None,
        include_dirs: Iterable[str | os.PathLike[str]] = (),
        root_paths: Iterable[str | os.PathLike[str]] = (),
        name: str = "",
    ) -> None:
        self._device = checks.instance(device, Device, "device")
        self.name = checks.text(name)
        # A Shader checks these options, and holds them for all the others.
        self._common = Shader(
            "common", defines=defines, include_dirs=include_dirs, root_paths=root_paths
        )
        self._entries: list[_Entry] = []
        self._watcher = Watcher()
        self._lock = threading.RLock()

    @property
    def errors(self) -> list[DaxaError]:
        """Why each pipeline that is behind its files is so, until an edit mends it."""
        with self._lock:
            return [entry.error for entry in self._entries if entry.error is not None]

    def add_compute_pipeline(
        self, shader: Shader | CompiledShader | str | os.PathLike[str] | bytes, **options: Any
    ) -> ComputePipeline:
        """Like `Device.create_compute_pipeline`, and the pipeline follows its files."""
        return self.add(self._device.create_compute_pipeline, shader, **options)

    def add_raster_pipeline(self, **options: Any) -> RasterPipeline:
        """Like `Device.create_raster_pipeline`, and the pipeline follows its files."""
        return self.add(self._device.create_raster_pipeline, **options)

    def add(self, build: Callable[..., P], /, *arguments: Any, **options: Any) -> P:
        """Manage a pipeline of any kind, such as one of another plugin.

        This first build raises its errors, since there is no good pipeline to keep.

        Args:
            build: Called with the other arguments, now and at each reload.
            *arguments: Shaders among them, also in lists, tuples, dicts and dataclasses, get
                the manager's defines, folders and virtual files. A string counts as a shader
                if it ends in a shader's extension. A `CompiledShader` is never compiled again.
            **options: The same, by keyword.

        Returns:
            What `build` returned, which stays the pipeline to use across reloads.
        """
        if not callable(build):
            raise UsageError(f"build must be a function, not {checks.show(build)}.")
        frontends = self._device.plugins.frontends()
        extensions = (".spv", *(each.lower() for f in frontends for each in f.extensions))
        with self._lock:
            recipe = Recipe(build, arguments, options, extensions)
            pipeline: P = self._build(recipe)
            entry = _Entry(recipe, pipeline)
            self._entries.append(entry)
            self._watch(entry, _dependencies(pipeline), keep=set())
            return pipeline

    def remove(self, pipeline: Pipeline) -> None:
        """Stop following a pipeline's files. It stays usable, and lives only while it is held."""
        with self._lock:
            kept = [entry for entry in self._entries if entry.pipeline is not pipeline]
            if len(kept) == len(self._entries):
                raise UsageError(f"{checks.show(pipeline)} is not a pipeline of {self!r}.")
            self._entries = kept
            self._update_watcher()

    def add_virtual_file(self, name: str, text: str) -> None:
        """Add or replace a file that is on no disk. The next `reload_all` picks the change up.

        Shaders include or import it by `name`, and it can be a pipeline's shader itself.
        """
        checks.text(text, f"virtual file '{checks.text(name)}'")
        with self._lock:
            if self._common.virtual_files.get(name) == text:
                return
            self._common.virtual_files[name] = text
            for entry in self._entries:
                shaders = map(self._configure, entry.recipe.shaders)
                if name in virtual_files_named(shaders, entry.paths):
                    entry.pending.add(name)

    def reload_all(self, *, accept_layouts: bool = False) -> list[Reload]:
        """Rebuild the pipelines whose files changed. It is cheap enough to call every frame.

        A pipeline that cannot be rebuilt stays as it was. Work that is already recorded or
        submitted keeps the code that it had.

        Args:
            accept_layouts: Take edits that change a struct's layout, also those refused before.
                Pass it once the program's data has the new layout.

        Returns:
            One item for each pipeline that changed or failed to, so usually none.
        """
        checks.boolean(accept_layouts, "accept_layouts")
        with self._lock:
            if changed := self._watcher.poll():
                for entry in self._entries:
                    entry.pending |= entry.paths & changed
            stale = [
                entry
                for entry in self._entries
                if entry.pending
                or entry.doubtful
                or (accept_layouts and isinstance(entry.error, LayoutChangeError))
            ]
            if not stale:
                return []
            self._compile_ahead(stale)
            reloads = [self._reload(entry, accept_layouts) for entry in stale]
            return [reload for reload in reloads if reload is not None]

    def __repr__(self) -> str:
        return f"PipelineManager({self.name!r}, {len(self._entries)} pipelines)"

    def _configure(self, shader: Shader) -> Shader:
        return shader.replace(
            defines={**self._common.defines, **shader.defines},
            include_dirs=(*shader.include_dirs, *self._common.include_dirs),
            root_paths=(*shader.root_paths, *self._common.root_paths),
            virtual_files={**shader.virtual_files, **self._common.virtual_files},
        )

    def _compile_ahead(self, entries: list[_Entry]) -> None:
        """Fill the cache on all cores. Builds are the user's code, so they stay on its thread."""
        jobs = {}
        for entry in entries:
            followed = {shader.name for shader in entry.recipe.shaders}
            for compiled in entry.pipeline.shaders:
                # The origin has what a pipeline adds to a shader's defines.
                if (origin := compiled.origin) and origin.name in followed:
                    files = {**origin.virtual_files, **self._common.virtual_files}
                    shader = origin.replace(virtual_files=files, constants=None)
                    jobs[repr(vars(shader)), compiled.stage] = shader, compiled.stage
        if len(jobs) > 1:
            device = self._device  # The builds report the errors.
            compile_shaders(
                jobs.values(), plugins=device.plugins, debug=device.debug, return_errors=True
            )

    def _build(self, recipe: Recipe) -> Any:
        pipeline = recipe.build(self._configure)
        if not isinstance(pipeline, Pipeline):
            raise UsageError(f"build must return a pipeline, not {checks.show(pipeline)}.")
        return pipeline

    def _reload(self, entry: _Entry, accept_layouts: bool) -> Reload | None:
        files, before = tuple(sorted(entry.pending | entry.doubtful)), entry.error
        only_doubt = entry.doubtful and not entry.pending
        dependencies: set[Dependency] = set()
        try:
            rebuilt = self._build(entry.recipe)
            dependencies = _dependencies(rebuilt)
            replaced = self._replace(entry, rebuilt, accept_layouts)
        except DaxaError as error:
            # The traceback would keep the refused pipeline alive.
            entry.error = error.with_traceback(None)
            # A failed build stops early, so the files that it did not reach still count.
            dependencies.update(error.dependencies)
            self._watch(entry, dependencies, keep=entry.paths)
            if isinstance(error, OutOfMemoryError):  # No fault of the edit, so try it again.
                entry.doubtful |= set(files) or entry.paths
            if only_doubt and str(error) == str(before):
                return None
            return Reload(entry.pipeline, files, entry.error)
        entry.error = None
        self._watch(entry, dependencies, keep=set())
        return Reload(entry.pipeline, files, None) if replaced or before else None

    def _replace(self, entry: _Entry, rebuilt: Pipeline, accept_layouts: bool) -> bool:
        if [s.spirv for s in rebuilt.shaders] == [s.spirv for s in entry.pipeline.shaders]:
            return False
        layouts = layouts_of(rebuilt.shaders)
        if not accept_layouts:
            changes = [*shared_differences(rebuilt.shaders)] or [
                *differences(entry.layouts, layouts)
            ]
            if changes:
                raise refusal(changes)
        entry.pipeline.replace_with(rebuilt)
        # A block that this build does not use is remembered, for the edit that uses it again.
        entry.layouts = layouts if accept_layouts else entry.layouts | layouts
        return True

    def _watch(self, entry: _Entry, dependencies: set[Dependency], keep: set[str]) -> None:
        entry.paths = keep | {each.path for each in dependencies}
        self._update_watcher()
        # A save during the build is older than the watcher's first look. Only what is new is
        # checked, since a file that cannot be read is never current.
        entry.pending = set()
        entry.doubtful = {
            each.path for each in dependencies - entry.dependencies if not each.is_current()
        }
        entry.dependencies = dependencies

    def _update_watcher(self) -> None:
        self._watcher.watch({path for entry in self._entries for path in entry.paths})


def _dependencies(pipeline: Pipeline) -> set[Dependency]:
    return {each for shader in pipeline.shaders for each in shader.dependencies}
