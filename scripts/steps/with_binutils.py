"""Run a command with binutils, which PyInstaller needs. It is fetched, with no root, if absent."""

import os
import shutil
import subprocess
import sys

from project import ROOT, run_main
from unpacked import library_path, unpack

_UNPACKED = ROOT / ".tox/binutils"


def main() -> int:
    environment = dict(os.environ)
    if sys.platform == "linux" and not shutil.which("objdump"):
        unpack(["binutils"], _UNPACKED)
        environment["PATH"] = os.pathsep.join([*os.get_exec_path(), str(_UNPACKED / "usr/bin")])
        environment["LD_LIBRARY_PATH"] = library_path(_UNPACKED)
    return subprocess.run(sys.argv[1:], env=environment).returncode


if __name__ == "__main__":
    run_main(main)
