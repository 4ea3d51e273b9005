"""The `daxa` command."""

import sys

import pytest

import daxa_core as daxa
from daxa_core._cli import main
from support.programs import ROOT, run

SCALE = ROOT / "examples/scale"


def test_doctor(tmp_path):
    report = run(sys.executable, "-m", "daxa_core", "doctor", cwd=tmp_path)
    for line in ("daxa-glsl", "glsl: works", "hlsl: works", "qualifies", "round trip: works"):
        assert line in report
    assert report.startswith(f"Daxa {daxa.__version__} on Python 3.")


@pytest.mark.parametrize(
    ("arguments", "text"),
    [([], "doctor"), (["--version"], daxa.__version__), (["compile", "-h"], "fragment")],
)
def test_help(arguments, text, capsys):
    with pytest.raises(SystemExit, match="0"):
        main(arguments)
    assert text in capsys.readouterr().out


def test_plugins(capsys):
    assert main(["plugins"]) == 0
    assert "daxa-buffer-ptr" in capsys.readouterr().out


def test_compile(tmp_path):
    (tmp_path / "a b.comp").write_text("layout(local_size_x = N) in; void main() {}")
    output = tmp_path / "out/a.spv"
    assert main(["compile", str(tmp_path / "a b.comp"), "-DN=7", "-o", str(output)]) == 0
    assert daxa.compile_shader(output).reflect().local_size == (7, 1, 1)


def test_layout(capsys):
    assert main(["layout", str(SCALE / "scale.inl")]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[0] == "Push: size 12, stride 16, alignment 8"
    assert lines[2:] == ["0 8 pointer values", "8 4 f32 factor"]


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["compile", "absent.glsl"], "there is no file"),
        (["compile", "bad.glsl"], "bad.glsl:1"),
        (["compile", "bad.wgsl"], "no shader frontend"),
        (["compile", "good.glsl", "-o", "good.glsl"], "is a source of this shader"),
        (["compile", "good.glsl", "-o", "."], "directory"),
        (["compile", "good.glsl", "-D", "1x"], "not a macro name"),
        (["layout", "bad.glsl"], "'Nope' is unknown"),
        (["layout", "."], "there is no file"),
    ],
)
def test_a_mistake_gets_a_message(arguments, text, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.glsl").write_text("void main() {}")
    (tmp_path / "bad.glsl").write_text("struct A { Nope n; };")
    assert main(arguments) == 1
    assert text in capsys.readouterr().err
    assert (tmp_path / "good.glsl").read_text() == "void main() {}"
