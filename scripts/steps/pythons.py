"""Finding the machine's other Pythons."""

import os
import subprocess
from pathlib import Path

SUPPORTED = ("3.10", "3.11", "3.12", "3.13")


def find_pythons() -> dict[str, Path]:
    """A working interpreter for each supported version that is present, oldest first."""
    home = Path.home()
    managers = (
        Path(os.environ.get("PYENV_ROOT") or home / ".pyenv") / "versions",
        Path(os.environ.get("UV_PYTHON_INSTALL_DIR") or home / ".local/share/uv/python"),
        home / ".asdf/installs/python",
        home / ".local/share/mise/installs/python",
    )
    folders = [Path(folder) for folder in os.get_exec_path()]
    folders += [folder for manager in managers for folder in sorted(manager.glob("*/bin"))]
    found = {}
    for version in SUPPORTED:
        answers = (_real_interpreter(folder / f"python{version}") for folder in folders)
        if python := next(filter(None, answers), None):
            found[version] = python
    return found


def _real_interpreter(candidate: Path) -> Path | None:
    """A version manager's shim is on PATH even when it refuses to run, so each one is tried."""
    ask = [candidate, "-I", "-c", "import ctypes, ssl, sys; print(sys.executable)"]
    try:
        answer = subprocess.run(ask, capture_output=True, check=True, timeout=30).stdout
    except (OSError, subprocess.SubprocessError):
        return None
    return Path(os.fsdecode(answer.strip())).resolve()
