"""On a machine that cannot run Daxa, the user learns why, and the advice works."""

import os
import sys
from pathlib import Path

import pytest

import daxa_core as daxa
from support.programs import PROGRAMS, TRIPLED, run

ADVICE = "daxa drivers install lavapipe"
TRIPLE = (sys.executable, PROGRAMS / "triple.py", PROGRAMS / "triple.spv")


@pytest.fixture
def machine(tmp_path):
    """Variables for a user who has this environment's driver in the system, and none of ours."""
    store = Path(os.environ["DAXA_DRIVERS_DIR"])
    (tmp_path / "drivers").mkdir()
    (tmp_path / "drivers/loader").symlink_to(store / "loader")
    manifest = store / "unfit/manifest/driver.json"  # With no driver, there is no such file.
    return {
        "cwd": tmp_path,
        "DAXA_DRIVER": None,
        "DAXA_DRIVERS_DIR": tmp_path / "drivers",
        "VK_DRIVER_FILES": manifest,
        "VK_ICD_FILENAMES": manifest,
        "LD_LIBRARY_PATH": f"{store / 'unfit/lib'}:{os.getenv('LD_LIBRARY_PATH', '')}".rstrip(":"),
    }


def test_creating_a_device_says_what_is_lacking_and_what_to_do():
    with pytest.raises(daxa.NoDeviceError, match=ADVICE) as refusal:
        daxa.create_device()
    if os.environ["MATRIX_DRIVER"] == "unfit":
        assert refusal.match("llvmpipe|Mock")
        assert refusal.match("(?i)descriptor.?indexing|runtimeDescriptorArray")


def test_a_machine_without_even_a_loader_gets_the_same_advice(machine):
    (machine["DAXA_DRIVERS_DIR"] / "loader").unlink()
    output = run(*TRIPLE, status=1, **machine)
    assert "NoDeviceError" in output
    assert ADVICE in output


def test_doctor_fails_with_the_advice(machine):
    report = run(sys.executable, "-m", "daxa_core", "doctor", status=1, **machine)
    assert ADVICE in report
    assert "Traceback" not in report


def test_a_driver_that_is_not_installed_is_named(machine):
    output = run(*TRIPLE, status=1, **{**machine, "DAXA_DRIVER": "swiftshader"})
    assert "daxa drivers install swiftshader" in output


def test_shaders_compile_with_no_device():
    compiled = daxa.compile_shader(PROGRAMS / "triple.comp")
    assert compiled.spirv[:4] == (PROGRAMS / "triple.spv").read_bytes()[:4]


def test_following_the_advice_works(machine):
    assert ADVICE in run(*TRIPLE, status=1, **machine)
    run(sys.executable, "-m", "daxa_core", *ADVICE.split()[1:], **machine)
    assert run(*TRIPLE, **machine) == TRIPLED
    assert "NoDeviceError" in run(*TRIPLE, status=1, **{**machine, "DAXA_DRIVER": "system"})
