"""The debug set, as a shader sees it."""

from __future__ import annotations

import functools

from daxa_core.spirv import Decoration, MemoryModel, Op, Scope, StorageClass

from .. import _protocol as protocol
from .builder import Builder, Value


class Memory:
    """Each buffer is declared on its first use. `layout` says where things are in `known`."""

    def __init__(self, code: Builder, set: int, layout: protocol.Known) -> None:
        self.code, self.layout, self._set = code, layout, set
        vulkan = code.module.find(Op.MemoryModel)[0][1] == MemoryModel.Vulkan
        # Under Vulkan's own memory model the device's scope needs a capability.
        self._scope = Scope.QueueFamily if vulkan else Scope.Device

    def block(self, members: list[int], read_only: bool = False) -> int:
        """A block's type, with members that are four bytes apart."""
        add, block = self.code.module.add, self.code.new_type(Op.TypeStruct, *members)
        add(Op.Decorate, block, Decoration.Block)
        for member in range(len(members)):
            add(Op.MemberDecorate, block, member, Decoration.Offset, 4 * member)
            if read_only:
                add(Op.MemberDecorate, block, member, Decoration.NonWritable)
        return block

    def array(self, words: int) -> int:
        """The type of an array with no length, whose elements have this many words."""
        array = self.code.new_type(Op.TypeRuntimeArray, self.code.vector_type(words))
        self.code.module.add(Op.Decorate, array, Decoration.ArrayStride, 4 * words)
        return array

    def descriptor(self, storage: int, kind: int, set: int, binding: int) -> Value:
        module, variable = self.code.module, self.code.variable(storage, kind)
        module.add(Op.Decorate, variable.id, Decoration.DescriptorSet, set)
        module.add(Op.Decorate, variable.id, Decoration.Binding, binding)
        if storage == StorageClass.StorageBuffer and module.version < 0x10300:
            module.add_extension("SPV_KHR_storage_buffer_storage_class")
        return variable

    @functools.cached_property
    def _known(self) -> Value:
        block = self.block([self.array(4)], read_only=True)
        return self.descriptor(StorageClass.StorageBuffer, block, self._set, protocol.KNOWN_BINDING)

    @functools.cached_property
    def _found(self) -> Value:
        block = self.block([self.array(1)])
        return self.descriptor(StorageClass.StorageBuffer, block, self._set, protocol.FOUND_BINDING)

    @functools.cached_property
    def _command(self) -> Value:
        block = self.block([self.code.u32] * len(protocol.CommandWord))
        return self.descriptor(StorageClass.Uniform, block, self._set, protocol.COMMAND_BINDING)

    def known(self, entry: Value | int) -> Value:
        return self._known.at(self.code.vector_type(4), 0, entry).load()

    def command(self, word: protocol.CommandWord) -> Value:
        return self._command.at(self.code.u32, word).load()

    def found(self, word: Value | int) -> Value:
        """The pointer to a word of `found`."""
        return self._found.at(self.code.u32, 0, word)

    def write(self, first: Value, *words: Value | int) -> None:
        for place, word in enumerate(words):
            self.found(first + place).store(word)

    def atomic(self, op: int, word: Value | int, *operands: Value | int) -> Value:
        """A relaxed atomic on a word of `found`. It gives the value from before."""
        code = self.code
        relaxed = [0] * (2 if op == Op.AtomicCompareExchange else 1)
        rest = map(code.value, (self._scope, *relaxed, *operands))
        return code.op(op, code.u32, self.found(word), *rest)

    def claim(
        self, first: Value | int, words: int, mask: Value | int, start: Value, keys: list[Value]
    ) -> Value:
        """Find or take an entry of a hash table that starts at the word `first`.

        Gives the entry's number, or all ones, and whether this invocation took it. There is a key
        for each attempt. It has no loop, since lavapipe ends all of a shader's loops once they
        have gone round 65,535 times in all.
        """
        code, none = self.code, protocol.WORD
        result = code.local(code.vector(none, 0))
        for attempt, key in enumerate(keys):
            entry = (start + (attempt * protocol.SPREAD & none)) & mask
            word = entry * words + first
            if not attempt:
                there = self.found(word).load().equals(key)
                result.store(code.vector(there.select(entry, none), 0))
            with code.when(result.load()[0].equals(none)):
                before = self.atomic(Op.AtomicCompareExchange, word, key, 0)
                taken = before.equals(0)
                ours = taken | before.equals(key)
                result.store(code.vector(ours.select(entry, none), taken.select(1, 0)))
        return result.load()

    def report(self, command: Value, site: Value | int, who: Value, numbers: Value) -> None:
        """Enter a fault. The first invocation that has it describes it."""
        code = self.code
        key = (command << protocol.SITE_BITS | site) + 1
        table = protocol.FAULTS, protocol.FAULT_WORDS, protocol.FAULT_COUNT - 1
        start = (command * protocol.SPREAD >> 8) + site
        claimed = self.claim(*table, start, [key] * protocol.ATTEMPTS)
        word = claimed[0] * protocol.FAULT_WORDS + protocol.FAULTS
        lost = claimed[0].equals(protocol.WORD)
        self.atomic(Op.AtomicIAdd, lost.select(protocol.UNREPORTED, word + 1), 1)
        with code.when(claimed[1].differs(0)):
            self.write(word + 2, *code.components(who), *code.components(numbers))
