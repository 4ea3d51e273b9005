"""From HLSL to SPIR-V: mirror the files, run Slang, then mend what it leaves wrong."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

from daxa_core import CompileRequest, Diagnostic, ShaderCompileError

from ._diagnostics import read_errors
from ._entry_points import STAGE_NAMES, candidates, marked_functions
from ._image_formats import drop_unused_format_capabilities, has_unformatted_atomic, state_formats
from ._limits import find_runaway
from ._mirror import Mirror
from ._non_uniform import mark_non_uniform
from ._slang import run_slang
from ._spirv import Module

_NO_SUCH_ENTRY_POINT, _WRONG_STAGE, _BINDINGS_OVERLAP = 38000, 38006, 39001
_RAY_TRACING = 4479
_OPTIONS = (
    *("-target", "spirv"),
    "-O0",  # The driver optimises, and Slang's optimiser is another library to load.
    "-matrix-layout-column-major",
    "-default-image-format-unknown",
    *("-warnings-as-errors", str(_WRONG_STAGE)),
    *("-warnings-disable", str(_BINDINGS_OVERLAP)),  # The tables overlap on purpose.
)


def compile_request(request: CompileRequest) -> bytes:
    mirror = Mirror(request)
    if runaway := find_runaway(mirror):
        raise request.error([runaway])
    if request.entry_point is None:
        names = candidates(mirror.included_by_main(), request.stage)
    else:
        names = re.findall(r"\A[^\W\d]\w*\Z", request.entry_point)
    # Only Slang knows which candidates the preprocessor leaves, so it is asked about each.
    modules: dict[str, bytes] = {}
    with tempfile.TemporaryDirectory(prefix="daxa-hlsl-") as folder:
        mirror.write(Path(folder))
        for name in names:
            if spirv := _compile_entry_point(request, mirror, Path(folder), name):
                modules[name] = spirv
            if "main" in modules or len(modules) > 1:
                break
    if len(modules) != 1:
        raise _no_single_entry_point(request, mirror, several=bool(modules))
    return _mend(request, Module(*modules.values()))


def _mend(request: CompileRequest, module: Module) -> bytes:
    state_formats(module)
    if has_unformatted_atomic(module):
        message = (
            "an atomic operation needs a texture with a format. Get the texture with "
            'get_formatted(id), or declare your own with [format("r32ui")].'
        )
        raise request.error([Diagnostic(request.source.name, 0, message)])
    drop_unused_format_capabilities(module)
    if _RAY_TRACING not in module.capabilities:
        module.drop_extension("SPV_KHR_ray_tracing")  # Slang adds it to a mere ray query.
    mark_non_uniform(module)
    return bytes(module)


def _compile_entry_point(request: CompileRequest, mirror: Mirror, folder: Path, name: str) -> bytes:
    """SPIR-V, or nothing if there is no such function."""
    arguments = [str(folder / mirror.main), "-entry", name, "-stage", STAGE_NAMES[request.stage]]
    # A plain Vulkan shader keeps the layouts that it was written for.
    layout = ["-fvk-use-scalar-layout"] if mirror.uses_daxa else []
    spirv, log = run_slang([*arguments, *_OPTIONS, *layout], folder)
    if spirv:
        return spirv
    errors = read_errors(log, mirror)
    if any(each.code == _NO_SUCH_ENTRY_POINT for each in errors):
        # Slang also reports the name as undefined, at no place.
        errors = [e for e in errors if e.code != _NO_SUCH_ENTRY_POINT and e.diagnostic.file]
    errors = [each for each in errors if each.code == _WRONG_STAGE] or errors
    if errors:
        raise request.error(each.diagnostic for each in errors)
    return b""


def _no_single_entry_point(
    request: CompileRequest, mirror: Mirror, *, several: bool
) -> ShaderCompileError:
    attribute = f'[shader("{STAGE_NAMES[request.stage]}")]'
    if request.entry_point is not None:
        message = f"there is no function '{request.entry_point}'. Change entry_point=."
    elif several:
        message = f"several functions are marked {attribute}. Choose one with entry_point=."
    else:
        message = (
            f"there is no entry point for this stage. Call a function 'main', mark one with "
            f"{attribute}, or name one with entry_point=."
        )
    if marked := marked_functions(mirror.included_by_main()):
        message += f" The file has: {', '.join(f'{name} ({stage})' for name, stage in marked)}."
    return request.error([Diagnostic(request.source.name, 0, message)])
