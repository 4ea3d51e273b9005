"""The shader that copies indirect commands' arguments, with zeros for those that are out of range.

One workgroup takes one job, which has four entries in `known`:

1. the buffer's slot, the first word, the number of commands, and the words between them;
2. the words of one command, where in `found` the copy goes, and the counter's slot and word;
3. the most for each of three sums, and for the product of the first three words;
4. for each sum a bit for each word in it, under the place of its count; and the command's number.

A fault's site is `SITE` plus the number of the limit, or 3 for the product. Its numbers are the
first four words, and its invocation is the draw's number.
"""

from __future__ import annotations

import array

from daxa_core.spirv import (
    AddressingModel,
    BuiltIn,
    Capability,
    Decoration,
    ExecutionMode,
    ExecutionModel,
    MemoryModel,
    Module,
    Op,
    StorageClass,
    string_words,
)

from .. import _protocol as protocol
from .builder import Builder, Value
from .memory import Memory

SITE = (1 << protocol.SITE_BITS) - 8
COUNT_SHIFT = 8
_THREADS = 64
_MOST_WORDS = 5
_EMPTY = (
    *(0x07230203, 0x10500, 0, 1, 0),
    *(3 << 16 | Op.MemoryModel, AddressingModel.Logical, MemoryModel.GLSL450),
)


def checker(known: protocol.Known) -> bytes:
    """Its set 0 is the bindless table, and set 1 the debug set."""
    module = Module(array.array("I", _EMPTY).tobytes())
    module.add_capability(Capability.Shader)
    module.add_capability(Capability.RuntimeDescriptorArray)
    module.add_capability(Capability.StorageBufferArrayDynamicIndexing)
    code = Builder(module)
    main = code.define(_Checker(Memory(code, 1, known, by_address=False)).main)
    module.add(
        Op.EntryPoint, ExecutionModel.GLCompute, main.id, *string_words("main"), *code.globals
    )
    module.add(Op.ExecutionMode, main.id, ExecutionMode.LocalSize, _THREADS, 1, 1)
    module.code = code.functions
    return bytes(module)


class _Checker:
    def __init__(self, memory: Memory) -> None:
        self._code, self._memory = memory.code, memory
        block = memory.block([memory.array(1)], read_only=True)
        table = memory.code.new_type(Op.TypeRuntimeArray, block)
        self._buffers = memory.descriptor(StorageClass.StorageBuffer, table, 0, protocol.BUFFERS)

    def _built_in(self, which: int) -> Value:
        variable = self._code.variable(StorageClass.Input, self._code.vector_type(3))
        self._code.module.add(Op.Decorate, variable.id, Decoration.BuiltIn, which)
        return variable.load()[0]

    def _read(self, slot: Value, word: Value) -> Value:
        return self._buffers.at(self._code.u32, slot, 0, word).load()

    def main(self) -> None:
        code, memory = self._code, self._memory
        memory.read_command()
        number = memory.command(protocol.CommandWord.FIRST_JOB) + self._built_in(
            BuiltIn.WorkgroupId
        )
        source, target, most, sums = (
            memory.known(number * protocol.JOB_ENTRIES + (memory.layout.jobs + entry))
            for entry in range(protocol.JOB_ENTRIES)
        )
        draws = code.choose(
            target[2].differs(0),
            lambda: self._read(target[2], target[3]).at_most(source[2]),
            source[2],
        )
        with code.count(self._built_in(BuiltIn.LocalInvocationId), draws, _THREADS) as draw:
            start, last = draw * source[3], target[0] - 1
            places = [start + code.constant(word).at_most(last) for word in range(_MOST_WORDS)]
            words = [self._read(source[0], source[1] + place) for place in places]
            broken = self._product_fits(words, most[3]).select(protocol.WORD, 3)
            for limit in (2, 1, 0):
                broken = self._sum_fits(words, sums[limit], most[limit]).select(broken, limit)
            good = broken.equals(protocol.WORD)
            for place, word in zip(places, words, strict=True):
                memory.found(target[1] + place).store(good.select(word, 0))
            with code.when(~good):
                who = code.vector(draw, words[4], 0)
                memory.report(sums[3], broken + SITE, who, code.vector(*words[:4]))

    def _sum_fits(self, words: list[Value], chosen: Value, most: Value) -> Value:
        code = self._code
        room, fits, empty = most, code.constant(True, code.bool), code.constant(False, code.bool)
        for place, word in enumerate(words):
            term = (chosen & 1 << place).differs(0).select(word, 0)
            fits &= term <= room
            room -= term
            empty |= (chosen >> COUNT_SHIFT).equals(place) & word.equals(0)
        return fits | empty

    def _product_fits(self, words: list[Value], most: Value) -> Value:
        x, y, z = words[:3]
        room = most // y.equals(0).select(1, y) // z.equals(0).select(1, z)
        return most.equals(0) | y.equals(0) | z.equals(0) | (x <= room)
