"""Running programs as a user would, in a process of their own."""

import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = ROOT / "tests/matrix/programs"
TRIPLED = f"{[3 * value for value in range(128)]}\n"


def run(*command: object, cwd: Path, status: int = 0, **variables: object) -> str:
    """Check the status. Return stdout, or all output of a failure. None unsets a variable."""
    merged = {**os.environ, **variables}
    done = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env={name: str(value) for name, value in merged.items() if value is not None},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr if status else done.stdout
