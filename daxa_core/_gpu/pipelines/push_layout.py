"""Where the layout of what is pushed differs from the block that a shader declares."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from ... import _checks as checks
from ..._ids import Id
from ..._shaders.block_fields import BlockField, dtype_scalars, scalars
from ..._shaders.push_block import PushBlock
from ..._shared import fields

# By a float's size. An integer of fewer bits, read as that float, is denormal.
_FRACTION_BITS = {2: 10, 4: 23, 8: 52}
# Below this, a float's bits are taken for an integer's: as a float32, 1 << 29 is 1e-19.
_LEAST_FLOAT_BITS = {2: 1 << 10, 4: 1 << 29, 8: 1 << 52}
# A float32 holds every whole number up to here.
_MOST_COUNTED = 1 << 24
_INDEX = re.compile(r"\[\d+\]")


class Scalar(NamedTuple):
    """One number, pointer or id, of the host's or of the shader's.

    Attributes:
        path: Such as "lights[1].color[0]", or "[3]" in an array that has no names.
        form: "number", "pointer", "id" or "index".
        id_type: The class of an id or an index.
    """

    path: str
    offset: int
    dtype: np.dtype[Any]
    form: str = "number"
    id_type: type[Id] | None = None

    @property
    def name(self) -> str:
        """The last part of its path, spelled so that case and underscores do not count."""
        last = self.path.rpartition(".")[2]
        # numpy's own names for fields that were given none.
        return "" if re.fullmatch(r"(f\d+)?(\[\d+\])*", last) else last.replace("_", "").lower()

    def __str__(self) -> str:
        kind = self.id_type.__name__ if self.id_type else self.dtype.name
        kind = {"pointer": "pointer", "index": f"index of {checks.a(kind)}"}.get(self.form, kind)
        return f"'{self.path}' ({kind})" if self.name else kind


class Difference(NamedTuple):
    """A scalar that the shader reads, and what the host has in its place.

    Attributes:
        verdict: "garbage" is certain. With "bits", the values tell whether the host means to hand
            over one type's bits as another. With "name", only the names differ.
    """

    wanted: Scalar
    given: Scalar | None
    verdict: Literal["garbage", "bits", "name"]

    def __str__(self) -> str:
        given = self.given
        has = "nothing" if given is None else str(given)
        part = "a part of " if given and given.offset != self.wanted.offset else ""
        return f"reads {self.wanted} at byte {self.wanted.offset}, where the push has {part}{has}"

    def is_garbage(self, data: bytes, has_spare_numbers: bool) -> bool:
        """Whether the shader is certain to see something that the host did not mean."""
        wanted, given = self.wanted, self.given
        if self.verdict != "bits" or given is None or not data:
            return self.verdict == "garbage"
        size, fraction = given.dtype.itemsize, _FRACTION_BITS.get(wanted.dtype.itemsize, 0)
        bits = int.from_bytes(data[given.offset : given.offset + size], "little", signed=True)
        if given.dtype.kind == "f":
            return abs(bits) >= _LEAST_FLOAT_BITS[size]
        if wanted.dtype.kind == "f" and 0 < abs(bits) < 1 << fraction and size >= 4:
            return size >= wanted.dtype.itemsize
        # The upper half of a small 64-bit number, in an array that has one for each field.
        return given.offset != wanted.offset and 0 < abs(bits) < 1 << 32 and has_spare_numbers

    def may_be_any_bits(self, data: bytes, were_before: bool) -> bool:
        """Whether a float may carry an integer's bits, such as a seed's, and not its value."""
        wanted, given = self.wanted, self.given
        if self.verdict != "bits" or given is None or given.offset != wanted.offset:
            return False
        if given.dtype.kind != "f" or wanted.dtype.kind == "f":
            return False
        if given.dtype.itemsize != wanted.dtype.itemsize:
            return False
        # Random bits seldom make a whole number, though over many pushes some will.
        value = float(np.frombuffer(data, given.dtype, 1, given.offset)[0])
        return were_before or not (value.is_integer() and abs(value) <= _MOST_COUNTED)


def host_scalars(kind: Any, size: int) -> list[Scalar]:
    """The scalars in the first `size` bytes of a struct class, or of a (dtype, length)."""
    references: dict[int, tuple[Any, ...]] = {}
    if isinstance(kind, tuple):
        dtype, length = kind
        length = min(length, -(-size // dtype.itemsize))
        dtype = dtype if length == 1 else np.dtype((dtype, (length,)))
    else:
        dtype = kind.dtype
        for _, each, offset in fields.references(kind.layout):
            references[offset] = each.form, None if each.form == "pointer" else each.kind
    return [
        Scalar(path.replace(".columns[", "["), offset, number, *references.get(offset, ()))
        for path, offset, number in dtype_scalars(dtype)
    ]


def shader_scalars(block: PushBlock) -> Iterator[tuple[Scalar, BlockField]]:
    for field in block.fields:
        for path, offset, leaf in scalars(field, field.name):
            assert leaf.dtype is not None
            yield Scalar(path, offset, leaf.dtype, leaf.kind, leaf.id_type), leaf


def differences(given: list[Scalar], block: PushBlock) -> Iterator[Difference]:
    """Only a difference makes it follow the shader's code, to see whether the field is read."""
    at_byte = {each.offset + i: each for each in given for i in range(each.dtype.itemsize)}
    paths = {each.path for each in given if each.name}
    for wanted, _ in shader_scalars(block):
        other = at_byte.get(wanted.offset)
        if other and _is_alike(other, wanted) and not _is_renamed(other, wanted, paths):
            continue
        use = block._use_at(wanted.offset)
        if not use.read:
            continue
        refers = use.as_address or (use.accessed and wanted.form != "number")
        if other is None or (refers and _cannot_refer(other, wanted, paths)):
            yield Difference(wanted, other, "garbage")
        elif not _is_alike(other, wanted) and not use.reinterpreted:
            yield Difference(wanted, other, "bits")
        elif _is_renamed(other, wanted, paths):
            yield Difference(wanted, other, "name")


