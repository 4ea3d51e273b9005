"""What the manual shows passes mypy and pyright, and they flag what is misspelled.

The `checks` environment of tox runs this file, since it has the type checkers.
"""

import json
import re
import shutil
import subprocess
import sys

import pytest

from daxa_core._cli import main
from support import samples
from support.programs import ROOT

SHARED = """
#include <daxa/daxa.inl>
#define COUNT 2
enum Shape { BALL, BOX };
struct Light { daxa_f32vec3 color; daxa_f32 power; daxa_b32 self; };
struct Push { daxa_RWBufferPtr(Light) in; Light lights[COUNT]; daxa_ImageId sky; uint layout; };
"""
# Each line that ends in "wrong" must be flagged, and no other.
USAGE = """
import numpy as np
import daxa_core as daxa
import daxa_kernels as dk
import scene_inl as shared

device = daxa.create_device(name="a", max_buffers=10, validation=True)
daxa.create_device(max_bufers=10)  # wrong
daxa.create_device(force_staging="yes")  # wrong
has: bool = device.features.shader_float64 or device.features.ray_query
device.features.shader_flaot64  # wrong
most: int = device.limits.max_push_constants_size

buffer = device.create_buffer(64, memory="host")
image = device.create_image(format="R8_UNORM", size=(1, 1), usage="shader_storage")
device.create_raster_pipeline(color_formats=["R8_UNORM"], cull="back", topology="line_list")
device.create_raster_pipeline(cull=3.5)  # wrong
with device.record() as cmd:
    cmd.barrier(src="compute_shader", dst="transfer")
cmd.submission.wait()
cmd.submission.wiat()  # wrong

push = shared.Push(in_=buffer, sky=image, lights=[shared.Light(power=1), {"color": (1, 0, 0)}])
push.layout = shared.Shape.BOX + shared.COUNT
power: float = push.lights[0].power + np.zeros(shared.Push.layout.size, shared.Light).size
shared.Push(skye=image)  # wrong
shared.Push(sky=buffer)  # wrong
shared.Light(power="high")  # wrong
push.layout = 0.5  # wrong
shared.Pash  # wrong

loaded = daxa.load_shared("scene.inl")
np.zeros(loaded.COUNT * 2, loaded.Light)["power"] = loaded.Light(power=1).power / loaded.COUNT
count: int = len(range(loaded.COUNT)) + loaded.Shape.BOX

dk.Kernel("a.glsl")(values=dk.zeros((2, 3)), threads=(2, 3), defines={"TILE": 8})
dk.Kernel("a.glsl")(threads=1.5)  # wrong
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Each page's program as a module, in which every line keeps its number."""
    folder = tmp_path_factory.mktemp("types")
    for page in filter(samples.has_program, [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]):
        program = ""
        for language, title, line, code in samples.blocks(page):
            if language == "python" and not title:
                program += "\n" * (line - program.count("\n")) + code
        (folder / f"page_{page.stem.replace('-', '_')}.py").write_text(program, encoding="utf-8")
    # The plugin tutorial writes this package, and then imports it.
    shutil.copytree(ROOT / "examples/plugins/shadertoy/src", folder, dirs_exist_ok=True)
    (folder / "scene.inl").write_text(SHARED)
    (folder / "usage.py").write_text(USAGE)
    assert main(["stubs", str(folder / "scene.inl")]) == 0
    return folder


def output_of(*command, cwd):
    return subprocess.run([sys.executable, "-m", *command], cwd=cwd, capture_output=True, text=True)


def mypy(folder):
    cache = ROOT / ".mypy_cache/manual"
    said = output_of("mypy", "--check-untyped-defs", f"--cache-dir={cache}", ".", cwd=folder)
    assert said.returncode == 1, said.stdout + said.stderr
    found = re.findall(r"^(.+?):(\d+): error: (.*)", said.stdout, re.MULTILINE)
    return {(file, int(line)): text for file, line, text in found}


def pyright(folder):
    said = output_of("pyright", "--outputjson", "--pythonpath", sys.executable, ".", cwd=folder)
    assert said.returncode == 1, said.stdout + said.stderr
    return {
        (re.split(r"[/\\]", each["file"])[-1], each["range"]["start"]["line"] + 1): each["message"]
        for each in json.loads(said.stdout)["generalDiagnostics"]
        if each["severity"] == "error"
    }


@pytest.mark.parametrize("checker", [mypy, pyright])
def test_only_the_wrong_lines_are_flagged(folder, checker):
    lines = enumerate(USAGE.splitlines(), 1)
    wrong = {("usage.py", number): line for number, line in lines if line.endswith("# wrong")}
    flagged = checker(folder)
    faults = [f"{place}: {flagged[place]}" for place in sorted(flagged.keys() - wrong.keys())]
    faults += [f"not flagged: {wrong[place]}" for place in wrong.keys() - flagged.keys()]
    assert not faults, "\n".join(faults)
