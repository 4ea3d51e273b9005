"""The hooks that plugins implement, and the records that they return."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import pluggy

from ._shaders.frontend import Frontend
from ._shaders.header import Header

if TYPE_CHECKING:
    import argparse

PLUGIN_API = 1
"""A plugin states the version that it was written for as `DAXA_PLUGIN_API`."""

hookspec = pluggy.HookspecMarker("daxa")
hookimpl = pluggy.HookimplMarker("daxa")

_EMPTY: Mapping[Any, Any] = MappingProxyType({})


class TableBinding(NamedTuple):
    """An array of descriptors that a plugin adds to the bindless table.

    Attributes:
        binding: Its number in the table's set, 5 or more.
        descriptor_type: A `VkDescriptorType`.
        size: Gives the array's length. It is called with a function that fills a
            `VkPhysicalDevice...Properties` struct class for the adapter.
    """

    binding: int
    descriptor_type: int
    size: Callable[[Callable[[Any], Any]], int]


class Feature(NamedTuple):
    """An optional ability, which a device turns on if its adapter has all that it needs.

    Attributes:
        name: Its name in `device.features`.
        extensions: The Vulkan device extensions that it needs.
        instance_extensions: The Vulkan instance extensions that it needs.
        members: For each `VkPhysicalDevice...Features` struct class, the members that it needs.
        needs: Names of other features that it builds on.
        capabilities: The SPIR-V capabilities that it allows.
        buffer_usage: `VkBufferUsageFlags` that every buffer gets.
        table_bindings: What it adds to the bindless table.
        limits: `VkPhysicalDevice...Properties` struct classes whose members join `device.limits`.
    """

    name: str
    extensions: tuple[str, ...] = ()
    instance_extensions: tuple[str, ...] = ()
    members: Mapping[Any, tuple[str, ...]] = _EMPTY
    needs: tuple[str, ...] = ()
    capabilities: tuple[int, ...] = ()
    buffer_usage: int = 0
    table_bindings: tuple[TableBinding, ...] = ()
    limits: tuple[Any, ...] = ()


class Driver(NamedTuple):
    """A part of Vulkan that is on disk, but not installed in the system.

    Attributes:
        name: For a driver, what `DAXA_DRIVER` calls it.
        path: The JSON manifest of a driver or of the validation layer, or the loader's library.
        kind: Which part it is. A loader serves only where the system has none; a validation
            layer is preferred to the system's.
        preload: Libraries to load first, in this order, because the system lacks them.
        order: When no adapter of the system qualifies, drivers are tried by `order`, lowest
            first. With None, a driver serves only when it is named.
    """

    name: str
    path: Path
    kind: Literal["driver", "validation", "loader"] = "driver"
    preload: tuple[Path, ...] = ()
    order: int | None = 100


class Command(NamedTuple):
    """A subcommand of `daxa`.

    Attributes:
        name: The word after `daxa`.
        help: One line for `daxa --help`.
        configure: Adds the arguments to the subcommand's parser.
        run: Returns the exit status. A `DaxaError` or `OSError` is printed with no traceback.
    """

    name: str
    help: str
    configure: Callable[[argparse.ArgumentParser], None]
    run: Callable[[argparse.Namespace], int]


class WatcherFactory(NamedTuple):
    """A way to watch devices that have debugging on.

    Attributes:
        name: For messages.
        create: Is given the new `Device`, and returns a `daxa_core.watching.Watcher`.
    """

    name: str
    create: Callable[[Any], Any]


class Hooks:
    """Each hook runs at most once per plugin set and argument, and returns a list."""

    @hookspec
    def daxa_frontends(self) -> Iterable[Frontend]:
        """Return shader languages. Load no compiler until `Frontend.compile` is called."""
        return ()

    @hookspec
    def daxa_headers(self, language: str) -> Iterable[Header]:
        """Return the headers for `language`: "glsl", "hlsl", "host", or a frontend's own."""
        return ()

    @hookspec
    def daxa_features(self) -> Iterable[Feature]:
        """Return Vulkan extensions and features to turn on where an adapter has them."""
        return ()

    @hookspec
    def daxa_drivers(self) -> Iterable[Driver]:
        """Return drivers, layers and loaders that are ready to use. Download nothing here."""
        return ()

    @hookspec
    def daxa_commands(self) -> Iterable[Command]:
        """Return subcommands of `daxa`."""
        return ()

    @hookspec
    def daxa_watchers(self) -> Iterable[WatcherFactory]:
        """Return what rewrites shaders and watches commands. Only debugging asks for it."""
        return ()
