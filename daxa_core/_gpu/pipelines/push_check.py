"""Whether what was pushed is what a pipeline's shaders take."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..._errors import UsageError
from ..._ids import FIRST_ID, SamplerId
from ..._shaders.block_fields import BlockField, scalars
from ..._shaders.field_use import FieldUse
from ..._shaders.shader import CompiledShader
from ..._shaders.stage import ShaderStage
from ..._shared import fields
from ..driver.logical import LogicalDevice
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


class _Problem(NamedTuple):
    is_certain: bool
    message: str
    # What makes it the same problem again.
    key: Any


class PushCheck:
    """One for each build of a pipeline. Recorders read `usual` and `passed` without the lock.

    Attributes:
        usual: Stands for the usual values of the struct class that last passed.
        passed: For other values that have passed, by their class and ids: their `Pushed`, the ids
            that they name, and the ids that must be alive for them to pass again.
    """

    def __init__(self, shaders: Sequence[CompiledShader]) -> None:
        self._shaders = shaders
        self.usual = NO_PUSH
        self.passed: dict[tuple[Any, ...], tuple[Pushed, list[int], list[int]]] = {}
        # For each `Pushed.kind`: what its layout gets wrong, and where it has what may refer.
        self._layouts: dict[Any, tuple[list[tuple[CompiledShader, Difference]], Any]] = {}
        self._warned: set[Any] = set()
        # The image ids whose formats must be looked at in each push, once they are known.
        self._doubtful_reads: list[tuple[CompiledShader, Scalar]] | None = None

    def admits(self, push: Pushed, logical: LogicalDevice, resources: Resources) -> bool:
        """Under the lock, at the push: whether there is nothing to report."""
        needed: list[int] = []
        for problem in self._problems(push, logical, resources, needed):
            if problem.is_certain or problem.key not in self._warned:
                return False
        self._remember(push, needed)
        return True

    def check(self, push: Pushed, logical: LogicalDevice, resources: Resources) -> None:
        """Under the lock, before the pipeline runs: raise, or warn."""
        needed: list[int] = []
        problems = list(self._problems(push, logical, resources, needed))
        for problem in sorted(problems, key=lambda each: not each.is_certain):
            if problem.is_certain:
                raise UsageError(problem.message)
            if problem.key not in self._warned:
                logical.warn(problem.message)
                self._warned.add(problem.key)
        self._remember(push, needed)

    def _remember(self, push: Pushed, needed: list[int]) -> None:
        """Let such a push take the quick path from now on, unless its numbers decide."""
        if not isinstance(push.kind, type):
            return
        if any(each.verdict == "bits" for _, each in self._layouts[push.kind][0]):
            return
        if not self._doubtful_reads:
            self.usual = usual_push(push.kind)
        if push.data is not None:
            if len(self.passed) >= _MAX_REMEMBERED:
                self.passed.clear()
            named = [id for id in push.ids if id > 0]
            self.passed[(push.kind, *push.ids)] = push, named, named + needed

    @functools.cached_property
    def _references(self) -> list[_Reference]:
        return [
            _Reference(shader, scalar, field)
            for shader in self._shaders
            for scalar, field in shader_scalars(shader.push_block())
            if scalar.id_type is SamplerId or (not scalar.id_type and scalar.dtype == "u8")
        ]

    def _compare(self, push: Pushed) -> tuple[list[tuple[CompiledShader, Difference]], Any]:
        if push.kind not in self._layouts:
            given = host_scalars(push.kind, push.size)
            found = [
                (shader, each)
                for shader in self._shaders
                for each in differences(given, shader.push_block())
            ]
            # An array says only by its numbers what it refers to, and a struct by its ids.
            slots = None
            if not isinstance(push.kind, tuple):
                places = fields.references(push.kind.layout)
                slots = {offset: slot for slot, (_, _, offset) in enumerate(places)}
            if len(self._layouts) >= _MAX_REMEMBERED:
                self._layouts.clear()
            self._layouts[push.kind] = found, slots
        return self._layouts[push.kind]

    def _problems(
        self, push: Pushed, logical: LogicalDevice, resources: Resources, needed: list[int]
    ) -> Iterator[_Problem]:
        """`needed` collects the buffers that plain addresses lie in."""
        found, slots = self._compare(push)
        if found:
            yield from _layout_problems(push, found)
        if push.data is None:
            return
        if self._doubtful_reads is None:
            self._doubtful_reads = list(doubtful_reads(logical.physical, self._shaders))
        for shader, scalar in self._doubtful_reads:
            if slots and scalar.offset in slots:
                id = push.ids[slots[scalar.offset]]
                yield from _unreadable(shader, scalar, logical, resources, id)
        for reference in self._references:
            offset, size = reference.scalar.offset, reference.scalar.dtype.itemsize
            value = int.from_bytes(push.data[offset : offset + size], "little")
            if slots is None:
                id = fields.plain_address(value)
            elif offset in slots:
                id = push.ids[slots[offset]]
            else:
                continue
            if id < 0 and value and not reference.scalar.id_type:
                if (buffer := resources.addresses.buffer_at(value)) is not None:
                    needed.append(id := buffer.id)
            elif id < 0 and value:
                continue
            if id < 0:
                yield from self._nowhere(reference, value, id == fields.LEFT_OUT, logical)
            elif id in resources.registry.wide:
                yield from _wide(reference, resources, id)

    def _nowhere(
        self, reference: _Reference, value: int, left_out: bool, logical: LogicalDevice
    ) -> Iterator[_Problem]:
        """For a null pointer or sampler, or an address that is in no buffer."""
        shader, scalar, _ = reference
        use = _use(reference)
        if not (use.accessed if scalar.id_type else use.as_address):
            return
        raygens = sum(each.stage is ShaderStage.RAYGEN for each in self._shaders)
        runs = shader.stage not in _ON_DEMAND and (
            shader.stage != ShaderStage.RAYGEN or raygens == 1
        )
        # A plugin that asks the driver for addresses has buffers that the core does not know.
        is_certain = (
            use.always and runs and not (value and "vkGetBufferDeviceAddress" in vars(logical.vk))
        )
        if not (is_certain or left_out or value):
            return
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
        yield _Problem(
            is_certain,
            f"the push constant '{scalar.path}' {state}, and {_title(shader)} {uses}. {advice}.",
            (scalar.offset, bool(value)),
        )


def _use(reference: _Reference) -> FieldUse:
    return reference.shader.push_block()._use_at(reference.scalar.offset)


def _title(shader: CompiledShader) -> str:
    return f"the {shader.stage.name.lower().replace('_', ' ')} shader {shader.name}"


def _layout_problems(
    push: Pushed, found: list[tuple[CompiledShader, Difference]]
) -> Iterator[_Problem]:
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
        return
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
    yield _Problem(bool(garbage), f"{message} {advice}", push.kind)


def _unreadable(
    shader: CompiledShader, scalar: Scalar, logical: LogicalDevice, resources: Resources, id: int
) -> Iterator[_Problem]:
    """For an image that is read with no declared format."""
    if id <= 0 or id not in resources.registry.alive:
        return
    view = resources.images.view(id, scalar.path)
    if not logical.physical.reads_without_format(format := view.info.format):
        yield _Problem(
            shader.push_block()._use_at(scalar.offset).always,
            f"{_title(shader)} reads '{scalar.path}' with no declared format. That is {view}, "
            f"and {logical.physical.adapter.name} cannot read {format.name} so. Declare the format "
            "in the shader, or read it as a sampled texture.",
            (scalar.offset, format),
        )


def _wide(reference: _Reference, resources: Resources, id: int) -> Iterator[_Problem]:
    """For a buffer that was filled with numpy's default numbers, which shaders seldom take."""
    shader, scalar, field = reference
    dtype = resources.registry.wide[id]
    if field.pointee is None:
        return
    inside = [leaf.dtype for _, _, leaf in scalars(field.pointee) if leaf.dtype is not None]
    if any(each.itemsize == 8 and (each.kind == "f") == (dtype.kind == "f") for each in inside):
        return
    if inside and _use(reference).as_address:
        yield _Problem(
            False,
            f"{resources.buffers.records[id]} was filled with {dtype}, and '{scalar.path}' of "
            f"{_title(shader)} points to {field.pointee.type_name}. Convert the array first, as "
            f"with astype(np.{inside[0]}); or use view() if you mean its bits.",
            (scalar.offset, dtype),
        )
