"""Whether what was pushed is what a pipeline's shaders take."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._errors import UsageError
from ..._ids import FIRST_ID, INDEX_MASK, SamplerId
from ..._shaders.block_fields import BlockField, scalars
from ..._shaders.field_use import FieldUse
from ..._shaders.shader import CompiledShader
from ..._shaders.stage import ShaderStage
from ..._shared import fields
from ..driver.logical import LogicalDevice
from ..lifetime.holds import Lifetime
from ..resources.pools import Resources
from .formatless_reads import doubtful_reads
from .push_layout import Difference, Scalar, differences, host_scalars, shader_scalars
from .pushed import NO_PUSH, Pushed, usual_push

_MAX_REMEMBERED = 4096
# Whether these run depends on what a ray meets.
_ON_DEMAND = frozenset(
    (
        *(ShaderStage.ANY_HIT, ShaderStage.CLOSEST_HIT, ShaderStage.MISS),
        *(ShaderStage.INTERSECTION, ShaderStage.CALLABLE),
    )
)


class _Reference(NamedTuple):
    """A scalar of a shader's block that may be a pointer or a sampler."""

    shader: CompiledShader
    scalar: Scalar
    field: BlockField

    def is_used(self) -> bool:
        use = self.use()
        return use.accessed if self.scalar.id_type else use.as_address

    def may_be_offset(self, value: int) -> bool:
        """Of two 64-bit numbers that a shader adds, either may be the address."""
        return self.scalar.form == "number" and value < 1 << 32 and not self.use().always

    def use(self) -> FieldUse:
        return self.shader.push_block()._use_at(self.scalar.offset)


class _Layout(NamedTuple):
    """What is known of one `Pushed.kind`.

    Attributes:
        differences: What it gets wrong.
        references: Each with its bytes in the push, and its place in a struct's list of ids. One
            leaves the list when it turns out to be unused.
        reads: The image ids whose formats must be looked at in each push, with their places.
    """

    differences: list[tuple[CompiledShader, Difference]]
    references: list[tuple[_Reference, slice, int | None]]
    reads: list[tuple[CompiledShader, Scalar, int]]


class _Problem(NamedTuple):
    is_certain: bool
    message: str
    # What makes it the same problem again.
    key: Any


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
        self, push: Pushed, logical: LogicalDevice, resources: Resources, held: Sequence[Lifetime]
    ) -> None:
        """Under the lock, before the pipeline runs: raise, or warn."""
        while problems := self._problems(push, logical, resources, held):
            problem = max(problems, key=lambda each: each.is_certain)
            if problem.is_certain:
                raise UsageError(problem.message)
            logical.warn(problem.message)
            self._warned.add(problem.key)

    def _problems(
        self, push: Pushed, logical: LogicalDevice, resources: Resources, held: Sequence[Lifetime]
    ) -> list[_Problem]:
        """Those that are certain or new. A struct that has none is remembered."""
        layout = self._layouts.get(push.kind) or self._compare(push, logical)
        found = []
        if layout.differences and not _is_packed_by_hand(push, layout, resources):
            found.append(_layout_problem(push, layout.differences))
        for shader, scalar, at in layout.reads if push.data else ():
            found.append(_unreadable(shader, scalar, logical, resources, push.ids[at]))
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
                found.append(self._nowhere(reference, value, id == fields.LEFT_OUT, logical))
            else:
                found.append(_wide(reference, resources, id))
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
                    reference = _Reference(shader, scalar, field)
                    layout.references.append((reference, place, slots.get(scalar.offset)))
        for shader, scalar in doubtful_reads(logical.physical, self._shaders):
            if scalar.offset in slots:
                layout.reads.append((shader, scalar, slots[scalar.offset]))
        if len(self._layouts) >= _MAX_REMEMBERED:
            self._layouts.clear()
        self._layouts[push.kind] = layout
        return layout

    def _nowhere(
        self, reference: _Reference, value: int, left_out: bool, logical: LogicalDevice
    ) -> _Problem | None:
        """For a null pointer or sampler, or an address that is in no buffer."""
        shader, scalar, _ = reference
        raygens = sum(each.stage is ShaderStage.RAYGEN for each in self._shaders)
        may_not_run = shader.stage in _ON_DEMAND or (
            shader.stage is ShaderStage.RAYGEN and raygens > 1
        )
        # A plugin that asks the driver for addresses has buffers that the core does not know.
        may_be_known = value and "vkGetBufferDeviceAddress" in vars(logical.vk)
        is_certain = reference.use().always and not may_not_run and not may_be_known
        if not (is_certain or left_out or value):
            return None
        noun = "sampler" if scalar.id_type else "buffer"
        state, advice = "was left out" if left_out else "is null", f"Pass a {noun} for it"
        if value:
            state = f"is {value:#x}, an address in no buffer"
            advice = "Pass a buffer, or device.get_buffer_device_address(buffer) plus an offset"
            if value >= FIRST_ID:
                advice = f"That looks like an id, which is no address. {advice}"
        elif not is_certain:
            advice += ", or None if the shader does not get that far"
        uses = "always uses it" if is_certain else "may use it"
        return _Problem(
            is_certain,
            f"the push constant '{scalar.path}' {state}, and {_title(shader)} {uses}. {advice}.",
            (scalar.offset, bool(value)),
        )


