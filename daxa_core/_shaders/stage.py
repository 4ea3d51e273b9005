"""Shader stages."""

from .._enums import NamedEnum


class ShaderStage(NamedEnum):
    """A stage of a pipeline. The value is what a shader sees as `DAXA_SHADER_STAGE`."""

    COMPUTE = 0
    VERTEX = 1
    TESSELLATION_CONTROL = 2
    TESSELLATION_EVALUATION = 3
    FRAGMENT = 4
    TASK = 5
    MESH = 6
    RAYGEN = 7
    ANY_HIT = 8
    CLOSEST_HIT = 9
    MISS = 10
    INTERSECTION = 11
    CALLABLE = 12
    GEOMETRY = 13

    @property
    def native(self) -> int:
        """The stage's `VkShaderStageFlagBits`."""
        return 1 << (5, 0, 1, 2, 4, 6, 7, 8, 9, 10, 11, 12, 13, 3)[self]


_EXTENSIONS = "comp vert tesc tese frag task mesh rgen rahit rchit rmiss rint rcall geom"
_BY_EXTENSION = dict(zip(_EXTENSIONS.split(), ShaderStage, strict=True))


def stage_in_name(name: str) -> ShaderStage | None:
    """The stage that a name like `blur.frag` or `blur.frag.glsl` states."""
    endings = name.lower().split(".")[1:][-2:]
    return next((_BY_EXTENSION[e] for e in reversed(endings) if e in _BY_EXTENSION), None)
