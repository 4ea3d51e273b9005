"""What rewritten shaders and the host agree on.

A shader has one more descriptor set, with three buffers. The host fills `known` before each
command list runs, and copies from `found` after it. `command` is the running command's own entry.
"""

from __future__ import annotations

import enum
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from daxa_core import ShaderStage

KNOWN_BINDING, FOUND_BINDING, COMMAND_BINDING = range(3)
# The bindings of the bindless table, as in daxa/constants.inl.
BUFFERS, STORAGE_IMAGES, SAMPLED_IMAGES, SAMPLERS, ADDRESSES, STRUCTURES = range(6)
INDEX_MASK = 0xFFFFF
WORD = 0xFFFFFFFF
# The top two bits of every id that a device issues.
ID_MARK = 1

MAX_COMMANDS = 1 << 14
"""In one list. The last number is shared by all later commands, which leave no footprints."""
MAX_PREFERRED = 1 << 15
MAX_JOBS = 1 << 12
MAX_PLUGIN_BUFFERS = 1 << 12


class CommandWord(enum.IntEnum):
    """The words of a command's entry."""

    NUMBER = 0
    # Its part of the touches: the first entry, and their number less one.
    FIRST_TOUCH, TOUCH_MASK = 1, 2
    # The number of marks less one, and the bits of the most blocks that one resource may take.
    MARK_MASK, BLOCK_BITS = 3, 4
    # Where buffers share memory, those that a pointer of this command is taken to mean.
    FIRST_PREFERRED, PREFERRED_COUNT = 5, 6
    # For the shader that checks indirect commands.
    FIRST_JOB = 7
    # The addresses of the other two buffers.
    KNOWN_LOW, KNOWN_HIGH, FOUND_LOW, FOUND_HIGH = 8, 9, 10, 11
    # How many entries `Known.by_address` has.
    BUFFER_COUNT = 12
    # How many vertices its buffers hold, or all ones.
    VERTICES = 13


# After those come the `extents` of the buffers that its first pushed pointers are in, or zeros.
FIRST_PUSHED, MAX_PUSHED = 16, 10
ENTRY_WORDS = FIRST_PUSHED + 4 * MAX_PUSHED


class Space(enum.IntEnum):
    """What a resource's number counts. A resource's key is `space << INDEX_BITS | number`."""

    NONE, BUFFER, VIEW, SAMPLER, STRUCTURE, BOUND = range(6)


INDEX_BITS = 21
# A bound resource's number is its descriptor's place in `Rewritten.bound`, over its element.
ELEMENT_BITS = 12
PLACE_BITS = INDEX_BITS - ELEMENT_BITS
SPACES = {
    **{BUFFERS: Space.BUFFER, ADDRESSES: Space.BUFFER, SAMPLERS: Space.SAMPLER},
    **{STORAGE_IMAGES: Space.VIEW, SAMPLED_IMAGES: Space.VIEW, STRUCTURES: Space.STRUCTURE},
}


class Known:
    """Where things are in `known`, counted in entries of four words.

    Each slot of the table has a row of two entries: the id (two words), its `Trait`s and the bytes
    that its descriptor reaches; then a buffer's address and size (two words each). A sampler's
    reach is the traits that it needs of a view. `by_address`
    and `preferred` have an entry for each buffer, which `extents` describes.
    """

    def __init__(self, slots: Mapping[Space, int]) -> None:
        self.slots = dict(slots)
        self.first_row: dict[Space, int] = {}
        end = 0
        for space, count in slots.items():
            self.first_row[space], end = end, end + 2 * count
        self.by_address = end
        self.preferred = self.by_address + slots[Space.BUFFER]
        self.jobs = self.preferred + MAX_PREFERRED
        self.size = self.jobs + JOB_ENTRIES * MAX_JOBS


# In the last word of an extent: the next buffer starts inside this one.
OVERLAPS = 1 << 31


def extents(addresses: ArrayLike, sizes: ArrayLike, slots: ArrayLike) -> NDArray[np.uint32]:
    """Four words for each buffer: its address, and its size with the slot under the high word."""
    entries = np.stack([np.array(each, np.uint64) for each in (addresses, sizes)], 1).view(
        np.uint32
    )
    entries[:, 3] = entries[:, 3] << INDEX_BITS | np.array(slots, np.uint32)
    return entries


class Trait(enum.IntFlag):
    """What a slot's resource is. The top byte holds a view's SPIR-V image format."""

    ALIVE, SAMPLED, STORAGE, READS_WITHOUT_FORMAT = 1, 2, 4, 8
    FLOAT, INT, UINT = 0x10, 0x20, 0x40
    ONE_SAMPLE, MULTISAMPLED = 0x80, 0x100
    COMPARES, DOES_NOT_COMPARE = 0x200, 0x400
    # The seven bits from here on stand for the values of `ImageViewType`.
    FIRST_VIEW_TYPE = 0x1000
    # Which samplers a view's format allows.
    FILTERS, FILTERS_MIN_MAX, CAN_BE_COMPARED = 0x80000, 0x100000, 0x200000


