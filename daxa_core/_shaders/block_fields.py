"""The fields of a block as a program thinks of them, whichever compiler spelled them in SPIR-V."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from .._ids import ID_TYPES, Id
from ..spirv import Decoration, Module, Op, SpirvError
from .spirv_types import Types

# Slang names a struct once for each layout that it is used with.
_LAYOUT_SUFFIX = re.compile(r"_(natural|std430|std140|scalar|c)(_logical)?$")
_ID_NAME = re.compile(r"daxa[_.](\w+?)(Id|Index)")
_MAX_FIELDS = 1 << 16
# The languages that `Op.Source` can name.
_HLSL_AND_SLANG = 5, 11


class BlockField(NamedTuple):
    """A field of a shader's push constants, or of what a pointer in them points to.

    `np.ndarray(field.shape, field.dtype, data, field.offset, field.strides)` is a view of it.

    Attributes:
        name: Its name, or "" if the module has none.
        offset: Bytes from the start of the block, also in a nested struct. In an array of
            structs, it is that of the first element.
        size: Bytes from its start to the end of its last number.
        kind: What it holds, or what each element holds. An "index" is the 32-bit half of an id.
            A `daxa_DeviceAddress` is a "number".
        type_name: Such as "f32vec3", "Light" or "SamplerId", without an array's lengths.
        dtype: That of one number, or None for a struct. SPIR-V stores a bool as an integer.
        shape: An array's lengths, then a vector's length or a matrix's rows and columns. An array
            with no length has 0.
        strides: The bytes of a step along each of those.
        fields: A struct's fields.
        id_type: For an id or an index, its class.
        pointee: For a pointer of the block itself, one element of what it points to.
        pointee_stride: The bytes from one such element to the next.
    """

    name: str
    offset: int
    size: int
    kind: Literal["number", "struct", "pointer", "id", "index"]
    type_name: str
    dtype: np.dtype[Any] | None = None
    shape: tuple[int, ...] = ()
    strides: tuple[int, ...] = ()
    fields: tuple[BlockField, ...] = ()
    id_type: type[Id] | None = None
    pointee: BlockField | None = None
    pointee_stride: int = 0

    def mismatch(self, dtype: Any) -> str:
        """For a pointer: how an array of `dtype` differs from what it points to, or "".

        A plain dtype fits a pointee that has only such numbers. A structured one must have the
        same numbers at the same offsets, and the same size. Names are not compared.
        """
        given = np.dtype(dtype).base
        if self.pointee is None:
            return ""
        wanted = {offset: (path, leaf) for path, offset, leaf in scalars(self.pointee)}
        points = f"it points to {self.pointee.type_name}"
        if given.names is None:
            other = [leaf.dtype for _, leaf in wanted.values() if leaf.dtype != given]
            return f"{points}, which has {other[0]}, and the array has {given}" if other else ""
        have = {offset: (path, number) for path, offset, number in dtype_scalars(given)}
        for offset, (path, leaf) in wanted.items():
            name, number = have.get(offset, ("", None))
            if number is None or number != leaf.dtype:
                found = "nothing" if number is None else f"'{name}' ({number})"
                field = f"'{path}' ({leaf.dtype})" if path else leaf.dtype
                return f"{points}, which has {field} at byte {offset}, and the array has {found}"
        if given.itemsize != self.pointee_stride:
            return (
                f"{points}, whose elements are {self.pointee_stride} bytes apart, and those of "
                f"the array {given.itemsize}"
            )
        return ""


def scalars(
    field: BlockField, path: str = "", shift: int = 0
) -> Iterator[tuple[str, int, BlockField]]:
    """The path, the offset and the field of each single number, pointer or id in a field."""
    for index in np.ndindex(*(min(length or 1, _MAX_FIELDS) for length in field.shape)):
        inner = path + "".join(f"[{each}]" for each in index)
        step = shift + sum(i * stride for i, stride in zip(index, field.strides, strict=True))
        if field.kind != "struct":
            yield inner, field.offset + step, field
        for each in field.fields:
            yield from scalars(each, f"{inner}.{each.name}" if inner else each.name, step)


def dtype_scalars(
    dtype: np.dtype[Any], path: str = "", offset: int = 0
) -> Iterator[tuple[str, int, np.dtype[Any]]]:
    """The path, the offset and the type of each single number in a dtype."""
    for place, index in enumerate(np.ndindex(*dtype.shape)):
        inner = path + "".join(f"[{each}]" for each in index)
        start = offset + place * dtype.base.itemsize
        if dtype.base.fields is None:
            yield inner, start, dtype.base
        for name, (kind, step, *_) in (dtype.base.fields or {}).items():
            yield from dtype_scalars(kind, f"{inner}.{name}" if inner else name, start + step)


class FieldReader:
    """Turns a module's types into `BlockField`s."""

    def __init__(self, module: Module, types: Types) -> None:
        self._types = types
        # HLSL's compilers store the transpose of each matrix.
        self._is_hlsl = any(args[0] in _HLSL_AND_SLANG for args in module.find(Op.Source))
        self._count = 0

    def block(self, kind: int) -> BlockField:
        """A block, without the struct that GLSL or an entry point's parameters put around it."""
        block = self._field(kind, "", 0, {}, True)
        wraps = not self._is_hlsl or block.type_name == "EntryPointParams"
        if wraps and [(each.kind, each.shape) for each in block.fields] == [("struct", ())]:
            return block.fields[0]
        return block

    def _field(
        self, kind: int, name: str, offset: int, marks: dict[int, int], follow: bool
    ) -> BlockField:
        self._count += 1
        if self._count > _MAX_FIELDS:
            raise SpirvError("its push constants have too many fields")
        types = self._types
        element, shape = types.unwrap(kind)
        op, args = types.declared[element]
        if op == Op.TypeStruct:
            field = self._struct(element, offset, follow)
        elif op == Op.TypePointer:
            field = self._pointer(element, offset, follow)
        else:
            field = self._number(op, args, offset, marks)
        return field._replace(
            name=name,
            size=types.size(kind, marks),
            shape=(*(length for length, _ in shape), *field.shape),
            strides=(*(stride for _, stride in shape), *field.strides),
        )

    def _number(self, op: int, args: list[int], offset: int, marks: dict[int, int]) -> BlockField:
        if op not in (Op.TypeVector, Op.TypeMatrix):
            letter = "f" if op == Op.TypeFloat else "i" if args[2] else "u"
            # A float with an encoding, such as bfloat16, is one that numpy lacks.
            code = "V" if op == Op.TypeFloat and len(args) > 2 else letter
            dtype = np.dtype(f"{code}{args[1] // 8}")
            return BlockField("", offset, 0, "number", f"{letter}{args[1]}", dtype)
        part = self._number(*self._types.declared[args[1]], offset, marks)
        assert part.dtype is not None
        shape, strides = (*part.shape, args[2]), [part.dtype.itemsize]
        if op == Op.TypeVector:
            name = f"{part.type_name}vec{args[2]}"
            return part._replace(type_name=name, shape=shape, strides=tuple(strides))
        strides.insert(Decoration.RowMajor not in marks, marks.get(Decoration.MatrixStride, 0))
        return _matrix(part._replace(shape=shape, strides=tuple(strides)), self._is_hlsl)

    def _pointer(self, kind: int, offset: int, follow: bool) -> BlockField:
        pointer = BlockField("", offset, 8, "pointer", "pointer", np.dtype(np.uint64))
        target = self._types.pointee(kind)
        if not follow or self._types.declared[target].op == Op.TypeVoid:
            return pointer
        pointee = self._field(target, "", 0, {}, False)
        stride = self._types.decorations[kind].get(Decoration.ArrayStride)
        if Decoration.Block in self._types.decorations[target] and len(pointee.fields) == 1:
            pointee = pointee.fields[0]._replace(name="")
            if pointee.shape[:1] == (0,):
                stride, shape, strides = pointee.strides[0], pointee.shape[1:], pointee.strides[1:]
                pointee = pointee._replace(shape=shape, strides=strides)
        stride = stride or pointee.size + -pointee.size % _alignment(pointee)
        return pointer._replace(pointee=pointee, pointee_stride=stride)

    def _struct(self, kind: int, offset: int, follow: bool) -> BlockField:
        types = self._types
        name = _LAYOUT_SUFFIX.sub("", types.names.get(kind, ""))
        fields = []
        for index, member in enumerate(types.declared[kind].args[1:]):
            marks = types.member_decorations[kind, index]
            start = offset + marks.get(Decoration.Offset, 0)
            own = types.member_names.get((kind, index), "")
            fields.append(self._field(member, own, start, marks, follow))
        if len(fields) == 1:
            (only,) = fields
            # Slang's own structs around an array and a matrix, and our typed texture handles.
            if name.startswith("_MatrixStorage_") and len(only.shape) == 2:
                return _matrix(only, "ColMajor" in name)
            if name.startswith("_Array_") or name in ("daxa.TextureId", "daxa.TextureIndex"):
                return only
            if (found := _ID_NAME.fullmatch(name)) and (id_type := ID_TYPES.get(f"{found[1]}Id")):
                form: Any = found[2].lower()
                name = found[1] + found[2]
                return only._replace(kind=form, type_name=name, id_type=id_type)
        return BlockField("", offset, 0, "struct", name or "a struct", fields=tuple(fields))


def _matrix(field: BlockField, transposed: bool) -> BlockField:
    step = -1 if transposed else 1
    shape, strides = field.shape[::step], field.strides[::step]
    name = f"{field.type_name.partition('vec')[0]}mat{shape[1]}x{shape[0]}"
    return field._replace(type_name=name, shape=shape, strides=strides)


def _alignment(field: BlockField) -> int:
    if field.dtype is not None:
        return field.dtype.itemsize
    return max(map(_alignment, field.fields), default=1)
