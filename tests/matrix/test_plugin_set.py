"""With any set of plugins, what is installed works, and what is not is asked for by name."""

import sys
from importlib.metadata import entry_points

import pytest

import daxa_core as daxa
from support.programs import PROGRAMS, TRIPLED, run

INSTALLED = {entry.name for entry in entry_points(group="daxa")}


def triple(shader, folder, status=0):
    program = (sys.executable, PROGRAMS / "triple.py", PROGRAMS / shader)
    return run(*program, cwd=folder, status=status, DAXA_VALIDATION=1)


def test_spirv_runs(tmp_path):
    assert triple("triple.spv", tmp_path) == TRIPLED


@pytest.mark.parametrize(("plugin", "shader"), [("glsl", "triple.comp"), ("hlsl", "triple.hlsl")])
def test_a_language_runs_or_names_its_distribution(tmp_path, plugin, shader):
    if plugin in INSTALLED:
        assert triple(shader, tmp_path) == TRIPLED
    else:
        assert f"Install the distribution daxa-{plugin}" in triple(shader, tmp_path, status=1)


def test_a_shared_file_needs_no_compiler_but_pointers_need_their_plugin(tmp_path):
    header = "#include <daxa/daxa.inl>\n"
    (tmp_path / "plain.inl").write_text(header + "struct Push { daxa_u64 a; daxa_f32 b; };")
    (tmp_path / "ptr.inl").write_text(header + "struct Push { daxa_BufferPtr(daxa_u32) a; };")
    assert daxa.load_shared(tmp_path / "plain.inl").Push.dtype.fields["b"][1] == 8
    if "buffer_ptr" in INSTALLED:
        assert daxa.load_shared(tmp_path / "ptr.inl").Push.dtype.itemsize == 8
    else:
        with pytest.raises(daxa.DaxaError, match="daxa-buffer-ptr"):
            daxa.load_shared(tmp_path / "ptr.inl").Push()


def test_doctor_passes(tmp_path):
    report = run(sys.executable, "-m", "daxa_core", "doctor", cwd=tmp_path)
    assert all(plugin in report for plugin in INSTALLED)
