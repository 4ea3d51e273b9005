"""From a `Shader` to SPIR-V, through its frontend and the disk cache."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Literal, overload

from . import _cache
from . import _checks as checks
from ._errors import (
    DaxaError,
    Diagnostic,
    ShaderCompileError,
    ShaderWarning,
    UsageError,
)
from ._plugins import Plugins, resolve_plugins
from ._shaders.frontend import CompileRequest, Frontend, run_frontend
from ._shaders.header import Header
from ._shaders.lines import embed_sources, place_of
from ._shaders.shader import CompiledShader, Shader, ShaderLike
from ._shaders.sources import Dependency, SourceError, Sources
from ._shaders.specialization import specialize
from ._shaders.spirv import reflect
from ._shaders.stage import ShaderStage, stage_in_name
from ._shaders.validator import Complaint, find_complaint, has_validator, validator_setting
from ._warnings import warn_at_user


def compile_shader(
    shader: ShaderLike,
    *,
    stage: ShaderStage | str | None = None,
    plugins: Plugins | Iterable[str] | None = None,
    cache: bool = True,
    debug: bool = False,
) -> CompiledShader:
    """Compile a shader to SPIR-V. No device is needed.

    Args:
        shader: A `Shader`, a path, or SPIR-V.
        stage: By default what the file's name states (`.frag`, `.vert.glsl`), or else compute.
        plugins: The plugin set, if not all that are installed.
        cache: Whether to use the disk cache.
        debug: Whether to keep line numbers and define `DAXA_DEBUG`, as debug mode needs.
    """
    compiled = _compile_quietly(shader, stage, plugins, cache, debug)
    if compiled is not shader:
        _show_warnings(compiled)
    return compiled


_Jobs = Iterable[ShaderLike | tuple[ShaderLike, ShaderStage | str | None]]


@overload
def compile_shaders(
    shaders: _Jobs,
    *,
    stage: ShaderStage | str | None = ...,
    plugins: Plugins | Iterable[str] | None = ...,
    cache: bool = ...,
    debug: bool = ...,
    return_errors: Literal[False] = ...,
) -> list[CompiledShader]: ...
@overload
def compile_shaders(
    shaders: _Jobs,
    *,
    stage: ShaderStage | str | None = ...,
    plugins: Plugins | Iterable[str] | None = ...,
    cache: bool = ...,
    debug: bool = ...,
    return_errors: bool,
) -> list[CompiledShader | DaxaError]: ...
def compile_shaders(
    shaders: _Jobs,
    *,
    stage: ShaderStage | str | None = None,
    plugins: Plugins | Iterable[str] | None = None,
    cache: bool = True,
    debug: bool = False,
    return_errors: bool = False,
) -> list[Any]:
    """Compile many shaders at once, on all cores. The results are in the same order.

    Args:
        shaders: Each is what `compile_shader` takes, or a pair of that and its stage.
        stage: The stage of those that come with none.
        plugins: As for `compile_shader`.
        cache: As for `compile_shader`.
        debug: As for `compile_shader`.
        return_errors: Put each error in the list, in place of raising the first.
    """
    from ._worker.pool import run_all

    if isinstance(shaders, CompiledShader):
        raise UsageError("shaders must be a list of shaders. For one, call compile_shader.")
    jobs = [
        each if type(each) in (tuple, list) and len(each) == 2 else (each, stage)
        for each in checks.items(shaders, "shaders")
    ]
    checks.boolean(return_errors, "return_errors")
    chosen = resolve_plugins(plugins)
    results = run_all(
        [
            partial(_compile_quietly, each, its_stage, chosen, cache, debug)
            for each, its_stage in jobs
        ]
    )
    for result in results:
        if not isinstance(result, Exception):
            _show_warnings(result)
        elif not (return_errors and isinstance(result, DaxaError)):
            raise result
    return results


def _show_warnings(compiled: CompiledShader) -> None:
    for warning in compiled.warnings:
        warn_at_user(str(warning), ShaderWarning)


def _compile_quietly(
    shader: ShaderLike,
    stage: ShaderStage | str | None,
    plugins: Plugins | Iterable[str] | None,
    cache: bool,
    debug: bool,
) -> CompiledShader:
    chosen = None if stage is None else checks.member(stage, ShaderStage, "stage")
    if isinstance(shader, CompiledShader):
        reflect(shader.spirv, shader.name, chosen, shader.entry_point)
        return shader
    shader = Shader.of(shader)
    if isinstance(shader.source, bytes):
        compiled = _finish(shader.source, shader.name, chosen, shader.entry_point, ())
    elif shader.path and shader.path.suffix.lower() == ".spv":
        compiled = _load_spirv(shader, shader.path, chosen)
    else:
        if chosen is None:
            chosen = stage_in_name(Path(shader.name).name) or ShaderStage.COMPUTE
        cache, debug = checks.boolean(cache, "cache"), checks.boolean(debug, "debug")
        compiled = _compile(shader, chosen, resolve_plugins(plugins), cache, debug)
        compiled.origin, compiled.debug = shader, debug
    if not shader.constants:
        return compiled
    try:
        spirv = specialize(compiled.spirv, shader.constants, shader.name)
    except UsageError as error:
        error.dependencies = compiled.dependencies
        raise
    return compiled._replace(spirv=spirv, constants=shader.constants)


def _load_spirv(shader: Shader, path: Path, stage: ShaderStage | None) -> CompiledShader:
    dependency = Dependency(str(path), None)
    try:
        if not path.is_file():
            raise ShaderCompileError(f"there is no file {path}.")
        spirv = path.read_bytes()
        dependency = Dependency(str(path), _cache.digest(spirv))
        return _finish(spirv, shader.name, stage, shader.entry_point, (dependency,))
    except OSError as error:
        raise ShaderCompileError(f"cannot read {path}: {error.strerror}.") from None
    except ShaderCompileError as error:
        error.dependencies = (dependency,)
        raise


def _compile(
    shader: Shader, stage: ShaderStage, plugins: Plugins, cache: bool, debug: bool
) -> CompiledShader:
    frontend, headers, defines = _setting(shader, stage, plugins, debug)
    used = (frontend, *map(plugins.frontend, frontend.builds_on))
    key = [
        [(each.name, each.version()) for each in used],
        shader.entry_point,
        debug,
        validator_setting(),
        source_key(shader, defines, headers),
    ]
    if cache and (cached := load_current(key)):
        (entry_point, warnings), dependencies, spirv = cached
        compiled = CompiledShader(spirv, stage, entry_point, shader.name, dependencies)
        compiled.warnings = tuple(Diagnostic(*fields) for fields in warnings)
        return compiled

    spirv, request, sources = _run(shader, stage, plugins, debug)
    if has_validator() and (complaint := find_complaint(spirv)):
        error = _invalid(complaint, shader, plugins, request)
        error.dependencies = sources.dependencies
        raise error
    if debug:
        spirv = embed_sources(spirv, sources.by_name)
    # A frontend may rename the entry point, so the module is asked for its only one.
    compiled = _finish(spirv, shader.name, stage, None, sources.dependencies)
    compiled.warnings = tuple(sources.warnings)
    if cache:
        record = [compiled.entry_point, compiled.warnings]
        _cache.store(key, [record, compiled.dependencies], compiled.spirv)
    return compiled


def _setting(
    shader: Shader, stage: ShaderStage, plugins: Plugins, debug: bool
) -> tuple[Frontend, dict[str, Header], dict[str, str]]:
    """A shader's frontend, with the headers and the defines that it gets."""
    if shader.language is not None:
        frontend = plugins.frontend(shader.language)
    else:
        frontend = plugins.frontend_for(shader.name)
    defines = {**shader.defines, "DAXA_SHADER": "1", "DAXA_SHADER_STAGE": str(stage.value)}
    if debug:
        defines["DAXA_DEBUG"] = "1"
    return frontend, plugins.headers(frontend.headers or frontend.name), defines


