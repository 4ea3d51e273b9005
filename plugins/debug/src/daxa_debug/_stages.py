"""Pipeline stages, and which of them a run of barriers puts in order."""

from __future__ import annotations

import functools
from collections.abc import Sequence

from daxa_core import ShaderStage

# Source stages and access, then destination stages and access.
Masks = tuple[int, int, int, int]

# Bits of VkPipelineStageFlags2.
_TOP, INDIRECT, VERTEX_INPUT = 0x1, 0x2, 0x4
_VERTEX, _TESSELLATION_CONTROL, _TESSELLATION_EVALUATION, _GEOMETRY = 0x8, 0x10, 0x20, 0x40
_FRAGMENT, _EARLY_TESTS, _LATE_TESTS, COLOR_OUTPUT = 0x80, 0x100, 0x200, 0x400
_COMPUTE, _TRANSFER, _BOTTOM, _ALL_GRAPHICS, _ALL = 0x800, 0x1000, 0x2000, 0x8000, 0x10000
_TASK, _MESH, _RAY_TRACING, _STRUCTURE_BUILD = 0x80000, 0x100000, 0x200000, 0x2000000
_TRANSFER_KINDS, _INPUT_KINDS, _PRE_RASTERIZATION = 0xF << 32, 0x3 << 36, 1 << 38
DEPTH_TESTS = _EARLY_TESTS | _LATE_TESTS
FULL = (_ALL, 0, _ALL, 0)

_GEOMETRY_SHADERS = (_VERTEX, _TESSELLATION_CONTROL, _TESSELLATION_EVALUATION, _GEOMETRY)
_PIXELS = (_EARLY_TESTS, _FRAGMENT, _LATE_TESTS, COLOR_OUTPUT)
# Each kind of pipeline's stages, in their logical order.
_PIPELINES = (
    (INDIRECT, VERTEX_INPUT, *_GEOMETRY_SHADERS, *_PIXELS),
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
    _INPUT_KINDS: VERTEX_INPUT,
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
def _scope(mask: int, is_source: bool) -> int:
    """The stages that one side of a barrier covers: also earlier ones, or later ones."""
    if mask & (_BOTTOM if is_source else _TOP):
        return _EVERY
    for bits, meant in _MEANINGS.items():
        mask |= meant if mask & bits else 0
    scope = 0
    for stages in _PIPELINES:
        ordered = stages if is_source else stages[::-1]
        last = max((at for at, stage in enumerate(ordered) if stage & mask), default=-1)
        scope |= sum(ordered[: last + 1])
    return scope


def orders_everything(masks: Sequence[Masks]) -> bool:
    return any(_scope(each[0], True) == _scope(each[2], False) == _EVERY for each in masks)


class Barriers:
    """The barriers of one submission so far. A position counts the barriers before a command."""

    def __init__(self) -> None:
        self.position = 0
        # For the stages of earlier commands: up to which position those come before each set of
        # later stages. The list is ordered by position, and the sets shrink along it.
        self._before: dict[int, list[tuple[int, int]]] = {}

    def note(self, stages: int) -> None:
        """A command has these stages."""
        self._before.setdefault(stages, [])

    def add(self, masks: Sequence[Masks]) -> None:
        """Add one barrier command."""
        scopes = [(_scope(each[0], True), _scope(each[2], False)) for each in masks]
        for stages, before in self._before.items():
            extended: list[tuple[int, int]] = []
            for position, later in (*before, (self.position, 0)):
                reached = later
                for source, target in scopes:
                    reached |= target if (stages | later) & source else 0
                if extended and extended[-1][1] == reached:
                    extended.pop()
                extended.append((position, reached))
            before[:] = extended
        self.position += 1

    def order(self, position: int, earlier: int, later: int) -> bool:
        """Whether the `earlier` stages of a command at that position come before `later` now."""
        reached = next((stages for at, stages in self._before[earlier] if at >= position), 0)
        return bool(reached & later)
