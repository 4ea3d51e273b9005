"""What every program's start asks of the plugin."""

import subprocess
import sys

import pytest

import daxa_core as daxa


@pytest.mark.parametrize(
    "record",
    [
        b"",
        b"[]",
        b"{}",
        b"\xff\xfe",
        b'{"path": 1, "library": 2}',
        b'{"path": "a", "library": "a"}',
    ],
)
def test_a_damaged_part_is_not_offered(tmp_path, monkeypatch, record):
    monkeypatch.setenv("DAXA_DRIVERS_DIR", str(tmp_path))
    (tmp_path / "lavapipe").mkdir()
    (tmp_path / "lavapipe/record.json").write_bytes(record)
    (tmp_path / "stray.txt").touch()
    assert daxa.Plugins(only=["drivers"]).drivers() == []


def test_the_hook_loads_no_installer_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.delenv("DAXA_DRIVERS_DIR")
    monkeypatch.setenv("DAXA_CACHE_DIR", str(tmp_path))
    program = (
        "import sys, daxa_core\n"
        "assert daxa_core.Plugins(only=['drivers']).drivers() == []\n"
        "print(*sorted(name for name in sys.modules if name.startswith('daxa_drivers.')))"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert loaded == ["daxa_drivers._plugin", "daxa_drivers._store"]
    assert list(tmp_path.iterdir()) == []
