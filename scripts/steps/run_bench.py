"""Set up .venv-bench, with the peers, and run benchmarks/compare.py with these arguments."""

import subprocess
import sys

from environment import prepare_checkout
from project import ROOT, run_main

_NEEDED = ("core", "glsl", "hlsl", "buffer_ptr", "kernels", "taskgraph", "debug", "drivers")


def main() -> int:
    peers = ROOT / "requirements/bench.txt"
    python = prepare_checkout(".venv-bench", _NEEDED, ["-r", str(peers)], [peers])
    # Some rows run under the layer. Where this fails, the system's own serves.
    subprocess.run(
        [python, "-m", "daxa_core", "drivers", "install", "validation"], stdout=sys.stderr
    )
    return subprocess.run([python, ROOT / "benchmarks/compare.py", *sys.argv[1:]]).returncode


if __name__ == "__main__":
    run_main(main)
