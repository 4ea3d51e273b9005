"""Replays commands by Vulkan's rules of synchronisation, and finds the hazards left unordered.

It shares nothing with the task graph. It is stricter than Vulkan in that a stage in a mask does
not also stand for the logically earlier or later ones, and in that each timeline counts as a queue
of its own, also where several share a `VkQueue`.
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


class Submit(NamedTuple):
    """Starts the events of one submission. Its points are (semaphore, value), for all stages."""

    queue: int
    waits: list[tuple[int, int]]
    signals: list[tuple[int, int]]


@dataclasses.dataclass
class _Past:
    """A touch, as one queue sees it. Another queue's has no stage here, until it is waited for."""

    touch: Touch
    # Its queue, and the number of its submission.
    origin: tuple[int, int]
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
    def __init__(self, queues):
        self.faults = []
        # For each queue, the touches that it may still race with.
        self._pasts = {queue: [] for queue in queues}
        self._origin = 0, 0
        # For each queue and each signalled point: the last submission of each queue before it.
        self._known = {queue: {} for queue in queues}
        self._points = {}
        # The images whose memory nothing else has written since they left UNDEFINED.
        self._intact = set()

    def submit(self, submit):
        queue = submit.queue
        self._origin = queue, self._origin[1] + 1
        waited = dict(self._known[queue])
        for point in submit.waits:
            for other, number in self._points.get(point, {}).items():
                waited[other] = max(number, waited.get(other, 0))
        self._known[queue] = waited
        # A queue's own earlier work is left to its barriers.
        self._pasts[queue] = [
            old
            for old in self._pasts[queue]
            if old.origin[0] == queue or old.origin[1] > waited.get(old.origin[0], 0)
        ]
        for point in submit.signals:
            self._points[point] = {**waited, queue: self._origin[1]}

    @property
    def _past(self):
        return self._pasts[self._origin[0]]

    def _remember(self, past):
        unreachable = _Past(past.touch._replace(stage=0), self._origin)
        for queue, pasts in self._pasts.items():
            pasts.append(past if queue == self._origin[0] else unreachable)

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
        self._remember(_Past(touch, self._origin))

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
            transitions.append(
                _Past(write, self._origin, stages, stages, frozenset([(stages, access)]))
            )
            self._intact.add(image)
        for image, _ in barrier.images:
            self._overwrite(image)
        moved = [old.after(barrier.memory) for old in self._past]
        self._past[:] = [old for old in moved if not old.settled]
        for transition in transitions:
            self._remember(transition)


def find_faults(events):
    """Describe each hazard among `events`, which are in the order of submission."""
    replay = _Replay({event.queue for event in events if isinstance(event, Submit)})
    steps = {Submit: replay.submit, Touch: replay.touch, Barrier: replay.barrier}
    for event in events:
        steps[type(event)](event)
    return replay.faults
