"""Which bytes of a loaded value a shader goes on to use.

Compilers load a whole vector for `v.x` or `v.xyz`, and another command may write the rest.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from daxa_core.spirv import Instruction, Op

from .index import Index

# Where these have their values. The rest are plain numbers, which could be taken for ids.
_VALUES = {
    Op.Line: slice(0),
    Op.Load: slice(2, 3),
    Op.Store: slice(2),
    Op.ExtInst: slice(4, None),
    Op.CompositeExtract: slice(2, 3),
    Op.VectorShuffle: slice(2, 4),
}


class Parts:
    def __init__(self, index: Index, instructions: Iterable[Instruction]) -> None:
        self._index = index
        self._users: defaultdict[int, list[Instruction]] = defaultdict(list)
        for each in instructions:
            for id in set(each.args[_VALUES.get(each.op, slice(None))]):
                if index.values.get(id) is not each:
                    self._users[id].append(each)

    def read_through(self, pointer: int, marks: dict[int, int]) -> list[range]:
        """The bytes, in order, that matter to the loads through a pointer, or to any other read."""
        kind = self._index.pointee(pointer)
        loads = [each.args[1] for each in self._users[pointer] if each.op == Op.Load]
        found = [part for load in loads for part in self._used(load, kind, marks, 0)]
        merged: list[range] = []
        for part in sorted(found, key=lambda each: each.start):
            if merged and part.start <= merged[-1].stop:
                merged[-1] = range(merged[-1].start, max(merged[-1].stop, part.stop))
            else:
                merged.append(part)
        return merged or [range(self._index.size(kind.args[0], marks))]

    def _used(
        self, value: int, kind: Instruction, marks: dict[int, int], start: int
    ) -> Iterator[range]:
        index = self._index
        for op, args in self._users[value]:
            if op == Op.CompositeExtract:
                part, its_marks, offset = kind, marks, start
                for number in args[3:]:
                    if part.op == Op.TypeStruct:
                        offset += index.offset(part, number)
                        its_marks = index.member_marks(part, number)
                        part = index.types[part.args[1 + number]]
                    else:
                        offset += number * index.stride(part, its_marks)
                        part = index.types[part.args[1]]
                yield from self._used(args[1], part, its_marks, offset)
            elif op == Op.VectorShuffle:
                # It numbers the components of its first vector, and then those of its second.
                firsts = [0] * (args[2] == value)
                firsts += [index.type_of(args[2]).args[2]] * (args[3] == value)
                for number in (each - first for each in args[4:] for first in firsts):
                    if 0 <= number < kind.args[2]:
                        offset = start + number * index.stride(kind, marks)
                        yield range(offset, offset + index.unit(kind.args[0]))
            else:
                yield range(start, start + index.size(kind.args[0], marks))
