"""`daxa drivers run`, and AMD's driver with no GPU."""

import os
import shutil
import sys
from pathlib import Path

import pytest

import daxa_core as daxa
from support.apt_archive import CODENAME, Archive, Machine
from support.programs import run

pytestmark = pytest.mark.once

DAXA = sys.executable, "-m", "daxa_core"


def test_radv_is_installed_with_its_shim_and_offered_only_under_it(tmp_path, monkeypatch):
    archive = Archive(tmp_path / "archive")
    archive.add("libvulkan1", "1.3", {"libvulkan.so.1": []})
    archive.add("mesa-vulkan-drivers", "22.3", {"libvulkan_radeon.so": []})
    for package, library in (
        ("mesa-vulkan-drivers", "libvulkan_radeon.so"),
        ("mesa-drm-shim", "libamdgpu_noop_drm_shim.so"),
    ):
        archive.add(package, "25.0.7~bpo", {library: []}, suite=f"{CODENAME}-backports")
    machine = Machine(tmp_path, archive.line())
    monkeypatch.setenv("DAXA_DRIVERS_DIR", str(machine.store))
    assert "install radv`" in machine.drivers("run", "radv:navi21", "--", "true", status=1)

    assert "mesa-vulkan-drivers 25.0.7~bpo" in machine.drivers("install", "radv")
    assert [driver.name for driver in daxa.Plugins(only=["drivers"]).drivers()] == ["loader"]
    program = (
        "import sys, daxa_core\n"
        "assert 'drm_shim' in open('/proc/self/maps').read()\n"
        "print([(d.name, d.order) for d in daxa_core.Plugins().drivers()][1:], sys.argv[1:])\n"
        "sys.exit(7)"
    )
    command = sys.executable, "-c", program, "--", "a b;$c", "-h"
    said = machine.drivers("run", "RADV:Renoir", "--", *command, status=7)
    assert said == "[('radv:renoir', None)] ['--', 'a b;$c', '-h']\n"


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (["radv", "--", "true"], "radv:polaris10, radv:vega10"),
        (["radv:navi99", "--", "true"], "no driver 'radv:navi99'"),
        (["validation", "--", "true"], "Name one of: lavapipe"),
        (["radv:navi21", "--"], "name a command"),
        (["radv:navi21", "--", "no such program"], "cannot run 'no such program'"),
    ],
)
def test_a_mistake_is_explained(arguments, text, tmp_path):
    assert text in run(*DAXA, "drivers", "run", *arguments, cwd=tmp_path, status=1)


def test_doctor_says_that_it_executes_nothing_from_a_store_with_any_name(tmp_path):
    store = tmp_path / "my drivers"
    for part in ("loader", "radv"):
        shutil.copytree(Path(os.environ["DAXA_DRIVERS_DIR"]) / part, store / part)
    command = *DAXA, "drivers", "run", "radv:polaris10", "--", *DAXA, "doctor"
    report = run(*command, cwd=tmp_path, DAXA_DRIVERS_DIR=store, DAXA_DEVICE="nvidia")
    assert "RADV POLARIS10" in report
    assert "executes nothing" in report
    assert "works on" not in report


@pytest.mark.parametrize("name", ["radv", "radv:navi21"])
def test_naming_it_without_the_command_says_how(name):
    with pytest.raises(daxa.NoDeviceError, match="`daxa drivers run radv:navi21 -- COMMAND`"):
        daxa.create_device(driver=name)