def _is_alike(given: Scalar, wanted: Scalar) -> bool:
    """Signed and unsigned are alike, and so is an integer with the narrower ones packed in it."""
    if "V" in (given.dtype.kind, wanted.dtype.kind):
        return True
    if given.form != "number" and wanted.form != "number":
        return given[1:] == wanted[1:] or (
            (given.form, wanted.form) == ("id", "index")
            and (given.offset, given.id_type) == (wanted.offset, wanted.id_type)
        )
    if wanted.dtype.kind == "f" or given.dtype.kind == "f":
        return given[1:3] == wanted[1:3]
    if given.form != "number":
        # A device without 64-bit integers takes an address or an id as two words.
        return True
    return given.offset == wanted.offset and (
        given.dtype.itemsize >= wanted.dtype.itemsize or given.dtype.kind != "i"
    )


def _cannot_refer(given: Scalar, wanted: Scalar, paths: set[str]) -> bool:
    """For a scalar through which the shader reaches memory or a resource."""
    if given.form != "number":
        return not _is_alike(given, wanted)
    return given.dtype.kind == "f" or (wanted.path in paths and wanted.path != given.path)


def _is_renamed(given: Scalar, wanted: Scalar, paths: set[str]) -> bool:
    # A matrix's indices come in either order, so only the names count.
    if (
        not given.name
        or not wanted.name
        or _INDEX.sub("", given.path) == _INDEX.sub("", wanted.path)
    ):
        return False
    if wanted.path in paths:
        return True
    # Single numbers on one side may be a vector or an array on the other.
    (first, *steps), (second, *other_steps) = given.name.split("["), wanted.name.split("[")
    return first != second and steps == other_steps and given[1:3] == wanted[1:3]
