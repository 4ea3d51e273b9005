"""The checks of an instruction that uses an image, a sampler or an acceleration structure."""

from __future__ import annotations

from typing import Any, NamedTuple

from daxa_core import ImageViewType
from daxa_core.spirv import Capability, Dim, ImageOperands, Instruction, Op

from .. import _protocol as protocol
from .._protocol import Check, Mode, Space, Trait
from .accesses import Conditions, Tools
from .builder import F_CLAMP, Value
from .index import Index

_PROJECTING = range(Op.ImageSampleProjImplicitLod, Op.ImageSampleProjDrefExplicitLod + 1)
_COMPARING = (
    *(Op.ImageSampleDrefImplicitLod, Op.ImageSampleDrefExplicitLod, Op.ImageDrefGather),
    *(Op.ImageSampleProjDrefImplicitLod, Op.ImageSampleProjDrefExplicitLod),
)
_QUERIES = range(Op.ImageQuerySizeLod, Op.ImageQuerySamples + 1)
_BY_TEXEL = (Op.ImageFetch, Op.ImageRead, Op.ImageWrite, Op.ImageTexelPointer)
IMAGE_OPS = frozenset((*range(Op.ImageSampleImplicitLod, Op.ImageWrite + 1), *_QUERIES))
_SIDES = {Dim.Dim1D: 1, Dim.Buffer: 1, Dim.Dim3D: 3}
_VIEW_TYPES = {
    (Dim.Dim1D, 0): ImageViewType.REGULAR_1D,
    (Dim.Dim1D, 1): ImageViewType.REGULAR_1D_ARRAY,
    (Dim.Dim2D, 0): ImageViewType.REGULAR_2D,
    (Dim.Dim2D, 1): ImageViewType.REGULAR_2D_ARRAY,
    (Dim.Dim3D, 0): ImageViewType.REGULAR_3D,
    (Dim.Cube, 0): ImageViewType.CUBE,
    (Dim.Cube, 1): ImageViewType.CUBE_ARRAY,
}
_STORAGE = 2
_LAST_LEVEL = 15


class _ImageType(NamedTuple):
    """The arguments of `OpTypeImage`."""

    id: int
    number: int
    dim: int
    depth: int
    arrayed: int
    multisampled: int
    usage: int
    format: int


def _image_operand(instruction: Instruction) -> int:
    return instruction.args[0 if instruction.op == Op.ImageWrite else 2]


def handles_of(index: Index, instruction: Instruction) -> list[int]:
    """The image that an instruction uses, and then the sampler, if that is one of its own."""
    image = _image_operand(instruction)
    made = index.values[image]
    while made.op == Op.CopyObject:
        made = index.values[made.args[2]]
    return made.args[2:4] if made.op == Op.SampledImage else [image]


def check_handle(
    tools: Tools, handle: int, space: Space, needs: int, more: Value | int = 0, **details: Any
) -> tuple[int, Value]:
    """The site, and the result of `Runtime.check_id`."""
    needs = int(needs | Trait.ALIVE)
    site = tools.sites.add(Check.ID, space=space, **details)
    return site, tools.runtime.check_id(site, tools.origins.of(handle), space, needs, more)


def check_structure(tools: Tools, handle: int) -> Conditions:
    code, (op, args) = tools.code, tools.index.values[handle]
    if op == Op.ConvertUToAccelerationStructureKHR:
        address = tools.index.value(args[2]).bits_as(code.u64)
        site = tools.sites.add(Check.POINTER, size=1, space=Space.STRUCTURE)
        origin = address.bits_as(code.vector_type(2))
        yield tools.runtime.check_pointer(origin, site, address, 1, 1)[0].differs(0)
        return
    site, found = check_handle(tools, handle, Space.STRUCTURE, 0)
    yield found[0].differs(0)
    tools.runtime.touch(site, found[1])


