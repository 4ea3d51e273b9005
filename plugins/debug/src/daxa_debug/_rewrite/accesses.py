"""The checks of an access through a pointer: into a buffer, or into an array of any kind."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from daxa_core.spirv import Decoration, Op, StorageClass

from .. import _protocol as protocol
from .._protocol import Check, Mode, Space, Trait
from .builder import Builder, Value
from .flow import Flow
from .index import BLOCK_CLASSES, Index, Path, Step
from .origins import Origins
from .parts import Parts
from .runtime import Runtime
from .sites import Sites

Conditions = Iterator[Value]
"""What must hold for an access, in order. The code after each runs only where it holds."""

_UNITS_PER_MARK = 1 << protocol.BLOCK_SHIFT
# Of a larger value, only the start leaves a footprint.
_MOST_MARKS = 4
# Offsets stop growing here, so that a wild index cannot wrap round into the buffer.
_FAR = (1 << 32) - (1 << 24)


@dataclass(frozen=True)
class Tools:
    """What every kind of check works with."""

    code: Builder
    index: Index
    flow: Flow
    origins: Origins
    runtime: Runtime
    sites: Sites
    parts: Parts


def reaches_resource(index: Index, pointer: int) -> bool:
    return index.storage(pointer) in (*BLOCK_CLASSES, StorageClass.PhysicalStorageBuffer)


def check_access(tools: Tools, pointer: int, mode: Mode, alignment: int) -> Conditions:
    """`alignment` is what the instruction claims, or 0."""
    index = tools.index
    path, storage = index.path(pointer), index.storage(pointer)
    root = path.root.args[1]
    inner = path.steps[1:] if index.is_descriptor_array(root) else path.steps
    for step in inner:
        yield from check_index(tools, step, path.name, mode, reaches_resource(index, pointer))
    if storage == StorageClass.PhysicalStorageBuffer:
        yield from _check_address(tools, pointer, path, mode, alignment)
    elif storage in BLOCK_CLASSES and _starts_at_block(index, path):
        yield from _check_in_block(tools, pointer, path, inner, mode)


def _starts_at_block(index: Index, path: Path) -> bool:
    root = path.root.args[1]
    marks = index.decorations[index.pointee(root).args[0]]
    is_block = Decoration.Block in marks or Decoration.BufferBlock in marks
    return path.root.op == Op.Variable or is_block


def check_index(
    tools: Tools, step: Step, name: str, mode: Mode, in_buffer: bool = False
) -> Conditions:
    code, index, (op, args) = tools.code, tools.index, step.container
    if op not in (Op.TypeArray, Op.TypeVector, Op.TypeMatrix):
        return
    length = index.number(args[2]) if op == Op.TypeArray else args[2]
    constant = index.number(step.chosen)
    # In a buffer, an array of one element is the usual way to write one with no length.
    if length is None or (in_buffer and length == 1):
        return
    if constant is None or not 0 <= constant < length:
        chosen = index.word(index.value(step.chosen))
        site = tools.sites.add(Check.INDEX, mode=mode, text=name)
        yield tools.runtime.require(chosen < length, site, chosen, code.constant(length))


def _check_address(tools: Tools, pointer: int, path: Path, mode: Mode, claimed: int) -> Conditions:
    code, index = tools.code, tools.index
    kind = index.pointee(pointer).args[0]
    size, alignment = index.size(kind, path.marks), claimed or index.unit(kind)
    name = tools.flow.base_name(pointer)
    site = tools.sites.add(Check.POINTER, mode=mode, size=size, alignment=alignment, text=name)
    address = code.op(Op.ConvertPtrToU, code.u64, pointer)
    access = site, address, size, alignment
    if pushed := tools.flow.pushed_base(pointer):
        field = functools.partial(index.value(pushed.block).at, pushed.kind, *pushed.members)
        found = tools.runtime.check_pushed_pointer(pushed.offset, field, *access)
    else:
        found = tools.runtime.check_pointer(tools.origins.of(pointer), *access)
    yield found[0].differs(0)

    def touch(how: int) -> Value:
        how |= Space.BUFFER << protocol.INDEX_BITS
        if pushed:
            return tools.runtime.touch_pushed(pushed.offset, site, found[0], how)
        return tools.runtime.touch(site, found[0] | how)

    _leave_footprint(tools, touch, mode, pointer, path, found[1], found[2])


def check_buffer_id(tools: Tools, pointer: int, mode: Mode) -> Value:
    """As `Runtime.check_id`, for a pointer into a buffer's descriptor."""
    needs = int(Trait.ALIVE)
    site = tools.sites.add(Check.ID, mode=mode, space=Space.BUFFER)
    return tools.runtime.check_id(site, tools.origins.of(pointer), Space.BUFFER, needs)


