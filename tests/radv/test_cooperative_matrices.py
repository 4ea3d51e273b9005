"""Of the tested drivers, only RADV for the Radeon RX 7900 has cooperative matrices."""

import sys

import pytest

from support.programs import ROOT, run


@pytest.mark.radv
def test_a_pipeline_builds_on_a_radeon_that_has_them(tmp_path):
    """The GPU is chosen when a process starts, so this one runs the core's test in another."""
    test = f"{ROOT / 'tests/core/test_capabilities.py'}::test_cooperative_matrices"
    on_navi31 = sys.executable, "-m", "daxa_core", "drivers", "run", "radv:navi31", "--"
    output = run(*on_navi31, sys.executable, "-m", "pytest", "-qs", test, cwd=tmp_path)
    assert "multiplied 16 by 16" in output and "1 passed" in output
