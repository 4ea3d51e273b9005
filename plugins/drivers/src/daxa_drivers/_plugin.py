"""The hooks of daxa-drivers."""

from __future__ import annotations

from daxa_core import Command, Driver, hookimpl

DAXA_PLUGIN_API = 1


@hookimpl
def daxa_drivers() -> list[Driver]:
    from ._store import installed

    return [part.driver for part in installed().values()]


@hookimpl
def daxa_commands() -> list[Command]:
    from ._command import configure, run

    return [Command("drivers", "Install, list or remove software Vulkan drivers", configure, run)]
