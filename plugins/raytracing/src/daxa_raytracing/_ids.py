"""The plugin's id types."""

from daxa_core import Id


class BlasId(Id, kind="blas"):
    """Names a bottom-level acceleration structure, which holds triangles or boxes."""

    __slots__ = ()


class TlasId(Id, kind="tlas"):
    """Names a top-level acceleration structure: instances of BLASes, which shaders trace."""

    __slots__ = ()