def _title(shader: CompiledShader) -> str:
    return f"the {shader.stage.name.lower().replace('_', ' ')} shader {shader.name}"


def _is_packed_by_hand(push: Pushed, layout: _Layout, resources: Resources) -> bool:
    """Whether a plain array of floats has a real address, id or index where the shader has one."""
    if isinstance(push.kind, type) or push.kind[0].kind != "f":
        return False
    for _, (wanted, _, verdict) in layout.differences:
        size = 4 if wanted.form == "index" else 8
        value = int.from_bytes(push.data[wanted.offset : wanted.offset + size], "little")
        if verdict != "garbage" or not value:
            continue
        if wanted.form == "index" and value <= INDEX_MASK:
            return True
        if value in resources.registry.alive or resources.addresses.buffer_at(value, ()):
            return True
    return False


def _layout_problem(
    push: Pushed, found: list[tuple[CompiledShader, Difference]]
) -> _Problem | None:
    """The worst difference, since the others mostly follow from it."""
    is_struct = isinstance(push.kind, type)
    has_names = is_struct or push.kind[0].names is not None
    garbage = [
        (shader, each)
        for shader, each in found
        if each.is_garbage(push.data, push.size >= shader.push_block().size + 8)
    ]
    # An array with no names is often a way to hand over bits, so only garbage is reported.
    if not (garbage or has_names):
        return None
    shader, difference = (garbage or found)[0]
    if is_struct:
        what = f"the struct {push.kind.__name__}"
        advice = (
            "Load it from the file that the shader includes, with the same defines. If that file "
            "has changed, create the pipeline again."
        )
    else:
        what = "a structured array" if has_names else f"an array of {push.kind[0]}"
        advice = "Give it the shader's types, or use a shared struct. Bytes are pushed unchecked."
    message = f"{what} does not match the push constants of {_title(shader)}, which {difference}."
    return _Problem(bool(garbage), f"{message} {advice}", push.kind)


def _unreadable(
    shader: CompiledShader, scalar: Scalar, logical: LogicalDevice, resources: Resources, id: int
) -> _Problem | None:
    """For an image that is read with no declared format."""
    if id <= 0 or id not in resources.registry.alive:
        return None
    view = resources.images.view(id, scalar.path)
    if not logical.physical.reads_without_format(format := view.info.format):
        return _Problem(
            shader.push_block()._use_at(scalar.offset).always,
            f"{_title(shader)} reads '{scalar.path}' with no declared format. That is {view}, "
            f"and {logical.physical.adapter.name} cannot read {format.name} so. Declare the format "
            "in the shader, or read it as a sampled texture.",
            (scalar.offset, format),
        )
    return None


def _wide(reference: _Reference, resources: Resources, id: int) -> _Problem | None:
    """For a buffer that was filled with numpy's default numbers, which shaders seldom take."""
    shader, scalar, field = reference
    dtype = resources.registry.wide[id]
    leaves = scalars(field.pointee) if field.pointee else ()
    inside = [leaf.dtype for _, _, leaf in leaves if leaf.dtype is not None]
    alike = (each.itemsize == 8 and (each.kind == "f") == (dtype.kind == "f") for each in inside)
    buffer = resources.buffers.records.get(id)
    if not buffer or not field.pointee or not inside or any(alike):
        return None
    return _Problem(
        False,
        f"{buffer} was filled with {dtype}, and '{scalar.path}' of "
        f"{_title(shader)} points to {field.pointee.type_name}. Convert the array first, as "
        f"with astype(np.{inside[0]}); or use view() if you mean its bits.",
        (scalar.offset, dtype),
    )
