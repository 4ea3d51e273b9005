"""What an access means in Vulkan: stages, access bits, image usage and features."""

from __future__ import annotations

import enum
import functools
from typing import NamedTuple

from daxa_core import ImageUsage, Queue, UsageError

from ._access import Access


class StageBit(enum.IntEnum):
    """`VkPipelineStageFlagBits2`."""

    DRAW_INDIRECT = 0x2
    VERTEX_SHADER = 0x8
    TESSELLATION_CONTROL_SHADER = 0x10
    TESSELLATION_EVALUATION_SHADER = 0x20
    GEOMETRY_SHADER = 0x40
    FRAGMENT_SHADER = 0x80
    EARLY_FRAGMENT_TESTS = 0x100
    LATE_FRAGMENT_TESTS = 0x200
    COLOR_ATTACHMENT_OUTPUT = 0x400
    COMPUTE_SHADER = 0x800
    TRANSFER = 0x1000
    ALL_COMMANDS = 0x10000
    TASK_SHADER = 0x80000
    MESH_SHADER = 0x100000
    RAY_TRACING_SHADER = 0x200000
    ACCELERATION_STRUCTURE_BUILD = 0x2000000
    INDEX_INPUT = 1 << 36
    VERTEX_ATTRIBUTE_INPUT = 1 << 37
    PRE_RASTERIZATION_SHADERS = 1 << 38


class AccessBit(enum.IntEnum):
    """`VkAccessFlagBits2`."""

    INDIRECT_COMMAND_READ = 0x1
    INDEX_READ = 0x2
    VERTEX_ATTRIBUTE_READ = 0x4
    UNIFORM_READ = 0x8
    SHADER_READ = 0x20
    COLOR_ATTACHMENT_READ = 0x80
    COLOR_ATTACHMENT_WRITE = 0x100
    DEPTH_STENCIL_ATTACHMENT_READ = 0x200
    DEPTH_STENCIL_ATTACHMENT_WRITE = 0x400
    TRANSFER_READ = 0x800
    TRANSFER_WRITE = 0x1000
    MEMORY_READ = 0x8000
    MEMORY_WRITE = 0x10000
    ACCELERATION_STRUCTURE_READ = 0x200000
    ACCELERATION_STRUCTURE_WRITE = 0x400000
    SHADER_SAMPLED_READ = 1 << 32
    SHADER_STORAGE_READ = 1 << 33
    SHADER_STORAGE_WRITE = 1 << 34


_S, _A, _U = StageBit, AccessBit, ImageUsage
WRITE_BITS = sum(bit for bit in AccessBit if bit.name.endswith("WRITE"))


class Mode(enum.IntFlag):
    """Which uses may share a batch: reads with reads, and concurrent writes with their like."""

    NONE = 0
    READ = 1
    CONCURRENT = 2
    EXCLUSIVE = 3


# Stages, and the access bits that apply to them.
Scope = tuple[int, int]
EVERYTHING: Scope = _S.ALL_COMMANDS, _A.MEMORY_READ | _A.MEMORY_WRITE


class Effect(NamedTuple):
    """One access to one kind of resource. An image needs one bit of each of `usages`."""

    mode: int
    scopes: tuple[Scope, ...] = ()
    reads: bool = False
    writes: bool = False
    usages: tuple[int, ...] = ()
    features: tuple[str, ...] = ()


