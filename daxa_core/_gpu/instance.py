"""The start of a program: finding adapters, and opening the best."""

from __future__ import annotations

import os
import sys
import weakref
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict

from .. import _checks as checks
from .._errors import NoDeviceError, UsageError
from .._hooks import Driver
from .._plugins import Plugins, resolve_plugins
from .context import Context
from .device import Device
from .driver import process
from .driver.adapter import Adapter, PhysicalDevice
from .driver.connection import Connection, raise_messages

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack


def switched_on(variable: str) -> bool:
    return os.environ.get(variable, "").strip().lower() not in ("", "0", "false", "off", "no")


class Instance:
    """A connection to the machine's Vulkan drivers.

    Args:
        validation: Whether to run under the validation layer, whose messages raise
            `ValidationError` at the next submit, wait or close. By default `DAXA_VALIDATION`.
        plugins: A `Plugins`, or the names of those to use. By default all that are installed.
        driver: "system", the name of an installed driver, or the path of a manifest. By default
            `DAXA_DRIVER`; without that the system's, and installed ones if none qualifies.

    Attributes:
        plugins: The plugin set, which its devices use too.
    """

    def __init__(
        self,
        *,
        validation: bool | None = None,
        plugins: Plugins | Iterable[str] | None = None,
        driver: str | None = None,
    ) -> None:
        self._connections: list[Connection] = []
        process.begin_use()
        if validation is None:
            validation = switched_on("DAXA_VALIDATION")
        self._validation = checks.boolean(validation, "validation")
        self.plugins = resolve_plugins(plugins)
        self._messages: list[str] = []
        self._physical: list[PhysicalDevice] = []
        self._problems: list[str] = []
        self._contexts: weakref.WeakSet[Context] = weakref.WeakSet()
        self._closed = False
        self._driver = os.environ.get("DAXA_DRIVER", "") if driver is None else driver
        try:
            for candidate in self._candidates(checks.text(self._driver, "driver").strip()):
                self._connect(candidate)
                if any(physical.adapter.usable for physical in self._physical):
                    break
        except BaseException:
            self.close()
            raise

    def _candidates(self, named: str) -> list[Driver | None]:
        drivers = [part for part in self.plugins.drivers() if part.kind == "driver"]
        if not named:
            spare = [driver for driver in drivers if driver.order is not None]
            return [None, *sorted(spare, key=lambda driver: (driver.order, driver.name))]
        if named.lower() == "system":
            return [None]
        for driver in drivers:
            if driver.name.lower() == named.lower():
                return [driver]
        if named.lower().endswith(".json") and Path(named).is_file():
            return [Driver(named, Path(named).absolute())]
        if named.lower().partition(":")[0] == "radv":
            raise NoDeviceError(
                f"the driver '{named}' must be loaded as a process starts. Run "
                "`daxa drivers run radv:navi21 -- COMMAND` (from daxa-drivers). For a real Radeon, "
                "leave out DAXA_DRIVER and driver=."
            )
        known = ", ".join(["system", *(driver.name for driver in drivers)])
        raise NoDeviceError(
            f"the driver '{named}', which DAXA_DRIVER or driver= names, is not installed. Run "
            f"`daxa drivers install {named}` (from daxa-drivers), or name a manifest file or one "
            f"of: {known}."
        )

    def _connect(self, driver: Driver | None) -> None:
        features = self.plugins.features()
        extensions = [name for feature in features for name in feature.instance_extensions]
        messages = self._messages if self._validation else None
        try:
            connection = Connection(self.plugins.drivers(), driver, extensions, messages)
        except NoDeviceError as error:
            self._problems.append(f"{driver.name if driver else 'system'}: {error}")
            return
        self._connections.append(connection)
        self._physical += [
            PhysicalDevice(connection, handle, features) for handle in connection.physical_devices
        ]

    def adapters(self) -> list[Adapter]:
        """Every adapter that was found, whether it qualifies or not."""
        return [physical.adapter for physical in self._physical]

    def create_device(
        self,
        *,
        name: str = "",
        adapter: Adapter | int | str | None = None,
        max_buffers: int | None = None,
        max_images: int | None = None,
        max_samplers: int | None = None,
        force_staging: bool | None = None,
        debug: bool | None = None,
    ) -> Device:
        """Open a device, with every optional feature that its adapter has.

        Args:
            name: For messages and debug tools.
            adapter: One of `adapters()`, its index, or a part of its name. By default
                `DAXA_DEVICE`, and without that the best that qualifies.
            max_buffers: Room in the table. By default 10,000.
            max_images: Room for images and extra views together. By default 10,000.
            max_samplers: By default 1,000.
            force_staging: Transfer as a discrete GPU must, even where memory is shared: for
                tests. By default `DAXA_FORCE_STAGING`.
            debug: Report mistakes inside shaders, and raise each `UsageWarning`. By default
                `DAXA_DEBUG`.
        """
        process.begin_use()
        if force_staging is None:
            force_staging = switched_on("DAXA_FORCE_STAGING")
        force_staging = checks.boolean(force_staging, "force_staging")
        debug = switched_on("DAXA_DEBUG") if debug is None else checks.boolean(debug, "debug")
        sizes = {"max_buffers": max_buffers, "max_images": max_images, "max_samplers": max_samplers}
        watching = self.plugins.watcher() if debug else None
        with process.lock:
            if self._closed:
                raise UsageError("this instance is closed. Create a new one.")
            physical = self._choose(adapter)
            context = Context(physical, checks.text(name), sizes, force_staging, debug)
            self._contexts.add(context)
        device = Device(self, context)
        if watching:
            try:
                context.logical.watcher = watching.create(device)
            except BaseException:
                context.close()
                raise
        return device

    def _choose(self, choice: Adapter | int | str | None) -> PhysicalDevice:
        if choice is None:
            choice = os.environ.get("DAXA_DEVICE", "").strip()
        if not isinstance(choice, Adapter | str):
            choice = checks.integer(choice, "adapter, unless it is an Adapter or a name,")
        wanted = choice if isinstance(choice, Adapter) else str(choice).lower()
        matching = [
            physical
            for index, physical in enumerate(self._physical)
            if wanted in (physical.adapter, str(index), physical.adapter.kind)
        ]
        # Two cards of one model have equal descriptions.
        matching = [physical for physical in matching if physical.adapter is choice] or matching
        if not matching and isinstance(wanted, str) and not (wanted.isdigit() and len(wanted) < 3):
            described = ((p, f"{p.adapter.name} {p.adapter.driver_info}") for p in self._physical)
            matching = [physical for physical, text in described if wanted in text.lower()]
        usable = [physical for physical in matching if physical.adapter.usable]
        if not usable:
            raise NoDeviceError(self._explain(choice))
        return min(usable, key=lambda physical: physical.rank)

    def _explain(self, choice: object) -> str:
        asked = (
            f" that matches {checks.show(choice)} (adapter= or DAXA_DEVICE)" if choice != "" else ""
        )
        lines = [f"no adapter{asked} can run Daxa."]
        lines += [f"  {index}: {adapter}" for index, adapter in enumerate(self.adapters())]
        lines += [f"  {problem}" for problem in self._problems]
        if any(adapter.usable for adapter in self.adapters()):
            lines.append("Choose one that qualifies, by its number or a part of its name.")
            return "\n".join(lines)
        lines.append("With a GPU: install its vendor's current driver, for Vulkan 1.3.")
        if sys.platform == "darwin":
            lines.append("On macOS that is MoltenVK, from the Vulkan SDK.")
        plugin = "" if "drivers" in self.plugins.names() else "install daxa-drivers, then "
        lines.append(f"Without one: {plugin}run `daxa drivers install lavapipe`.")
        if self._driver:
            lines.append(f"Only '{self._driver}' was tried: unset DAXA_DRIVER to try the others.")
        return "\n".join(lines)

    def check_validation(self) -> None:
        """Raise `ValidationError` now if the layer has reported anything since the last check."""
        raise_messages(self._messages)

    def close(self) -> None:
        """Close the instance and its devices. Closing again does nothing."""
        with process.lock:
            self._closed = True
            contexts = list(self._contexts)
        for context in contexts:
            context.close()
        self._queue_release()
        process.run_queued()
        self.check_validation()

    def _queue_release(self) -> None:
        connections, self._connections = self._connections, []
        process.queued.extend(connection.release for connection in connections)

    def __del__(self) -> None:
        if not sys.is_finalizing() and hasattr(self, "_connections"):
            self._queue_release()

    def __reduce__(self) -> str:
        raise UsageError("an instance cannot be copied or pickled. Create one in each process.")

    def __enter__(self) -> Instance:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class DeviceOptions(TypedDict, total=False):
    """The options of `Instance.create_device`, for type checkers."""

    name: str
    adapter: Adapter | int | str | None
    max_buffers: int | None
    max_images: int | None
    max_samplers: int | None
    force_staging: bool | None
    debug: bool | None


def create_device(
    *,
    validation: bool | None = None,
    plugins: Plugins | Iterable[str] | None = None,
    driver: str | None = None,
    **options: Unpack[DeviceOptions],
) -> Device:
    """Create an `Instance` and a device in one step. Closing the device closes both.

    The options are those of `Instance` and of `Instance.create_device`.
    """
    instance = Instance(validation=validation, plugins=plugins, driver=driver)
    try:
        device = instance.create_device(**options)
    except BaseException:
        instance.close()
        raise
    device._owns_instance = True
    return device
