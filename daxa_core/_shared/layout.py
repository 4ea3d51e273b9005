"""The types of shared files, in Vulkan's scalar layout. Plain data, which can be pickled."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._ids import Id

MAX_STRUCT_BYTES = 1 << 30
MAX_NESTING = 32
MAX_ID_FIELDS = 1 << 16
MAX_LEAVES = 1 << 16


class Number(NamedTuple):
    """A scalar, with a shape of (); a vector, of (n,); or a matrix, of (rows, columns)."""

    name: str
    code: str
    shape: tuple[int, ...] = ()
    is_bool: bool = False


class Reference(NamedTuple):
    """An "id", an "index" or a "pointer"."""

    name: str
    form: str
    kind: type[Id]


class Array(NamedTuple):
    element: Type
    length: int

    @property
    def name(self) -> str:
        base, shape = unwrap(self)
        return base.name + "".join(f"[{length}]" for length in shape)


class Attribute(NamedTuple):
    """A `[[name(arguments)]]` on or in a struct, with each argument as text."""

    name: str
    arguments: tuple[str, ...]


class Field(NamedTuple):
    """A member of a struct. `type.name` spells its type, and `default` is None for zero."""

    name: str
    type: Type
    offset: int
    size: int
    default: Any = None


class StructLayout(NamedTuple):
    """Where a struct's bytes are: `shared.Name.layout`. Equal layouts mean equal bytes.

    Attributes:
        name: The struct's name.
        fields: Its members.
        size: To the end of its last member, where the next member of an outer struct may start.
        stride: From one element of an array to the next: `size`, rounded up to `alignment`.
        alignment: That of its widest number.
        attributes: The `[[...]]` that plugins' macros put on it and in it, in order.
    """

    name: str
    fields: tuple[Field, ...]
    size: int
    stride: int
    alignment: int
    attributes: tuple[Attribute, ...] = ()


Type: TypeAlias = Number | Reference | Array | StructLayout

_CODES = {"f": "f", "i": "i", "u": "u", "b": "u"}
_PLAIN = {
    **{"float": "f32", "double": "f64", "half": "f16", "int": "i32", "uint": "u32", "bool": "b32"},
    **{
        f"{long}{bits}_t": f"{long[0]}{bits}"
        for long in ("int", "uint", "float")
        for bits in (8, 16, 32, 64)
    },
}
_GLSL_PREFIXES = {"": "f32", "d": "f64", "i": "i32", "u": "u32", "b": "b32"}
_BASE = r"[iu](?:8|16|32|64)|f(?:16|32|64)|b32"
_DAXA = re.compile(rf"(?:daxa_)?({_BASE}|[diub]?)(?:vec([1-4])|mat([2-4])(?:x([2-4]))?)?")
_HLSL = re.compile(rf"({'|'.join(_PLAIN)})(?:([1-4])(?:x([1-4]))?)?")


def number_type(name: str) -> Number | None:
    """The number type that Daxa, GLSL, HLSL or C calls `name`."""
    if found := _HLSL.fullmatch(name):
        base, shape = _PLAIN[found[1]], tuple(int(n) for n in found.groups()[1:] if n)
    elif (found := _DAXA.fullmatch(name)) and (len(found[1]) > 1 or found[2] or found[3]):
        base = _GLSL_PREFIXES.get(found[1], found[1])
        shape = (int(found[2]),) if found[2] else ()
        if found[3]:
            shape = int(found[4] or found[3]), int(found[3])
    else:
        return None
    if base == "f8":
        return None
    shape = () if shape == (1,) else shape
    suffix = (
        "" if not shape else f"vec{shape[0]}" if len(shape) == 1 else f"mat{shape[1]}x{shape[0]}"
    )
    return Number(base + suffix, f"{_CODES[base[0]]}{int(base[1:]) // 8}", shape, base == "b32")


def unwrap(kind: Type) -> tuple[Number | Reference | StructLayout, tuple[int, ...]]:
    """The element of nested arrays, and their lengths."""
    shape: tuple[int, ...] = ()
    while isinstance(kind, Array):
        shape += (kind.length,)
        kind = kind.element
    return kind, shape


def alignment_of(kind: Type) -> int:
    base, _ = unwrap(kind)
    if isinstance(base, Number):
        return int(base.code[1:])
    if isinstance(base, Reference):
        return 4 if base.form == "index" else 8
    return base.alignment


def stride_of(kind: Type) -> int:
    size = size_of(kind)
    return size + -size % alignment_of(kind)


def size_of(kind: Type) -> int:
    """Unlike C, neither a struct nor an array has padding at its end."""
    base, shape = unwrap(kind)
    if isinstance(base, StructLayout):
        return (math.prod(shape) - 1) * base.stride + base.size
    numbers = math.prod(base.shape) if isinstance(base, Number) else 1
    return math.prod(shape) * numbers * alignment_of(base)


def lay_out(
    name: str, members: Iterable[tuple[str, Type, Any]], attributes: Iterable[Attribute]
) -> StructLayout:
    fields, end, alignment = [], 0, 1
    for member, kind, default in members:
        offset = end + -end % alignment_of(kind)
        end, alignment = offset + size_of(kind), max(alignment, alignment_of(kind))
        fields.append(Field(member, kind, offset, end - offset, default))
    return StructLayout(
        name, tuple(fields), end, end + -end % alignment, alignment, tuple(attributes)
    )


def dtype_of(kind: Type, padded: bool = True) -> np.dtype[Any]:
    """`padded` rounds a struct up to its stride, as an array's element needs."""
    base, shape = unwrap(kind)
    if shape:
        element = dtype_of(base)
        return np.dtype((element.base, shape + element.shape))
    if isinstance(base, Number):
        if len(base.shape) == 2:
            return np.dtype([("columns", base.code, base.shape[::-1])])
        return np.dtype((base.code, base.shape))
    if isinstance(base, Reference):
        if base.form == "index":
            return np.dtype("u4")
        mark = "pointer" if base.form == "pointer" else base.kind.__name__
        return np.dtype("u8", metadata={"daxa": mark})
    formats = [dtype_of(field.type, padded=False) for field in base.fields]
    # numpy's arrays do include their last element's padding, which may overlap the next field.
    ends = [field.offset + each.itemsize for field, each in zip(base.fields, formats, strict=True)]
    return np.dtype(
        {
            "names": [field.name for field in base.fields],
            "formats": formats,
            "offsets": [field.offset for field in base.fields],
            "itemsize": base.stride if padded else max(ends, default=0),
        }
    )


def nesting(kind: Type) -> int:
    """How many structs deep a type goes, not counting itself."""
    base, _ = unwrap(kind)
    inner = (
        (unwrap(field.type)[0] for field in base.fields) if isinstance(base, StructLayout) else ()
    )
    return max((1 + nesting(each) for each in inner if isinstance(each, StructLayout)), default=0)


def leaf_count(kind: Type) -> int:
    """How many members a type has when nested structs are spelled out, with an array as one."""
    base, _ = unwrap(kind)
    return 1 + sum(leaf_count(f.type) for f in base.fields) if isinstance(base, StructLayout) else 1
