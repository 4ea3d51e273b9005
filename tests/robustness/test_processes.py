"""Guarantee 7: exit, collection, fork and workers. And the disk cache that processes share."""

import os
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import daxa_core as daxa
from support.shaders import ADD, HEADER

FILE = Path(__file__).with_name("programs.py")


@pytest.mark.parametrize("name", [each.__name__ for each in runpy.run_path(str(FILE))["PROGRAMS"]])
def test_it_ends_cleanly(name):
    done = subprocess.run(
        [sys.executable, "-X", "faulthandler", FILE, name],
        env={**os.environ, "PYTHONPATH": str(FILE.parents[1])},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, "done\n", "")


def results():
    layout = daxa.load_shared(source=HEADER + "struct A { daxa_u64 a; };").A.layout
    return daxa.compile_shader(ADD).spirv, layout


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: data[:-1] + b"?",
        lambda _: b"junk" * 99,
    ],
)
def test_a_damaged_cache_entry_is_rebuilt(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("DAXA_CACHE_DIR", str(tmp_path))
    expected = results()
    whole = {entry: entry.read_bytes() for entry in (tmp_path / "shaders").iterdir()}
    for entry, data in whole.items():
        entry.write_bytes(damage(data))
    assert len(whole) == 2 and results() == expected
    assert {entry: entry.read_bytes() for entry in whole} == whole


def test_a_cache_that_cannot_be_written_does_no_harm(tmp_path, monkeypatch):
    expected = results()
    (tmp_path / "read-only").mkdir(0o500)
    # Permissions do not stop root, but a file where the folder should be does.
    (tmp_path / "file").write_text("mine")
    for place in ("read-only", "file"):
        monkeypatch.setenv("DAXA_CACHE_DIR", str(tmp_path / place))
        assert results() == results() == expected
    assert (tmp_path / "file").read_text() == "mine"
