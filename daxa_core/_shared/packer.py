"""The constructor of each struct class, compiled from its layout.

A struct is often built for every dispatch. So the usual values go through one `pack_into`, behind
tests of their exact types; anything else, and every error, takes the path that checks in full.
"""

from __future__ import annotations

import keyword
import struct
from collections.abc import Callable
from typing import Any

import numpy as np

from .._ids import INDEX_MASK, BufferId, ImageId, ImageViewId
from .layout import Field, Number, Reference, StructLayout

_FORMATS = {"f2": "e", "f4": "f", "f8": "d", "i1": "b", "i2": "h", "i4": "i", "i8": "q"}
_FORMATS |= {"u1": "B", "u2": "H", "u4": "I", "u8": "Q"}
_MAX_QUICK_FIELDS = 64


class _Missing:
    def __repr__(self) -> str:
        return "default"


MISSING = _Missing()


class _Source:
    """The parts of the quick path, as code. Every name of our own starts with `_daxa_`."""

    def __init__(self, packed: Callable[[Field, Any], tuple[bytes, list[int]]]) -> None:
        self.names: dict[str, Any] = {
            "_daxa_type": type,
            "_daxa_int": int,
            "_daxa_reals": frozenset((float, int, np.float32, np.float64)),
            "_daxa_wholes": frozenset((int, bool, np.int32, np.uint32, np.int64)),
            "_daxa_sequences": frozenset((tuple, list)),
            "_daxa_ndarray": np.ndarray,
            "_daxa_addresses": BufferId._live,
            "_daxa_packed": packed,
            "_daxa_missing": MISSING,
        }
        self.format = "<"
        self.steps: list[str] = []
        self.values: list[str] = []
        self.ids: list[str] = []

    def constant(self, value: Any) -> str:
        name = f"_daxa_constant{len(self.names)}"
        self.names[name] = value
        return name

    def add(self, field: Field, gap: int) -> None:
        kind, name = field.type, field.name
        self.format += f"{gap}x"
        local = f"_daxa_{name}_"
        slowly = f"{local}, {local}ids = _daxa_packed({self.constant(field)}, {name})"
        if isinstance(kind, Number) and not kind.shape:
            self.format += _FORMATS[kind.code]
            self.steps.append(
                f"if _daxa_type({name}) not in {self._types(kind)}: raise _daxa_unusual"
            )
            self.values.append(name)
        elif isinstance(kind, Reference):
            self.format += "I" if kind.form == "index" else "Q"
            self._add_reference(kind, name)
        else:
            self.format += f"{field.size}s"
            self.values.append(local)
            if isinstance(kind, Number):
                self._add_numbers(kind, name, local, slowly)
            else:
                self.steps.append(slowly)
                self.ids.append(f"*{local}ids")

    @staticmethod
    def _types(kind: Number) -> str:
        return "_daxa_reals" if kind.code[0] == "f" else "_daxa_wholes"

    def _add_reference(self, kind: Reference, name: str) -> None:
        self.ids.append(name)
        if kind.form == "pointer":
            self.steps.append(
                f"if _daxa_type({name}) is not {self.constant(BufferId)}: raise _daxa_unusual"
            )
            self.values.append(f"_daxa_addresses[{name}]")
            return
        kinds = (ImageId, ImageViewId) if kind.kind is ImageViewId else (kind.kind,)
        live = " or ".join(f"{name} in {self.constant(each._live)}" for each in kinds)
        typed = f"_daxa_type({name}) in {self.constant(frozenset(kinds))}"
        self.steps.append(f"if not ({typed} and ({live})): raise _daxa_unusual")
        self.values.append(f"{name} & {INDEX_MASK}" if kind.form == "index" else name)

    def _add_numbers(self, kind: Number, name: str, local: str, slowly: str) -> None:
        exact = (
            f"{name}.dtype == {self.constant(np.dtype(kind.code))} and {name}.shape == {kind.shape}"
        )
        self.steps.append(
            f"if _daxa_type({name}) is _daxa_ndarray and {exact}: {local} = {name}.tobytes('F')"
        )
        if len(kind.shape) == 1:
            pack = self.constant(struct.Struct(f"<{kind.shape[0]}{_FORMATS[kind.code]}").pack)
            plain = " and ".join(
                f"_daxa_type({name}[{i}]) in {self._types(kind)}" for i in range(kind.shape[0])
            )
            self.steps.append(
                f"elif _daxa_type({name}) in _daxa_sequences and {plain}: {local} = {pack}(*{name})"
            )
        self.steps.append(f"else: {slowly}")


