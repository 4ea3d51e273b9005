"""The example that runs both languages on one shared file."""

import runpy
from pathlib import Path

import pytest


@pytest.mark.daxa_features("shader_int64")
def test_both_languages_give_numpys_result(device, capsys, monkeypatch):
    monkeypatch.setenv("DAXA_VALIDATION", "1")
    runpy.run_path(str(Path(__file__).parents[2] / "examples/two_languages/main.py"))
    assert capsys.readouterr().out.splitlines() == [
        f"transform.{language}: 1000 of 1000 points equal numpy's" for language in ("glsl", "hlsl")
    ]