_RASTER = _S.PRE_RASTERIZATION_SHADERS | _S.FRAGMENT_SHADER
_COPYING = _S.ALL_COMMANDS | _S.TRANSFER
_COMPUTING = _S.COMPUTE_SHADER | _S.RAY_TRACING_SHADER | _S.ACCELERATION_STRUCTURE_BUILD
_QUEUE_STAGES = {Queue.TRANSFER: _COPYING, Queue.COMPUTE: _COPYING | _COMPUTING | _S.DRAW_INDIRECT}
_FEATURE_OF_STAGE = {
    "TESSELLATION_CONTROL_SHADER": "tessellation_shader",
    "TESSELLATION_EVALUATION_SHADER": "tessellation_shader",
    "GEOMETRY_SHADER": "geometry_shader",
    "TASK_SHADER": "mesh_shader",
    "MESH_SHADER": "mesh_shader",
    "RAY_TRACING_SHADER": "ray_tracing_pipeline",
    "ACCELERATION_STRUCTURE_BUILD": "acceleration_structure",
}
_COLOR = _S.COLOR_ATTACHMENT_OUTPUT, _A.COLOR_ATTACHMENT_READ | _A.COLOR_ATTACHMENT_WRITE
_DEPTH = (
    _S.EARLY_FRAGMENT_TESTS | _S.LATE_FRAGMENT_TESTS,
    _A.DEPTH_STENCIL_ATTACHMENT_READ | _A.DEPTH_STENCIL_ATTACHMENT_WRITE,
)
_DEPTH_WRITE = Effect(Mode.EXCLUSIVE, (_DEPTH,), True, True, (_U.DEPTH_STENCIL_ATTACHMENT,))
# A render pass stores its depth target even if no draw changes it, and a store is a write.
_DEPTH_READ = _DEPTH_WRITE._replace(writes=False)
_ALONE = {
    ("COLOR_ATTACHMENT", "image"): Effect(
        Mode.EXCLUSIVE, (_COLOR,), True, True, (_U.COLOR_ATTACHMENT,)
    ),
    ("DEPTH_ATTACHMENT", "image"): _DEPTH_WRITE,
    ("STENCIL_ATTACHMENT", "image"): _DEPTH_WRITE,
    ("DEPTH_ATTACHMENT_READ", "image"): _DEPTH_READ,
    ("STENCIL_ATTACHMENT_READ", "image"): _DEPTH_READ,
    ("PRESENT", "image"): Effect(Mode.READ, reads=True),
    ("INDIRECT_COMMAND_READ", "buffer"): Effect(
        Mode.READ, ((_S.DRAW_INDIRECT, _A.INDIRECT_COMMAND_READ),), True
    ),
    ("INDEX_INPUT_READ", "buffer"): Effect(Mode.READ, ((_S.INDEX_INPUT, _A.INDEX_READ),), True),
    ("VERTEX_INPUT_READ", "buffer"): Effect(
        Mode.READ, ((_S.VERTEX_ATTRIBUTE_INPUT, _A.VERTEX_ATTRIBUTE_READ),), True
    ),
}

# For a read and for a write: the access bits, and the usage that an image needs. None forbids it.
_Way = tuple[int, int] | None


def _ways(stage: str, resource: str, samples: bool) -> tuple[_Way, _Way]:
    if samples and (resource != "image" or stage in ("TRANSFER", "HOST", "RESOLVE")):
        return None, None
    if stage in ("ANY_COMMAND", "HOST"):
        return (_A.MEMORY_READ, samples * _U.SHADER_SAMPLED), (_A.MEMORY_WRITE, 0)
    is_structure = resource in ("tlas", "blas")
    if stage == "ACCELERATION_STRUCTURE_BUILD":
        # A build reads geometry as shaders do, and both reads and writes its scratch buffer.
        read = _A.ACCELERATION_STRUCTURE_READ if is_structure else _A.SHADER_READ
        write = _A.ACCELERATION_STRUCTURE_WRITE | _A.ACCELERATION_STRUCTURE_READ
        return (None, None) if resource == "image" else ((read, 0), (write, 0))
    if stage == "RESOLVE":
        targets = _U.COLOR_ATTACHMENT | _U.DEPTH_STENCIL_ATTACHMENT
        ways = (_A.COLOR_ATTACHMENT_READ, targets), (_A.COLOR_ATTACHMENT_WRITE, targets)
        return ways if resource == "image" else (None, None)
    if stage == "TRANSFER":
        ways = (_A.TRANSFER_READ, _U.TRANSFER_SRC), (_A.TRANSFER_WRITE, _U.TRANSFER_DST)
        return (None, None) if is_structure else ways
    if is_structure:
        return (_A.ACCELERATION_STRUCTURE_READ, 0), None
    if samples:
        return (_A.SHADER_SAMPLED_READ, _U.SHADER_SAMPLED), None
    # A READ does not say through which descriptor.
    other = _A.SHADER_SAMPLED_READ if resource == "image" else _A.UNIFORM_READ
    usage = _U.SHADER_STORAGE
    return (_A.SHADER_STORAGE_READ | other, usage), (_A.SHADER_STORAGE_WRITE, usage)


