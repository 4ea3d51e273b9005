"""`daxa doctor`: what works on this machine, and what to do about the rest."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._cache import cache_dir
from .._compiler import compile_shader
from .._errors import DaxaError
from .._gpu.driver.connection import open_loader
from .._gpu.instance import Instance
from .._plugins import resolve_plugins
from .._shaders.frontend import Frontend
from .._shaders.shader import Shader


def doctor() -> int:
    plugins = resolve_plugins(None)
    print(f"Cache\n  {cache_dir()}")
    print("Compilers")
    healthy = [_report(each.name, _compile, each) for each in plugins.frontends()]
    if not healthy:
        print("  None: only SPIR-V can be run. For GLSL, install daxa-glsl.")
    print("Vulkan")
    _report("loader", lambda: open_loader(plugins.drivers()).path)
    healthy.append(_report("round trip", _round_trip))
    return 0 if all(healthy) else 1


def _report(subject: str, probe: Callable[..., str], *arguments: object) -> bool:
    try:
        print(f"  {subject}: {probe(*arguments)}")
    except DaxaError as error:
        print(f"  {subject}: FAILED: " + str(error).replace("\n", "\n    "))
        return False
    return True


def _compile(frontend: Frontend) -> str:
    if frontend.sample is not None:
        compile_shader(Shader(source=frontend.sample, language=frontend.name), cache=False)
    return f"{'not tried' if frontend.sample is None else 'works'} ({frontend.version()})"


def _round_trip() -> str:
    with Instance() as instance:
        for index, adapter in enumerate(instance.adapters()):
            print(f"  adapter {index}, from the driver '{adapter.driver}': {adapter}")
        device = instance.create_device()
        sent = np.arange(4096, dtype=np.uint32)
        source, target = device.create_buffer(data=sent), device.create_buffer(sent.nbytes)
        with device.record() as cmd:
            cmd.copy_buffer_to_buffer(source, target)
        name = device.info().adapter.name
        executes = device.features.execution
        if executes and not np.array_equal(device.read_buffer(target, np.uint32), sent):
            raise DaxaError(f"a copy on {name} gave wrong data. Update its driver.")
        print(
            f"  optional features that it lacks: {', '.join(device.features.missing()) or 'none'}"
        )
        return f"works on {name}" if executes else f"not checked: {name} executes nothing"
