"""The distribution's packages that the system lacks, unpacked into one tree with no root."""

import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from project import use_drivers_plugin


def unpack(
    packages: Iterable[str], target: Path, adapt: Callable[[Path], None] | None = None
) -> None:
    """Make `target`, unless it is there. `adapt` may change the tree before others can see it."""
    if target.exists():
        return
    use_drivers_plugin()
    from daxa_drivers._apt import Apt, has_apt

    if not has_apt():
        raise OSError(f"the tests need {target.name}. Install your system's package of it.")
    target.parent.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=target.parent) as work:
        merged = Path(work) / "merged"
        merged.mkdir()
        for tree in Apt(Path(work)).unpack_missing(packages):
            subprocess.run(
                ["cp", "--archive", "--link", "--force", f"{tree}/.", merged], check=True
            )
        if adapt:
            adapt(merged)
        try:
            merged.rename(target)
        except OSError:
            if not target.exists():  # Or else another environment was quicker.
                raise


def library_path(tree: Path) -> str:
    """LD_LIBRARY_PATH with the tree's libraries first."""
    folders = [*map(str, tree.glob("**/lib/*-linux-*")), os.getenv("LD_LIBRARY_PATH")]
    return os.pathsep.join(filter(None, folders))
