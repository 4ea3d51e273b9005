"""The Python module that `daxa stubs` writes: a shared file's declarations, with their types."""

from __future__ import annotations

import enum
import keyword
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from .._ids import BufferId, ImageViewId, SamplerId
from .layout import Array, Number, Reference, StructLayout, Type, unwrap
from .loader import SharedFile
from .struct import StructType

FIRST_LINE = "# Written by `daxa stubs`. Run that again when a declaration changes.\n"

# Every name of the module's own starts with an underscore, since a struct may have any other.
_HEAD = """\
# Editors read the types below. The values always come from the shared file itself.
import pathlib as _pathlib
import typing as _typing

import daxa_core as _daxa

if _typing.TYPE_CHECKING:
    import builtins as _builtins
    import enum as _enum

    import numpy as _np
    import numpy.typing as _npt

    _Get = _typing.TypeVar("_Get")
    _Set = _typing.TypeVar("_Set")
    _Any: _typing.TypeAlias = _typing.Any
    _Integer: _typing.TypeAlias = _builtins.int | _np.integer[_Any] | _np.bool_
    _Real: _typing.TypeAlias = _builtins.float | _np.floating[_Any] | _Integer
    _Fields: _typing.TypeAlias = _typing.Mapping[_builtins.str, _Any] | _np.void

    class _Field(_typing.Generic[_Get, _Set]):
        def __get__(self, owner: _Any, kind: _Any) -> _Get: ...
        def __set__(self, owner: _Any, value: _Set) -> None: ...
"""
_TAIL = """
else:
    _here = _pathlib.Path(__file__).parent
    __getattr__ = _daxa.load_shared(
        _here / {path!r},
        defines={defines!r},
        include_dirs=[_here / folder for folder in {folders!r}],
        root_paths=[_here / folder for folder in {roots!r}],
    ).__getattr__
"""
_IDS = {
    BufferId: ("_daxa.BufferId", "_daxa.BufferId"),
    ImageViewId: ("_daxa.ImageViewId", "_daxa.ImageViewId | _daxa.ImageId"),
    SamplerId: ("_daxa.SamplerId", "_daxa.SamplerId"),
}


def typed_module(
    shared: SharedFile,
    path: str,
    defines: Mapping[str, str],
    folders: Sequence[str],
    roots: Sequence[str],
) -> str:
    """The module's text. The path and the folders lead from the module's own folder."""
    values = {name: getattr(shared, name) for name in _attribute_names(shared)}
    classes = {v.layout: name for name, v in values.items() if isinstance(v, StructType)}
    lines = []
    for name, value in values.items():
        if isinstance(value, StructType):
            lines += ["", *_struct(name, value.layout, classes)]
        elif isinstance(value, enum.EnumMeta):
            lines += ["", *_enum(name, value.__members__)]
        else:
            lines += ["", f"{name}: {_constant(value)}"]
    body = "".join(f"    {line}\n" if line else "\n" for line in lines)
    tail = _TAIL.format(path=path, defines=dict(defines), folders=list(folders), roots=list(roots))
    return FIRST_LINE + _HEAD + body + tail


def _is_usable(name: str) -> bool:
    return name.isidentifier() and not keyword.iskeyword(name) and not name.startswith("__")


def _attribute_names(shared: SharedFile) -> list[str]:
    short = dict.fromkeys(name.rpartition("::")[2] for name in shared)
    return [name for name in short if _is_usable(name) and name in shared]


def _struct(name: str, layout: StructLayout, classes: Mapping[StructLayout, str]) -> Iterator[str]:
    spelled = {f.name + "_" * keyword.iskeyword(f.name): f.type for f in layout.fields}
    types = {field: _types(kind, classes) for field, kind in spelled.items() if _is_usable(field)}
    yield f"class {name}(_daxa.Struct):"
    for field, (read, taken) in types.items():
        yield f"    {field}: {f'_Field[{read}, {taken}]'!r}"
    parameters = "".join(f", {field}: {taken!r} = ..." for field, (_, taken) in types.items())
    own = "_self" if "self" in types else "self"
    yield f"    def __init__({own}{', *' if types else ''}{parameters}) -> None: ..."


def _enum(name: str, members: Mapping[str, enum.Enum]) -> Iterator[str]:
    yield f"class {name}(_enum.IntEnum):"
    lines = [f"    {each} = {members[each].value}" for each in members if _is_usable(each)]
    yield from lines or ["    pass"]


def _types(kind: Type, classes: Mapping[StructLayout, str]) -> tuple[str, str]:
    """What a field gives when it is read, and what it takes."""
    base, shape = unwrap(kind)
    if isinstance(base, Number):
        if shape or base.shape:
            return f"_npt.NDArray[_np.{np.dtype(base.code).name}]", "_npt.ArrayLike"
        if base.code[0] == "f":
            return "_builtins.float", "_Real"
        return "_builtins.bool" if base.is_bool else "_builtins.int", "_Integer"
    if isinstance(kind, Array):
        read, taken = _types(kind.element, classes)
        return f"_builtins.tuple[{read}, ...]", f"_typing.Iterable[{taken}]"
    if isinstance(base, Reference):
        if base.form != "id":
            return "_builtins.int", "_Integer | None"
        read, taken = _IDS.get(base.kind, ("_daxa.Id", "_daxa.Id"))
        return read, f"{taken} | _typing.Literal[0] | None"
    name = classes.get(base, "_Any")
    return name, f"{name} | _Fields"


def _constant(value: object) -> str:
    for kind in (bool, int, float):
        if isinstance(value, kind):
            return f"_builtins.{kind.__name__}"
    if isinstance(value, np.ndarray):
        return "_npt.NDArray[_Any]"
    return "_np.dtype[_Any]" if isinstance(value, np.dtype) else "_Any"
