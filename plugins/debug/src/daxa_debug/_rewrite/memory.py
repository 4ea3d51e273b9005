"""The debug set, as a shader sees it."""

from __future__ import annotations

import functools

from daxa_core.spirv import (
    AddressingModel,
    Capability,
    Decoration,
    MemoryModel,
    Op,
    Scope,
    StorageClass,
)

from .. import _protocol as protocol
from .._protocol import CommandWord
from .builder import Builder, Value


class Memory:
    """Each buffer is declared on its first use. `layout` says where things are in `known`.

    Where the device has pointers it reaches the buffers `by_address`, which lavapipe both
    compiles and runs much faster.
    """

    def __init__(self, code: Builder, set: int, layout: protocol.Known, by_address: bool) -> None:
        self.code, self.layout, self._set, self._by_address = code, layout, set, by_address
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
        block = self.block([self.code.u32] * protocol.ENTRY_WORDS)
        return self.descriptor(StorageClass.Uniform, block, self._set, protocol.COMMAND_BINDING)

    def known(self, entry: Value | int) -> Value:
        kind = self.code.vector_type(4)
        if self._by_address:
            return self._pointer(CommandWord.KNOWN_LOW, kind, 16, entry).load()
        return self._known.at(kind, 0, entry).load()

    @functools.cached_property
    def _physical(self) -> int:
        module = self.code.module
        module.add_capability(Capability.PhysicalStorageBufferAddresses)
        module.find(Op.MemoryModel)[0][0] = AddressingModel.PhysicalStorageBuffer64
        if module.version < 0x10500:
            module.add_extension("SPV_KHR_physical_storage_buffer")
        return StorageClass.PhysicalStorageBuffer

    def _pointer(self, low: CommandWord, kind: int, size: int, place: Value | int) -> Value:
        code = self.code
        start = code.vector(self.command(low), self.command(CommandWord(low + 1))).bits_as(code.u64)
        offset = code.op(Op.UConvert, code.u64, code.value(place) * size)
        return code.op(Op.ConvertUToPtr, code.pointer(self._physical, kind), start + offset)

    def command(self, word: CommandWord) -> Value:
        return self._command_words[word].load()

    @functools.cached_property
    def _command_words(self) -> list[Value]:
        return [self.code.variable(StorageClass.Private, self.code.u32) for _ in CommandWord]

    def read_command(self) -> None:
        """Call it first. There all invocations run together, so one read serves them all."""
        for word, kept in zip(CommandWord, self._command_words, strict=True):
            kept.store(self._command.at(self.code.u32, word).load())

    def pushed_extent(self, number: int) -> Value:
        first = protocol.FIRST_PUSHED + 4 * number
        words = (self._command.at(self.code.u32, first + each).load() for each in range(4))
        return self.code.vector(*words)

    def found(self, word: Value | int) -> Value:
        """The pointer to a word of `found`."""
        if self._by_address:
            return self._pointer(CommandWord.FOUND_LOW, self.code.u32, 4, word)
        return self._found.at(self.code.u32, 0, word)

    def write(self, first: Value, *words: Value | int) -> None:
        """Store words in a row. Lavapipe compiles one store in a loop faster than several."""
        with self.code.count(0, len(words)) as place:
            chosen = self.code.value(words[0])
            for number, word in enumerate(words[1:], 1):
                chosen = place.equals(number).select(word, chosen)
            self.found(first + place).store(chosen)

    def atomic(self, op: int, word: Value | int, *operands: Value | int) -> Value:
        """A relaxed atomic on a word of `found`. It gives the value from before."""
        code = self.code
        relaxed = [0] * (2 if op == Op.AtomicCompareExchange else 1)
        rest = map(code.value, (self._scope, *relaxed, *operands))
        return code.op(op, code.u32, self.found(word), *rest)

    def claim(
        self,
        first: Value | int,
        words: int,
        mask: Value | int,
        start: Value,
        key: Value,
        key_step: int = 0,
    ) -> tuple[Value, Value]:
        """Find or take an entry of a hash table that starts at the word `first`.

        Gives the entry's number, or all ones, and whether this invocation took it. The key grows
        by `key_step` with each attempt.
        """
        code = self.code
        entry, before = (
            code.local(start & mask),
            code.local(self.found((start & mask) * words + first).load()),
        )
        attempts, wanted = code.local(0), code.local(key)

        def is_ours() -> Value:
            return before.load().equals(wanted.load()) | took()

        def took() -> Value:
            return before.load().equals(0) & attempts.load().differs(0)

        with (
            code.when(~is_ours()),
            code.loop(lambda: ~is_ours() & (attempts.load() < protocol.ATTEMPTS)),
        ):
            attempt = attempts.load()
            entry.store(place := (start + attempt * protocol.SPREAD) & mask)
            wanted.store(key + attempt * key_step)
            word = place * words + first
            before.store(self.atomic(Op.AtomicCompareExchange, word, wanted.load(), 0))
            attempts.store(attempt + 1)
        return is_ours().select(entry.load(), protocol.WORD), took()

    def report(self, command: Value, site: Value | int, who: Value, numbers: Value) -> None:
        """Enter a fault. The first invocation that has it describes it."""
        code = self.code
        key = (command << protocol.SITE_BITS | site) + 1
        table = protocol.FAULTS, protocol.FAULT_WORDS, protocol.FAULT_COUNT - 1
        start = (command * protocol.SPREAD >> 8) + site
        entry, took = self.claim(*table, start, key)
        word = entry * protocol.FAULT_WORDS + protocol.FAULTS
        lost = entry.equals(protocol.WORD)
        self.atomic(Op.AtomicIAdd, lost.select(protocol.UNREPORTED, word + 1), 1)
        with code.when(took):
            self.write(word + 2, *code.components(who), *code.components(numbers))
