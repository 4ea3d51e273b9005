"""The table that ends the matrix, made from a real run of pytest."""

import sys

import pytest

from support.programs import ROOT, run

pytestmark = pytest.mark.once

SAMPLE = """
import pytest

def test_passes(): pass
def test_fails(): assert False

@pytest.mark.parametrize("n", range(2))
def test_skips(n): pytest.skip("no shader_int64")
"""


def test_skips_have_reasons_and_a_crash_is_a_failure(tmp_path):
    (tmp_path / "test_it.py").write_text(SAMPLE)
    run(sys.executable, "-m", "pytest", "--junitxml=one.xml", cwd=tmp_path, status=1)
    (tmp_path / "one.txt").write_text("First Adapter\n")
    (tmp_path / "two.txt").write_text("Second Adapter\n")
    table = run(sys.executable, ROOT / "scripts/steps/report.py", ".", cwd=tmp_path)
    assert [" ".join(line.split()) for line in table.splitlines() if line] == [
        "environment passed failed skipped driver",
        "one 1 1 2 First Adapter",
        "two 0 1 0 Second Adapter",
        "one: 2 skipped: no shader_int64",
        "one: 1 failed: test_it.test_fails",
        "two: 1 failed: pytest did not finish",
        "total: 1 passed, 2 failed, 2 skipped",
    ]
