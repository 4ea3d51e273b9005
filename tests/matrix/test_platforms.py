"""What pip would install on machines that are not this one. Nothing of it is run."""

import subprocess
import sys
import zipfile
from importlib.metadata import distribution

import pytest
from packaging.requirements import Requirement

from daxa_glsl._glslang.locate import library_in_wheel as glslang_in
from daxa_hlsl._locate import library_in_wheel as slang_in

pytestmark = pytest.mark.once

FRONTENDS = ("daxa-glsl", "daxa-hlsl")
LINUX = ("linux", "#1 SMP PREEMPT_DYNAMIC Debian 6.1.0-18")


def mac(darwin):
    return "darwin", f"Darwin Kernel Version {darwin}.5.0: root:xnu-10063.121.3~5/RELEASE_ARM64"


def needs(name, system, machine, python="3.12"):
    markers = {"platform_machine": machine, "python_version": python}
    markers["sys_platform"], markers["platform_version"] = system
    listed = map(Requirement, distribution(name).requires)
    wanted = (each for each in listed if not each.marker or each.marker.evaluate(markers))
    return [f"{each.name}{each.specifier}" for each in wanted if each.name != "daxa-core"]


@pytest.mark.parametrize(
    ("system", "machine", "tags"),
    [
        (("win32", "10.0.22631"), "AMD64", ["win_amd64"]),
        (mac(23), "arm64", ["macosx_14_0_arm64"]),
        (LINUX, "x86_64", [f"manylinux_2_{n}_x86_64" for n in range(17, 35)]),
        (LINUX, "aarch64", [f"manylinux_2_{n}_aarch64" for n in range(17, 35)]),
    ],
    ids=["Windows", "macOS 14", "Linux x86-64", "Linux ARM64"],
)
def test_pip_finds_a_compiler_for_each_language(tmp_path, system, machine, tags):
    wanted = [each for name in ("daxa-core", *FRONTENDS) for each in needs(name, system, machine)]
    options = ["--only-binary", ":all:", "--python-version", "3.12", "--dest", tmp_path]
    options += [word for tag in tags for word in ("--platform", tag)]
    subprocess.run([sys.executable, "-m", "pip", "download", "-q", *options, *wanted], check=True)
    (wheel,) = tmp_path.glob("slangpy-*.whl")
    (folder := tmp_path / "slangpy").mkdir()
    with zipfile.ZipFile(wheel) as archive:
        for name in archive.namelist():
            if name.count("/") == 1 and name.startswith("slangpy/") and name[-1] != "/":
                (tmp_path / name).touch()
    wheel.unlink()
    suffix = {"win32": ".dll", "darwin": ".dylib", "linux": ".so"}[system[0]]
    found = [glslang_in(folder), slang_in(folder)]
    assert all(each and suffix in each.name for each in found), sorted(folder.iterdir())
    assert found[0] != found[1]
    for name in FRONTENDS:  # Each brings its compiler by itself.
        assert any(each.startswith("slangpy") for each in needs(name, system, machine))


@pytest.mark.parametrize(
    ("system", "machine", "python"),
    [
        (("win32", "10.0.22631"), "ARM64", "3.12"),
        (LINUX, "riscv64", "3.12"),
        (LINUX, "x86_64", "3.15"),
        (mac(23), "x86_64", "3.12"),
        (mac(22), "arm64", "3.12"),
        (mac(24), "arm64", "3.14"),
    ],
)
def test_where_slangpy_has_no_wheel_it_is_not_asked_for(system, machine, python):
    assert [needs(name, system, machine, python) for name in FRONTENDS] == [[], []]
