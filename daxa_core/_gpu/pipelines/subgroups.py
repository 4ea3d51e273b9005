"""The size of a shader's subgroups, which under SPIR-V 1.6 a driver may choose unless told."""

from __future__ import annotations

import math

from ... import _checks as checks
from ..._errors import FeatureError, UsageError
from ..._shaders.spirv import Reflection
from ...spirv import Capability
from ..driver.logical import LogicalDevice

# A shader with none of these cannot tell the size, so the driver stays free to take the fastest.
_SEES_SUBGROUPS = frozenset(
    (
        *range(Capability.GroupNonUniform, Capability.GroupNonUniformQuad + 1),
        Capability.SubgroupBallotKHR,
        Capability.SubgroupVoteKHR,
        Capability.GroupNonUniformRotateKHR,
        Capability.CooperativeMatrixKHR,
    )
)


def required_size(logical: LogicalDevice, name: str, needs: Reflection, asked: object) -> int:
    """The size to demand of the driver for a shader, or 0 to demand none."""
    limits = logical.limits
    if asked is None and _SEES_SUBGROUPS.isdisjoint(needs.capabilities):
        return 0
    least, most = limits.min_subgroup_size, limits.max_subgroup_size
    size: int = limits.subgroup_size
    if asked is not None:
        size = checks.integer(asked, "subgroup_size", 1)
        if not least <= size <= most or size.bit_count() != 1:
            sizes = [1 << bit for bit in range(least.bit_length() - 1, most.bit_length())]
            raise UsageError(
                f"{name} cannot have subgroups of {size}: this device has the sizes {sizes}. See "
                "limits.min_subgroup_size and limits.max_subgroup_size."
            )
    if least == most:
        return 0
    settable = limits.required_subgroup_size_stages & needs.stage.native
    largest_workgroup = size * limits.max_compute_workgroup_subgroups
    fits = math.prod(needs.local_size) <= largest_workgroup
    if settable and logical.features.subgroup_size_control and fits:
        return size
    if asked is None:
        return 0
    if not fits:
        raise UsageError(
            f"{name} has workgroups of {needs.local_size}, and with subgroups of {size} this "
            f"device allows {largest_workgroup} invocations. Use a smaller workgroup."
        )
    raise FeatureError(
        f"{logical.physical.adapter.name} chooses the subgroup size of {name} by itself, from "
        f"{least} to {most}. Leave out subgroup_size=, and read the size in the shader."
    )
