"""The matrix products that a device's shaders can hand to its matrix units."""

from __future__ import annotations

from typing import NamedTuple

from ... import vk
from ...spirv import Scope

# By `VkComponentTypeKHR`.
_TYPES = {
    **dict(enumerate(("float16", "float32", "float64", "int8", "int16", "int32", "int64"))),
    **dict(enumerate(("uint8", "uint16", "uint32", "uint64"), 7)),
    1000141000: "bfloat16",
}
SCOPES = {Scope.Subgroup: "subgroup", Scope.Workgroup: "workgroup"}


class CooperativeMatrix(NamedTuple):
    """One product `result = a @ b + c` that a device can do, with `a` m by k and `b` k by n.

    Attributes:
        m: The rows of `a`, `c` and `result`.
        n: The columns of `b`, `c` and `result`.
        k: The columns of `a`, and the rows of `b`.
        a: The type of its numbers, by numpy's name, such as "float16"; or "bfloat16".
        b: Likewise.
        c: Likewise.
        result: Likewise.
        saturating: Whether the sum stops at the ends of its type's range.
        scope: The invocations that hold a matrix together: "subgroup" or "workgroup".
    """

    m: int
    n: int
    k: int
    a: str
    b: str
    c: str
    result: str
    saturating: bool
    scope: str


def list_cooperative_matrices(functions: vk.Functions, physical: int) -> list[CooperativeMatrix]:
    """Those of types that Daxa turns on, for an adapter that has the extension."""
    listing = functions.vkGetPhysicalDeviceCooperativeMatrixPropertiesKHR
    found = []
    for each in vk.enumerate_all(listing, vk.CooperativeMatrixPropertiesKHR, physical):
        a, b, c, result = map(_TYPES.get, (each.AType, each.BType, each.CType, each.ResultType))
        if a and b and c and result and each.scope in SCOPES:
            saturating, scope = bool(each.saturatingAccumulation), SCOPES[each.scope]
            sizes = each.MSize, each.NSize, each.KSize
            found.append(CooperativeMatrix(*sizes, a, b, c, result, saturating, scope))
    return found
