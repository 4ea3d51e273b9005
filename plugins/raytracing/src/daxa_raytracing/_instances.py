"""What a TLAS is built from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from daxa_core import InvalidIdError, UsageError, checks
from daxa_core.native import IdTable

from . import _arrays as arrays
from . import _vulkan as khr
from ._binding_table import MAX_HIT_GROUP
from ._ids import BlasId
from ._part import Part

# A VkAccelerationStructureInstanceKHR. Each of its two words holds 24 bits under 8.
_RECORD = np.dtype(
    [
        ("transform", np.float32, (3, 4)),
        ("index_and_mask", np.uint32),
        ("group_and_flags", np.uint32),
        ("blas", np.uint64),
    ]
)
_FLOAT32 = np.finfo(np.float32)


class Instances:
    """Placements of BLASes in a TLAS. Arrays are checked and copied here.

    `blas`, `transform`, `custom_index`, `mask` and `hit_group` are each one value for all, or
    one for each instance.

    Args:
        blas: What is placed.
        transform: From the BLAS to the world, as `M @ point`: an invertible (3, 4) or (4, 4)
            matrix. By default the identity.
        custom_index: 24 bits for shaders, such as a material's number.
        mask: 8 bits. A ray sees the instance if its own mask shares one of them.
        hit_group: The first of a pipeline's `hit_groups` that the instance uses, up to 4,095.
        opaque: Overrides the geometry's own `opaque`.
        two_sided: Whether rays that cull front or back faces hit both.
        flip_facing: Whether front and back faces swap.
    """

    def __init__(
        self,
        blas: BlasId | Sequence[BlasId],
        transform: ArrayLike | None = None,
        *,
        custom_index: ArrayLike = 0,
        mask: ArrayLike = 0xFF,
        hit_group: ArrayLike = 0,
        opaque: bool | None = None,
        two_sided: bool = False,
        flip_facing: bool = False,
    ) -> None:
        self._blases, choice = _distinct(blas)
        matrices = _checked_transforms(np.eye(3, 4) if transform is None else transform)
        indices = _column(custom_index, "custom_index", (1 << 24) - 1)
        masks = _column(mask, "mask", 0xFF)
        groups = _column(hit_group, "hit_group", MAX_HIT_GROUP)
        count = _common_length(
            blas=choice, transform=matrices, custom_index=indices, mask=masks, hit_group=groups
        )
        self._records = np.empty(count, _RECORD)
        self._records["transform"] = matrices
        self._records["index_and_mask"] = indices | masks << 24
        self._records["group_and_flags"] = groups | _flags(opaque, two_sided, flip_facing) << 24
        self._choice = choice

    def __len__(self) -> int:
        return len(self._records)


def _distinct(blas: Any) -> tuple[tuple[BlasId, ...], NDArray[np.intp]]:
    """Each BLAS once, and which of them each instance has."""
    if isinstance(blas, np.ndarray):
        blas = blas.tolist()
    places: dict[Any, int] = {}
    choice = []
    for each in blas if isinstance(blas, list | tuple) else [blas]:
        if type(each) not in (BlasId, int):
            raise InvalidIdError(f"blas must be a BlasId or a list, not {checks.show(each)}.")
        choice.append(places.setdefault(each, len(places)))
    return tuple(map(BlasId, places)), np.array(choice, np.intp)


def _column(value: Any, what: str, high: int) -> NDArray[np.uint32]:
    array = arrays.integers(value, what, high)
    if array.ndim > 1:
        raise UsageError(f"{what} must be one integer or a row of them, not {array.shape}.")
    return array.reshape(-1)


def _common_length(**columns: NDArray[Any]) -> int:
    lengths = {what: len(each) for what, each in columns.items() if len(each) != 1}
    if len(set(lengths.values())) > 1:
        listed = ", ".join(f"{what} has {length:,}" for what, length in lengths.items())
        raise UsageError(f"{listed} values. Give each one value, or one for each instance.")
    return max(lengths.values(), default=1)


def _checked_transforms(transform: Any) -> NDArray[np.float32]:
    matrices = arrays.floats(transform, "transform", (3, 4), (4, 4))
    # An inverse that numpy computed has rounding errors in its last row.
    projective = (abs(matrices[:, 3:] - np.eye(4)[3]) > 1e-5).any(axis=(1, 2))
    if projective.any():
        index = projective.argmax()
        raise UsageError(
            f"the last row of transform {index} is {matrices[index, 3]}, but must be 0 0 0 1. "
            "The translation is the last column: transpose a matrix that has it in a row."
        )
    linear = matrices[:, :3, :3].astype(np.float64)
    volumes = abs(np.linalg.det(linear))
    # Against the volume that the same axes would span at right angles.
    least = np.maximum(np.linalg.norm(linear, axis=1).prod(axis=1) * 1e-7, _FLOAT32.tiny)
    if (singular := (volumes < least) | (volumes > _FLOAT32.max)).any():
        raise UsageError(
            f"transform {singular.argmax()} cannot be inverted in float32, which tracing needs. "
            "To hide an instance, give it mask=0 and not a scale of 0."
        )
    return matrices[:, :3]


def _flags(opaque: bool | None, two_sided: bool, flip_facing: bool) -> int:
    flags = 0
    if checks.boolean(two_sided, "two_sided"):
        flags |= khr.GEOMETRY_INSTANCE_TRIANGLE_FACING_CULL_DISABLE_BIT_KHR
    if checks.boolean(flip_facing, "flip_facing"):
        flags |= khr.GEOMETRY_INSTANCE_TRIANGLE_FLIP_FACING_BIT_KHR
    if opaque is None:
        return flags
    if checks.boolean(opaque, "opaque"):
        return flags | khr.GEOMETRY_INSTANCE_FORCE_OPAQUE_BIT_KHR
    return flags | khr.GEOMETRY_INSTANCE_FORCE_NO_OPAQUE_BIT_KHR


def instances_part(blases: IdTable, instances: Any) -> Part:
    """All instances as Vulkan's records, with the address of each one's BLAS."""
    groups: tuple[Instances, ...] = arrays.one_or_many(
        instances, Instances, "instances", "Instances(blas, ...)"
    )
    addresses = {
        id: blases.get(id, "the blas of an instance").address
        for id in dict.fromkeys(id for group in groups for id in group._blases)
    }
    records, start = np.empty(sum(map(len, groups)), _RECORD), 0
    for group in groups:
        own = records[start : start + len(group)]
        own[...] = group._records
        own["blas"] = np.array([addresses[id] for id in group._blases], np.uint64)[group._choice]
        start += len(group)
    return Part(khr.GEOMETRY_TYPE_INSTANCES_KHR, len(records), records, ids=tuple(addresses))
