"""Vertex buffers as numpy dtypes, matched with the inputs of a vertex shader."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ... import _checks as checks
from ... import vk
from ..._errors import FeatureError, UsageError
from ..._shaders.shader import CompiledShader
from ..._shaders.stage_inputs import InputLocation, input_locations, locations_taken
from ..driver.logical import LogicalDevice
from ..resources.host_data import checked_dtype
from ..values.formats import NUMBER_KINDS, Format

_MAX_ARRAY = 256


class VertexInput(NamedTuple):
    """One vertex buffer of a raster pipeline. A bare dtype stands for `VertexInput(dtype)`.

    A field of one to four numbers takes one location. One of the shape (C, R) takes C, as the
    columns of a matrix or the elements of an array. The shader need not read every field.

    Attributes:
        dtype: One element of the buffer: a structured dtype, a shared struct, or a plain dtype
            such as `"3f4"`.
        per_instance: Whether it has an element for each instance, and not for each vertex.
        locations: By default the fields take the locations in order, after those of the buffer
            before. A number is the first field's location. A list has one for each field, and a
            dict has one for each field that it names and leaves out the others.
        normalized: The names of the fields of 8- or 16-bit integers that the shader reads as
            floats, from 0 or -1 to 1. True stands for all such fields.
    """

    dtype: Any
    per_instance: bool = False
    locations: int | Sequence[int] | Mapping[str, int] | None = None
    normalized: bool | str | Sequence[str] = False


class VertexBinding(NamedTuple):
    """A vertex buffer that a pipeline reads.

    Attributes:
        slot: Its place in `vertex_inputs`.
        stride: The bytes of one element.
        extent: The bytes of an element, up to the end of the last field that is read.
        alignment: What its offset must be a multiple of.
        per_instance: Whether instances step through it.
        name: The shader's first input that comes from it, for messages.
        fields: The offset and the bytes of each part of an element that is read.
    """

    slot: int
    stride: int
    extent: int
    alignment: int
    per_instance: bool
    name: str
    fields: tuple[tuple[int, int], ...] = ()


class _Attribute(NamedTuple):
    """One location's worth of a field: `components` times `number`, at `offset`."""

    slot: int
    field: str
    offset: int
    number: np.dtype[Any]
    components: int
    normalized: bool

    def __str__(self) -> str:
        field = f"field '{self.field}' of " if self.field else ""
        return f"{field}vertex_inputs[{self.slot}]"


def vertex_state(
    logical: LogicalDevice, asked: Any, shader: CompiledShader
) -> tuple[vk.Struct, tuple[VertexBinding, ...]]:
    """Vulkan's description of what the shader reads, and the buffers that a draw then needs."""
    inputs = _listed(asked, logical.limits.max_vertex_input_bindings)
    offered = _by_location(inputs)
    bindings: dict[int, VertexBinding] = {}
    attributes = []
    read = input_locations(shader) if shader.reflect().inputs else {}
    for location, wanted in sorted(read.items()):
        name = f"'{wanted.name}' at " * bool(wanted.name) + f"location {location}"
        if location not in offered:
            raise _missing(f"{shader.name} has the vertex input {name}", offered)
        given = offered[location]
        stride, size = inputs[given.slot].dtype.itemsize, given.number.itemsize
        _check_numbers(given, wanted, f"{shader.name} reads {name}")
        _check_place(logical, given, location, stride)
        if given.components == 1 < wanted.components:
            # Most often it is the dtype of a plain (n, 3) array, which says nothing of the 3.
            logical.warn(
                f"{shader.name} reads {name} as {wanted.components} numbers, and {given} has one. "
                f"Give it their count, as in '{wanted.components}{given.number.str[1:]}'."
            )
        attributes.append((location, given.slot, _format(logical, given), given.offset))
        first = VertexBinding(given.slot, stride, 0, 1, inputs[given.slot].per_instance, name)
        binding = bindings.get(given.slot, first)
        bindings[given.slot] = binding._replace(
            extent=max(binding.extent, given.offset + size * given.components),
            alignment=max(binding.alignment, size),
            fields=(*binding.fields, (given.offset, size * given.components)),
        )
    described = [(each.slot, each.stride, each.per_instance) for each in bindings.values()]
    state = vk.PipelineVertexInputStateCreateInfo(
        *(0, len(described), vk.array(vk.VertexInputBindingDescription, described)),
        *(len(attributes), vk.array(vk.VertexInputAttributeDescription, attributes)),
    )
    return state, tuple(bindings.values())


