"""What the steps share. Like most of them, it runs before anything is installed."""

import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def distributions() -> dict[str, Path]:
    """The folder of each distribution, by its short name: core, glsl, buffer_ptr..."""
    files = [*ROOT.glob("daxa_*/pyproject.toml"), *ROOT.glob("plugins/*/pyproject.toml")]
    return {"core": ROOT} | {f.parent.name.removeprefix("daxa_"): f.parent for f in sorted(files)}


def use_drivers_plugin() -> None:
    """Make `daxa_drivers` importable without registering it as a plugin."""
    sys.path.append(str(distributions()["drivers"] / "src"))


def run(*command: object) -> None:
    subprocess.run([str(word) for word in command], check=True)


def run_main(main: Callable[[], int | None]) -> None:
    """Exit with the status of `main`. A failed command has already said why."""
    try:
        sys.exit(main())
    except subprocess.CalledProcessError as error:
        sys.exit(f"Stopped: `{' '.join(map(os.fspath, error.cmd))}` failed.")
    except OSError as error:
        sys.exit(f"Stopped: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
