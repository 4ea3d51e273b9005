"""Checking pushes against a pipeline's shaders, and remembering those that have passed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._errors import UsageError
from ..._ids import SamplerId
from ..._shaders.shader import CompiledShader
from ..._shared import fields
from ..driver.logical import LogicalDevice
from ..lifetime.holds import Lifetime
from ..resources.pools import Resources
from .formatless_reads import doubtful_reads
from .push_layout import Difference, Scalar, differences, host_scalars, shader_scalars
from .push_problems import (
    Problem,
    Reference,
    dtype_problem,
    format_problem,
    is_packed_by_hand,
    layout_problem,
    pointer_problem,
)
from .pushed import NO_PUSH, Pushed, usual_push

_MAX_REMEMBERED = 4096


class _Layout(NamedTuple):
    """What is known of one `Pushed.kind`.

    Attributes:
        differences: What it gets wrong.
        references: Each with its bytes in the push, and its place in a struct's list of ids. One
            leaves the list when it turns out to be unused.
        reads: The image ids whose formats must be looked at in each push, with their places.
    """

    differences: list[tuple[CompiledShader, Difference]]
    references: list[tuple[Reference, slice, int | None]]
    reads: list[tuple[CompiledShader, Scalar, int]]


# A push that has passed, and the ids that it names. It passes again while the second ids are
# alive, and none of the third has been filled with float64 or int64.
_Passed = tuple[Pushed, list[int], list[int], list[int]]


class PushCheck:
    """One for each build of a pipeline. Recorders read `usual` and `passed` without the lock.

    Its methods take what the recording has `held`, since a destroyed buffer there is still usable.

    Attributes:
        usual: Stands for the usual values of the struct class that last passed.
        passed: Other values that have passed, by their class and ids.
    """

    def __init__(self, shaders: Sequence[CompiledShader]) -> None:
        self._shaders = shaders
        self.usual = NO_PUSH
        self.passed: dict[tuple[Any, ...], _Passed] = {}
        self._layouts: dict[Any, _Layout] = {}
        # The keys of the problems that have had their warning.
        self._warned: set[Any] = set()

    def admits(
        self, push: Pushed, logical: LogicalDevice, resources: Resources, held: Sequence[Lifetime]
    ) -> bool:
        """Under the lock, at the push: whether there is nothing to report."""
        return not self._problems(push, logical, resources, held)

    def check(
        self,
        push: Pushed,
        logical: LogicalDevice,
        resources: Resources,
        held: Sequence[Lifetime],
        is_indirect: bool,
    ) -> bool:
        """Under the lock, before the pipeline runs: raise, or warn.

        Returns whether the push serves any command, and not only an indirect one.
        """
        problems = self._problems(push, logical, resources, held)
        for problem in problems:
            # An indirect count may be zero, and then an empty list needs no buffer.
            if problem.is_certain and not (is_indirect and problem.is_given_null):
                raise UsageError(problem.message)
        for problem in problems:
            if problem.key not in self._warned:
                logical.warn(problem.message)
                self._warned.add(problem.key)
        return not problems or self.admits(push, logical, resources, held)

    def _problems(
        self, push: Pushed, logical: LogicalDevice, resources: Resources, held: Sequence[Lifetime]
    ) -> list[Problem]:
        """Those that are certain or new. A struct that has none is remembered."""
        layout = self._layouts.get(push.kind) or self._compare(push, logical)
        found = []
        if layout.differences and not is_packed_by_hand(push, layout.differences, resources):
            found.append(layout_problem(push, layout.differences, push.kind in self._warned))
        for shader, scalar, at in layout.reads if push.data else ():
            found.append(format_problem(shader, scalar, logical, resources, push.ids[at]))
        # The buffers that plain addresses lie in.
        needed = []
        for entry in tuple(layout.references) if push.data else ():
            reference, place, slot = entry
            value = int.from_bytes(push.data[place], "little")
            id = fields.plain_address(value) if slot is None else push.ids[slot]
            if id < 0 and value:
                if reference.scalar.id_type:
                    continue
                if buffer := resources.addresses.buffer_at(value, held):
                    needed.append(id := buffer.id)
            if id >= 0 and id not in resources.registry.wide:
                continue
            if not reference.is_used():
                layout.references.remove(entry)
            elif id < 0 and slot is None and reference.may_be_offset(value):
                continue
            elif id < 0:
                found.append(
                    pointer_problem(self._shaders, reference, value, id == fields.LEFT_OUT, logical)
                )
            else:
                found.append(dtype_problem(reference, resources, id))
        problems = [p for p in found if p and (p.is_certain or p.key not in self._warned)]
        if not problems and isinstance(push.kind, type):
            self._remember(push, layout, needed, resources)
        return problems

    def _remember(
        self, push: Pushed, layout: _Layout, needed: list[int], resources: Resources
    ) -> None:
        """Let such a push take the quick path from now on, unless its numbers decide."""
        if any(each.verdict == "bits" for _, each in layout.differences):
            return
        if not layout.reads:
            self.usual = usual_push(push.kind)
        if push.data:
            if len(self.passed) >= _MAX_REMEMBERED:
                self.passed.clear()
            named = [id for id in push.ids if id > 0]
            needed = named + needed
            narrow = [id for id in needed if id not in resources.registry.wide]
            self.passed[(push.kind, *push.ids)] = push, named, needed, narrow

    def _compare(self, push: Pushed, logical: LogicalDevice) -> _Layout:
        given, layout = host_scalars(push.kind, push.size), _Layout([], [], [])
        # An array says only by its numbers what it refers to, and a struct by its ids.
        is_array = isinstance(push.kind, tuple)
        places = () if is_array else fields.references(push.kind.layout)
        slots = {offset: slot for slot, (_, _, offset) in enumerate(places)}
        for shader in self._shaders:
            block = shader.push_block()
            layout.differences.extend((shader, each) for each in differences(given, block))
            for scalar, field in shader_scalars(block):
                may_refer = scalar.id_type is SamplerId if scalar.id_type else scalar.dtype == "u8"
                if may_refer and (is_array or scalar.offset in slots):
                    place = slice(scalar.offset, scalar.offset + scalar.dtype.itemsize)
                    reference = Reference(shader, scalar, field)
                    layout.references.append((reference, place, slots.get(scalar.offset)))
        for shader, scalar in doubtful_reads(logical.physical, self._shaders):
            if scalar.offset in slots:
                layout.reads.append((shader, scalar, slots[scalar.offset]))
        if len(self._layouts) >= _MAX_REMEMBERED:
            self._layouts.clear()
        self._layouts[push.kind] = layout
        return layout
