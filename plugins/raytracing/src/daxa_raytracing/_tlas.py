"""Top-level acceleration structures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from daxa_core import CommandRecorder, Device, UsageError, checks

from ._device import device_of, tables_of
from ._ids import TlasId
from ._instances import Instances, instances_part
from ._structure import Structure


class TlasInfo(NamedTuple):
    """What `info_tlas` returns.

    Attributes:
        name: For messages and debug tools.
        size: Its memory, in bytes.
        address: Its device address, which a pointer field gets when it is given the id.
        refittable: Whether `refit_tlas` takes it.
        max_instances: The most instances that a build may have.
    """

    name: str
    size: int
    address: int
    refittable: bool
    max_instances: int


def create_tlas(
    device: Device,
    instances: Instances | Sequence[Instances] = (),
    *,
    max_instances: int | None = None,
    refittable: bool = False,
    fast_build: bool = False,
    name: str = "",
) -> TlasId:
    """Create a TLAS and build it: after all earlier submissions, and before all later.

    Args:
        device: The device.
        instances: One `Instances` or a list. Shaders see the instances numbered in this order.
        max_instances: Room for later builds. By default the number of `instances`.
        refittable: Whether `refit_tlas` takes it. Its number of instances is then fixed.
        fast_build: Whether building quickly matters more than tracing quickly.
        name: For messages and debug tools.
    """
    tables = tables_of(device, "create_tlas")
    part = instances_part(tables.blas, instances)
    most = device.limits.max_instance_count
    room = checks.integer(part.primitives, "the number of instances", 0, most)
    if max_instances is not None:
        room = checks.integer(max_instances, "max_instances", part.primitives, most)
    structure = Structure(device, [part._replace(primitives=room)], refittable, fast_build, name)
    if structure.refittable and room != part.primitives:
        raise UsageError(
            "a refittable TLAS keeps its number of instances. Leave max_instances out, and give "
            "spare instances mask=0."
        )
    return TlasId(structure.create(device, tables.tlas, [part]))


def build_tlas(
    cmd: CommandRecorder, tlas: TlasId, instances: Instances | Sequence[Instances]
) -> None:
    """Record a new build of a TLAS, from at most its `max_instances`. Its id stays."""
    _record(cmd, tlas, instances, "build_tlas", refit=False)


def refit_tlas(
    cmd: CommandRecorder, tlas: TlasId, instances: Instances | Sequence[Instances]
) -> None:
    """Record changing the instances of a refittable TLAS, which is quicker than a build."""
    _record(cmd, tlas, instances, "refit_tlas", refit=True)


def info_tlas(device: Device, tlas: TlasId) -> TlasInfo:
    """Describe a TLAS."""
    found: Structure = tables_of(device, "info_tlas").tlas.get(tlas, "the tlas")
    size, room = found.sizes.accelerationStructureSize, found.limits[0].primitives
    return TlasInfo(found.name, size, found.address, found.refittable, room)


def destroy_tlas(device: Device, tlas: TlasId) -> None:
    """Kill the id now. The memory goes once no work can use it."""
    tables_of(device, "destroy_tlas").tlas.destroy(tlas)


def _record(
    cmd: CommandRecorder,
    tlas: TlasId,
    instances: Instances | Sequence[Instances],
    command: str,
    *,
    refit: bool,
) -> None:
    tables = tables_of(device_of(cmd, command), command)
    structure: Structure = tables.tlas.get(tlas, f"the tlas of {command}")
    part, room = instances_part(tables.blas, instances), structure.limits[0].primitives
    if structure.refittable and part.primitives != room:
        raise UsageError(
            f"{structure} is refittable, so it keeps its {room:,} instances, and {command} got "
            f"{part.primitives:,}. Hide instances with mask=0, or create a new TLAS."
        )
    if part.primitives > room:
        raise UsageError(
            f"{structure} has room for {room:,} instances, and {command} got "
            f"{part.primitives:,}. Create it with a larger max_instances=."
        )
    structure.record_build(cmd, [part], refit=refit)
