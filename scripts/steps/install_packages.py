"""Install the project's distributions into this Python, as wheels that are built once."""

import argparse
import hashlib
import sys
import tempfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder
from project import distributions, run, run_main


def wheel_of(project: Path, wheels: Path) -> Path:
    """A wheel of the project as it is now. It is built only if what goes into it changed."""
    builder = WheelBuilder(str(project))
    digest = hashlib.sha256((project / "pyproject.toml").read_bytes())
    for file in builder.recurse_included_files():
        digest.update(file.distribution_path.encode() + Path(file.path).read_bytes())
    folder = wheels / digest.hexdigest()[:16]
    if not any(folder.glob("*.whl")):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=wheels) as work:
            built = Path(next(builder.build(directory=work, versions=["standard"])))
            built.replace(folder / built.name)
    return next(folder.glob("*.whl"))


def main() -> None:
    projects = distributions()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wheels", type=Path, help="where to keep them; without it, editable")
    parser.add_argument("names", nargs="+", choices=["all", *projects])
    options = parser.parse_args()
    names = projects if "all" in options.names else options.names
    packages = [
        wheel_of(projects[name], options.wheels) if options.wheels else f"-e{projects[name]}"
        for name in names
    ]
    run(sys.executable, "-m", "uv", "pip", "install", "-q", "--python", sys.executable, *packages)


if __name__ == "__main__":
    run_main(main)