class ImageUse:
    """One of `IMAGE_OPS`, or the `OpImageTexelPointer` of an atomic."""

    def __init__(self, tools: Tools, instruction: Instruction, mode: Mode) -> None:
        index, (op, args) = tools.index, instruction
        self._tools, self._code, self._op, self._mode = tools, tools.code, op, mode
        self._handles = handles_of(index, instruction)
        kind = index.type_of(self._handles[0])
        kind = index.types[kind.args[2]] if kind.op == Op.TypePointer else kind
        kind = index.types[kind.args[1]] if kind.op == Op.TypeSampledImage else kind
        self._type = _ImageType(*kind.args[:8])
        self._coordinate = 0 if op in _QUERIES else args[1 if op == Op.ImageWrite else 3]
        # The optional operands, by their bit.
        self._operands: dict[int, int] = {}
        if op == Op.ImageTexelPointer:
            self._operands[ImageOperands.Sample] = args[4]
        elif op not in _QUERIES:
            place = 3 if op == Op.ImageWrite else 4 + (op in (*_COMPARING, Op.ImageGather))
            mask, *rest = args[place:] or [0]
            for bit in (1 << shift for shift in range(8) if mask >> shift & 1):
                self._operands[bit] = rest[0]
                rest = rest[2 if bit == ImageOperands.Grad else 1 :]

    def conditions(self) -> Conditions:
        tools, kind = self._tools, self._type
        if kind.dim == Dim.SubpassData:
            return
        known_level = self._op in _BY_TEXEL or (
            ImageOperands.Lod in self._operands and kind.dim != Dim.Cube
        )
        good, for_sampler = self._check_sampler()
        site, view = check_handle(
            tools,
            self._handles[0],
            Space.VIEW,
            self._needs(),
            for_sampler,
            mode=self._mode,
            guesses_level=not known_level,
        )
        yield good & view[0].differs(0)
        key = view[1] | self._mode << protocol.MODE_SHIFT
        if self._op in _BY_TEXEL:
            yield from self._check_texel(view[1], key)
        elif kind.dim == Dim.Cube or self._op in _PROJECTING:
            if self._op not in _QUERIES:
                tools.runtime.touch(site, key)
        elif self._op not in _QUERIES:
            self._mark_nearest(site, key)

    def _check_sampler(self) -> tuple[Value, Value | int]:
        """Whether it is good, if there is one, and the traits that it needs of the view."""
        if len(self._handles) == 1:
            return self._code.constant(True, self._code.bool), 0
        compares = Trait.COMPARES if self._op in _COMPARING else Trait.DOES_NOT_COMPARE
        needs = 0 if self._op in _QUERIES else compares
        _, sampler = check_handle(self._tools, self._handles[1], Space.SAMPLER, needs)
        good = sampler[0].differs(0)
        if self._op in (*_QUERIES, Op.ImageGather):
            return good, 0
        return good, (good & sampler[2].differs(protocol.WORD)).select(sampler[2], 0)

    def _needs(self) -> int:
        kind = self._type
        needs = Trait.STORAGE if kind.usage == _STORAGE else Trait.SAMPLED
        needs |= Trait.MULTISAMPLED if kind.multisampled else Trait.ONE_SAMPLE
        view_type = _VIEW_TYPES.get((kind.dim, kind.arrayed), ImageViewType.REGULAR_2D)
        if self._op not in _QUERIES:
            op, args = self._tools.index.types[kind.number]
            needs |= Trait.FLOAT if op == Op.TypeFloat else Trait.INT if args[2] else Trait.UINT
        if self._op == Op.ImageRead and not kind.format:
            needs |= Trait.READS_WITHOUT_FORMAT
        stated = 0 if self._op in _QUERIES else kind.format
        return (
            int(needs) | int(Trait.FIRST_VIEW_TYPE) << view_type | stated << protocol.FORMAT_SHIFT
        )

    def _image(self) -> Value:
        """The image itself, for queries."""
        code, handle = self._code, self._tools.index.value(self._handles[0])
        code.module.add_capability(Capability.ImageQuery)
        op = code.types[handle.type].op
        if op == Op.TypeSampledImage:
            return code.op(Op.Image, self._type.id, handle)
        return handle.load() if op == Op.TypePointer else handle

    def _spread(self, parts: list[Value], fill: int) -> list[Value]:
        """The sides and the layer of a coordinate or a size, as x, y and z."""
        kind, filler = self._type, self._code.constant(fill)
        sides = _SIDES.get(kind.dim, 2)
        layered = kind.arrayed or (kind.dim == Dim.Cube and len(parts) > sides)
        x, y, z = [*parts[:sides], filler, filler][:3]
        return [x, y, parts[sides] if layered else z]

    def _size(self, image: Value, level: Value) -> list[Value]:
        code, kind = self._code, self._type
        result = code.vector_type(_SIDES.get(kind.dim, 2) + kind.arrayed)
        if kind.usage == _STORAGE or kind.multisampled or kind.dim == Dim.Buffer:
            size = code.op(Op.ImageQuerySize, result, image)
        else:
            size = code.op(Op.ImageQuerySizeLod, result, image, level)
        width, height, depth = self._spread(code.components(size), 1)
        return [width, height, depth * 6 if kind.dim == Dim.Cube else depth]

    def _level(self, image: Value) -> tuple[Value, Value]:
        """The mip level that is asked for, and the nearest that exists."""
        code, index = self._code, self._tools.index
        lod = self._operands.get(ImageOperands.Lod)
        if lod is None or index.values[lod].args[2:] == [0]:
            return code.constant(0), code.constant(0)
        asked = index.value(lod)
        if index.width(asked.type):
            asked = index.word(asked)
        else:
            asked = self._whole(self._float(asked), code.constant(_LAST_LEVEL))
        last = code.op(Op.ImageQueryLevels, code.u32, image) - 1
        return asked, asked.at_most(last)

    def _float(self, value: Value) -> Value:
        code = self._code
        f32 = code.type(Op.TypeFloat, 32)
        if value.type == code.u32:
            return code.op(Op.ConvertUToF, f32, value)
        return value if value.type == f32 else code.op(Op.FConvert, f32, value)

    def _whole(self, number: Value, most: Value) -> Value:
        code = self._code
        limits = (self._float(each) for each in (code.constant(0), most))
        return code.op(
            Op.ConvertFToU, code.u32, code.standard(F_CLAMP, number.type, number, *limits)
        )

    def _check_texel(self, resource: Value, key: Value) -> Conditions:
        code, index, image = self._code, self._tools.index, self._image()
        parts = [index.word(each) for each in code.components(index.value(self._coordinate))]
        for bit in {ImageOperands.ConstOffset, ImageOperands.Offset} & self._operands.keys():
            for side, shift in enumerate(code.components(index.value(self._operands[bit]))):
                parts[side] += index.word(shift)
        asked, level = self._level(image)
        texel, size = self._spread(parts, 0), self._size(image, level)
        good = (
            asked.equals(level) & (texel[0] < size[0]) & (texel[1] < size[1]) & (texel[2] < size[2])
        )
        site = self._tools.sites.add(Check.TEXEL, mode=self._mode)
        where = resource | asked.at_most(0xFF) << protocol.MODE_SHIFT
        yield self._tools.runtime.require(good, site, where, *texel)
        if self._type.multisampled and ImageOperands.Sample in self._operands:
            sample = index.word(index.value(self._operands[ImageOperands.Sample]))
            samples = code.op(Op.ImageQuerySamples, code.u32, image)
            of_sample = self._tools.sites.add(Check.INDEX, mode=self._mode, text="samples")
            yield self._tools.runtime.require(sample < samples, of_sample, sample, samples)
        self._mark(site, key, level, texel, size, None)

    def _mark_nearest(self, site: int, key: Value) -> None:
        """Which texels a sampler reads cannot be told, but for the one at the coordinate."""
        code, image = self._code, self._image()
        level = self._level(image)[1]
        size = self._size(image, level)
        given = code.components(self._tools.index.value(self._coordinate))
        sides, parts = _SIDES.get(self._type.dim, 2), []
        # An offset leads to other texels, and outside the image the sampler decides.
        shifted = ImageOperands.ConstOffset | ImageOperands.Offset | ImageOperands.ConstOffsets
        inside = code.constant(not shifted & sum(self._operands), code.bool)
        for part, length in zip(map(self._float, given[:sides]), size, strict=False):
            scaled = code.op(Op.FMul, part.type, part, self._float(length))
            zero = self._float(code.constant(0))
            inside &= code.op(Op.FOrdGreaterThanEqual, code.bool, part, zero)
            parts.append(self._whole(scaled, length))
            inside &= parts[-1] < length
        if self._type.arrayed:
            layer = self._float(given[sides])
            half = code.declared(Op.Constant, layer.type, 0x3F000000)
            parts.append(self._whole(code.op(Op.FAdd, layer.type, layer, half), size[2] - 1))
        self._mark(site, key, level, self._spread(parts, 0), size, inside)

    def _mark(
        self,
        site: int,
        key: Value,
        level: Value,
        texel: list[Value],
        size: list[Value],
        inside: Value | None,
    ) -> None:
        runtime = self._tools.runtime
        touch = runtime.touch(site, key | level.at_most(_LAST_LEVEL) << protocol.LEVEL_SHIFT)
        # Commands may use different samples of one texel.
        if not self._type.multisampled:
            unit = (texel[2] * size[1] + texel[1]) * size[0] + texel[0]
            unit = inside.select(unit, protocol.WORD) if inside else unit
            runtime.mark(touch, unit, 1, size[0] * size[1] * size[2])
