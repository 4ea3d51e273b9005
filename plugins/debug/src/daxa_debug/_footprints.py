"""Which bytes and texels each command used."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from daxa_core import BufferId, Id, ImageAspect, ImageInfo
from daxa_core.watching import BoundResource, Use

from . import _protocol as protocol
from ._commands import Command
from ._execution import Execution, Results, Words
from ._protocol import Mode, Site, Space
from ._resources import Resource, Resources, Snapshot
from ._stages import of_shader

Spans = NDArray[np.int64]
"""Two rows: where each span starts, and where it ends. They are in order, and do not overlap."""

_NOWHERE: Spans = np.zeros((2, 0), np.int64)


class Plane(NamedTuple):
    """A resource, or one mip level and aspect of an image, whose texels are counted by layer,
    then z, y and x.
    """

    id: Id
    mip: int = 0
    stencil: bool = False


class Footprint:
    """What one command did to one plane. A shader's has the `site` and `invocation` of one access.

    `spans` is worked out when it is first needed, which for most is never.
    """

    def __init__(
        self,
        command: Command,
        stages: int,
        mode: Mode,
        plane: Plane,
        spans: Callable[[], Spans],
        site: Site | None = None,
        invocation: tuple[int, ...] = (),
    ) -> None:
        self.command, self.stages, self.mode, self.plane = command, stages, mode, plane
        self.site, self.invocation = site, invocation
        self._spans = spans

    @functools.cached_property
    def spans(self) -> Spans:
        return self._spans()

    def first_shared(self, other: Footprint) -> int | None:
        """The first byte or texel that both have."""
        (starts, ends), (other_starts, other_ends) = self.spans, other.spans
        if not (len(starts) and len(other_starts)):
            return None
        if ends[-1] <= other_starts[0] or other_ends[-1] <= starts[0]:
            return None
        following = np.minimum(np.searchsorted(other_ends, starts, "right"), len(other_ends) - 1)
        firsts = np.maximum(starts, other_starts[following])
        shared = firsts[firsts < np.minimum(ends, other_ends[following])]
        return int(shared[0]) if len(shared) else None


def _span(start: int, length: int) -> Spans:
    return np.array([[start], [start + length]], np.int64)


def _box(image: ImageInfo, mip: int, use: Use) -> Spans:
    width, height, depth = size = image.mip_size(mip)
    layers = use.layers or range(image.array_layers)
    (x, y, z), (across, down, deep) = use.offset or (0, 0, 0), use.size or size
    if (across, down, deep) == tuple(size):
        return _span(layers.start * depth * height * width, len(layers) * depth * height * width)
    slices = np.add.outer(np.array(layers) * depth, np.arange(z, z + deep))
    starts = np.add.outer(slices * height, np.arange(y, y + down)).reshape(-1) * width + x
    return np.stack([starts, starts + across])


def stated(command: Command, resources: Resources) -> Iterator[Footprint]:
    """The footprints of copies, clears, render targets and the like."""
    for stages, use in command.uses:
        if not (resource := resources.find(use.id)):
            continue
        mode = Mode.WRITE if use.writes else Mode.READ
        if image := resource.image:
            for mip in use.mips or range(image.mip_levels):
                box = functools.partial(_box, image, mip, use)
                yield Footprint(command, stages, mode, Plane(use.id, mip, use.stencil), box)
        else:
            span = functools.partial(_span, *use.offset or (0,), *use.size or (resource.size or 1,))
            yield Footprint(command, stages, mode, Plane(use.id), span)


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

    def spans(self, touch: int, first: int, unit: int) -> Spans:
        """Unit 0 of the touch starts at `first`, and each has the length `unit`."""
        touches, order = self._by_touch
        chosen = order[slice(*np.searchsorted(touches, (touch, touch + 1)))]
        if not len(chosen):
            return _NOWHERE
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
        return np.array(edges, np.int64) * unit + first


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
        first, length, unit = bound.offset, 1, bound.texel_size << level
        if (view := resource.view) and resource.image:
            mip = min(view.mips.start + level, view.mips[-1])
            plane = Plane(view.image, mip, view.aspect == ImageAspect.STENCIL)
            layer = int(np.prod(resource.image.mip_size(mip)))
            first, length, unit = view.layers.start * layer, len(view.layers) * layer, 1
        spans: Callable[[], Spans] = functools.partial(marks.spans, entry, first, unit)
        if key & protocol.SOMEWHERE and not isinstance(resource.id, BufferId):
            spans = functools.partial(_span, first, length)
        site, mode = command.rewritten.sites[site_number], Mode(key >> protocol.MODE_SHIFT & 3)
        yield Footprint(command, of_shader(site.stage), mode, plane, spans, site, tuple(who))
