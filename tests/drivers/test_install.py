"""`daxa drivers`, with the real apt and an archive on disk."""

import json
import shutil

import pytest

import daxa_core as daxa
from support.apt_archive import CODENAME, Archive, Machine

pytestmark = pytest.mark.once

MESA, LAVAPIPE = "mesa-vulkan-drivers", "libvulkan_lvp.so"


@pytest.fixture
def archive(tmp_path):
    archive = Archive(tmp_path / "archive")
    archive.add("libvulkan1", "1.3", {"libvulkan.so.1": []})
    return archive


@pytest.fixture
def machine(tmp_path, archive, monkeypatch):
    machine = Machine(tmp_path, archive.line())
    monkeypatch.setenv("DAXA_DRIVERS_DIR", str(machine.store))
    return machine


def offered():
    return {driver.name: driver for driver in daxa.Plugins(only=["drivers"]).drivers()}


def library_of(driver):
    manifest = json.loads(driver.path.read_text())
    return driver.path.parent / (manifest.get("ICD") or manifest["layer"])["library_path"]


def stored_folders(machine):
    return len(list((machine.store / ".parts").iterdir()))


def test_old_release_takes_backports_and_the_whole_closure_in_order(archive, machine):
    archive.add(MESA, "22.3.6", {LAVAPIPE: []})
    archive.add(
        MESA,
        "25.0.7~bpo",
        {LAVAPIPE: ["liba.so.1", "libc.so.6"]},
        depends="liba1 (>= 2), libunused1, a-program-that-is-nowhere",
        suite=f"{CODENAME}-backports",
    )
    archive.add("liba1", "1", {"liba.so.1": ["libgone.so.1"]})
    needs = {"liba.so.1": ["libb.so.1", "libq.so.1"]}
    archive.add("liba1", "2", needs, "libb1, libq1", suite=f"{CODENAME}-backports")
    archive.add("libb1", "1", {"libb.so.1": ["libq.so.1"]}, "libq1")
    archive.add("libq1", "1", {"libq.so.1": []})
    archive.add("libunused1", "1", {"libunused.so.1": []})

    machine.drivers("install", "lavapipe", "unfit")

    drivers = offered()
    assert [p.name for p in drivers["lavapipe"].preload] == ["libq.so.1", "libb.so.1", "liba.so.1"]
    assert library_of(drivers["lavapipe"]).is_file()
    assert drivers["unfit"].order is None
    assert drivers["loader"].kind == "loader"
    listing = machine.drivers()
    assert f"lavapipe     installed, from {MESA} 25.0.7~bpo" in listing
    assert f"unfit        installed, from {MESA} 22.3.6" in listing
    assert "swiftshader  not installed" in listing


def test_new_release_serves_its_own_mesa_and_the_mock_as_unfit(archive, machine):
    archive.add(MESA, "25.0.7", {LAVAPIPE: []})
    archive.add(MESA, "26.0~bpo", {LAVAPIPE: []}, suite=f"{CODENAME}-backports")
    shipped = ["libVkICD_mock_icd.so", "libvk_swiftshader.so", "libVkLayer_khronos_validation.so"]
    archive.add("chromium-common", "1", {name: [] for name in shipped})

    output = machine.drivers("install", "swiftshader", "lavapipe", "unfit", "validation")

    drivers = offered()
    assert f"{MESA} 25.0.7" in output
    assert output.count("Fetching chromium-common") == 1
    assert [library_of(drivers[n]).name for n in ("unfit", "swiftshader", "validation")] == shipped
    assert drivers["lavapipe"].order < drivers["swiftshader"].order
    assert list(drivers["validation"].path.parent.iterdir()) == [drivers["validation"].path]


def test_other_sources_and_the_systems_hooks_are_left_alone(tmp_path, archive, machine):
    archive.add(MESA, "25", {LAVAPIPE: []})
    vendor = Archive(tmp_path / "vendor")
    vendor.add(MESA, "99", {LAVAPIPE: []})
    gone = Archive(tmp_path / "gone")
    (machine.etc / "sources.list").write_text(
        f"deb [broken\nnonsense\n{gone.line()}{vendor.line()}{archive.line()}"
    )
    (machine.etc / "apt.conf.d/hook").write_text(
        f'APT::Update::Post-Invoke {{ "touch {machine.etc}/touched"; }};'
    )
    before = set(machine.etc.rglob("*"))

    assert f"{MESA} 25" in machine.drivers("install", "lavapipe")
    assert set(machine.etc.rglob("*")) == before


def test_two_installs_at_once_fetch_once(archive, machine):
    archive.add(MESA, "25", {LAVAPIPE: []})
    processes = [machine.start("install", "lavapipe") for _ in range(2)]
    output = "".join(process.communicate()[0] for process in processes)
    assert [process.returncode for process in processes] == [0, 0]
    assert output.count(f"Fetching {MESA}") == output.count("already installed") == 1
    assert stored_folders(machine) == len(offered()) == 2


def test_damage_is_repaired_and_a_bad_download_keeps_what_was_there(archive, machine):
    package = archive.add(MESA, "25", {LAVAPIPE: []})
    machine.drivers("install", "lavapipe")
    library = library_of(offered()["lavapipe"])
    whole = library.read_bytes()
    library.write_bytes(b"damaged")
    machine.drivers("install", "lavapipe")
    assert library.read_bytes() == whole

    package.write_bytes(package.read_bytes()[::-1])
    assert "Hash Sum mismatch" in machine.drivers("install", "--force", "lavapipe", status=1)
    assert library.read_bytes() == whole

    assert machine.drivers("remove", "lavapipe", "mock") == (
        "Removed lavapipe\nmock is not installed\n"
    )
    assert list(offered()) == ["loader"]
    assert stored_folders(machine) == 1


def test_a_copied_store_works_and_can_be_changed(tmp_path, archive, machine):
    archive.add(MESA, "25", {LAVAPIPE: []})
    machine.drivers("install", "lavapipe")
    shutil.copytree(machine.store.rename(tmp_path / "original"), machine.store)
    shutil.rmtree(tmp_path / "original")
    assert library_of(offered()["lavapipe"]).is_file()
    machine.drivers("install", "--force", "lavapipe")
    assert (machine.store / "lavapipe").is_symlink()


def test_each_failure_is_named_and_the_rest_is_installed(archive, machine):
    archive.add(MESA, "25", {LAVAPIPE: ["libnowhere.so.7"]})
    archive.add("vulkan-validationlayers", "1", {"libVkLayer_khronos_validation.so": []})
    output = machine.drivers("install", "lavapipe", "swiftshader", "validation", status=1)
    assert "cannot install lavapipe: libvulkan_lvp.so does not load" in output
    assert "libnowhere.so.7" in output
    assert "cannot install swiftshader: it takes libvk_swiftshader.so from chromium" in output
    assert list(offered()) == ["loader", "validation"]


def test_an_unsigned_archive_is_refused(archive, machine):
    (machine.etc / "sources.list").write_text(f"deb {archive.uri} {CODENAME} main\n")
    assert "gave the distribution's packages" in machine.drivers("install", "lavapipe", status=1)
    assert offered() == {}


def test_mistakes_and_no_apt_get_advice(machine):
    assert "swiftshader" in machine.drivers("install", "../lavapipe", status=2)
    machine.environment["PATH"] = ""
    assert "has no apt" in machine.drivers("install", "lavapipe", status=1)
    assert not machine.store.exists()