def source_key(shader: Shader, defines: Mapping[str, str], headers: Mapping[str, Header]) -> Any:
    """All that affects a result besides the content of files, which the entry itself lists."""
    return [
        str(shader.path),
        shader.name,
        shader.source,
        list(defines.items()),
        [str(folder) for folder in shader.include_dirs],
        [str(folder) for folder in shader.root_paths],
        sorted(shader.virtual_files.items()),
        sorted((h.name, str(h.path), h.automatic, h.order) for h in headers.values()),
    ]


def load_current(key: Any) -> tuple[Any, tuple[Dependency, ...], bytes] | None:
    """A cache entry's record, dependencies and payload, unless one of its files has changed."""
    if (cached := _cache.load(key)) is None:
        return None
    (record, listed), payload = cached
    dependencies = tuple(Dependency(*pair) for pair in listed)
    current = all(dependency.is_current() for dependency in dependencies)
    return (record, dependencies, payload) if current else None


def _run(
    shader: Shader, stage: ShaderStage, plugins: Plugins, debug: bool
) -> tuple[bytes, CompileRequest, Sources]:
    """What the frontend makes of a shader, with the request and the files that it read."""
    frontend, headers, defines = _setting(shader, stage, plugins, debug)
    sources = Sources(headers, shader.include_dirs, shader.virtual_files, shader.root_paths)
    try:
        assert not isinstance(shader.source, bytes)
        main = sources.open_main(shader.path, shader.source, shader.name)
        request = CompileRequest(
            main, stage, shader.entry_point, defines, sources, plugins, debug=debug
        )
        return run_frontend(frontend, request), request, sources
    except SourceError as cause:
        error = ShaderCompileError(str(cause))
        error.dependencies = sources.dependencies
        raise error from None
    except ShaderCompileError as error:
        error.dependencies = sources.dependencies
        raise


def _invalid(
    complaint: Complaint, shader: Shader, plugins: Plugins, request: CompileRequest
) -> ShaderCompileError:
    """The error for invalid output. A compile with line numbers may show where it comes from."""
    place = None
    with contextlib.suppress(DaxaError):
        with_lines = _run(shader, request.stage, plugins, debug=True)[0]
        if again := find_complaint(with_lines):
            place = place_of(with_lines, again.instruction)
    message = (
        "the compiler accepts this shader, but what it makes of it breaks a rule of Vulkan:\n"
        f"{complaint.text}\nMend the shader if the rule points at a mistake in it. Otherwise the "
        "fault is the compiler's, so write that part another way."
    )
    return request.error([Diagnostic(*(place or (request.source.name, 0)), message)])


def _finish(
    spirv: bytes,
    name: str,
    stage: ShaderStage | None,
    entry_point: str | None,
    dependencies: tuple[Dependency, ...],
) -> CompiledShader:
    reflection = reflect(spirv, name, stage, entry_point)
    return CompiledShader(spirv, reflection.stage, reflection.entry_point, name, dependencies)
