"""From a `Shader` to SPIR-V, through its frontend and the disk cache."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .. import _cache
from .. import _checks as checks
from .._errors import DaxaError, PluginError, ShaderCompileError
from .._hooks import Header
from .._plugins import Plugins, resolve_plugins
from .frontend import CompileRequest, Frontend
from .shader import CompiledShader, Shader, ShaderLike
from .sources import Dependency, SourceError, Sources
from .spirv import reflect
from .stage import ShaderStage, stage_in_name


def compile_shader(
    shader: ShaderLike,
    *,
    stage: ShaderStage | str | None = None,
    plugins: Plugins | Iterable[str] | None = None,
    cache: bool = True,
) -> CompiledShader:
    """Compile a shader to SPIR-V. No device is needed.

    Args:
        shader: A `Shader`, a path, or SPIR-V.
        stage: By default what the file's name states (`.frag`, `.vert.glsl`), or else compute.
        plugins: The plugin set, if not all that are installed.
        cache: Whether to use the disk cache.
    """
    chosen = None if stage is None else checks.member(stage, ShaderStage, "stage")
    if isinstance(shader, CompiledShader):
        reflect(shader.spirv, shader.name, chosen, shader.entry_point)
        return shader
    shader = Shader.of(shader)
    if isinstance(shader.source, bytes):
        return _finish(shader.source, shader.name, chosen, shader.entry_point, ())
    if shader.path and shader.path.suffix.lower() == ".spv":
        return _load_spirv(shader, shader.path, chosen)
    if chosen is None:
        chosen = stage_in_name(Path(shader.name).name) or ShaderStage.COMPUTE
    return _compile(shader, chosen, resolve_plugins(plugins), checks.boolean(cache, "cache"))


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


def _compile(shader: Shader, stage: ShaderStage, plugins: Plugins, cache: bool) -> CompiledShader:
    if shader.language is not None:
        frontend = plugins.frontend(shader.language)
    else:
        frontend = plugins.frontend_for(shader.name)
    headers = plugins.headers(frontend.headers or frontend.name)
    defines = {**shader.defines, "DAXA_SHADER": "1", "DAXA_SHADER_STAGE": str(stage.value)}
    used = (frontend, *map(plugins.frontend, frontend.builds_on))
    key = [
        [(each.name, each.version()) for each in used],
        shader.entry_point,
        source_key(shader, defines, headers),
    ]
    if cache and (cached := load_current(key)):
        entry_point, dependencies, spirv = cached
        return CompiledShader(spirv, stage, entry_point, shader.name, dependencies)

    sources = Sources(headers, shader.include_dirs, shader.virtual_files)
    try:
        assert not isinstance(shader.source, bytes)
        main = sources.open_main(shader.path, shader.source, shader.name)
        request = CompileRequest(main, stage, shader.entry_point, defines, sources, plugins)
        spirv = _run(frontend, request)
    except SourceError as cause:
        error = ShaderCompileError(str(cause))
        error.dependencies = sources.dependencies
        raise error from None
    except ShaderCompileError as error:
        error.dependencies = sources.dependencies
        raise
    # A frontend may rename the entry point, so the module is asked for its only one.
    compiled = _finish(spirv, shader.name, stage, None, sources.dependencies)
    if cache:
        _cache.store(key, [compiled.entry_point, compiled.dependencies], compiled.spirv)
    return compiled


def source_key(shader: Shader, defines: Mapping[str, str], headers: Mapping[str, Header]) -> Any:
    """All that affects a result besides the content of files, which the entry itself lists."""
    return [
        str(shader.path),
        shader.name,
        shader.source,
        list(defines.items()),
        [str(folder) for folder in shader.include_dirs],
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


def _run(frontend: Frontend, request: CompileRequest) -> bytes:
    try:
        spirv = frontend.compile(request)
    except DaxaError:
        raise
    except Exception as error:
        raise PluginError(
            f"the frontend '{frontend.name}' failed on {request.source.name} with "
            f"{type(error).__name__}: {error}. Report this to its authors."
        ) from error
    if not isinstance(spirv, bytes):
        raise PluginError(
            f"the frontend '{frontend.name}' returned {checks.show(spirv)}, not bytes."
        )
    return spirv


def _finish(
    spirv: bytes,
    name: str,
    stage: ShaderStage | None,
    entry_point: str | None,
    dependencies: tuple[Dependency, ...],
) -> CompiledShader:
    reflection = reflect(spirv, name, stage, entry_point)
    return CompiledShader(spirv, reflection.stage, reflection.entry_point, name, dependencies)
