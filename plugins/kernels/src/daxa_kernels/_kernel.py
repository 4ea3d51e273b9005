"""A compute shader that is called like a function."""

from __future__ import annotations

import functools
import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, SupportsIndex, TypeAlias

import daxa_core as daxa
from daxa_core import checks

from ._arguments import Signature
from ._array import Array
from ._batch import Batch, batch_of
from ._device import default_device
from ._image import Image
from ._launch import Launcher
from ._scratch import Scratches

Counts: TypeAlias = SupportsIndex | Sequence[SupportsIndex]
Defines: TypeAlias = Mapping[str, str | int | float | None]
Constants: TypeAlias = Mapping[Any, Any]

_OPTIONS = ("threads", "groups", "defines", "constants", "barrier")
# The bindless table is set 0. All its slots are arrays but this, the buffers' addresses.
_ADDRESS_SLOT = 4


class _Variant(NamedTuple):
    """One compile of the shader, on one device."""

    signature: Signature
    launcher: Launcher
    batch: Batch
    scratches: Scratches


class Kernel:
    """A compute shader, whose arguments are the fields of its push constant.

    Any thread may call it. A field with the name of one of a call's options, such as `groups`, or
    of a Python keyword, takes an underscore at its end.

    Args:
        shader: A path, a `Shader`, or SPIR-V. It is compiled now.
        defines: Macros, beside the shader's own.
        constants: Specialization constants, by id or name.
        device: By default that of a call's arrays and images, or else `default_device()`.
        name: For messages and debug tools. By default the shader's.
    """

    def __init__(
        self,
        shader: daxa.Shader | daxa.CompiledShader | str | os.PathLike[str] | bytes,
        *,
        defines: Defines | None = None,
        constants: Constants | None = None,
        device: daxa.Device | None = None,
        name: str = "",
    ) -> None:
        self.device = device if device is None else checks.instance(device, daxa.Device, "device")
        self._shader = _varied(_as_shader(shader), defines, constants)
        self.name = checks.text(name) or os.path.basename(self._shader.name)  # noqa: PTH119
        self._compiled = _compile(self._shader, device)
        # By device, and by the text of a call's defines and constants. A race makes one twice.
        self._variants: dict[tuple[daxa.Device, str], _Variant] = {}

    def __repr__(self) -> str:
        return f"<Kernel {Signature(self._compiled, self.name, _OPTIONS)}>"

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_variants": {}}

    def __call__(
        self,
        /,
        *positional: Any,
        threads: Counts | None = None,
        groups: Counts | None = None,
        defines: Defines | None = None,
        constants: Constants | None = None,
        **fields: Any,
    ) -> None:
        """Run it, after all earlier calls and submissions. It waits only to update host arrays.

        Args:
            *positional: Refused, since fields go by name.
            threads: The number of invocations, on one to three axes. Those past it do not run.
            groups: The number of workgroups, in place of `threads`.
            defines: Macros for this call. Each variant is compiled once.
            constants: Specialization constants for this call, likewise.
            **fields: Every field of the push constant.
        """
        device = self.device or _device_of(fields)
        signature, launcher, batch, scratches = self._variant(device, defines, constants)
        call = signature.bind(device, positional, fields)
        launch = launcher.launch(threads, groups)
        if not call.on_host:
            batch.add(device, launch, call)
        elif not call.run_in_scratch(scratches, functools.partial(batch.add, device, launch, call)):
            call.upload()
            batch.add(device, launch, call)
            call.download()

    def record(
        self,
        cmd: daxa.CommandRecorder,
        /,
        *positional: Any,
        threads: Counts | None = None,
        groups: Counts | None = None,
        defines: Defines | None = None,
        constants: Constants | None = None,
        barrier: bool = True,
        **fields: Any,
    ) -> None:
        """Record the call into `cmd`, which keeps its arrays and images alive.

        A barrier goes before and after it. In a task, whose graph places the barriers, pass
        `barrier=False`. The call replaces the pipeline and the push constant that `cmd` had.
        """
        device = checks.instance(cmd, daxa.CommandRecorder, "the first argument").device
        if self.device not in (None, device):
            raise daxa.UsageError(f"{self.name} belongs to another device than this recorder.")
        barrier = checks.boolean(barrier, "barrier")
        signature, launcher, *_ = self._variant(device, defines, constants)
        call = signature.bind(device, positional, fields)
        launch = launcher.launch(threads, groups)
        call.refuse_downloads()
        call.upload()
        cmd.native.keep(call.kept)
        if barrier:
            cmd.barrier()
        launch.record(cmd, bytes(call.push), call.ids)
        if barrier:
            cmd.barrier()

    def _variant(self, device: daxa.Device, defines: Any, constants: Any) -> _Variant:
        changes = ""
        if defines is not None or constants is not None:
            # As text, since 1 and 1.0 are equal but give different shaders.
            asked = checks.mapping(defines, "defines"), checks.mapping(constants, "constants")
            changes = repr(asked) if any(asked) else ""
        if found := self._variants.get((device, changes)):
            return found
        compiled = self._compiled
        if changes or compiled.debug != device.debug:
            compiled = _compile(_varied(self._shader, defines, constants), device)
        made = _Variant(
            Signature(compiled, self.name, _OPTIONS),
            Launcher(device, compiled, self.name),
            batch_of(device),
            Scratches(device),
        )
        usable = {key: each for key, each in self._variants.items() if key[0].native.is_open}
        self._variants = {**usable, (device, changes): made}
        return made


def _as_shader(shader: Any) -> daxa.Shader:
    if not isinstance(shader, daxa.CompiledShader):
        return daxa.Shader.of(shader)
    return daxa.Shader(source=shader.spirv, entry_point=shader.entry_point, name=shader.name)


def _varied(shader: daxa.Shader, defines: Any, constants: Any) -> daxa.Shader:
    defines, constants = checks.mapping(defines, "defines"), checks.mapping(constants, "constants")
    is_spirv = isinstance(shader.source, bytes) or shader.name.lower().endswith(".spv")
    if defines and is_spirv:
        raise daxa.UsageError(
            f"{shader.name} is already compiled, so defines cannot change it. Pass its source."
        )
    return shader.replace(
        defines={**shader.defines, **defines}, constants={**shader.constants, **constants}
    )


def _compile(shader: daxa.Shader, device: daxa.Device | None) -> daxa.CompiledShader:
    plugins, debug = (None, False) if device is None else (device.plugins, device.debug)
    compiled = daxa.compile_shader(shader, stage="compute", plugins=plugins, debug=debug)
    for binding in compiled.reflect().bindings:
        if binding.set or (binding.length == 1 and binding.binding != _ADDRESS_SLOT):
            raise daxa.UsageError(
                f"{shader.name} binds '{binding.name}' at set {binding.set}, slot "
                f"{binding.binding}, and a kernel's arguments are the fields of its push constant. "
                "Put a pointer or an id there, or run the shader with daxa-bindgroups."
            )
    return compiled


def _device_of(fields: Mapping[str, Any]) -> daxa.Device:
    for value in fields.values():
        if type(value) is Array or type(value) is Image:
            return value.device
    return default_device()
