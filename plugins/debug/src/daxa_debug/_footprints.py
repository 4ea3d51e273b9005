"""Which bytes and texels each command used."""

from __future__ import annotations

import enum
import functools
import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from daxa_core import Id, ImageAspect, ImageInfo
from daxa_core.watching import BoundResource, Use

from . import _protocol as protocol
from ._commands import Command
from ._execution import Execution, Results, Words
from ._protocol import Mode, Site, Space
from ._resources import Resource, Resources, Snapshot
from ._spans import Spans, is_inside, meets_each, spaced, span
from ._stages import of_shader


class Plane(NamedTuple):
    """A resource, or one mip level and aspect of an image, whose texels are counted by layer,
    then z, y and x.
    """

    id: Id
    mip: int = 0
    stencil: bool = False


class Share(enum.Enum):
    """How much of its spans a command is known to have used."""

    ALL = enum.auto()
    ONE_SPAN = enum.auto()
    ONE_PLACE = enum.auto()


class Area(NamedTuple):
    """The bytes or texels that a command used, or among which it used some."""

    spans: Spans
    share: Share = Share.ALL

    def must_meet(self, used: Spans) -> bool:
        """Of an area that is not known exactly: whether any choice from it would meet these."""
        test = meets_each if self.share is Share.ONE_SPAN else is_inside
        return test(self.spans, used)


class Footprint:
    """What one command did to one plane. A shader's has the `site` and `invocation` of one access.

    `area` is worked out when it is first needed, which for most is never.
    """

    def __init__(
        self,
        command: Command,
        stages: int,
        mode: Mode,
        plane: Plane,
        area: Callable[[], Area],
        site: Site | None = None,
        invocation: tuple[int, ...] = (),
    ) -> None:
        self.command, self.stages, self.mode, self.plane = command, stages, mode, plane
        self.site, self.invocation = site, invocation
        self._area = area

    @functools.cached_property
    def area(self) -> Area:
        return self._area()


def _bytes(use: Use, total: int) -> Area:
    (start,), (length,) = use.offset or (0,), use.size or (total,)
    if use.only_some:
        return Area(spaced(start, length, use.repeats, use.stride), Share.ONE_SPAN)
    if use.stride <= length:
        return Area(span(start, length + (use.repeats - 1) * use.stride))
    return Area(spaced(start, length, use.repeats, use.stride))


def _box(image: ImageInfo, mip: int, use: Use) -> Area:
    width, height, depth = size = image.mip_size(mip)
    layers = use.layers or range(image.array_layers)
    (x, y, z), (across, down, deep) = use.offset or (0, 0, 0), use.size or size
    if (across, down, deep) == tuple(size):
        layer = depth * height * width
        return Area(span(layers.start * layer, len(layers) * layer))
    slices = np.add.outer(np.array(layers) * depth, np.arange(z, z + deep))
    starts = np.add.outer(slices * height, np.arange(y, y + down)).reshape(-1) * width + x
    return Area(np.stack([starts, starts + across]))


def stated(command: Command, resources: Resources) -> Iterator[Footprint]:
    """The footprints of copies, clears, render targets and the like."""
    for stages, use in command.uses:
        if not (resource := resources.find(use.id)):
            continue
        mode = Mode.WRITE if use.writes else Mode.READ
        if image := resource.image:
            aspects = [each for each in image.format.aspects if use.aspect in (None, each)]
            for mip, aspect in itertools.product(use.mips or range(image.mip_levels), aspects):
                plane = Plane(use.id, mip, aspect == ImageAspect.STENCIL)
                box = functools.partial(_box, image, mip, use)
                yield Footprint(command, stages, mode, plane, box)
        else:
            area = functools.partial(_bytes, use, resource.size or 1)
            yield Footprint(command, stages, mode, Plane(use.id), area)


