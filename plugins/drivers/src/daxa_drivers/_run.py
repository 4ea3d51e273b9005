"""Starting a command on an installed driver."""

from __future__ import annotations

import os
import re
import signal
import sys
from pathlib import Path
from typing import NoReturn

from daxa_core import DaxaError

from ._catalog import RECIPES
from ._radv import GPU_VARIABLE, GPUS, RADV, SHIM
from ._store import installed


def run_on(driver: str, command: list[str]) -> NoReturn:
    """Become the command, so that its status and its signals are the caller's."""
    environment = {**os.environ, **_variables(driver)}
    if not command:
        raise DaxaError(f"name a command, as in `daxa drivers run {driver} -- daxa doctor`.")
    sys.stdout.flush()
    # Python ignores this signal, and the command would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    try:
        os.execvpe(command[0], command, environment)
    except (OSError, ValueError) as error:
        raise DaxaError(f"cannot run '{command[0]}': {getattr(error, 'strerror', error)}") from None


def _variables(driver: str) -> dict[str, str]:
    name, _, gpu = driver.partition(":")
    known = [each for each, recipe in RECIPES.items() if recipe.kind == "driver" and each != RADV]
    known += [f"{RADV}:{each}" for each in GPUS]
    if driver not in known:
        raise DaxaError(
            f"there is no driver '{driver}' to run on. Name one of: {', '.join(known)}."
        )
    part = installed().get(name)
    if part is None:
        raise DaxaError(f"{name} is not installed. Run `daxa drivers install {name}`.")
    variables = {"DAXA_DRIVER": driver}
    if part.shim:
        others = re.split("[ :]", os.environ.get("LD_PRELOAD", ""))
        preload = [_without_separators(part.shim), *(o for o in others if o and SHIM not in o)]
        # DAXA_DEVICE names one of the machine's GPUs, and none of them is in sight.
        variables |= {"LD_PRELOAD": ":".join(preload), GPU_VARIABLE: gpu, "DAXA_DEVICE": ""}
    return variables


def _without_separators(library: Path) -> str:
    """LD_PRELOAD has no quoting. A folder that the command holds open has a plain name in /proc."""
    if not re.search("[ :$]", str(library)):
        return str(library)
    folder = os.open(library.parent, os.O_RDONLY)
    os.set_inheritable(folder, True)
    return f"/proc/{os.getpid()}/fd/{folder}/{library.name}"
