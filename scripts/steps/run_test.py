"""Set up all that the tests need, with no root, then run the checks and the matrix of tox.ini.

scripts/test                          everything
scripts/test -e checks,swiftshader    these environments
scripts/test tests/glsl -k include    pytest's arguments, on lavapipe unless -e is given
"""

import argparse
import os
import shutil
import subprocess
from pathlib import Path

import report
from environment import prepare
from project import ROOT, run_main
from pythons import find_pythons

_ON_OLDEST = ("lavapipe-staging",)
# SwiftShader skips the tests with pointers in shaders, so the newest Python takes RADV too.
_ON_NEWEST = ("swiftshader", "radv-navi21", "radv-polaris10", "radv-renoir")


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
    print(f"Running {chosen.replace(',', ', ')}", flush=True)
    # Much of an environment's time is spent on one core. Only one that fails shows its output.
    mode = ["run-parallel", "--parallel=2", "--parallel-no-spinner"] if "," in chosen else ["run"]
    status = subprocess.run(
        [*tox, *mode, "-e", chosen, "--skip-missing-interpreters=false", "--", *for_pytest],
        env={**os.environ, "PATH": os.pathsep.join([*folders, *os.get_exec_path()])},
    ).returncode
    if status:
        print("\nFAILED: tox's summary above names the environments.")
    report.show(results)
    return status


def _everything(tox: list[object], versions: list[str]) -> str:
    """All of tox.ini's list. The other Pythons take over environments, and so add no time."""
    names = subprocess.check_output([*tox, "list", "--no-desc", "-d"], text=True).split()
    python_of = dict.fromkeys(_ON_OLDEST, versions[:1]) | dict.fromkeys(_ON_NEWEST, versions[-1:])
    return ",".join(
        "-".join([*(f"py{version.replace('.', '')}" for version in python_of.get(name, [])), name])
        for name in names
        if name != "report"
    )


def _from_anywhere(word: str) -> str:
    """pytest runs in another folder, so a path to tests is made absolute."""
    is_path = "/" in word or word == "tests" or word.partition("::")[0].endswith(".py")
    return (
        str(Path(word).absolute()) if is_path and Path(word.partition("::")[0]).exists() else word
    )


if __name__ == "__main__":
    run_main(main)
