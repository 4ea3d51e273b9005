"""Pipeline stages, and which of them a run of barriers puts in order."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import NamedTuple

from daxa_core import ShaderStage

# Source stages and access, then destination stages and access.
Masks = tuple[int, int, int, int]

# Bits of VkPipelineStageFlags2.
_TOP, INDIRECT, _VERTEX_INPUT, _INDICES, _ATTRIBUTES = 0x1, 0x2, 0x4, 1 << 36, 1 << 37
_VERTEX, _TESSELLATION_CONTROL, _TESSELLATION_EVALUATION, _GEOMETRY = 0x8, 0x10, 0x20, 0x40
_FRAGMENT, _EARLY_TESTS, _LATE_TESTS, COLOR_OUTPUT = 0x80, 0x100, 0x200, 0x400
_COMPUTE, _TRANSFER, _BOTTOM, _ALL_GRAPHICS, _ALL = 0x800, 0x1000, 0x2000, 0x8000, 0x10000
_TASK, _MESH, _RAY_TRACING, _STRUCTURE_BUILD = 0x80000, 0x100000, 0x200000, 0x2000000
_TRANSFER_KINDS, _PRE_RASTERIZATION = 0xF << 32, 1 << 38
DEPTH_TESTS = _EARLY_TESTS | _LATE_TESTS
_READS, _WRITES = 0x8000, 0x10000
FULL = (_ALL, _WRITES, _ALL, _READS | _WRITES)

_GEOMETRY_SHADERS = (_VERTEX, _TESSELLATION_CONTROL, _TESSELLATION_EVALUATION, _GEOMETRY)
_PIXELS = (_EARLY_TESTS, _FRAGMENT, _LATE_TESTS, COLOR_OUTPUT)
# Each kind of pipeline's stages, in their logical order.
_PIPELINES = (
    (INDIRECT, _INDICES, _ATTRIBUTES, *_GEOMETRY_SHADERS, *_PIXELS),
    (INDIRECT, _TASK, _MESH, *_PIXELS),
    (INDIRECT, _COMPUTE),
    (INDIRECT, _RAY_TRACING),
    (_TRANSFER,),
    (_STRUCTURE_BUILD,),
)
_EVERY = sum({stage for stages in _PIPELINES for stage in stages})
# The bits that stand for several stages, or for a part of one.
_MEANINGS = {
    _ALL: _EVERY,
    _ALL_GRAPHICS: sum({*_PIPELINES[0], *_PIPELINES[1]}),
    _PRE_RASTERIZATION: sum(_GEOMETRY_SHADERS) | _TASK | _MESH,
    _TRANSFER_KINDS: _TRANSFER,
    _VERTEX_INPUT: _INDICES | _ATTRIBUTES,
}
_OF_SHADERS = {
    ShaderStage.COMPUTE: _COMPUTE,
    ShaderStage.VERTEX: _VERTEX,
    ShaderStage.TESSELLATION_CONTROL: _TESSELLATION_CONTROL,
    ShaderStage.TESSELLATION_EVALUATION: _TESSELLATION_EVALUATION,
    ShaderStage.GEOMETRY: _GEOMETRY,
    ShaderStage.FRAGMENT: _FRAGMENT,
    ShaderStage.TASK: _TASK,
    ShaderStage.MESH: _MESH,
}


def of_shader(stage: ShaderStage) -> int:
    return _OF_SHADERS.get(stage, _RAY_TRACING)


@functools.lru_cache(maxsize=256)
def _named(mask: int) -> int:
    """The stages whose memory accesses one side of a barrier covers."""
    for bits, meant in _MEANINGS.items():
        mask |= meant if mask & bits else 0
    return mask & _EVERY


@functools.lru_cache(maxsize=256)
def _scope(mask: int, is_source: bool) -> int:
    """The stages whose execution it covers: also earlier ones, or later ones."""
    if mask & (_BOTTOM if is_source else _TOP):
        return _EVERY
    scope = 0
    for stages in _PIPELINES:
        ordered = stages if is_source else stages[::-1]
        last = max((at for at, stage in enumerate(ordered) if stage & _named(mask)), default=-1)
        scope |= sum(ordered[: last + 1])
    return scope


def orders_everything(masks: Sequence[Masks]) -> bool:
    return any(
        _named(src) == _named(dst) == _EVERY and src_access and dst_access
        for src, src_access, dst, dst_access in masks
    )


class Progress(NamedTuple):
    """What the barriers so far have done for earlier work. Access masks count as all or none.

    Attributes:
        stages: Those of that work.
        waiting: The stages of later commands that start after it.
        available: Whether its writes have left their caches.
        visible: The stages that see those writes.
    """

    stages: int
    waiting: int = 0
    available: bool = False
    visible: int = 0

    def after(self, barrier: Sequence[Masks]) -> Progress:
        stages, waiting, available, visible = self
        for src, src_access, dst, dst_access in barrier:
            if (self.stages | self.waiting) & _scope(src, True):
                waiting |= _scope(dst, False)
                if self.available or (src_access and stages & _named(src)):
                    available = True
                    visible |= _named(dst) if dst_access else 0
        return Progress(stages, waiting, available, visible)

    def is_before(self, wrote: bool, stages: int, writes: bool) -> bool:
        """Whether a later command, in these `stages`, may use the same memory."""
        if not wrote:
            return bool(self.waiting & stages)
        return self.available and bool((self.waiting if writes else self.visible) & stages)
