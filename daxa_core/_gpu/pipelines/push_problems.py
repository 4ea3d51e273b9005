"""What can be wrong with a push, and how each problem is worded."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..._ids import FIRST_ID, INDEX_MASK
from ..._shaders.block_fields import BlockField, scalars
from ..._shaders.field_use import FieldUse
from ..._shaders.shader import CompiledShader
from ..._shaders.stage import ShaderStage
from ..driver.logical import LogicalDevice
from ..resources.pools import Resources
from .push_layout import Difference, Scalar
from .pushed import Pushed

# Whether these run depends on what a ray meets.
_ON_DEMAND = frozenset(
    (
        *(ShaderStage.ANY_HIT, ShaderStage.CLOSEST_HIT, ShaderStage.MISS),
        *(ShaderStage.INTERSECTION, ShaderStage.CALLABLE),
    )
)


class Reference(NamedTuple):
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


class Problem(NamedTuple):
    # Whether it is an error, and not only a warning.
    is_certain: bool
    message: str
    # What makes it the same problem again.
    key: Any
    # Whether it is a null that the user wrote out.
    is_given_null: bool = False


def pointer_problem(
    shaders: Sequence[CompiledShader],
    reference: Reference,
    value: int,
    left_out: bool,
    logical: LogicalDevice,
) -> Problem | None:
    """For a null pointer or sampler, or an address that is in no buffer."""
    shader, scalar, _ = reference
    raygens = sum(each.stage is ShaderStage.RAYGEN for each in shaders)
    may_not_run = shader.stage in _ON_DEMAND or (shader.stage is ShaderStage.RAYGEN and raygens > 1)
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
    return Problem(
        is_certain,
        f"the push constant '{scalar.path}' {state}, and {_title(shader)} {uses}. {advice}.",
        (scalar.offset, bool(value)),
        not (left_out or value),
    )


def _title(shader: CompiledShader) -> str:
    return f"the {shader.stage.name.lower().replace('_', ' ')} shader {shader.name}"


def is_packed_by_hand(
    push: Pushed, found: list[tuple[CompiledShader, Difference]], resources: Resources
) -> bool:
    """Whether a plain array of floats has a real address, id or index where the shader has one."""
    if isinstance(push.kind, type) or push.kind[0].kind != "f":
        return False
    for _, (wanted, _, verdict) in found:
        size = 4 if wanted.form == "index" else 8
        value = int.from_bytes(push.data[wanted.offset : wanted.offset + size], "little")
        if verdict != "garbage" or not value:
            continue
        if wanted.form == "index" and value <= INDEX_MASK:
            return True
        if value in resources.registry.alive or resources.addresses.buffer_at(value, ()):
            return True
    return False


def layout_problem(
    push: Pushed, found: list[tuple[CompiledShader, Difference]], has_warned: bool
) -> Problem | None:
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
    certain = [
        (shader, each)
        for shader, each in garbage
        if has_names or not each.may_be_any_bits(push.data, has_warned)
    ]
    shader, difference = (certain or garbage or found)[0]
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
    return Problem(bool(certain), f"{message} {advice}", push.kind)


def format_problem(
    shader: CompiledShader, scalar: Scalar, logical: LogicalDevice, resources: Resources, id: int
) -> Problem | None:
    """For an image that is read with no declared format."""
    if id <= 0 or id not in resources.registry.alive:
        return None
    view = resources.images.view(id, scalar.path)
    if not logical.physical.reads_without_format(format := view.info.format):
        return Problem(
            shader.push_block()._use_at(scalar.offset).always,
            f"{_title(shader)} reads '{scalar.path}' with no declared format. That is {view}, "
            f"and {logical.physical.adapter.name} cannot read {format.name} so. Declare the format "
            "in the shader, or read it as a sampled texture.",
            (scalar.offset, format),
        )
    return None


def dtype_problem(reference: Reference, resources: Resources, id: int) -> Problem | None:
    """For a buffer that was filled with numpy's default numbers, which shaders seldom take."""
    shader, scalar, field = reference
    dtype = resources.registry.wide[id]
    leaves = scalars(field.pointee) if field.pointee else ()
    inside = [leaf.dtype for _, _, leaf in leaves if leaf.dtype is not None]
    alike = (each.itemsize == 8 and (each.kind == "f") == (dtype.kind == "f") for each in inside)
    buffer = resources.buffers.records.get(id)
    if not buffer or not field.pointee or not inside or any(alike):
        return None
    return Problem(
        False,
        f"{buffer} was filled with {dtype}, and '{scalar.path}' of "
        f"{_title(shader)} points to {field.pointee.type_name}. Convert the array first, as "
        f"with astype(np.{inside[0]}); or use view() if you mean its bits.",
        (scalar.offset, dtype),
    )
