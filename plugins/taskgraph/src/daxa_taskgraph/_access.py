"""Accesses as users spell them: text, or typed constants."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any, ClassVar

from daxa_core import UsageError, checks

# Each name, then its other spellings.
_STAGES = {
    "COMPUTE_SHADER": "CS COMPUTE",
    "VERTEX_SHADER": "VS",
    "TESSELLATION_CONTROL_SHADER": "TCS",
    "TESSELLATION_EVALUATION_SHADER": "TES",
    "GEOMETRY_SHADER": "GS",
    "FRAGMENT_SHADER": "FS",
    "TASK_SHADER": "TS",
    "MESH_SHADER": "MS",
    "RAY_TRACING_SHADER": "RT",
    "PRE_RASTERIZATION_SHADERS": "PRS",
    "RASTER_SHADER": "RS GRAPHICS_SHADER",
    "SHADER": "S",
    "TRANSFER": "TF",
    "HOST": "H HOST_TRANSFER",
    "RESOLVE": "",
    "ACCELERATION_STRUCTURE_BUILD": "ASB BUILD",
    "ANY_COMMAND": "ANY",
}
_KINDS = {
    "READ": "R STORAGE_READ_ONLY",
    "SAMPLE": "S SAMPLED",
    "WRITE": "W STORAGE_WRITE_ONLY",
    "READ_WRITE": "RW STORAGE_READ_WRITE",
    "WRITE_CONCURRENT": "WC W_CONCURRENT",
    "READ_WRITE_CONCURRENT": "RWC RW_CONCURRENT STORAGE_READ_WRITE_CONCURRENT",
}
_ALONE = {
    "NONE": "",
    "COLOR_ATTACHMENT": "CA",
    "DEPTH_ATTACHMENT": "DA DEPTH_STENCIL_ATTACHMENT",
    "STENCIL_ATTACHMENT": "SA",
    "DEPTH_ATTACHMENT_READ": "DAR DEPTH_STENCIL_ATTACHMENT_READ",
    "STENCIL_ATTACHMENT_READ": "SAR",
    "INDIRECT_COMMAND_READ": "ICR DRAW_INDIRECT_INFO_READ",
    "INDEX_INPUT_READ": "IDXR INDEX_READ",
    "VERTEX_INPUT_READ": "",
    "PRESENT": "",
}

# A stage and a kind. A bare kind has the stage "", and an access that stands alone the kind "".
Part = tuple[str, str]


def _names(table: dict[str, str]) -> dict[str, str]:
    return {word: name for name, others in table.items() for word in (name, *others.split())}


@functools.cache
def _spellings() -> dict[str, Part]:
    stages, kinds = _names(_STAGES), _names(_KINDS)
    known = {word: ("", kind) for word, kind in kinds.items()}
    known |= {word: (name, "") for word, name in _names(_ALONE).items()}
    for stage_word, stage in stages.items():
        for kind_word, kind in kinds.items():
            known[f"{stage_word}::{kind_word}"] = known[f"{stage_word}_{kind_word}"] = stage, kind
    return known


class StageAccesses:
    """The accesses of one stage, such as `Access.COMPUTE_SHADER`."""

    def __init__(self, stage: str) -> None:
        self._stage = stage
        self.READ = Access(((stage, "READ"),))
        self.SAMPLE = Access(((stage, "SAMPLE"),))
        self.WRITE = Access(((stage, "WRITE"),))
        self.READ_WRITE = Access(((stage, "READ_WRITE"),))
        self.WRITE_CONCURRENT = Access(((stage, "WRITE_CONCURRENT"),))
        self.READ_WRITE_CONCURRENT = Access(((stage, "READ_WRITE_CONCURRENT"),))

    def __repr__(self) -> str:
        return f"Access.{self._stage}"


@dataclasses.dataclass(frozen=True, repr=False)
class Access:
    """How a task uses a resource: `Access.COMPUTE_SHADER.READ`, `Access.COLOR_ATTACHMENT`.

    Join several with `|`. Wherever one is taken, so is its text: `"COMPUTE_SHADER::READ"`.
    """

    _parts: tuple[Part, ...]

    COMPUTE_SHADER: ClassVar[StageAccesses]
    VERTEX_SHADER: ClassVar[StageAccesses]
    TESSELLATION_CONTROL_SHADER: ClassVar[StageAccesses]
    TESSELLATION_EVALUATION_SHADER: ClassVar[StageAccesses]
    GEOMETRY_SHADER: ClassVar[StageAccesses]
    FRAGMENT_SHADER: ClassVar[StageAccesses]
    TASK_SHADER: ClassVar[StageAccesses]
    MESH_SHADER: ClassVar[StageAccesses]
    RAY_TRACING_SHADER: ClassVar[StageAccesses]
    PRE_RASTERIZATION_SHADERS: ClassVar[StageAccesses]
    RASTER_SHADER: ClassVar[StageAccesses]
    SHADER: ClassVar[StageAccesses]
    TRANSFER: ClassVar[StageAccesses]
    HOST: ClassVar[StageAccesses]
    RESOLVE: ClassVar[StageAccesses]
    ACCELERATION_STRUCTURE_BUILD: ClassVar[StageAccesses]
    ANY_COMMAND: ClassVar[StageAccesses]

    NONE: ClassVar[Access]
    COLOR_ATTACHMENT: ClassVar[Access]
    DEPTH_ATTACHMENT: ClassVar[Access]
    STENCIL_ATTACHMENT: ClassVar[Access]
    DEPTH_ATTACHMENT_READ: ClassVar[Access]
    STENCIL_ATTACHMENT_READ: ClassVar[Access]
    INDIRECT_COMMAND_READ: ClassVar[Access]
    INDEX_INPUT_READ: ClassVar[Access]
    VERTEX_INPUT_READ: ClassVar[Access]
    PRESENT: ClassVar[Access]

    def __post_init__(self) -> None:
        if type(self._parts) is not tuple:
            raise UsageError(
                f"Access({checks.show(self._parts)}) is no access. Pass the text itself, or a "
                "constant such as Access.COMPUTE_SHADER.READ."
            )

    def __or__(self, other: Access | str) -> Access:
        return Access(tuple(sorted({*self._parts, *as_access(other, "an access")._parts})))

    __ror__ = __or__

    def __str__(self) -> str:
        return " | ".join("::".join(filter(None, part)) for part in self._parts)

    def __repr__(self) -> str:
        return " | ".join(".".join(filter(None, ("Access", *part))) for part in self._parts)


for _name in _STAGES:
    setattr(Access, _name, StageAccesses(_name))
for _name in _ALONE:
    setattr(Access, _name, Access(((_name, ""),)))


@functools.lru_cache(maxsize=1024)
def _parse(text: str, default_stage: str) -> Access:
    parts = set()
    for word in "".join(text.upper().split()).split("|"):
        if word not in _spellings():
            usual = [*_ALONE, *_KINDS, *(f"{s}::{k}" for s in _names(_STAGES) for k in _KINDS)]
            advice = checks.suggestion(word[:100], usual) or (
                " Write STAGE::KIND, as in 'COMPUTE_SHADER::READ', or use Access."
            )
            raise UsageError(f"{checks.show(word)} is no access.{advice}")
        stage, kind = _spellings()[word]
        parts.add((stage or default_stage, kind))
    return Access(tuple(sorted(parts)))


def as_access(value: Any, what: str, default_stage: str = "ANY_COMMAND") -> Access:
    if isinstance(value, Access):
        return value
    if isinstance(value, str):
        return _parse(value, default_stage)
    raise UsageError(
        f"{what} must be text such as 'COMPUTE_SHADER::READ', or a constant such as "
        f"Access.COMPUTE_SHADER.READ, not {checks.show(value)}."
    )