FORMAT_SHIFT = 24

# A job is an indirect command to check. See `_rewrite/indirect.py`.
JOB_ENTRIES = 4

# Where things are in `found`, counted in words.
PRINTED, UNPRINTED, UNREPORTED = range(3)
# A fault: its key, how many invocations had it, one of those, and four numbers that describe it.
FAULTS, FAULT_COUNT, FAULT_WORDS = 4, 256, 9
SITE_BITS = 18
# For each site and address, the buffer that was last found there.
HINTS, HINT_COUNT = FAULTS + FAULT_COUNT * FAULT_WORDS, 1 << 12
# A print: its site, its command, the invocation, and the words of its arguments.
PRINTS, PRINT_WORDS, PRINT_HEAD = HINTS + HINT_COUNT, 1 << 16, 5
# A touch says that a command used a resource in some way: its key, a site and an invocation.
TOUCHES, MAX_TOUCHES, TOUCH_WORDS = PRINTS + PRINT_WORDS, 1 << 18, 5
# In a touch's key, above the resource's: the `Mode`, a mip level or the bits of a buffer's unit,
# and whether a fragment shader made it, since a barrier may cover only that part of a draw.
MODE_SHIFT, LEVEL_SHIFT, IN_FRAGMENT = 24, 26, 1 << 30
# A mark says which units of a touch were used: its key, and a bit for each of 32 units. Blocks
# start every 16 units, so that an access never needs two.
MARKS, MAX_MARKS, BLOCK_SHIFT = TOUCHES + MAX_TOUCHES * TOUCH_WORDS, 1 << 21, 4
# In a mark's key, above the touch's entry: how many low bits of its block are left out, the
# attempt at which it found room, and a bit that is always set.
SKIP_SHIFT, ATTEMPT_SHIFT, IN_USE = 18, 23, 1 << 31
# The checked copies of indirect commands' arguments.
ARGUMENTS, ARGUMENT_WORDS = MARKS + 2 * MAX_MARKS, 1 << 20
FOUND_WORDS = ARGUMENTS + ARGUMENT_WORDS

# Faults, touches and marks are hash tables. A key that finds no room in these attempts is lost.
ATTEMPTS = 8
SPREAD = 0x9E3779B1


class Mode(enum.IntEnum):
    READ, WRITE, ATOMIC_READ, ATOMIC_WRITE = range(4)

    @property
    def writes(self) -> bool:
        return bool(self & 1)

    def conflicts_with(self, other: Mode) -> bool:
        return (self.writes or other.writes) and min(self, other) < Mode.ATOMIC_READ


class Check(enum.Enum):
    """What a site checks, and the four numbers of its fault."""

    POINTER = "the buffer's slot or 0; the offset, or with 0 the base pointer (two words)"
    RANGE = "the resource's key; the offset; the size; the index into the last array"
    INDEX = "the index; the length"
    ID = "its origin (two words); the traits that it needed"
    TEXEL = "the resource's key under the mip level; x; y; z"
    VERTEX = "the index; how many the buffers hold"
    COUNT = "the count; the most"
    ASSERT = "none"
    PRINT = "it has no fault"


class Argument(NamedTuple):
    """A printed value: numpy's code for what its words hold, and how many numbers. Or text."""

    dtype: str
    length: int = 1
    text: str = ""


class Site(NamedTuple):
    """A place in a shader that can report.

    Attributes:
        size: The bytes of an access, and `alignment` what its address must be a multiple of.
        text: An array's or a pointer's name, what is counted, or a print's format.
        space: The kind of id that it takes, or of what its address is.
        guesses_level: Whether it samples with no level given, which then counts as the first.
    """

    check: Check
    file: str
    line: int
    stage: ShaderStage
    mode: Mode = Mode.READ
    size: int = 0
    alignment: int = 1
    text: str = ""
    space: Space = Space.NONE
    guesses_level: bool = False
    arguments: tuple[Argument, ...] = ()


class Rewritten:
    """What the host must know of one pipeline's rewritten shaders.

    Attributes:
        sites: By their numbers.
        bound: The set, slot and name of each descriptor outside the table that they use.
        pushed: The offsets of the pointers in the push constants that the host looks up.
        sources: The text of files that are not on disk, by stage and name.
    """

    def __init__(self) -> None:
        self.sites: list[Site] = []
        self.bound: list[tuple[int, int, str]] = []
        self.sources: dict[tuple[ShaderStage, str], str] = {}
        self.pushed: list[int] = []
        self.prints = False