def compile_constructor(
    layout: StructLayout,
    storage: type,
    checked: Callable[[Any, tuple[Any, ...], dict[str, Any]], None],
    packed: Callable[[Field, Any], tuple[bytes, list[int]]],
) -> Callable[..., None]:
    """`checked(self, positional, named)` is the full path; `packed` packs one field in full."""
    names = [field.name for field in layout.fields]
    odd = any(keyword.iskeyword(n) or n.startswith("__") or not n.isidentifier() for n in names)
    if odd or not 0 < len(names) <= _MAX_QUICK_FIELDS:
        return lambda self, /, *positional, **named: checked(self, positional, named)
    source, end = _Source(packed), 0
    for field in layout.fields:
        source.add(field, field.offset - end)
        end = field.offset + field.size
    defaults = [
        f"{f.name}={source.constant(f.default or 0) if _is_scalar(f) else '_daxa_missing'}"
        for f in layout.fields
    ]
    pack = struct.Struct(source.format).pack_into
    lines = [
        f"def __init__(_daxa_self, /, *_daxa_positional, {', '.join(defaults)}, **_daxa_others):",
        "    try:",
        "        if _daxa_positional or _daxa_others: raise _daxa_unusual",
        *(f"        {step}" for step in source.steps),
        f"        _daxa_self._daxa_data = _daxa_data = {source.constant(storage)}()",
        f"        {source.constant(pack)}(_daxa_data, 0, {', '.join(source.values)})",
        f"        _daxa_self._daxa_ids = [{', '.join(source.ids)}]",
        "        return",
        "    except _daxa_any:",
        "        pass",
        f"    _daxa_others.update({', '.join(f'{name}={name}' for name in names)})",
        f"    {source.constant(checked)}(_daxa_self, _daxa_positional, _daxa_others)",
    ]
    scope = {**source.names, "_daxa_unusual": TypeError, "_daxa_any": Exception}
    exec(compile("\n".join(lines), f"<struct {layout.name}>", "exec"), scope)
    constructor: Callable[..., None] = scope["__init__"]
    return constructor


def _is_scalar(field: Field) -> bool:
    return isinstance(field.type, Number) and not field.type.shape


def quick_setter(
    field: Field, slot: int, checked: Callable[[Any, Any], None]
) -> Callable[[Any, Any], None]:
    """A setter that writes the usual values of a scalar or a pointer directly."""
    kind, offset = field.type, field.offset
    if isinstance(kind, Reference) and kind.form == "pointer":
        pack_address, addresses = struct.Struct("<Q").pack_into, BufferId._live

        def set_pointer(self: Any, value: Any) -> None:
            if type(value) is not BufferId or not (address := addresses.get(value)):
                return checked(self, value)
            pack_address(self._daxa_data, offset, address)
            self._daxa_ids[slot] = value

        return set_pointer
    if not isinstance(kind, Number) or kind.shape:
        return checked
    pack, usual = (
        struct.Struct(f"<{_FORMATS[kind.code]}").pack,
        float if kind.code[0] == "f" else int,
    )
    place = slice(offset, offset + field.size)

    def set_scalar(self: Any, value: Any) -> None:
        if type(value) is usual:
            try:
                self._daxa_data[place] = pack(value)
                return
            except (struct.error, OverflowError):
                pass
        checked(self, value)

    return set_scalar
