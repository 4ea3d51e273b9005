"""One run of one command list: what goes to the device before it, and comes back after it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from daxa_core import Memory

from . import _protocol as protocol
from ._commands import Barrier, Command, CommandLog, Job
from ._protocol import ENTRY_WORDS, CommandWord, Space
from ._resources import Snapshot
from ._rewrite.indirect import COUNT_SHIFT
from ._stages import orders_everything
from ._workspace import Shared, Workspace

Words = NDArray[np.uint32]
# A command between two barriers can only meet another queue's, so it marks fewer blocks
# unless the program uses other queues.
_LONE_BLOCK_BITS, _LEAST_BLOCK_BITS = 10, 4
# The marks are sized for a command that uses this many resources whole, with room to spare.
_MARKS_PER_BLOCK = 8
_LEAST_MARKS = 1 << 12
# A list's touches are kept to this many, unless that leaves a command fewer than the least.
_USUAL_TOUCHES, _LEAST_TOUCHES = 1 << 15, 16


class Results(NamedTuple):
    """Copies of what shaders wrote. `faults` and `touches` have a row for each entry."""

    unprinted: int
    unreported: int
    faults: Words
    prints: Words
    touches: Words
    marks: Words


def _is_full(step: Command | Barrier) -> bool:
    return isinstance(step, Barrier) and orders_everything(step.masks)


def _power_of_two(least: int) -> int:
    return 1 << max(least - 1, 0).bit_length()


class Execution:
    """`shown` is the snapshot that `known` has just before.

    `touches_each` is how many entries each command has among the touches.
    """

    def __init__(
        self,
        shared: Shared,
        workspace: Workspace,
        log: CommandLog,
        snapshot: Snapshot,
        shown: Snapshot | None,
    ) -> None:
        self._shared, self._workspace = shared, workspace
        self.log, self.snapshot = log, snapshot
        self._is_first, self._is_shown = shown is None, shown is snapshot
        count = len(log.numbered)
        live_buffers = int(np.count_nonzero(snapshot.rows[Space.BUFFER][:, 2]))
        slots = max(len(snapshot.slots[Space.VIEW]), live_buffers)
        share = _power_of_two(_USUAL_TOUCHES // count + 1) // 2
        self.touches_each = max(_LEAST_TOUCHES, min(_power_of_two(max(16 * slots, 256)), share))
        block_bits = self._block_bits()
        blocks = sum(min(1 << bits, snapshot.most_blocks) for bits in block_bits)
        marks = _power_of_two(max(_MARKS_PER_BLOCK * blocks, _LEAST_MARKS))
        self._marks = min(marks, protocol.MAX_MARKS)
        prints = any(each.rewritten and each.rewritten.prints for each in log.numbered)
        # The parts of `found` that are cleared before and copied after, as first word and count.
        self._parts = (
            (0, protocol.HINTS),
            (protocol.PRINTS, protocol.PRINT_WORDS * prints),
            (protocol.TOUCHES, count * self.touches_each * protocol.TOUCH_WORDS),
            (protocol.MARKS, 2 * self._marks),
        )
        self._starts = np.cumsum([0] + [length for _, length in self._parts]).tolist()
        self._download = shared.take(Memory.HOST, self._starts[-1])
        # On a driver that executes nothing, this is what comes back.
        self._download.words[: self._starts[-1]] = 0
        pieces = [(word, data.reshape(-1)) for word, data in self._uploads(block_bits)]
        self._upload = shared.take(Memory.UPLOAD, sum(len(data) for _, data in pieces))
        self._copies, start = [], 0
        for word, data in pieces:
            self._upload.words[start : start + len(data)] = data
            self._copies.append((start, word, len(data)))
            start += len(data)

    def _block_bits(self) -> list[int]:
        """For each command, the bits of the most blocks that it marks of one resource."""
        steps = self.log.steps
        neighbours = zip([None, *steps], steps, [*steps[1:], None], strict=False)
        crowded = {
            step
            for before, step, after in neighbours
            if isinstance(step, Command)
            and not all(each is None or _is_full(each) for each in (before, after))
        }
        room = protocol.MAX_MARKS // _MARKS_PER_BLOCK
        some = max(_LEAST_BLOCK_BITS, (room // len(self.log.numbered)).bit_length() - 1)
        if not self.log.beside_queues:
            some = min(some, _LONE_BLOCK_BITS)
        many = max(_LEAST_BLOCK_BITS, (2 * room // max(len(crowded), 2)).bit_length() - 1)
        return [
            0 if not each.rewritten else many if each in crowded else some
            for each in self.log.numbered
        ]

    def _uploads(self, block_bits: list[int]) -> Iterator[tuple[int, Words]]:
        """What goes into `known`, each with its first word."""
        log, layout, workspace = self.log, self._shared.layout, self._workspace
        if not self._is_shown:
            for space, rows in self.snapshot.rows.items():
                yield 4 * layout.first_row[space], rows
            yield 4 * layout.by_address, self.snapshot.by_address
        numbers = np.arange(len(log.numbered))
        entries = np.zeros((len(numbers), workspace.stride // 4), np.uint32)
        entries[:, CommandWord.NUMBER] = numbers
        entries[:, CommandWord.FIRST_TOUCH] = numbers * self.touches_each
        entries[:, CommandWord.TOUCH_MASK] = self.touches_each - 1
        entries[:, CommandWord.MARK_MASK] = self._marks - 1
        entries[:, CommandWord.BLOCK_BITS] = block_bits
        entries[:, CommandWord.BUFFER_COUNT] = len(self.snapshot.by_address)
        entries[:, CommandWord.VERTICES] = [each.vertices for each in log.numbered]
        addresses = np.array([workspace.known.address, workspace.found.address], np.uint64)
        entries[:, CommandWord.KNOWN_LOW : CommandWord.FOUND_HIGH + 1] = addresses.view(np.uint32)
        entries[:, protocol.FIRST_PUSHED : ENTRY_WORDS] = self._pushed_extents()
        preferred: list[tuple[int, int, int]] = []
        for entry, command in zip(entries, log.numbered, strict=True):
            if (
                command.preferred
                and len(preferred) + len(command.preferred) <= protocol.MAX_PREFERRED
            ):
                entry[CommandWord.FIRST_PREFERRED] = len(preferred)
                entry[CommandWord.PREFERRED_COUNT] = len(command.preferred)
                for buffer in command.preferred:
                    slot = buffer.id.index
                    there = self.snapshot.at(Space.BUFFER, slot) is buffer
                    alive = there and self.snapshot.is_alive(Space.BUFFER, slot)
                    preferred.append((buffer.address, buffer.size * alive, slot))
        ends = [*log.job_starts.values(), len(log.jobs)][1:]
        for (number, start), end in zip(log.job_starts.items(), ends, strict=True):
            entries[number, CommandWord.FIRST_JOB] = start
            entries[number, ENTRY_WORDS : ENTRY_WORDS + 3] = end - start, 1, 1
        yield workspace.first_entry, entries
        yield (
            4 * layout.preferred,
            protocol.extents(*np.array(preferred, np.uint64).reshape(-1, 3).T),
        )
        yield 4 * layout.jobs, np.array([_job_words(job) for job in log.jobs], np.uint32)

    def _pushed_extents(self) -> Words:
        """They spare each invocation a search, which it still makes if they do not fit."""
        commands, listed = self.log.numbered, self.snapshot.by_address
        bases = np.zeros((len(commands), protocol.MAX_PUSHED), np.uint64)
        for row, command in zip(bases, commands, strict=True):
            if not command.preferred:
                row[: len(command.bases)] = command.bases
        places = np.searchsorted(listed.view(np.uint64)[:, 0], bases, "right")
        return np.concatenate([np.zeros((1, 4), np.uint32), listed])[places].reshape(len(bases), -1)

    def before(self, commands: int) -> None:
        shared, workspace = self._shared, self._workspace
        fill = shared.native.functions.vkCmdFillBuffer
        if self._is_first:
            fill(commands, workspace.known.handle, 0, 16 * shared.layout.by_address, 0)
        # The list before may end with no barrier.
        shared.barrier(commands)
        shared.copy(commands, self._upload.buffer.handle, workspace.known.handle, self._copies)
        for word, count in (*self._parts, (protocol.HINTS, protocol.HINT_COUNT)):
            if count:
                fill(commands, workspace.found.handle, 4 * word, 4 * count, 0)

    def after(self, commands: int) -> None:
        spans = [(w, start, n) for (w, n), start in zip(self._parts, self._starts, strict=False)]
        self._shared.barrier(commands)
        self._shared.copy(
            commands, self._workspace.found.handle, self._download.buffer.handle, spans
        )

    def results(self) -> Results:
        """Call it once, when the device is done."""
        words = self._download.words[: self._starts[-1]].copy()
        self._shared.give_back(self._download)
        self._shared.give_back(self._upload)
        del self._download, self._upload
        head, prints, touches, marks = np.split(words, self._starts[1:-1])
        return Results(
            int(head[protocol.UNPRINTED]),
            int(head[protocol.UNREPORTED]),
            head[protocol.FAULTS :].reshape(-1, protocol.FAULT_WORDS),
            prints,
            touches.reshape(-1, protocol.TOUCH_WORDS),
            marks.reshape(-1, 2),
        )


def _job_words(job: Job) -> list[int]:
    buffer, offset, size, limits, total, draws, stride, counter = job.arguments
    counted = (counter[0].index, counter[1] // 4) if counter else (0, 0)
    padding = [0] * (3 - len(limits))
    most = [min(each.most, protocol.WORD) for each in limits]
    sums = [sum(1 << w for w in each.words) | each.words[0] << COUNT_SHIFT for each in limits]
    return [
        *(buffer.index, offset // 4, draws, stride // 4),
        *(size // 4, job.target, *counted),
        *(*most, *padding, min(total, protocol.WORD)),
        *(*sums, *padding, job.command),
    ]