def _listed(asked: Any, most: int) -> list[VertexInput]:
    alone = isinstance(asked, VertexInput | np.dtype | type | str)
    listed = [asked] if alone else checks.items(asked, "vertex_inputs", 0, most)
    if listed and all(map(_is_field, listed)):
        raise UsageError(
            "vertex_inputs lists fields, and takes a dtype for each buffer. Pass "
            "[np.dtype(fields)]."
        )
    inputs = []
    for slot, each in enumerate(listed):
        each = each if isinstance(each, VertexInput) else VertexInput(each)
        if each.dtype is None:
            raise UsageError(f"vertex_inputs[{slot}] must be a numpy dtype, not None.")
        if isinstance(each.dtype, np.ndarray):
            raise UsageError(
                f"vertex_inputs[{slot}] is an array. Pass the dtype of one vertex, and put the "
                "array in a buffer for set_vertex_buffer."
            )
        try:
            dtype = checked_dtype(each.dtype)
        except UsageError as error:
            raise UsageError(f"in vertex_inputs[{slot}], one for each buffer, {error}") from None
        per_instance = checks.boolean(each.per_instance, f"per_instance of vertex_inputs[{slot}]")
        inputs.append(each._replace(dtype=dtype, per_instance=per_instance))
    return inputs


def _is_field(value: Any) -> bool:
    """Whether it is a (name, type) of a structured dtype. A (type, shape) is a dtype itself."""
    return type(value) is tuple and len(value) > 1 and all(type(x) is str for x in value[:2])


def _by_location(inputs: list[VertexInput]) -> dict[int, _Attribute]:
    offered: dict[int, _Attribute] = {}
    location = 0
    for slot, each in enumerate(inputs):
        fields = each.dtype.fields or {"": (each.dtype, 0)}
        names, what = list(each.dtype.names or [""]), f"vertex_inputs[{slot}]"
        normalized = _normalized(each.normalized, names, what)
        for name, start in _starts(each.locations, names, what).items():
            location = location if start is None else start
            for attribute in _attributes(slot, name, *fields[name][:2]):
                narrow = attribute.number.kind in "iu" and attribute.number.itemsize <= 2
                if name in normalized and not narrow and normalized is not names:
                    raise UsageError(
                        f"{attribute} is {attribute.number}, and only 8- and 16-bit integers can "
                        "be normalized. Leave it out of normalized=."
                    )
                if location in offered:
                    raise UsageError(
                        f"{offered[location]} and {attribute} both take location {location}. "
                        "Move one with VertexInput(locations=)."
                    )
                offered[location] = attribute._replace(normalized=narrow and name in normalized)
                location += locations_taken(attribute.number.itemsize * 8, attribute.components)
    return offered


def _starts(locations: Any, names: list[str], what: str) -> Mapping[str, int | None]:
    """The fields that are inputs, each with its location, or None for the next."""
    if locations is None:
        return dict.fromkeys(names)
    option = f"locations of {what}"
    if isinstance(locations, Mapping):
        _check_names(locations, names, option)
    elif np.isscalar(locations):
        return {**dict.fromkeys(names), names[0]: checks.integer(locations, option)}
    else:
        listed = checks.items(locations, f"{option}, one for each field,", len(names), len(names))
        locations = dict(zip(names, listed, strict=True))
    return {name: checks.integer(start, f"each of {option}") for name, start in locations.items()}


def _normalized(asked: Any, names: list[str], what: str) -> Sequence[str]:
    if isinstance(asked, bool | np.bool_):
        return names if asked else ()
    listed = [asked] if isinstance(asked, str) else checks.items(asked, f"normalized of {what}")
    _check_names(listed, names, f"normalized of {what}")
    return listed


def _check_names(asked: Any, names: list[str], option: str) -> None:
    for name in asked:
        if checks.text(name, f"each field in {option}") not in names:
            raise UsageError(
                f"{option} names the field '{name}', and its dtype has {names}."
                f"{checks.suggestion(name, names)}"
            )


