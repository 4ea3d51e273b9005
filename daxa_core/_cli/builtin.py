"""The core's own subcommands."""

from __future__ import annotations

import argparse
import contextlib
import os
import platform
import re
from pathlib import Path

from .. import __version__
from .._compiler import compile_shader
from .._errors import SharedFileError, UsageError
from .._hooks import Command
from .._plugins import resolve_plugins
from .._shaders.shader import Shader
from .._shaders.stage import ShaderStage
from .._shared.loader import SharedFile, load_shared
from .doctor import doctor


def _source_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file")
    parser.add_argument("-D", "--define", action="append", default=[], metavar="NAME[=VALUE]")
    parser.add_argument("-I", "--include-dir", action="append", default=[], metavar="FOLDER")
    parser.add_argument("--root-path", action="append", default=[], metavar="FOLDER")


def _load_shared(options: argparse.Namespace) -> SharedFile:
    return load_shared(
        options.file,
        defines=_defines(options),
        include_dirs=options.include_dir,
        root_paths=options.root_path,
    )


def _defines(options: argparse.Namespace) -> dict[str, str]:
    parts = (each.partition("=") for each in options.define)
    return {name: value if equals else "1" for name, equals, value in parts}


def _compile_arguments(parser: argparse.ArgumentParser) -> None:
    _source_arguments(parser)
    parser.add_argument("-o", "--output", type=Path, help="without it, the shader is only checked")
    parser.add_argument(
        "--stage",
        type=str.lower,
        choices=[stage.name.lower() for stage in ShaderStage],
        metavar="STAGE",
        help="by default compute, unless the file's extension names another: %(choices)s",
    )
    parser.add_argument("--entry-point")
    parser.add_argument("--language", help="by default the file's extension decides")


def _compile(options: argparse.Namespace) -> int:
    shader = Shader(
        options.file,
        language=options.language,
        entry_point=options.entry_point,
        defines=_defines(options),
        include_dirs=options.include_dir,
        root_paths=options.root_path,
    )
    compiled = compile_shader(shader, stage=options.stage)
    if options.output:
        read = {Path(each.path).resolve() for each in compiled.dependencies if each.digest}
        if options.output.resolve() in read:
            raise UsageError(f"{options.output} is a source of this shader. Write to another file.")
        options.output.parent.mkdir(parents=True, exist_ok=True)
        options.output.write_bytes(compiled.spirv)
    stage = compiled.stage.name.lower()
    print(
        f"{options.output or options.file}: {stage} shader, {len(compiled.spirv)} bytes of SPIR-V"
    )
    return 0


def _layout(options: argparse.Namespace) -> int:
    shared = _load_shared(options)
    layouts, failures = shared._layouts(), shared._failures()
    for name, layout in layouts.items():
        print(f"{name}: size {layout.size}, stride {layout.stride}, alignment {layout.alignment}")
        print(f"  {'offset':>6}  {'size':>6}  field")
        for field in layout.fields:
            print(f"  {field.offset:6}  {field.size:6}  {field.type.name} {field.name}")
    if failures:
        raise SharedFileError("\n".join(failures.values()))
    if not layouts:
        print("It declares no struct for the host.")
    return 0


def _stubs_arguments(parser: argparse.ArgumentParser) -> None:
    _source_arguments(parser)
    parser.add_argument("-o", "--output", type=Path, help="by default scene_inl.py for scene.inl")


def _stubs(options: argparse.Namespace) -> int:
    from .._shared import stubs

    file, defines = Path(options.file), _defines(options)
    shared = _load_shared(options)
    module = re.sub(r"\W|^(?=\d)", "_", file.name)
    output: Path = options.output or file.with_name(f"{module}.py")
    if output.exists() and stubs.FIRST_LINE.strip().encode() not in output.read_bytes():
        raise UsageError(f"{output} was not written by this command. Name another file with -o.")
    path, *folders = (_way_from(output.parent, each) for each in (file, *options.include_dir))
    roots = [_way_from(output.parent, each) for each in options.root_path]
    text = stubs.typed_module(shared, path, defines, folders, roots)
    output.parent.mkdir(parents=True, exist_ok=True)
    output.write_text(text, encoding="utf-8")
    for failure in shared._failures().values():
        print(f"Left out: {failure}")
    print(f"Wrote {output}. Use it in place of load_shared: import {output.stem} as shared")
    return 0


def _way_from(folder: Path, target: Path | str) -> str:
    """A relative path, so that a project can be moved. Between two drives there is none."""
    target = Path(target).resolve()
    with contextlib.suppress(ValueError):
        target = Path(os.path.relpath(target, folder.resolve()))
    return target.as_posix()


def print_plugins(options: object = None) -> int:
    plugins = resolve_plugins(None).info()
    for plugin in plugins:
        state = plugin.problem or ", ".join(hook.removeprefix("daxa_") for hook in plugin.hooks)
        print(f"  {plugin.name:16} {plugin.distribution} {plugin.version}  {state}".rstrip())
    if not plugins:
        print("  No plugins are installed. For GLSL, install daxa-glsl.")
    return 0


def _doctor(options: argparse.Namespace) -> int:
    print(f"Daxa {__version__} on Python {platform.python_version()}, {platform.platform()}")
    print("Plugins")
    print_plugins()
    return doctor()


COMMANDS = (
    Command("doctor", "check the drivers, plugins and compilers", lambda parser: None, _doctor),
    Command("plugins", "list the installed plugins", lambda parser: None, print_plugins),
    Command("compile", "compile a shader to SPIR-V", _compile_arguments, _compile),
    Command("layout", "print the offsets and sizes in a shared file", _source_arguments, _layout),
    Command("stubs", "write Python types for a shared file", _stubs_arguments, _stubs),
)
