"""Keeps a package's pickles independent of where its files lie.

A pickle names each class and function by its module. `name_publicly` makes that the public module,
and answers for the private ones that an earlier release wrote. An import hook does both, since
neither a module that is gone nor one that is imported later can be reached in another way.
"""

from __future__ import annotations

import functools
import importlib
import sys
from collections.abc import Callable, Mapping, Sequence
from importlib.machinery import ModuleSpec
from types import FunctionType, MappingProxyType, ModuleType
from typing import Any

__all__ = ["name_publicly"]

_NONE: Mapping[str, str] = MappingProxyType({})


def name_publicly(
    module: str, *, private: Mapping[str, str] = _NONE, released: Mapping[str, str] = _NONE
) -> None:
    """Make pickles name a module's `__all__` through that module. Call it at the module's end.

    A top-level package may import its names lazily, and may give the other arguments.

    Args:
        module: The public module's `__name__`.
        private: What pickles hold besides public names: the name to store, and where the object
            is today, as in `{"_Slot": "_heads.Slot"}`.
        released: Private modules that older pickles name, with the names in them, as in
            `{"_heads": "TaskHead Slot=_Slot native.Handle"}`. Each word is today's path from
            the package, after `OLD=` if its last part has changed.
    """
    public = sys.modules[module]
    for name in public.__all__:
        value = vars(public).get(name)
        if _is_defined_privately(value, name, module.partition(".")[0]):
            _rename(value, module, name)
    if "." not in module:
        if not _FINDER.packages:
            sys.meta_path.insert(0, _FINDER)
        _FINDER.packages[module] = _Package(public, private, released)


def _is_defined_privately(value: Any, name: str, package: str) -> bool:
    if not isinstance(value, type | FunctionType) or value.__name__ != name:
        return False
    return value.__module__.startswith(f"{package}.") and "._" in value.__module__


def _rename(value: Any, module: str, name: str) -> None:
    if isinstance(value, type) and issubclass(value, tuple):
        # `typing.get_type_hints` must still look for a record's types where they were written.
        for annotation in vars(value).get("__annotations__", {}).values():
            if hasattr(annotation, "__forward_module__"):
                annotation.__forward_module__ = value.__module__
    value.__module__, value.__qualname__ = module, name


def _add_attributes(module: ModuleType, finders: Mapping[str, Callable[[], Any]]) -> None:
    """Give a module more attributes, which are looked for only when they are used."""
    earlier = vars(module).get("__getattr__")

    def find(name: str) -> Any:
        if name in finders:
            return finders[name]()
        if earlier:
            return earlier(name)
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    if finders:
        vars(module)["__getattr__"] = find


class _Package:
    """A top-level package that has called `name_publicly`, with that call's tables."""

    def __init__(
        self, public: ModuleType, private: Mapping[str, str], released: Mapping[str, str]
    ) -> None:
        self._public, self._name = public, public.__name__
        self._private = {stored: self._place(path) for stored, path in private.items()}
        self._released = {f"{self._name}.{old}": words for old, words in released.items()}
        _add_attributes(public, {stored: self._finder(path) for stored, path in private.items()})
        for name in {*self._released, *(home for home, _ in self._private.values())}:
            if name in sys.modules:
                self._complete(sys.modules[name])

    def was_released(self, module: str) -> bool:
        return any(f"{old}.".startswith(f"{module}.") for old in self._released)

    def after_import(self, module: ModuleType) -> None:
        for name in self._public.__all__:
            value = vars(module).get(name)
            if name not in vars(self._public) and _is_defined_privately(value, name, self._name):
                _rename(value, self._name, name)
        self._complete(module)

    def _complete(self, module: ModuleType) -> None:
        for stored, (home, name) in self._private.items():
            if home == module.__name__:
                _rename(getattr(module, name), self._name, stored)
        moved = {}
        for word in self._released.get(module.__name__, "").split():
            old, _, path = word.rpartition("=")
            old = old or path.rpartition(".")[2]
            if old not in vars(module):
                moved[old] = self._finder(path)
        _add_attributes(module, moved)

    def _place(self, path: str) -> tuple[str, str]:
        module, _, name = f"{self._name}.{path}".rpartition(".")
        return module, name

    def _finder(self, path: str) -> Callable[[], Any]:
        return functools.partial(self._find, path)

    def _find(self, path: str) -> Any:
        module, name = self._place(path)
        return getattr(importlib.import_module(module), name)


class _Finder:
    """Sees each import inside those packages, and leaves the finding to the other finders."""

    def __init__(self) -> None:
        self.packages: dict[str, _Package] = {}

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package = self.packages.get(name.partition(".")[0])
        if package is None or "._" not in name or name.endswith(".__main__"):
            return None
        others = (f for f in sys.meta_path if f is not self and hasattr(f, "find_spec"))
        spec = next(filter(None, (each.find_spec(name, path, target) for each in others)), None)
        if spec is None or spec.loader is None:
            if not package.was_released(name):
                return None
            spec = ModuleSpec(name, None, is_package=True)
        loader: Any = _Loader(spec.loader, package)
        spec.loader = loader
        return spec


class _Loader:
    """Runs a module's own loader, or none for a module that is gone, and tells the package."""

    def __init__(self, own: Any, package: _Package) -> None:
        self._own, self._package = own, package

    def __getattr__(self, name: str) -> Any:
        return getattr(self._own, name)

    def create_module(self, spec: ModuleSpec) -> Any:
        return self._own and self._own.create_module(spec)

    def exec_module(self, module: Any) -> None:
        if self._own:
            module.__loader__ = module.__spec__.loader = self._own
            self._own.exec_module(module)
        self._package.after_import(module)


_FINDER = _Finder()
