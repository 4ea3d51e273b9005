"""`daxa stubs`. tests/docs/test_types.py has type checkers read what it writes."""

import importlib.util

import pytest

import daxa_core as daxa
from daxa_core._cli import main


def imported(path):
    spec = importlib.util.spec_from_file_location(path.stem, path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def test_the_module_gives_the_files_values_also_after_a_move_and_an_edit(tmp_path, monkeypatch):
    (tmp_path / "old/it's lib").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "old")
    (tmp_path / "old/it's lib/count.inl").write_text("#define COUNT (2 * N)\n")
    text = "#include <count.inl>\nstruct Push { float self; uint lambda[COUNT]; };"
    (tmp_path / "old/3d scene.inl").write_text(text)
    assert main(["stubs", "3d scene.inl", "-DN=3", "-I", "it's lib"]) == 0
    monkeypatch.chdir(tmp_path)
    folder = (tmp_path / "old").rename(tmp_path / "new")
    (folder / "3d scene.inl").write_text(text.replace("float", "double"))
    shared = imported(folder / "_3d_scene_inl.py")
    assert shared.COUNT == 6
    assert len(bytes(shared.Push(self=1.5, lambda_=range(6)))) == 8 + 6 * 4
    with pytest.raises(daxa.SharedFileError, match="Did you mean 'Push'"):
        shared.Pash()


def test_it_replaces_only_what_it_wrote_and_names_what_it_leaves_out(tmp_path, capsys):
    (tmp_path / "a.inl").write_text("struct Good { float x; }; struct Bad { Nope n; };")
    (tmp_path / "mine.py").write_text("x = 1")
    for _ in range(2):
        assert main(["stubs", str(tmp_path / "a.inl")]) == 0
    assert "'Nope' is unknown" in capsys.readouterr().out
    assert "class Good(" in (tmp_path / "a_inl.py").read_text()
    assert main(["stubs", str(tmp_path / "a.inl"), "-o", str(tmp_path / "mine.py")]) == 1
    assert (tmp_path / "mine.py").read_text() == "x = 1"
