"""Replays commands by Vulkan's rules of synchronisation, and finds the hazards left unordered.

It shares nothing with the task graph. It is stricter than Vulkan in that a stage in a mask does
not also stand for the logically earlier or later ones.
"""

import dataclasses
from typing import NamedTuple

FRAGMENT, COLOR_OUTPUT, COMPUTE, TRANSFER, ALL_COMMANDS = 0x80, 0x400, 0x800, 0x1000, 0x10000
COLOR_READ, COLOR_WRITE, TRANSFER_READ, TRANSFER_WRITE = 0x80, 0x100, 0x800, 0x1000
MEMORY_READ, MEMORY_WRITE = 0x8000, 0x10000
SAMPLED_READ, STORAGE_READ, STORAGE_WRITE = 1 << 32, 1 << 33, 1 << 34
WRITES = COLOR_WRITE | TRANSFER_WRITE | STORAGE_WRITE
READS = COLOR_READ | TRANSFER_READ | SAMPLED_READ | STORAGE_READ
STAGES = FRAGMENT | COLOR_OUTPUT | COMPUTE | TRANSFER
WHOLE = range(1 << 62)


class Bound(NamedTuple):
    """A buffer or an image, and the bytes of device memory that it is bound to."""

    handle: int
    is_image: bool
    memory: int
    span: range


class Touch(NamedTuple):
    """One access. `part` is mips and layers, or bytes. Atomic ones need no order among them."""

    command: object
    resource: Bound
    part: tuple[range, ...]
    stage: int
    access: int
    atomic: bool = False


class Barrier(NamedTuple):
    """Each entry is four masks; an image's comes with the image, which leaves UNDEFINED."""

    memory: list[tuple[int, ...]]
    images: list[tuple[Bound, tuple[int, ...]]]


@dataclasses.dataclass
class _Past:
    touch: Touch
    # The stages that wait for it; those that wait for its write to be available; who sees that.
    awaited_by: int = 0
    available_to: int = 0
    visible: frozenset = frozenset()

    @property
    def writes(self):
        return bool(self.touch.access & WRITES)

    def after(self, all_masks):
        """Its state after one barrier command, whose parts do not chain with each other."""
        new = dataclasses.replace(self)
        for src_stages, src_access, dst_stages, dst_access in map(_expanded, all_masks):
            if src_stages & (self.touch.stage | self.awaited_by):
                new.awaited_by |= dst_stages
            flushed = src_stages & self.touch.stage and src_access & self.touch.access & WRITES
            if flushed or src_stages & self.available_to:
                new.available_to |= dst_stages
                new.visible |= {(dst_stages, dst_access)}
        return new

    def precedes(self, touch):
        if not self.writes:
            return not touch.access & WRITES or bool(self.awaited_by & touch.stage)
        return any(s & touch.stage and a & touch.access for s, a in self.visible)

    @property
    def settled(self):
        return (
            (STAGES, READS | WRITES) in self.visible if self.writes else self.awaited_by == STAGES
        )


def _expanded(masks):
    stages = [STAGES if mask & ALL_COMMANDS else mask for mask in masks[::2]]
    accesses = [
        (mask | bool(mask & MEMORY_READ) * READS | bool(mask & MEMORY_WRITE) * WRITES)
        & (READS | WRITES)
        for mask in masks[1::2]
    ]
    return stages[0], accesses[0], stages[1], accesses[1]


def _meet(a, b):
    return max(a.start, b.start) < min(a.stop, b.stop)


def _aliased(a, b):
    return a != b and a.memory == b.memory and _meet(a.span, b.span)


def _overlap(a, b):
    if a.resource == b.resource:
        return all(map(_meet, a.part, b.part))
    return _aliased(a.resource, b.resource)


class _Replay:
    def __init__(self):
        self.faults = []
        self._past = []
        # The images whose memory nothing else has written since they left UNDEFINED.
        self._intact = set()

    def touch(self, touch):
        for old in self._past:
            same_command = old.touch.command is touch.command
            atomics = old.touch.atomic and touch.atomic and old.touch.resource == touch.resource
            if _overlap(old.touch, touch) and not (same_command or atomics or old.precedes(touch)):
                self.faults.append(f"{touch} is not ordered after {old.touch}")
        if touch.resource.is_image and touch.resource not in self._intact:
            self.faults.append(f"{touch} uses an image that was not discarded since aliasing")
        if touch.access & WRITES:
            self._overwrite(touch.resource)
        self._past.append(_Past(touch))

    def _overwrite(self, resource):
        self._intact = {image for image in self._intact if not _aliased(image, resource)}

    def barrier(self, barrier):
        transitions = []
        for image, masks in barrier.images:
            # A layout transition writes the image, between the two halves of its own barrier.
            _, _, stages, access = _expanded(masks)
            write = Touch(barrier, image, (WHOLE, WHOLE), 0, TRANSFER_WRITE)
            for old in self._past:
                waiting = old.after([(*masks[:2], ALL_COMMANDS, MEMORY_WRITE)])
                if _overlap(old.touch, write) and not waiting.precedes(
                    write._replace(stage=STAGES)
                ):
                    self.faults.append(f"the discard of {image} is not ordered after {old.touch}")
            transitions.append(_Past(write, stages, stages, frozenset([(stages, access)])))
            self._intact.add(image)
        for image, _ in barrier.images:
            self._overwrite(image)
        moved = [old.after(barrier.memory) for old in self._past] + transitions
        self._past = [old for old in moved if not old.settled]


def find_faults(events):
    """Describe each hazard among `events`, touches and barriers in the order of the queue."""
    replay = _Replay()
    for event in events:
        (replay.touch if isinstance(event, Touch) else replay.barrier)(event)
    return replay.faults
