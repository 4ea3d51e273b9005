"""What users stored with a release opens whole, and a new pickle names only public modules."""

import json
import pickle
import subprocess
import sys
import typing
from pathlib import Path

import numpy as np
import pytest

import daxa_bindgroups
import daxa_core as daxa
from support import interface, pickles

HERE = Path(__file__).parent
FILES = sorted(HERE.glob("*/*.pickle"))


def stored(package):
    return pickle.loads((HERE / f"0.1.0/{package}.pickle").read_bytes())


def released_part(now, then):
    """`now` without the attributes that a later release added."""
    if isinstance(now, dict) and isinstance(then, dict):
        return {key: released_part(now[key], then[key]) for key in now if key in then}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(released_part, now, then))
    return now


@pytest.mark.parametrize("file", FILES, ids=lambda file: f"{file.parent.name}-{file.stem}")
def test_a_released_pickle_loads_whole(file):
    loaded = pickle.loads(file.read_bytes())
    expected = json.loads(file.with_suffix(".json").read_text())
    assert released_part(pickles.content(loaded), expected) == expected
    for path in loaded.keys() & interface.public_objects().keys():
        assert loaded[path] is interface.public_objects()[path]


def test_released_objects_have_the_attributes_that_came_later(device):
    fresh = pickles.samples(device)
    for file in FILES:
        for name, old in pickle.loads(file.read_bytes()).items():
            new = fresh[file.stem][name]
            assert [each for each in pickles.attributes(new) if not hasattr(old, each)] == []


def test_released_shaders_and_structs_still_run(device):
    core = stored("daxa_core")
    layout = daxa_bindgroups.Layout(device, {0: daxa_bindgroups.STORAGE_BUFFER})
    values = device.create_buffer(data=np.arange(4, dtype=np.uint32))
    pushes = core["push"], core["shared file"].Push(factor=3), np.uint32(4)
    shaders = core["shader"], core["compiled"], core["shader"].replace(defines={"EXTRA": 2})
    with device.record() as cmd:
        for shader, push in zip(shaders, pushes, strict=True):
            cmd.set_pipeline(device.create_compute_pipeline(shader, layouts=[layout]))
            daxa_bindgroups.set_bindings(cmd, 0, daxa_bindgroups.BindGroup(layout, {0: values}))
            cmd.push_constant(push)
            cmd.dispatch(4)
            cmd.barrier()
    assert device.read_buffer(values, np.uint32).tolist() == [0, 72, 144, 216]
    assert core["compiled"].reflect() == core["reflection"]


def test_a_released_report_and_head_still_work():
    graph = stored("daxa_taskgraph")
    assert "batch 1" in str(graph["report"])
    assert 't0 -> t1 [label="first"]' in graph["report"].to_dot()
    assert 't0 -->|"first"| t1' in graph["report"].to_mermaid()
    assert str(graph["head"].attachments["target"]) == "COMPUTE_SHADER::WRITE"


def test_a_new_pickle_names_only_public_modules(device):
    samples = pickles.samples(device)
    public = {module.__name__ for module in interface.public_modules()}
    named = pickles.modules_named(pickle.dumps(samples, protocol=2))
    # A package that fails here lacks a call of `name_publicly`, or an entry in its `private`.
    assert sorted(name for name in named if name.split()[0] not in public) == []
    assert pickles.content(pickle.loads(pickle.dumps(samples))) == pickles.content(samples)


def test_a_record_keeps_its_type_hints():
    assert typing.get_type_hints(daxa.Header)["path"] is Path


@pytest.mark.once
def test_pickles_load_and_are_written_before_anything_is_imported(device, tmp_path):
    (new := tmp_path / "new").write_bytes(pickle.dumps(pickles.samples(device)))
    program = (
        "import pickle, sys\n"
        "loaded = [pickle.load(open(file, 'rb')) for file in sys.argv[1:]]\n"
        "sys.stdout.buffer.write(pickle.dumps(loaded, protocol=2))"
    )
    for files in ([new], FILES[::-1]):
        again = subprocess.check_output([sys.executable, "-c", program, *files])
        assert [name for name in pickles.modules_named(again) if "._" in name] == []


@pytest.mark.once
def test_a_module_may_vanish_or_become_a_package(tmp_path):
    files = {
        "__init__.py": "from daxa_core.pickling import name_publicly\n"
        "from ._today import Point\n__all__ = ['Point']\n"
        "name_publicly(__name__, released={'_gone.deep': 'Point', '_grown': 'Spot=Point'})",
        "_today.py": "class Point: pass",
        "_grown/__init__.py": "OWN = 1",
    }
    for name, text in files.items():
        (tmp_path / "shapes" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "shapes" / name).write_text(text)
    program = r"""
import importlib.util, pickle
old = [pickle.loads(each) for each in (b"cshapes._gone.deep\nPoint\n.", b"cshapes._grown\nSpot\n.")]
import shapes._grown
assert old == [shapes.Point] * 2 and shapes._grown.OWN == 1
assert not hasattr(shapes._grown, "Point") and not importlib.util.find_spec("shapes._never")
assert pickle.dumps(shapes.Point, 0).startswith(b"cshapes\nPoint\n")
"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)


def test_released_drivers_are_still_offered(tmp_path, monkeypatch):
    files = json.loads((HERE / "0.1.0/drivers.json").read_text())
    parts = {name.partition("/")[0] for name in files}
    for name, text in files.items():
        (tmp_path / ".parts" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / ".parts" / name).write_text(text)
    for part in parts:
        (tmp_path / part).symlink_to(Path(".parts", part))
    monkeypatch.setenv("DAXA_DRIVERS_DIR", str(tmp_path))
    offered = {driver.name: driver for driver in daxa.Plugins(only=["drivers"]).drivers()}
    assert offered.keys() == parts >= {"lavapipe", "swiftshader", "validation", "loader"}
    for name, driver in offered.items():
        record = json.loads(files[f"{name}/record.json"])
        assert driver.path.resolve() == (tmp_path / name / record["path"]).resolve()
        assert (driver.kind, driver.order) == (record["kind"], record["order"])
        assert len(driver.preload) == len(record["preload"])
