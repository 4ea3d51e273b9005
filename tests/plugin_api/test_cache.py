"""The disk cache, as both frontends get it from the core."""

import sys

import pytest

import daxa_core as daxa
from support import glsl, hlsl
from support.programs import run

pytestmark = pytest.mark.once

LANGUAGES = {"glsl": glsl, "hlsl": hlsl}
# Compiles, then prints the workgroup's width the compilers that are in the process, and
# whether it has used a worker.
PROBE = """
import pathlib, sys, daxa_core
print(daxa_core.compile_shader(sys.argv[1]).reflect().local_size[0])
maps = pathlib.Path("/proc/self/maps").read_text()
print(*(name for name in ("libglslang", "libslang") if name in maps))
print("worker" * ("daxa_core._worker.pool" in sys.modules))
"""


@pytest.fixture(params=LANGUAGES)
def language(request, monkeypatch, tmp_path):
    monkeypatch.setenv("DAXA_CACHE_DIR", str(tmp_path / "cache"))
    return request.param


@pytest.fixture
def frontend(language):
    return type(daxa.Plugins().frontend(language))


@pytest.fixture
def compiles(frontend, monkeypatch):
    """The names of the shaders that reach the frontend."""
    names, original = [], frontend.compile

    def counted(self, request):
        names.append(request.source.name)
        return original(self, request)

    monkeypatch.setattr(frontend, "compile", counted)
    monkeypatch.setenv("DAXA_COMPILE_IN_PROCESS", "1")
    return names


def test_files_and_defines_key_it(tmp_path, language, compiles):
    for folder, number in (("far", 1), ("other", 7)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "n.h").write_text(f"#define N {number}")
    path = tmp_path / f"a.{language}"
    path.write_text("#include <n.h>\n#include <v>\n" + LANGUAGES[language].workgroup("N + D + V"))

    def width(d=0, v=0, folder="far"):
        shader = daxa.Shader(
            path,
            defines={"D": d},
            include_dirs=[tmp_path / folder],
            virtual_files={"v": f"#define V {v}"},
        )
        return daxa.compile_shader(shader).reflect().local_size[0], len(compiles)

    assert [width(), width(), width(d=10), width(v=20)] == [(1, 1), (1, 1), (11, 2), (21, 3)]
    assert width(folder="other") == (7, 4)
    (tmp_path / "far/n.h").write_text("#define N 2")
    assert width() == (2, 5)
    (tmp_path / "n.h").write_text("#define N 3")  # Hides the other.
    with pytest.warns(daxa.ShaderWarning, match="which hides") as warned:
        assert [width(), width()] == [(3, 6), (3, 6)]
    assert [each.filename for each in warned] == [__file__] * 2  # The second is from the cache.


def test_the_stage_entry_point_plugins_and_compiler_key_it(
    language, frontend, compiles, monkeypatch
):
    shader = daxa.Shader(source="void main() {}\nvoid other() {}", language=language)

    def compiled_anew(shader=shader, stage="fragment", **options):
        before = len(compiles)
        daxa.compile_shader(shader, stage=stage, **options)
        return len(compiles) > before

    assert [compiled_anew(), compiled_anew()] == [True, False]
    assert compiled_anew(stage="vertex")
    assert compiled_anew(shader.replace(entry_point="other"))
    assert compiled_anew(plugins=[language])
    assert not compiled_anew()
    monkeypatch.setattr(frontend, "version", lambda self: "the next release")
    assert compiled_anew()


def test_a_damaged_entry_is_made_again(tmp_path, language, compiles):
    shader = daxa.Shader(source=LANGUAGES[language].workgroup(2), language=language)
    first = daxa.compile_shader(shader)
    (entry,) = (tmp_path / "cache/shaders").iterdir()
    entry.write_bytes(entry.read_bytes()[:-8])
    assert [daxa.compile_shader(shader), daxa.compile_shader(shader)] == [first, first]
    assert len(compiles) == 2


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_second_process_starts_no_worker_and_neither_loads_a_compiler(tmp_path, language):
    path = tmp_path / f"a.{language}"
    path.write_text(glsl.DAXA + LANGUAGES[language].workgroup(6))
    first, second = (run(sys.executable, "-c", PROBE, path, cwd=tmp_path).split() for _ in "12")
    assert first == ["6", "worker"]
    assert second == ["6"]
