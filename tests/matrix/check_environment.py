"""Before an environment's tests: assert that it has the driver and the plugins that it asked for.

The adapter is written to the file that the argument names, for the table that ends the run.
"""

import os
import platform
import sys
from importlib.metadata import requires, version
from pathlib import Path

import daxa_core as daxa

MARKS = {"lavapipe": "llvmpipe", "swiftshader": "swiftshader"}
ROOT = Path(__file__).resolve().parents[2]


def check_packages(asked):
    assert Path(daxa.__file__).is_relative_to(sys.prefix), "the checkout is in use, not a wheel"
    projects = [*ROOT.glob("daxa_*/pyproject.toml"), *ROOT.glob("plugins/*/pyproject.toml")]
    everything = {file.parent.name.removeprefix("daxa_") for file in projects}
    wanted, found = set(asked.split()) - {"core"} if asked else everything, daxa.Plugins().names()
    assert set(found) == wanted, f"asked for the plugins {sorted(wanted)}, and got {found}"


def check_oldest_slangpy(asked):
    """The pins of tox.ini must follow the frontends' own lower bounds."""
    if platform.machine() == "x86_64" and sys.version_info < (3, 14):
        for language in {"glsl", "hlsl"} & set(asked.split()):
            wanted = f">={version('slangpy')}"
            assert any(wanted in each for each in requires(f"daxa-{language}")), f"not {wanted}"


def check_driver(asked):
    if asked in ("unfit", "nodriver"):
        with daxa.Instance() as instance:
            adapters = instance.adapters()
        assert not any(adapter.usable for adapter in adapters), f"one qualifies: {adapters}"
        assert bool(adapters) == (asked == "unfit"), f"asked for {asked}, and got {adapters}"
        return ", ".join(f"{each.name}, {each.driver_info}" for each in adapters) or "none"
    with daxa.create_device(validation=True) as device:
        info = device.info()
    got = f"{info.adapter.name}, {info.adapter.driver_info}"
    mark = MARKS.get(asked) or asked.replace(":", " ")
    right = info.adapter.driver == "system" if asked == "system" else mark in got.lower()
    assert right, f"asked for {asked}, and got {got}"
    assert info.force_staging == ("staging" in os.environ["TOX_ENV_NAME"].split("-"))
    return f"no GPU, and nothing executed: {got}" if asked.startswith("radv") else got


if __name__ == "__main__":
    check_packages(os.environ.get("MATRIX_PLUGINS"))
    check_oldest_slangpy(os.environ.get("MATRIX_PLUGINS", ""))
    result = Path(sys.argv[1])
    result.parent.mkdir(parents=True, exist_ok=True)
    result.write_text(check_driver(os.environ["MATRIX_DRIVER"]), encoding="utf-8")
    result.with_suffix(".xml").unlink(missing_ok=True)
