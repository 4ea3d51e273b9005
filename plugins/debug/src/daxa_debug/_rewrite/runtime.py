"""The functions that a rewritten shader calls.

Drivers inline them at every access, so each operation on memory here costs compile time.
"""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Callable

from daxa_core import ShaderStage
from daxa_core.spirv import Op, StorageClass

from .. import _protocol as protocol
from .._protocol import CommandWord, Space
from .builder import FIND_MSB, Value, shader_function
from .invocations import Invocation
from .memory import Memory

# An invocation keeps this many faults until it ends, each in the place that its site gives it.
_KEPT_FAULTS = 32


class Runtime:
    """`first_site` is the number of the module's first site.

    An origin is two words that say where a pointer, an index or a handle came from. See `Origins`.
    """

    def __init__(self, memory: Memory, invocation: Invocation, first_site: int) -> None:
        self.code, self.memory = memory.code, memory
        self.invocation = invocation
        self._first_site = first_site
        # For each pointer among the push constants, by its offset: what gives its field, and the
        # variables that have it and what `_find` gave.
        self._pushed: dict[int, tuple[Callable[[], Value], list[Value]]] = {}
        # For each of those, and each way to use it: the variable that has the touch's entry.
        self._pushed_touches: defaultdict[int, dict[int, Value]] = defaultdict(dict)
        # The constant for the length of the arrays of kept faults. `finish` gives it its value.
        self._kept_length = [self.code.u32, self.code.module.new_id()]

    @functools.cached_property
    def _kept(self) -> tuple[Value, Value, Value]:
        """A bit for each place that is taken, and each place's site and numbers."""
        code = self.code
        code.module.add(Op.Constant, *self._kept_length)
        self._kept_length = code.module.declarations[-1].args
        sites, numbers = (
            code.variable(
                StorageClass.Private, code.new_type(Op.TypeArray, kind, self._kept_length[1])
            )
            for kind in (code.u32, code.vector_type(4))
        )
        return code.variable(StorageClass.Private, code.u32, code.constant(0)), sites, numbers

    def finish(self, site_count: int) -> None:
        self._kept_length.append(max(1, min(_KEPT_FAULTS, site_count)))

    def require(self, good: Value, site: Value | int, *numbers: Value | int) -> Value:
        """Note a fault unless `good`, which is also the result."""
        with self.code.when(~good):
            self._keep(site, self.code.vector(*[*numbers, 0, 0, 0, 0][:4]))
        return good

    @shader_function
    def _keep(self, site: Value, numbers: Value) -> None:
        code = self.code
        taken, sites, kept_numbers = self._kept
        place = (site - self._first_site) & _KEPT_FAULTS - 1
        bit = code.constant(1) << place
        with code.when((taken.load() & bit).equals(0)):
            taken.store(taken.load() | bit)
            sites.at(site.type, place).store(site)
            kept_numbers.at(numbers.type, place).store(numbers)

    @shader_function
    def report_faults(self) -> None:
        """Call it wherever the invocation may end."""
        code = self.code
        taken, sites, numbers = self._kept
        with code.when(taken.load().differs(0)), code.loop(lambda: taken.load().differs(0)):
            place = code.standard(FIND_MSB, code.u32, taken.load())
            taken.store(taken.load() - (code.constant(1) << place))
            self.memory.report(
                self.memory.command(CommandWord.NUMBER),
                sites.at(code.u32, place).load(),
                self.invocation.number(),
                numbers.at(code.vector_type(4), place).load(),
            )

    # Pointers.

    def _wide(self, low: Value, high: Value) -> Value:
        return self.code.vector(low, high).bits_as(self.code.u64)

    def _extent(self, entry: Value) -> tuple[Value, Value]:
        """The address and the size in an entry of `Known.by_address`."""
        high = (entry[3] & protocol.OVERLAPS - 1) >> protocol.INDEX_BITS
        return self._wide(entry[0], entry[1]), self._wide(entry[2], high)

    def _find(self, salt: Value | int, base: Value) -> tuple[Value, Value, Value]:
        """The slot of the buffer that a base pointer is in or ends, or 0; its address and size.

        It tries the command's preferred buffers. Then it searches by halves, but looks first where
        the last search for such an address ended. One loop does both, since it compiles faster.
        """
        code, memory, layout = self.code, self.memory, self.memory.layout
        place = (base >> 16).bits_as(code.vector_type(2))[0]
        place += code.value(salt) * protocol.SPREAD >> 16
        hint = memory.found((place & protocol.HINT_COUNT - 1) + protocol.HINTS)
        hinted, count = hint.load(), memory.command(CommandWord.BUFFER_COUNT)
        untried = code.local(memory.command(CommandWord.PREFERRED_COUNT))
        low, high, probe = code.local(0), code.local(count), code.local(hinted.at_most(count - 1))
        best, best_probe = code.local(code.vector(0, 0, 0, 0)), code.local(hinted)
        with code.loop(lambda: untried.load().differs(0) | (low.load() < high.load())):
            left, middle = untried.load(), probe.load()
            prefers = left.differs(0)
            preferred = memory.command(CommandWord.FIRST_PREFERRED) + left + (layout.preferred - 1)
            entry = memory.known(prefers.select(preferred, middle + layout.by_address))
            start, length = self._extent(entry)
            inside = base - start < length
            below, above = ~prefers & (start <= base), ~prefers & (start > base)
            pairs = zip(code.components(entry), code.components(best.load()), strict=True)
            best.store(code.vector(*((inside | below).select(*pair) for pair in pairs)))
            best_probe.store(below.select(middle, best_probe.load()))
            ends = inside & (entry[3] < protocol.OVERLAPS)
            untried.store((prefers & ~ends).select(left - 1, 0))
            low.store(below.select(middle + 1, low.load()))
            high.store(ends.select(0, above.select(middle, high.load())))
            probe.store(prefers.select(middle, (low.load() + high.load()) >> 1))
        with code.when(best_probe.load().differs(hinted)):
            hint.store(best_probe.load())
        return self._located(base, best.load())

    def _located(self, base: Value, entry: Value) -> tuple[Value, Value, Value]:
        start, length = self._extent(entry)
        slot = entry[3] & (1 << protocol.INDEX_BITS) - 1
        return (base - start <= length).select(slot, 0), start, length

    def start(self, looked_up: list[int]) -> None:
        """What an invocation does first. Write it last, when all `_pushed` pointers are known.

        It adds to `looked_up` the offsets of those that the host is to look up.
        """
        code = self.code
        self.memory.read_command()
        for offset, (field, (kept_base, *kept)) in self._pushed.items():
            kept_base.store(base := code.address(field().load()))
            if offset not in looked_up and len(looked_up) < protocol.MAX_PUSHED:
                looked_up.append(offset)
            given = code.vector(0, 0, 0, 0)
            if offset in looked_up:
                given = self.memory.pushed_extent(looked_up.index(offset))
            for variable, value in zip(kept, self._located(base, given), strict=True):
                variable.store(value)
            with code.when(kept[0].load().equals(0) & base.differs(0)):
                for variable, value in zip(kept, self._find(offset, base), strict=True):
                    variable.store(value)
            slot = given[3] & (1 << protocol.INDEX_BITS) - 1
            for how, entry in self._pushed_touches[offset].items():
                known = self._known_touch(slot | how)
                entry.store(slot.equals(kept[0].load()).select(known, protocol.WORD))

    @shader_function
    def check_vertex(self, site: Value) -> None:
        """The device has fetched a vertex's inputs already, so this can only report."""
        index, held = self.invocation.number()[0], self.memory.command(CommandWord.VERTICES)
        self.require((index < held) | held.equals(protocol.WORD), site, index, held)

    def check_pushed_pointer(
        self, offset: int, field: Callable[[], Value], site: int, *access: Value | int
    ) -> Value:
        """As `check_pointer`, where the base is a push constant, which is looked up only once."""
        code = self.code
        if offset not in self._pushed:
            kinds = code.u64, code.u32, code.u64, code.u64
            self._pushed[offset] = (
                field,
                [code.variable(StorageClass.Private, each) for each in kinds],
            )
        return self._check_extent(site, *access, *(each.load() for each in self._pushed[offset][1]))

    @shader_function
    def check_pointer(
        self, origin: Value, site: Value, address: Value, size: Value, alignment: Value
    ) -> Value:
        """Gives the buffer's slot, or 0 after a fault; the offset; and the buffer's size."""
        base = origin.bits_as(self.code.u64)
        base = base.equals((1 << 64) - 1).select(address, base)
        return self._check_extent(site, address, size, alignment, base, *self._find(site, base))

    @shader_function
    def _check_extent(
        self,
        site: Value,
        address: Value,
        size: Value,
        alignment: Value,
        base: Value,
        slot: Value,
        start: Value,
        length: Value,
    ) -> Value:
        code, halves = self.code, self.code.vector_type(2)
        offset, reach = address - start, length.bits_as(halves)
        room = (length - offset).bits_as(halves)
        aligned = (address.bits_as(halves)[0] & alignment - 1).equals(0)
        fits = (offset < length) & (room[1].differs(0) | (size <= room[0]))
        good = slot.differs(0) & fits & aligned
        with code.when(~good):
            shown = slot.differs(0).select(offset, base).bits_as(halves)
            self._keep(site, code.vector(slot, shown[0], shown[1], 0))
        most = reach[1].equals(0).select(reach[0], protocol.WORD)
        return code.vector(good.select(slot, 0), offset.bits_as(halves)[0], most)

    # Ids.

    def _row(self, origin: Value, first_row: Value, slots: Value) -> tuple[Value, Value, Value]:
        """The index that an origin names, where its row is, and whether that has the same id."""
        bare = origin[1].equals(0)
        index = bare.select(origin[0], origin[0] & protocol.INDEX_MASK)
        place = (index < slots).select(index, 0) * 2 + first_row
        row = self.memory.known(place)
        return index, place, bare | (row[0].equals(origin[0]) & row[1].equals(origin[1]))

    def _table(self, space: Space) -> tuple[Value, Value]:
        layout = self.memory.layout
        return self.code.constant(layout.first_row[space]), self.code.constant(layout.slots[space])

    def check_id(
        self, site: int, origin: Value, space: Space, needs: int, more: Value | int = 0
    ) -> Value:
        """Gives whether it is good, the resource's key, and its row's reach or all ones.

        `more` are further traits that it needs.
        """
        stated = 0xFF << protocol.FORMAT_SHIFT if needs >> protocol.FORMAT_SHIFT else 0
        traits = self.code.value(more) | needs
        return self._check_id(site, origin, space, *self._table(space), traits, traits | stated)

    @shader_function
    def _check_id(
        self,
        site: Value,
        origin: Value,
        space: Value,
        first_row: Value,
        slots: Value,
        needs: Value,
        mask: Value,
    ) -> Value:
        code, low, high = self.code, origin[0], origin[1]
        index, place, same = self._row(origin, first_row, slots)
        row = self.memory.known(place)
        unknown = high.equals(protocol.WORD)
        bound = high.differs(0) & (high >> 30).equals(0)
        good = unknown | bound.select(
            low < high >> protocol.PLACE_BITS, same & (row[2] & mask).equals(needs)
        )
        self.require(good, site, low, high, needs)
        element = (high & (1 << protocol.PLACE_BITS) - 1) << protocol.ELEMENT_BITS | low
        key = bound.select(
            element | Space.BOUND << protocol.INDEX_BITS, space << protocol.INDEX_BITS | index
        )
        untracked = unknown | (bound & (low >> protocol.ELEMENT_BITS).differs(0))
        reach = (unknown | bound).select(protocol.WORD, row[3])
        return code.vector(good.select(1, 0), untracked.select(0, key), reach)

    @shader_function
    def address_of(self, origin: Value) -> Value:
        """A buffer's address. A bad id gives itself, so that its use is reported, if it is used."""
        _, place, same = self._row(origin, *self._table(Space.BUFFER))
        extent = self.memory.known(place + 1)
        address = self._wide(extent[0], extent[1])
        null = (origin[0] | origin[1]).equals(0)
        bad = self._wide(origin[0], origin[1] | protocol.ID_MARK << 30)
        return (null | (same & address.differs(0))).select(address, bad)

    # Footprints.

    def _touch_place(self, key: Value) -> tuple[Value, Value]:
        """The whole key of a touch, and where the search for it starts."""
        if self.invocation.stage is ShaderStage.FRAGMENT:
            key |= protocol.IN_FRAGMENT
        # Neighbouring slots of the table never collide.
        start = key * 4 + (key >> protocol.MODE_SHIFT & 3)
        start += ((key >> protocol.INDEX_BITS & ~0x18 & protocol.WORD) * protocol.SPREAD >> 16) * 4
        start += (key >> protocol.ELEMENT_BITS & (1 << protocol.PLACE_BITS) - 1) * 4
        return key | protocol.IN_USE, start

    def _known_touch(self, key: Value) -> Value:
        """The entry of a touch that another invocation has put in its first place, or all ones."""
        memory, (key, start) = self.memory, self._touch_place(key)
        entry = memory.command(CommandWord.FIRST_TOUCH)
        entry += start & memory.command(CommandWord.TOUCH_MASK)
        there = memory.found(entry * protocol.TOUCH_WORDS + protocol.TOUCHES).load()
        return there.equals(key).select(entry, protocol.WORD)

    def touch_pushed(self, offset: int, site: int, slot: Value, how: int) -> Value:
        """As `touch`, for a pushed pointer, whose entry an invocation needs to find only once."""
        code, touches = self.code, self._pushed_touches[offset]
        if how not in touches:
            touches[how] = code.variable(StorageClass.Private, code.u32)
        with code.when(touches[how].load().equals(protocol.WORD)):
            touches[how].store(self.touch(site, slot | how))
        return touches[how].load()

    @shader_function
    def touch(self, site: Value, key: Value) -> Value:
        """Note that the command uses a resource. Gives the touch's entry, or all ones."""
        code, memory = self.code, self.memory
        first, (key, start) = memory.command(CommandWord.FIRST_TOUCH), self._touch_place(key)
        place, took = memory.claim(
            first * protocol.TOUCH_WORDS + protocol.TOUCHES,
            protocol.TOUCH_WORDS,
            memory.command(CommandWord.TOUCH_MASK),
            start,
            key,
        )
        entry = first + place
        with code.when(took):
            who = code.components(self.invocation.number())
            memory.write(entry * protocol.TOUCH_WORDS + (protocol.TOUCHES + 1), site, *who)
        return place.equals(protocol.WORD).select(protocol.WORD, entry)

    @shader_function
    def mark(self, touch: Value, unit: Value, count: Value, total: Value) -> None:
        """Note that it uses up to 16 of a resource's `total` units.

        Of a resource with more blocks than the command may mark, only every second, or fourth
        and so on is marked. All commands choose the same ones.
        """
        code, memory, one = self.code, self.memory, self.code.constant(1)
        last = (total - 1) >> protocol.BLOCK_SHIFT >> memory.command(CommandWord.BLOCK_BITS)
        block = unit >> protocol.BLOCK_SHIFT
        # The block's number must end in as many zeros as `last` has bits.
        chosen = last <= (block & code.constant(0) - block) - 1
        with code.when(chosen & (unit < total) & touch.differs(protocol.WORD)):
            skip = code.standard(FIND_MSB, code.u32, last) + 1
            key = touch | skip << protocol.SKIP_SHIFT | protocol.IN_USE
            start = (block >> skip) + (touch * protocol.SPREAD >> 8)
            mask = memory.command(CommandWord.MARK_MASK)
            entry, _ = memory.claim(
                protocol.MARKS, 2, mask, start, key, 1 << protocol.ATTEMPT_SHIFT
            )
            word = (entry & mask) * 2 + (protocol.MARKS + 1)
            bits = ((one << count) - 1) << (unit & (1 << protocol.BLOCK_SHIFT) - 1)
            new = (memory.found(word).load() & bits).differs(bits)
            with code.when(entry.differs(protocol.WORD) & new):
                memory.atomic(Op.AtomicOr, word, bits)

    # Printing.

    def print(self, site: int, words: list[Value]) -> None:
        code, memory = self.code, self.memory
        length, full = protocol.PRINT_HEAD + len(words), code.constant(protocol.PRINT_WORDS)
        # Adding to a full count could wrap it round.
        place = code.choose(
            memory.found(protocol.PRINTED).load() < full,
            lambda: memory.atomic(Op.AtomicIAdd, protocol.PRINTED, length),
            full,
        )
        fits = place + length <= full
        with code.when(fits):
            who = code.components(self.invocation.number())
            command = memory.command(CommandWord.NUMBER)
            memory.write(place + protocol.PRINTS, site + 1, command, *who, *words)
        with code.when(~fits):
            memory.atomic(Op.AtomicIAdd, protocol.UNPRINTED, 1)