def _stage_bits(stage: str, has_ray_pipelines: bool) -> int:
    several = {
        "RASTER_SHADER": _RASTER,
        "SHADER": _RASTER | _S.COMPUTE_SHADER | has_ray_pipelines * _S.RAY_TRACING_SHADER,
        "RESOLVE": _S.COLOR_ATTACHMENT_OUTPUT,
        "ANY_COMMAND": _S.ALL_COMMANDS,
        # Submitting orders the host's writes, and the end of a submission its reads.
        "HOST": 0,
    }
    return several[stage] if stage in several else _S[stage]


def _part(stage: str, kind: str, resource: str, has_ray_pipelines: bool) -> Effect | None:
    if not kind:
        return Effect(Mode.NONE) if stage == "NONE" else _ALONE.get((stage, resource))
    reads, writes = kind.startswith(("READ", "SAMPLE")), "WRITE" in kind
    read, write = _ways(stage, resource, kind == "SAMPLE")
    access, usages = 0, []
    for way in [read] * reads + [write] * writes:
        if way is None:
            return None
        access |= way[0]
        usages += [way[1]] if way[1] and resource == "image" else []
    mode = Mode.CONCURRENT if "CONCURRENT" in kind else Mode.EXCLUSIVE if writes else Mode.READ
    stages = _stage_bits(stage, has_ray_pipelines)
    features = (_FEATURE_OF_STAGE[stage],) if stage in _FEATURE_OF_STAGE else ()
    scopes = ((stages, access),) if stages else ()
    return Effect(mode, scopes, reads, writes, tuple(usages), features)


@functools.lru_cache(maxsize=1024)
def effect_of(access: Access, resource: str, has_ray_pipelines: bool) -> Effect:
    """`resource` is "buffer", "image", "tlas" or "blas"."""
    total = Effect(0)
    for stage, kind in access._parts:
        part = _part(stage, kind, resource, has_ray_pipelines)
        if part is None:
            raise UsageError(
                f"no {resource} can be used as {Access(((stage, kind),))}. Choose another access."
            )
        total = Effect(
            total.mode | int(part.mode),
            total.scopes + tuple((int(stages), int(bits)) for stages, bits in part.scopes),
            total.reads or part.reads,
            total.writes or part.writes,
            total.usages + part.usages,
            total.features + part.features,
        )
    return total


@functools.lru_cache(maxsize=1024)
def effect_on(queue: Queue, access: Access, effect: Effect) -> Effect:
    """The effect with only the stages that a queue has. Of `SHADER`, a compute queue has some."""
    scopes = tuple((stages & _QUEUE_STAGES[queue], bits) for stages, bits in effect.scopes)
    if ("PRESENT", "") in access._parts or not all(stages for stages, _ in scopes):
        on_compute = all(stages & _QUEUE_STAGES[Queue.COMPUTE] for stages, _ in effect.scopes)
        instead = 'queue="main"' + ' or "compute"' * (on_compute and bool(scopes))
        raise UsageError(
            f"the {queue.value} queue cannot do {access}. Add the task with {instead}."
        )
    return effect._replace(scopes=scopes)


def spell(mask: int, bits: type[enum.IntEnum]) -> str:
    return "|".join(bit.name for bit in bits if mask & bit) or "NONE"
