"""What one recorder has recorded."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from daxa_core import BufferId
from daxa_core.watching import BoundResource, Declaration, Indirect, Use

from . import _protocol as protocol
from . import _stages as stages
from ._protocol import Rewritten
from ._resources import Resource, Resources
from ._workspace import Workspace

_MOST_PREFERRED = 32


@dataclass(eq=False)
class Command:
    """One command.

    Attributes:
        name: Such as "dispatch", and `place` the Python line that recorded it.
        in_pass: The render pass that it is in, or is.
        uses: What it uses other than through shaders, with the stages.
        rewritten: What is known of its shaders, and `bound` of their descriptors.
        preferred: The placed buffers that its pointers are taken to mean, the likeliest last.
        bases: The values of the pointers in `Rewritten.pushed`.
        indirect: Its arguments, if they are in a buffer.
        vertices: How many its vertex buffers hold, if its indices might ask for more.
    """

    name: str
    place: str
    declaration: Declaration | None
    in_pass: Command | None
    uses: list[tuple[int, Use]] = field(default_factory=list)
    rewritten: Rewritten | None = None
    bound: Mapping[tuple[int, int], Sequence[BoundResource]] = field(default_factory=dict)
    preferred: Sequence[Resource] = ()
    bases: Sequence[int] = ()
    indirect: Indirect | None = None
    vertices: int = protocol.WORD

    def __str__(self) -> str:
        owner = f" of {self.declaration.name}" if self.declaration else ""
        return f"the {self.name}{owner}" + (f" at {self.place}" if self.place else "")


class Barrier(NamedTuple):
    masks: Sequence[stages.Masks]


class Job(NamedTuple):
    """An indirect command to check: its number, its arguments, and the word that the copy is at."""

    command: int
    arguments: Indirect
    target: int


def _users_line() -> str:
    frame = sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("daxa_", "contextlib")):
        frame = frame.f_back
    return f"{Path(frame.f_code.co_filename).name}:{frame.f_lineno}"


class CommandLog:
    """A `CommandWatcher`. The device's lock guards it.

    Attributes:
        steps: The commands and barriers, in order.
        numbered: The commands that run shaders, and the checks of indirect ones, by their number.
        jobs: Those checks' work, and `job_starts` each one's first job, by its number.
        spared: The times of the deaths while it was open, until it is first submitted. The device
            keeps those resources for that submission.
        beside_queues: Whether it may run beside the work of another queue.
    """

    def __init__(
        self, resources: Resources, workspace: Callable[[], Workspace], commands: int
    ) -> None:
        self._resources, self._workspace, self._commands = resources, workspace, commands
        self.steps: list[Command | Barrier] = []
        self.numbered: list[Command] = []
        self.jobs: list[Job] = []
        self.job_starts: dict[int, int] = {}
        self.spared = range(resources.deaths + 1, resources.deaths + 1)
        self.beside_queues = False
        self._declaration: Declaration | None = None
        # The open pass, and whether a check was recorded before it.
        self._pass: Command | None = None
        self._pass_is_checked = False
        # The placed buffers that the declaration lists, and those that were last named.
        self._declared: list[Resource] = []
        self._named: list[Resource] = []
        # The last run, and the next free word for checked arguments.
        self._run: Command | None = None
        self._next_word = protocol.ARGUMENTS

    def _add(self, name: str) -> Command:
        self.steps.append(command := Command(name, _users_line(), self._declaration, self._pass))
        return command

    def _number(self, command: Command) -> int:
        if len(self.numbered) < protocol.MAX_COMMANDS - 1:
            self.numbered.append(command)
        elif len(self.numbered) < protocol.MAX_COMMANDS:
            self.numbered.append(Command("commands after the 16,383rd", "", None, None))
        return len(self.numbered) - 1

    def _placed(self, ids: Sequence[int]) -> list[Resource]:
        found = map(self._resources.find, dict.fromkeys(ids))
        return [each for each in found if each and each.placed and isinstance(each.id, BufferId)]

    def run(
        self,
        command: str,
        note: Rewritten,
        named: Sequence[int],
        bound: Mapping[tuple[int, int], Sequence[BoundResource]],
        pushed: bytes,
    ) -> tuple[int, Sequence[int]]:
        run = self._run = self._add(command)
        if named:
            self._named = self._placed(named)
        # A graph names all of its resources at once, so within a task only its own count.
        run.preferred = (self._declared + self._named * (not self._declaration))[-_MOST_PREFERRED:]
        run.rewritten, run.bound = note, bound
        run.bases = [int.from_bytes(pushed[at : at + 8], "little") for at in note.pushed]
        workspace = self._workspace()
        return workspace.set, [self._number(run) * workspace.stride]

    def use(self, command: str | None, stages: int, uses: Sequence[Use]) -> None:
        user = self._run if command is None else self._add(command)
        if user:
            self._note(user, stages, uses)

    def limit_vertices(self, count: int) -> None:
        if self._run:
            self._run.vertices = min(count, protocol.WORD)

    def _note(self, command: Command, stages: int, uses: Sequence[Use]) -> None:
        # Looking a resource up has the device describe it, which a closing one no longer does.
        command.uses += [(int(stages), each) for each in uses if self._resources.find(each.id)]

    def indirect(self, arguments: Indirect) -> tuple[int, int, int] | None:
        self.use(None, stages.INDIRECT, _read_by(arguments))
        length = (arguments.draws - 1) * arguments.stride + arguments.size
        workspace, target = self._workspace(), self._next_word
        ends = [arguments.offset + length, arguments.counter[1] + 4 if arguments.counter else 0]
        if (
            not self._run
            or max(ends) > workspace.most_reach
            or target + length // 4 > protocol.FOUND_WORDS
            or len(self.jobs) == protocol.MAX_JOBS
            or self.numbered[-1] is not self._run
        ):
            return None
        job = Job(len(self.numbered) - 1, arguments, target)
        if not (self._pass_is_checked if self._pass else self._record_check()):
            return None
        self._run.indirect = arguments
        self.jobs.append(job)
        self._next_word += length // 4
        return workspace.found.handle, 4 * target, workspace.found.address + 4 * target

    def _record_check(self) -> bool:
        """Record a check of the jobs that are added from now until the next, if there is room."""
        workspace = self._workspace()
        if len(self.numbered) >= protocol.MAX_COMMANDS - 1 or not workspace.checks_indirect:
            return False
        number = self._number(Command("check", "", None, None))
        self.job_starts[number] = len(self.jobs)
        workspace.record_check(self._commands, number)
        return True

    def barrier(self, masks: Sequence[stages.Masks]) -> None:
        self.steps.append(Barrier(list(masks)))

    def begin_pass(self, color: Sequence[Use], depth: Sequence[Use]) -> None:
        # Nothing can be dispatched inside a pass, so the check of its indirect draws comes first.
        self._pass_is_checked = self._record_check()
        self._pass = command = self._add("render pass")
        command.in_pass = command
        self._note(command, stages.COLOR_OUTPUT, color)
        self._note(command, stages.DEPTH_TESTS, depth)

    def end_pass(self) -> None:
        self._pass = None

    def declare(self, declaration: Declaration | None) -> None:
        self._declaration, self._named = declaration, []
        self._declared = self._placed([use.id for use in declaration.uses] if declaration else [])

    def end(self, closes: bool) -> None:
        self.spared = range(self.spared.start, self._resources.deaths + 1)
        if closes:
            self.barrier([stages.FULL])


def _read_by(arguments: Indirect) -> list[Use]:
    buffer, offset, size, _, _, draws, stride, counter = arguments
    listed = Use(buffer, False, offset=(offset,), size=(size,), repeats=draws, stride=stride)
    if not counter:
        return [listed]
    # How many draws the count leaves is not known, so only the first is taken as read.
    return [Use(counter[0], False, offset=counter[1:], size=(4,)), listed._replace(repeats=1)]