def _check_in_block(
    tools: Tools, pointer: int, path: Path, steps: list[Step], mode: Mode
) -> Conditions:
    code, index = tools.code, tools.index
    found = check_buffer_id(tools, pointer, mode)
    yield found[0].differs(0)
    offset, element = code.constant(0), code.constant(0)
    for container, chosen, marks in steps:
        if container.op == Op.TypeStruct:
            offset += index.offset(container, index.number(chosen) or 0)
        else:
            number, stride = index.word(index.value(chosen)), index.stride(container, marks)
            element = number if container.op == Op.TypeRuntimeArray else element
            offset += number.at_most(_FAR // max(stride, 1)) * stride
    root = path.root.args[1]
    is_bound = index.is_descriptor(root) and index.table_binding(root) is None
    reach = _bound_size(tools, path) if is_bound else found[2]
    size = index.size(index.pointee(pointer).args[0], path.marks)
    site = tools.sites.add(Check.RANGE, mode=mode, size=size)
    yield tools.runtime.require(offset + size <= reach, site, found[1], offset, reach, element)

    def touch(how: int) -> Value:
        return tools.runtime.touch(site, found[1] | how)

    _leave_footprint(tools, touch, mode, pointer, path, offset, reach)


def _bound_size(tools: Tools, path: Path) -> Value:
    """The bytes of a bound range. That it holds the block's fixed part is checked on the host."""
    code, index = tools.code, tools.index
    block, kind = index.value(path.root.args[1]), index.pointee(path.root.args[1])
    if index.is_descriptor_array(block.id):
        kind = index.types[kind.args[1]]
        block = block.at(kind.args[0], index.value(path.steps[0].chosen))
        if Decoration.NonUniform in index.decorations[path.steps[0].chosen]:
            code.module.add(Op.Decorate, block.id, Decoration.NonUniform)
    last, tail = len(kind.args) - 2, index.types[kind.args[-1]]
    if tail.op != Op.TypeRuntimeArray:
        return code.constant(index.size(kind.args[0], {}))
    length = code.op(Op.ArrayLength, code.u32, block, last)
    return length * index.stride(tail, {}) + index.offset(kind, last)


def _leave_footprint(
    tools: Tools,
    find_touch: Callable[[int], Value],
    mode: Mode,
    pointer: int,
    path: Path,
    offset: Value,
    total: Value,
) -> None:
    index, (op, args) = tools.index, tools.index.pointee(pointer)
    unit = min(index.unit(args[0]), 4)
    shift = unit.bit_length() - 1
    parts = [range(index.size(args[0], path.marks))]
    # A column of a row-major matrix has gaps, which are other columns.
    if op == Op.TypeVector and Decoration.RowMajor in path.marks:
        parts = [range(unit)]
    elif mode is Mode.READ:
        parts = tools.parts.read_through(pointer, path.marks)
    how = mode << protocol.MODE_SHIFT | shift << protocol.LEVEL_SHIFT
    touch = find_touch(how)
    units = [range(part.start >> shift, part.stop >> shift) for part in parts]
    runs = (
        each[n : n + _UNITS_PER_MARK]
        for each in units
        for n in range(0, len(each), _UNITS_PER_MARK)
    )
    for run in itertools.islice(runs, _MOST_MARKS):
        tools.runtime.mark(touch, (offset >> shift) + run.start, len(run), total >> shift)
