"""Set up all that the tests need, with no root, then run the checks and the matrix of tox.ini.

scripts/test                          everything
scripts/test -e checks,swiftshader    these environments
scripts/test tests/glsl -k include    pytest's arguments, on lavapipe unless -e is given
"""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

import report
from environment import prepare
from project import ROOT, run_main
from pythons import find_pythons


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="scripts/test",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("-e", metavar="ENVIRONMENTS", help="names from tox.ini, with commas")
    options, rest = parser.parse_known_args()
    for_pytest = [_from_anywhere(word) for word in rest if word != "--"]

    requirements = ROOT / "requirements/tox.txt"
    python = prepare(".venv-test", ["-r", str(requirements)], [requirements])
    pythons = find_pythons()
    # First on PATH, so that tox finds these and not a shim.
    folders = [str(each.parent) for each in pythons.values()]
    tox = [python, "-m", "tox", "-c", ROOT / "tox.ini"]
    chosen = options.e or ("lavapipe" if for_pytest else _everything(tox, list(pythons)))

    results = ROOT / ".tox/results"
    shutil.rmtree(results, ignore_errors=True)
    status = subprocess.run(
        [*tox, "run", "-e", chosen, "--skip-missing-interpreters=false", "--", *for_pytest],
        env={**os.environ, "PATH": os.pathsep.join([*folders, *os.get_exec_path()])},
    ).returncode
    if status:
        print("\nFAILED: tox's summary above names the environments.")
    report.show(results)
    return status


def _everything(tox: list[object], versions: list[str]) -> str:
    """The whole matrix on this Python, and the oldest and the newest one on lavapipe."""
    listing = subprocess.check_output([*tox, "list", "--no-desc", "-m", "matrix"], text=True)
    own = f"{sys.version_info.major}.{sys.version_info.minor}"
    others = sorted({*versions[:1], *versions[-1:]} - {own})
    print(f"Python {own} runs the matrix. Also on lavapipe: {', '.join(others) or 'none found'}")
    sys.stdout.flush()
    return ",".join([*listing.split(), *(f"py{v.replace('.', '')}-lavapipe" for v in others)])


def _from_anywhere(word: str) -> str:
    """pytest runs in another folder, so a path to tests is made absolute."""
    is_path = "/" in word or word == "tests" or word.partition("::")[0].endswith(".py")
    return (
        str(Path(word).absolute()) if is_path and Path(word.partition("::")[0]).exists() else word
    )


if __name__ == "__main__":
    run_main(main)