def resource_behind(
    key: int, command: Command, snapshot: Snapshot, resources: Resources
) -> tuple[Resource | None, BoundResource]:
    """What a resource's key names, and how it is bound."""
    space, number = Space(key >> protocol.INDEX_BITS), key & (1 << protocol.INDEX_BITS) - 1
    if space is not Space.BOUND or not command.rewritten:
        return snapshot.at(space, number), BoundResource(Id(0))
    place, element = divmod(number, 1 << protocol.ELEMENT_BITS)
    for bound in command.bound.get(command.rewritten.bound[place][:2], ())[element : element + 1]:
        return resources.find(bound.id), bound
    return None, BoundResource(Id(0))


class _Marks:
    """The marks of one execution, sorted by touch when they are first needed."""

    def __init__(self, marks: Words) -> None:
        self._size, self._places = len(marks), np.flatnonzero(marks[:, 0])
        self._marks = marks[self._places].astype(np.int64)

    @functools.cached_property
    def _by_touch(self) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
        touches = self._marks[:, 0] & (1 << protocol.SKIP_SHIFT) - 1
        order = np.argsort(touches)
        return touches[order], order

    def area(self, touch: int, first: int, unit: int, length: int) -> Area:
        """The touch is within `length` from `first` on, where its units start, each `unit` long."""
        touches, order = self._by_touch
        chosen = order[slice(*np.searchsorted(touches, (touch, touch + 1)))]
        if not len(chosen):
            return Area(span(first, length), Share.ONE_PLACE)
        keys, bits = self._marks[chosen].T
        # This undoes `Runtime.mark` and `Memory.claim`.
        attempts = keys >> protocol.ATTEMPT_SHIFT & protocol.ATTEMPTS - 1
        start = (touch * protocol.SPREAD & protocol.WORD) >> 8
        blocks = self._places[chosen] - start - attempts * protocol.SPREAD & self._size - 1
        blocks <<= (keys >> protocol.SKIP_SHIFT & 31) + protocol.BLOCK_SHIFT
        rows, columns = np.nonzero(
            np.unpackbits(bits.astype("<u4").view(np.uint8).reshape(-1, 4), 1, bitorder="little")
        )
        units = np.unique(blocks[rows] + columns)
        breaks = np.flatnonzero(np.diff(units) > 1)
        edges = (
            np.concatenate([units[:1], units[breaks + 1]]),
            np.append(units[breaks], units[-1:]) + 1,
        )
        return Area(np.array(edges, np.int64) * unit + first)


def traced(execution: Execution, results: Results, resources: Resources) -> Iterator[Footprint]:
    """The footprints of shaders."""
    marks, entries = _Marks(results.marks), np.flatnonzero(results.touches[:, 0])
    for entry, (key, site_number, *who) in zip(
        entries.tolist(), results.touches[entries].tolist(), strict=True
    ):
        command = execution.log.numbered[entry // execution.touches_each]
        if not command.rewritten:
            continue
        own_key = key & (1 << protocol.MODE_SHIFT) - 1
        resource, bound = resource_behind(own_key, command, execution.snapshot, resources)
        if not resource or not resource.id:
            continue
        level, plane = key >> protocol.LEVEL_SHIFT & 15, Plane(resource.id)
        first, unit = bound.offset, bound.texel_size << level
        length = max(resource.size - first, 1)
        if (view := resource.view) and resource.image:
            mip = min(view.mips.start + level, view.mips[-1])
            plane = Plane(view.image, mip, view.aspect == ImageAspect.STENCIL)
            layer = int(np.prod(resource.image.mip_size(mip)))
            first, length, unit = view.layers.start * layer, len(view.layers) * layer, 1
        area = functools.partial(marks.area, entry, first, unit, length)
        site, mode = command.rewritten.sites[site_number], Mode(key >> protocol.MODE_SHIFT & 3)
        yield Footprint(command, of_shader(site.stage), mode, plane, area, site, tuple(who))
