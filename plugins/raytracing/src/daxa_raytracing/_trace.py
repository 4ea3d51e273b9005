"""The commands that run a ray tracing pipeline."""

from __future__ import annotations

import math

from daxa_core import BufferId, CommandRecorder, Device, UsageError, checks
from daxa_core.watching import Indirect, Limit

from . import _vulkan as khr
from ._binding_table import BindingTable
from ._device import device_of
from ._pipeline import RayTracingPipeline

_SIZES_BYTES = 12


def trace_rays(
    cmd: CommandRecorder, width: int, height: int = 1, depth: int = 1, *, raygen: int = 0
) -> None:
    """Run the pipeline's raygen shader width * height * depth times.

    `raygen` picks one of several raygen shaders.
    """
    device = device_of(cmd, "trace_rays")
    limits = device.limits
    with cmd.native.recording() as commands:
        regions = _prepare(cmd, "trace_rays", raygen, (width, height, depth))
        sizes = [
            checks.integer(size, what, 0, most)
            for size, what, most in zip(
                (width, height, depth), ("width", "height", "depth"), _sides(device), strict=True
            )
        ]
        if (total := math.prod(sizes)) > limits.max_ray_dispatch_invocation_count:
            raise UsageError(
                f"trace_rays would start {total:,} invocations, and this device allows "
                f"{limits.max_ray_dispatch_invocation_count:,}. Split the work."
            )
        device.native.functions.vkCmdTraceRaysKHR(commands, *regions, *sizes)


def trace_rays_indirect(
    cmd: CommandRecorder, buffer: BufferId, *, offset: int = 0, raygen: int = 0
) -> None:
    """Like `trace_rays`, with the width, height and depth as three `uint32` in a buffer."""
    device = device_of(cmd, "trace_rays_indirect")
    with cmd.native.recording() as commands:
        regions = _prepare(cmd, "trace_rays_indirect", raygen, (None,))
        info = device.info_buffer(buffer)
        offset = checks.integer(offset, "offset", 0, 1 << 62, multiple=4)
        if offset + _SIZES_BYTES > info.size:
            raise UsageError(
                f"three uint32 at offset {offset:,} do not fit buffer "
                f"{info.name or BufferId(buffer).index!r}, which has {info.size:,} bytes. "
                "Use a smaller offset or a larger buffer."
            )
        limits = [Limit(f"rays along {'xyz'[i]}", (i,), n) for i, n in enumerate(_sides(device))]
        total = device.limits.max_ray_dispatch_invocation_count
        address = cmd.native.indirect(Indirect(buffer, offset, _SIZES_BYTES, limits, total))[2]
        device.native.functions.vkCmdTraceRaysIndirectKHR(commands, *regions, address)


def _sides(device: Device) -> list[int]:
    """The most rays along x, y and z."""
    limits = device.limits
    both = zip(limits.max_compute_work_group_count, limits.max_compute_work_group_size, strict=True)
    return [min(groups * side, 2**32 - 1) for groups, side in both]


def _prepare(
    cmd: CommandRecorder, command: str, raygen: int, sizes: tuple[int | None, ...]
) -> list[khr.StridedDeviceAddressRegionKHR]:
    cmd.device.features.require("ray_tracing_pipeline", command)
    table: BindingTable = cmd.native.prepare(RayTracingPipeline, command, counts=sizes).extra
    index = checks.integer(raygen, "raygen, the index of a shader,", 0, len(table.raygens) - 1)
    return [table.raygens[index], *table.others]
