"""What a shader does with a field of its push constants."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import NamedTuple


class FieldUse(NamedTuple):
    """What `PushBlock.use` returns.

    Attributes:
        read: Its value matters on some path through the shader.
        accessed: On some path, memory or a resource is reached through it.
        always: That happens on every path.
        as_address: Memory is reached through it as an address, or through a buffer id's address.
        may_write: What it refers to may be written. True too where the value goes out of sight,
            as into shared memory or a buffer.
        images: The types under which an image is used, as GLSL spells them: "utexture2D" for a
            sampled image, "image3D" for a storage image.
        reads_without_format: It is read as a storage image that states no format.
        reinterpreted: Its bits are taken as another kind of number, or are unpacked.
    """

    read: bool = False
    accessed: bool = False
    always: bool = False
    as_address: bool = False
    may_write: bool = False
    images: frozenset[str] = frozenset()
    reads_without_format: bool = False
    reinterpreted: bool = False


def combined(uses: Iterable[FieldUse]) -> FieldUse:
    """All that any of these uses does."""
    total = FieldUse()
    for use in uses:
        total = FieldUse._make(map(operator.or_, total, use))
    return total
