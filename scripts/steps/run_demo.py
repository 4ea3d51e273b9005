"""Filter a picture on the GPU, or on a software driver if the machine has no GPU that qualifies.

The first run sets up .venv-demo, and a driver if one is needed. Neither takes root.
"""

import argparse
import subprocess
from pathlib import Path

from environment import prepare_checkout
from project import ROOT, run_main

_NEEDED = ("core", "glsl", "buffer_ptr", "image_accessors", "drivers")


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/demo", description=__doc__)
    parser.add_argument("input", nargs="?", type=Path, help="a PNG or JPEG file (optional)")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "output/filtered.png")
    options = parser.parse_args()
    if options.input and not options.input.is_file():
        parser.error(f"{options.input} is not a file")

    python = prepare_checkout(".venv-demo", _NEEDED, ["pillow"], [])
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
