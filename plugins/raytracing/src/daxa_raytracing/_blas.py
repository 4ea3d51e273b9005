"""Bottom-level acceleration structures."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from daxa_core import CommandRecorder, Device, UsageError

from ._arrays import one_or_many
from ._device import device_of, tables_of
from ._geometry import Boxes, Triangles
from ._ids import BlasId
from ._part import Part
from ._structure import Structure

Geometry: TypeAlias = Triangles | Boxes | Sequence[Triangles] | Sequence[Boxes]


class BlasInfo(NamedTuple):
    """What `info_blas` returns.

    Attributes:
        name: For messages and debug tools.
        size: Its memory, in bytes.
        address: Its device address.
        refittable: Whether `refit_blas` takes it.
        max_primitives: For each geometry, the most triangles or boxes that a build may have.
    """

    name: str
    size: int
    address: int
    refittable: bool
    max_primitives: tuple[int, ...]


def create_blas(
    device: Device,
    geometry: Geometry,
    *,
    refittable: bool = False,
    fast_build: bool = False,
    name: str = "",
) -> BlasId:
    """Create a BLAS and build it: after all earlier submissions, and before all later.

    Args:
        device: The device.
        geometry: `Triangles` or `Boxes`, or a list of one of the two. Shaders see the place in
            the list as the geometry index.
        refittable: Whether `refit_blas` takes it. Its counts and indices are then fixed.
        fast_build: Whether building quickly matters more than tracing quickly.
        name: For messages and debug tools.
    """
    table = tables_of(device, "create_blas").blas
    parts = _parts(device, geometry)
    if len({part.kind for part in parts}) != 1:
        raise UsageError(
            "a BLAS holds either Triangles or Boxes, and at least one. To have both in a scene, "
            "put two BLASes in a TLAS."
        )
    for what, count, most in (
        ("geometries", len(parts), device.limits.max_geometry_count),
        (parts[0].noun, sum(part.primitives for part in parts), device.limits.max_primitive_count),
    ):
        if count > most:
            raise UsageError(
                f"this BLAS has {count:,} {what}, and the device allows {most:,}. Split it."
            )
    structure = Structure(device, parts, refittable, fast_build, name)
    return BlasId(structure.create(device, table, parts))


def build_blas(cmd: CommandRecorder, blas: BlasId, geometry: Geometry) -> None:
    """Record a new build of a BLAS, from geometry of the same form and at most the first size.

    Each TLAS that has an instance of it must then be built or refitted before it is traced.
    """
    _record(cmd, blas, geometry, "build_blas", refit=False)


def refit_blas(cmd: CommandRecorder, blas: BlasId, geometry: Geometry) -> None:
    """Record moving the vertices or boxes of a refittable BLAS, which is quicker than a build.

    Each TLAS that has an instance of it must then be built or refitted before it is traced.
    """
    _record(cmd, blas, geometry, "refit_blas", refit=True)


def info_blas(device: Device, blas: BlasId) -> BlasInfo:
    """Describe a BLAS."""
    found: Structure = tables_of(device, "info_blas").blas.get(blas, "the blas")
    counts = tuple(part.primitives for part in found.limits)
    size = found.sizes.accelerationStructureSize
    return BlasInfo(found.name, size, found.address, found.refittable, counts)


def destroy_blas(device: Device, blas: BlasId) -> None:
    """Kill the id now. The memory goes once no work and no TLAS can use it."""
    tables_of(device, "destroy_blas").blas.destroy(blas)


def _parts(device: Device, geometry: Geometry) -> list[Part]:
    listed = one_or_many(geometry, Triangles | Boxes, "geometry", "Triangles(...), Boxes(...)")
    return [each._part(device) for each in listed]


def _record(
    cmd: CommandRecorder, blas: BlasId, geometry: Geometry, command: str, *, refit: bool
) -> None:
    device = device_of(cmd, command)
    structure: Structure = tables_of(device, command).blas.get(blas, f"the blas of {command}")
    parts = _parts(device, geometry)
    if len(parts) != len(structure.limits):
        raise UsageError(
            f"{structure} was created with {len(structure.limits)} geometries, and {command} got "
            f"{len(parts)}. Pass as many, or create a new BLAS."
        )
    for index, (limit, part) in enumerate(zip(structure.limits, parts, strict=True)):
        if misfit := _misfit(limit, part, structure.refittable):
            raise UsageError(
                f"geometry {index} of {structure} was created with {misfit}. Pass geometry that "
                "fits, or create a new BLAS."
            )
    structure.record_build(cmd, parts, refit=refit)


def _misfit(limit: Part, part: Part, exact: bool) -> str:
    if part.form != limit.form:
        return f"{limit.form}, and this has {part.form}"
    rule = "a refittable BLAS keeps its counts" if exact else "a BLAS cannot grow"
    for what, most, count in (
        (part.noun, limit.primitives, part.primitives),
        ("vertices", limit.vertices, part.vertices),
    ):
        if count > most or (exact and count != most):
            return f"{most:,} {what}, and this has {count:,}: {rule}"
    if exact and not np.array_equal(limit.indices, part.indices):  # type: ignore[arg-type]
        return "other indices: a refittable BLAS keeps its indices"
    return ""
