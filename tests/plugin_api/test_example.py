"""The example plugin, installed into a new environment. No program here names it."""

import shutil
import sys
import venv

import numpy as np
import pytest
from PIL import Image

from support.programs import ROOT, run

pytestmark = pytest.mark.once

RELOAD = """
import pathlib, daxa_core, daxa_hot_reload
path = pathlib.Path("edited.toy")
path.write_text("void mainImage(out vec4 c, vec2 p) {\\nc = vec4(1); }")
with daxa_core.create_device() as device:
    manager = daxa_hot_reload.PipelineManager(device)
    manager.add_compute_pipeline(path)
    for old, new in (("1", "iTme"), ("iTme", "iTime")):
        path.write_text(path.read_text().replace(old, new))
        print(*manager.reload_all())
"""


class Home:
    def __init__(self, folder):
        self.folder = shutil.copytree(ROOT / "examples/plugins", folder / "work")
        venv.create(folder / "env", symlinks=True)
        self._bin = folder / "env/bin"

    def install(self, *packages):
        uv = (sys.executable, "-m", "uv", "pip", "install", "--python", self._bin / "python")
        run(*uv, *packages, cwd=self.folder)

    def run(self, program, *arguments, status=0):
        options = {"DAXA_CACHE_DIR": self.folder / "cache", "DAXA_VALIDATION": 1}
        return run(self._bin / program, *arguments, cwd=self.folder, status=status, **options)


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("author"))
    ours = (".", "daxa_glsl", "plugins/drivers", "plugins/hot_reload")
    home.install(*(ROOT / each for each in ours), "pillow", "pytest")
    refusal = home.run("daxa", "compile", "rings.toy", "-o", "rings.spv", status=1)
    assert "no shader frontend takes the extension '.toy'" in refusal
    home.install("./shadertoy")
    shutil.rmtree(home.folder / "shadertoy/src")
    return home


def test_it_renders(home):
    home.run("python", "render.py")
    found = np.asarray(Image.open(home.folder / "rings.png"))
    height, width, _ = found.shape
    y, x = (2 * np.mgrid[:height, :width][:, ::-1] + 1 - [[[height]], [[width]]]) / height
    radius = np.hypot(x, y)[..., None]
    wave = np.sin(14 * radius - 2 + 1.5 * np.sin(5 * np.arctan2(y, x)[..., None]))
    t = np.clip((wave + 1.2) / 1.8, 0, 1)
    expected = (0.55 + 0.45 * np.cos(2.5 * radius + [4, 2.4, 1.2])) * t * t * (3 - 2 * t)
    assert np.abs(found[..., :3] - 255 * expected).max() < 2


def test_the_command_line_knows_it(home):
    assert "shadertoy: works" in home.run("daxa", "doctor")
    home.run("daxa", "compile", "rings.toy", "-o", "rings.spv")
    assert (home.folder / "rings.spv").read_bytes()[:4] == b"\x03\x02\x23\x07"


def test_it_is_reloaded_and_its_errors_have_lines(home):
    *failure, success = home.run("python", "-c", RELOAD).splitlines()
    assert "edited.toy:2: 'iTme'" in failure[1]
    assert success == "reloaded edited.toy"


def test_it_conforms(home):
    printed = home.run("pytest", "-q", "-p", "daxa_core.testing", "shadertoy")
    assert " passed in " in printed