def _attributes(slot: int, field: str, dtype: np.dtype[Any], offset: int) -> Iterator[_Attribute]:
    base, shape = dtype.base, dtype.shape
    components = 1 if base.names or not shape else shape[-1]
    attribute = _Attribute(slot, field, offset, base, components, False)
    if base.kind == "V" and not base.names:
        return  # Padding.
    count = math.prod(shape) // max(components, 1)
    if not 1 <= components <= 4 or count > _MAX_ARRAY:
        raise UsageError(
            f"{attribute} has the shape {shape}, and a location holds one to four numbers. Give a "
            "matrix the shape (columns, rows)."
        )
    for start in range(offset, offset + dtype.itemsize, max(components * base.itemsize, 1)):
        if not base.names:
            yield attribute._replace(offset=start)
        for name in base.names or ():
            inner, at = base.fields[name][:2]  # type: ignore[index]
            yield from _attributes(slot, f"{field}.{name}".lstrip("."), inner, start + at)


def _missing(what: str, offered: Mapping[int, _Attribute]) -> UsageError:
    if not offered:
        return UsageError(
            f"{what}, and the pipeline has no vertex bindings. Pass vertex_inputs=[dtype], or "
            "read vertices through a pointer or an id, by vertex index."
        )
    listed = ", ".join(f"{at} ({each.field or each})" for at, each in sorted(offered.items()))
    return UsageError(
        f"{what}, and vertex_inputs fills only the locations {listed}. Add a field, or place "
        "them with VertexInput(locations=)."
    )


def _check_numbers(given: _Attribute, wanted: InputLocation, reads: str) -> None:
    kind, wide = "f" if given.normalized else given.number.kind, given.number.itemsize > 4
    if kind != wanted.kind or wide != (wanted.bits == 64) or given.number.itemsize > 8:
        fitting = np.dtype(f"{wanted.kind}{max(wanted.bits // 8, 4)}")
        remedy = ""
        if given.normalized:
            remedy = ", or leave it out of normalized="
        elif wanted.kind == "f" and kind in "iu" and given.number.itemsize <= 2:
            remedy = ", or name it in VertexInput(normalized=)"
        raise UsageError(
            f"{reads} as {wanted.bits}-bit {NUMBER_KINDS[wanted.kind]}, and {given} holds "
            f"{'normalized ' * given.normalized}{given.number}. Make it {fitting}{remedy}."
        )
    # Vulkan fills in missing components of narrower numbers only.
    if wide and given.components < wanted.components:
        raise UsageError(
            f"{reads} as {wanted.components} numbers, and {given} has {given.components}. "
            "With 64-bit numbers, give it as many."
        )


def _check_place(logical: LogicalDevice, given: _Attribute, location: int, stride: int) -> None:
    limits, size = logical.limits, given.number.itemsize
    # Metal takes only strides of whole words.
    step = max(size, 4) if "portability_subset" in logical.features else size
    if given.offset % size or stride % step:
        raise UsageError(
            f"{given} lies at offset {given.offset} in elements of {stride} bytes, which must be "
            f"multiples of {size} and {step}. Make the dtype with align=True, or pad it."
        )
    last = location + locations_taken(size * 8, given.components) - 1
    checks.integer(last, f"the location of {given}", 0, limits.max_vertex_input_attributes - 1)
    most = limits.max_vertex_input_attribute_offset
    checks.integer(given.offset, f"the offset of {given}", 0, most)
    most = limits.max_vertex_input_binding_stride
    checks.integer(stride, f"the itemsize of vertex_inputs[{given.slot}]", 1, most)


def _format(logical: LogicalDevice, given: _Attribute) -> int:
    kind, bits = given.number.kind, given.number.itemsize * 8
    number = "NORM" if given.normalized else "FLOAT" if kind == "f" else "INT"
    channels = "".join(f"{channel}{bits}" for channel in "RGBA"[: given.components])
    name = f"{channels}_{'U' if kind == 'u' else 'S'}{number}"
    # No image has the 64-bit formats, so `Format` lacks them. Vulkan numbers them in this order.
    wide = Format.R64_UINT + 3 * (given.components - 1) + "uif".index(kind)
    format = wide if bits == 64 else Format[name]
    if not logical.physical.buffer_format_features(format) & vk.FORMAT_FEATURE_VERTEX_BUFFER_BIT:
        remedy = "32-bit numbers" if bits == 64 else "four components, or 32-bit numbers"
        raise FeatureError(f"this device cannot read {given} as {name}. Give it {remedy}.")
    return format
