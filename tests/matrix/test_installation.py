"""Outside the checkout, plain pip installs the project and the main job runs."""

import os
import re
import shutil
import sys
import venv
from pathlib import Path

import pytest

from support.programs import PROGRAMS, ROOT, TRIPLED, run

pytestmark = pytest.mark.once

PLUGINS = ("daxa_glsl", "plugins/buffer_ptr", "plugins/drivers")


@pytest.fixture
def clone(tmp_path):
    """What a clone holds of these distributions, including what is not yet committed."""
    folder = tmp_path / "clone"
    for name in ("daxa_core", *PLUGINS):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


class User:
    """Someone with a new environment, and a copy of the example in a folder of their own."""

    def __init__(self, folder):
        self.home = shutil.copytree(ROOT / "examples/scale", folder / "my work é")
        venv.create(folder / "env", symlinks=True)
        self.python = folder / "env/bin/python"

    def install(self, *packages):
        pip = (sys.executable, "-m", "pip", "--python", self.python)
        run(*pip, "install", "--no-compile", *packages, cwd=self.home)

    def check_main_job(self):
        printed = run(self.python, "scale.py", cwd=self.home, DAXA_DRIVER="lavapipe")
        numbers = [float(word) for word in re.findall(r"\d+\.[\de+]*", printed)]
        assert numbers[:3] + numbers[-1:] == [0, 2, 4, 2046]


def test_from_wheels(tmp_path, clone):
    wheels = tmp_path / "wheels"
    for project in (".", *PLUGINS):
        # By way of the sdist, so that a file missing from either is missed here.
        run(sys.executable, "-m", "build", "--no-isolation", "-o", wheels, project, cwd=clone)
    shutil.rmtree(clone)
    user = User(tmp_path)

    user.install(*wheels.glob("daxa_core-*.whl"))
    # The core alone knows no store, so the driver is given as the system would give it.
    store = Path(os.environ["DAXA_DRIVERS_DIR"])
    libraries = [store / "loader/lib", store / "lavapipe/lib", os.getenv("LD_LIBRARY_PATH")]
    printed = run(
        *(user.python, PROGRAMS / "triple.py", PROGRAMS / "triple.spv"),
        cwd=user.home,
        DAXA_DRIVER=store / "lavapipe/manifest/driver.json",
        LD_LIBRARY_PATH=os.pathsep.join(str(folder) for folder in libraries if folder),
    )
    assert printed == TRIPLED

    user.install(*wheels.glob("*.whl"))
    user.check_main_job()


def test_from_a_git_url(tmp_path, clone):
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for command in ("init", "add .", "commit --no-gpg-sign --no-verify -m all"):
        run("git", *author, *command.split(), cwd=clone)
    url = f"git+{clone.as_uri()}"
    user = User(tmp_path)
    user.install(url, *(f"{url}#subdirectory={plugin}" for plugin in PLUGINS))
    shutil.rmtree(clone)
    user.check_main_job()
