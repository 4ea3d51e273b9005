"""The branches of one function, to tell what happens on every path through it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from ..spirv import Instruction, Op

_RETURNS = (Op.Return, Op.ReturnValue)
# After these, nothing more happens in the callers either, or nothing that has an effect.
_ENDS = (
    *(Op.Kill, Op.TerminateInvocation, Op.DemoteToHelperInvocation, Op.EmitMeshTasksEXT),
    *(Op.IgnoreIntersectionKHR, Op.TerminateRayKHR, Op.ReportIntersectionKHR),
)


class Paths:
    """Is shown a function's instructions in order, with marks between them."""

    def __init__(self) -> None:
        self._first = self._block = 0
        self._successors: dict[int, list[int]] = {}
        self._marks: defaultdict[int, set[int]] = defaultdict(set)
        # The blocks in which a path may leave the function. Later marks in them do not count.
        self._exits: set[int] = set()
        self._may_end_invocation = False

    def note(self, instruction: Instruction) -> None:
        op, args = instruction
        if op == Op.Label:
            self._first, self._block = self._first or args[0], args[0]
        elif op == Op.Branch:
            self._successors[self._block] = args
        elif op == Op.BranchConditional:
            self._successors[self._block] = args[1:3]
        elif op == Op.Switch:
            # A literal that equals a label only adds a path.
            self._successors[self._block] = args[1:]
        elif op in _RETURNS or op in _ENDS:
            self._exits.add(self._block)
            self._may_end_invocation |= op in _ENDS

    def note_call(self, called: Paths) -> None:
        self.mark(called.on_every_path())
        if called._may_end_invocation:
            self._exits.add(self._block)
            self._may_end_invocation = True

    def mark(self, marks: Iterable[int]) -> None:
        if self._block not in self._exits:
            self._marks[self._block].update(marks)

    def on_every_path(self) -> set[int]:
        """The marks that no path from the start to an exit avoids."""
        return {mark for mark in set().union(*self._marks.values()) if not self._avoidable(mark)}

    def _avoidable(self, mark: int) -> bool:
        seen, queue = {self._first}, [self._first]
        for block in queue:
            if mark not in self._marks.get(block, ()):
                if block in self._exits:
                    return True
                fresh = set(self._successors.get(block, ())) - seen
                seen |= fresh
                queue += fresh
        return False
