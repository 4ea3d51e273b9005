"""Filter a picture on the GPU, or on a software driver if the machine has no GPU that qualifies.

The first run sets up .venv-demo, and a driver if one is needed. Neither takes root.
"""

import argparse
import subprocess
from pathlib import Path

from environment import prepare
from project import ROOT, distributions, run, run_main

_NEEDED = ("core", "glsl", "buffer_ptr", "image_accessors", "drivers")
_NO_DEVICE = 3
_PROBE = f"""
import daxa_core
try:
    daxa_core.create_device().close()
except daxa_core.NoDeviceError:
    raise SystemExit({_NO_DEVICE})
"""


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("input", nargs="?", type=Path, help="a PNG or JPEG file (optional)")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "output/filtered.png")
    options = parser.parse_args()
    if options.input and not options.input.is_file():
        parser.error(f"{options.input} is not a file")

    folders = [distributions()[name] for name in _NEEDED]
    packages = ["pillow", *(f"--editable={folder}" for folder in folders)]
    python = prepare(".venv-demo", packages, [folder / "pyproject.toml" for folder in folders])
    if subprocess.run([python, "-c", _PROBE]).returncode == _NO_DEVICE:
        print("No GPU here can run Daxa, so a software driver is fetched", flush=True)
        run(python, "-m", "daxa_core", "drivers", "install", "lavapipe")

    output = options.output.absolute()
    output.parent.mkdir(parents=True, exist_ok=True)
    given = [options.input.absolute()] if options.input else []
    example = ROOT / "examples/image_filter.py"
    status = subprocess.run([python, example, *given, "--output", output]).returncode
    if status == 0:
        print(f"The picture is at {output}")
    return status


if __name__ == "__main__":
    run_main(main)
