"""The hooks of daxa-drivers."""

from __future__ import annotations

from daxa_core import Command, Driver, hookimpl

DAXA_PLUGIN_API = 1


@hookimpl
def daxa_drivers() -> list[Driver]:
    from ._store import installed

    parts = installed().values()
    offered = [part.driver for part in parts if not part.shim]
    for part in parts:
        if part.shim:
            from ._radv import simulated_gpu

            if gpu := simulated_gpu():
                offered.append(part.driver._replace(name=f"{part.driver.name}:{gpu}"))
    return offered


@hookimpl
def daxa_commands() -> list[Command]:
    from ._command import configure, run

    return [Command("drivers", "Install and run Vulkan drivers that need no GPU", configure, run)]
