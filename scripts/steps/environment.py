"""A virtual environment with packages in it, also on a Python that has no pip."""

import hashlib
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from project import ROOT, distributions, run, use_drivers_plugin

_NO_DEVICE = 3
_PROBE = f"""
import daxa_core
try:
    daxa_core.create_device().close()
except daxa_core.NoDeviceError:
    raise SystemExit({_NO_DEVICE})
"""


def prepare(name: str, pip_arguments: list[str], inputs: list[Path]) -> Path:
    """Return the Python of environment `name`, made anew if `inputs` or the Python changed."""
    folder = ROOT / name
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    facts = [sys.version, str(folder), pip_arguments, [path.read_bytes() for path in inputs]]
    stamp = folder / f"ready-{hashlib.sha256(repr(facts).encode()).hexdigest()[:16]}"
    if not (stamp.exists() and python.exists()):
        print(f"Setting up {folder}", flush=True)
        venv.create(folder, clear=True, symlinks=os.name != "nt")
        _add_pip(python)
        run(python, "-m", "pip", "install", "--quiet", "--no-compile", *pip_arguments)
        stamp.touch()
    return python


def prepare_checkout(
    name: str, parts: tuple[str, ...], pip_arguments: list[str], inputs: list[Path]
) -> Path:
    """Like `prepare`, with these parts of the checkout, and a driver if none qualifies."""
    folders = [distributions()[part] for part in parts]
    python = prepare(
        name,
        [*pip_arguments, *(f"--editable={folder}" for folder in folders)],
        [*inputs, *(folder / "pyproject.toml" for folder in folders)],
    )
    if subprocess.run([python, "-c", _PROBE]).returncode == _NO_DEVICE:
        print("No GPU here can run Daxa, so a software driver is fetched", flush=True)
        run(python, "-m", "daxa_core", "drivers", "install", "lavapipe")
    return python


def _add_pip(python: Path) -> None:
    ensurepip = [python, "-m", "ensurepip"]
    if subprocess.run(ensurepip, capture_output=True).returncode == 0:
        return
    # Debian and Ubuntu leave ensurepip to a package that takes root to install.
    if importlib.util.find_spec("pip"):
        outside = [sys.executable, "-m", "pip", "--python", python, "install", "pip"]
        if subprocess.run(outside, capture_output=True).returncode == 0:
            return
    if not shutil.which("apt-get"):
        raise OSError(f"{sys.executable} has neither ensurepip nor pip. Install one of them.")
    use_drivers_plugin()
    from daxa_drivers._apt import Apt

    with tempfile.TemporaryDirectory() as work:
        apt = Apt(Path(work))
        package = apt.find("python3-pip-whl")
        if package is None:
            raise OSError("this Python has no pip. Install the package python3-venv.")
        wheel = next(apt.unpack(package).rglob("pip-*.whl"))
        run(python, wheel / "pip", "install", "--quiet", "--no-index", wheel)
