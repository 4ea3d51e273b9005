"""The quick search for plugins finds what importlib.metadata finds."""

import sys
import zipfile
from importlib.metadata import entry_points
from pathlib import Path

import pytest

from daxa_core._entry_points import find_entry_points

FILES = {
    "a/some_plugin-2.0.dist-info": "[other]\nx = y\n\n[daxa]\n# no = no\nsome=os.path : join [x]\n",
    "b/Some.Plugin-1.0.dist-info": "[daxa]\nhidden = os\n",
    "b/old.egg-info": "[daxa]\r\nold = json\r\n[daxa.more]\r\nnot_ours = os\r\n",
}


@pytest.mark.parametrize("archive", [False, True])
def test_it_agrees_with_the_standard_library(tmp_path, monkeypatch, archive):
    for folder, text in FILES.items():
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "entry_points.txt").write_bytes(text.encode())
        (tmp_path / folder / "METADATA").write_text(f"Name: {Path(folder).stem.split('-')[0]}\n")
    folders = [tmp_path / "a", tmp_path / "absent", tmp_path / "b"]
    if archive:
        folders.append(tmp_path / "c.zip")
        with zipfile.ZipFile(folders[-1], "w") as packed:
            packed.writestr("packed-1.dist-info/entry_points.txt", "[daxa]\npacked = os\n")
            packed.writestr("packed-1.dist-info/METADATA", "Name: packed\n")
    monkeypatch.setattr(sys, "path", [*map(str, folders), *sys.path])
    found = {entry.name: entry for entry in find_entry_points()}
    assert found.keys() == {entry.name for entry in entry_points(group="daxa")}
    assert ("packed" in found, "old" in found, "hidden" in found) == (archive, True, False)
    assert found["some"].load() is sys.modules["os.path"].join
