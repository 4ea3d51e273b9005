"""The options of resources and pipelines. Where Vulkan has the enum, the values are its own."""

import enum

from ..._enums import NamedEnum, NamedFlag


class Memory(enum.Enum):
    """Where a buffer lives."""

    DEVICE = "device"
    """Fastest for shaders. The host reaches it through `read_buffer` and `write_buffer`."""
    HOST = "host"
    """Mapped, so that `host_array` works. Fast for the host to read and write."""
    UPLOAD = "upload"
    """Mapped, and on the device where it has such memory. The host should only write it."""


class ImageUsage(NamedFlag):
    """What an image may be used for."""

    TRANSFER_SRC = 0x1
    TRANSFER_DST = 0x2
    SHADER_SAMPLED = 0x4
    SHADER_STORAGE = 0x8
    COLOR_ATTACHMENT = 0x10
    DEPTH_STENCIL_ATTACHMENT = 0x20


class ImageAspect(NamedEnum):
    """Which part of a texel is meant."""

    COLOR = 0x1
    DEPTH = 0x2
    STENCIL = 0x4


class ImageViewType(NamedEnum):
    """How a shader sees an image."""

    REGULAR_1D = 0
    REGULAR_2D = 1
    REGULAR_3D = 2
    CUBE = 3
    REGULAR_1D_ARRAY = 4
    REGULAR_2D_ARRAY = 5
    CUBE_ARRAY = 6


class Filter(NamedEnum):
    """How to read between texels or mip levels."""

    NEAREST = 0
    LINEAR = 1


class AddressMode(NamedEnum):
    """What a sampler reads outside the image."""

    REPEAT = 0
    MIRRORED_REPEAT = 1
    CLAMP_TO_EDGE = 2
    CLAMP_TO_BORDER = 3
    MIRROR_CLAMP_TO_EDGE = 4


class BorderColor(NamedEnum):
    """What `AddressMode.CLAMP_TO_BORDER` reads."""

    FLOAT_TRANSPARENT_BLACK = 0
    INT_TRANSPARENT_BLACK = 1
    FLOAT_OPAQUE_BLACK = 2
    INT_OPAQUE_BLACK = 3
    FLOAT_OPAQUE_WHITE = 4
    INT_OPAQUE_WHITE = 5


class ReductionMode(NamedEnum):
    """How a sampler combines the texels that it filters."""

    WEIGHTED_AVERAGE = 0
    MIN = 1
    MAX = 2


class CompareOp(NamedEnum):
    """How a new value is tested against the stored one."""

    NEVER = 0
    LESS = 1
    EQUAL = 2
    LESS_OR_EQUAL = 3
    GREATER = 4
    NOT_EQUAL = 5
    GREATER_OR_EQUAL = 6
    ALWAYS = 7


class Queue(enum.Enum):
    """Where commands run. Work on different queues may overlap, unless it is told to wait."""

    MAIN = "main"
    """Takes every command."""
    COMPUTE = "compute"
    """Takes dispatches, timestamps and colour clears, and all that `TRANSFER` takes."""
    TRANSFER = "transfer"
    """Takes copies of buffers and of plain colour images, and `clear_buffer`."""


class PipelineStage(NamedFlag):
    """Kinds of work, to narrow a barrier."""

    DRAW_INDIRECT = 0x2
    VERTEX_SHADER = 0x8
    FRAGMENT_SHADER = 0x80
    EARLY_FRAGMENT_TESTS = 0x100
    LATE_FRAGMENT_TESTS = 0x200
    COLOR_ATTACHMENT_OUTPUT = 0x400
    COMPUTE_SHADER = 0x800
    TRANSFER = 0x1000
    ALL_GRAPHICS = 0x8000
    ALL_COMMANDS = 0x10000
    INDEX_INPUT = 1 << 36
    VERTEX_ATTRIBUTE_INPUT = 1 << 37
    PRE_RASTERIZATION_SHADERS = 1 << 38


class Topology(NamedEnum):
    """How vertices make primitives."""

    POINT_LIST = 0
    LINE_LIST = 1
    LINE_STRIP = 2
    TRIANGLE_LIST = 3
    TRIANGLE_STRIP = 4
    TRIANGLE_FAN = 5
    LINE_LIST_WITH_ADJACENCY = 6
    LINE_STRIP_WITH_ADJACENCY = 7
    TRIANGLE_LIST_WITH_ADJACENCY = 8
    TRIANGLE_STRIP_WITH_ADJACENCY = 9
    PATCH_LIST = 10


class PolygonMode(NamedEnum):
    """How a triangle is drawn."""

    FILL = 0
    LINE = 1


class CullMode(NamedEnum):
    """Which triangles are dropped."""

    NONE = 0
    FRONT = 1
    BACK = 2
    FRONT_AND_BACK = 3


class FrontFace(NamedEnum):
    """The winding of a front face, as seen in the picture."""

    COUNTER_CLOCKWISE = 0
    CLOCKWISE = 1


class BlendFactor(NamedEnum):
    """What a colour is multiplied by in blending."""

    ZERO = 0
    ONE = 1
    SRC_COLOR = 2
    ONE_MINUS_SRC_COLOR = 3
    DST_COLOR = 4
    ONE_MINUS_DST_COLOR = 5
    SRC_ALPHA = 6
    ONE_MINUS_SRC_ALPHA = 7
    DST_ALPHA = 8
    ONE_MINUS_DST_ALPHA = 9
    SRC_ALPHA_SATURATE = 14


class BlendOp(NamedEnum):
    """How the two sides of a blend combine."""

    ADD = 0
    SUBTRACT = 1
    REVERSE_SUBTRACT = 2
    MIN = 3
    MAX = 4


class StencilOp(NamedEnum):
    """What happens to a stencil value."""

    KEEP = 0
    ZERO = 1
    REPLACE = 2
    INCREMENT_AND_CLAMP = 3
    DECREMENT_AND_CLAMP = 4
    INVERT = 5
    INCREMENT_AND_WRAP = 6
    DECREMENT_AND_WRAP = 7
