"""Run a command with what PyInstaller needs of the system, which is fetched if absent."""

import ctypes.util
import os
import shutil
import subprocess
import sys

from project import ROOT, run_main
from unpacked import library_path, unpack


def main() -> int:
    environment = dict(os.environ)
    if sys.platform == "linux" and (packages := _missing()):
        tree = ROOT / ".tox" / "+".join(packages)
        unpack(packages, tree)
        environment["PATH"] = os.pathsep.join([*os.get_exec_path(), str(tree / "usr/bin")])
        environment["LD_LIBRARY_PATH"] = library_path(tree)
    return subprocess.run(sys.argv[1:], env=environment).returncode


def _missing() -> list[str]:
    packages = [] if shutil.which("objdump") else ["binutils"]
    # The distribution's Python has its shared library in a package of its own.
    python = f"python3.{sys.version_info.minor}"
    if sys.base_prefix == "/usr" and not ctypes.util.find_library(python):
        packages.append(f"lib{python}")
    return packages


if __name__ == "__main__":
    run_main(main)
