"""The examples, and arrays from another library."""

import runpy

import numpy as np
import pytest

import daxa_core as daxa
import daxa_kernels as dk
from support.kernels import SAXPY, kernel
from support.programs import ROOT

EXAMPLES = ROOT / "examples/kernels"
pytestmark = [pytest.mark.once, pytest.mark.daxa_features("shader_int64")]


@pytest.mark.usefixtures("device")
@pytest.mark.parametrize(
    ("name", "is_right"),
    [
        ("sum", lambda n: np.isclose(n["values"][0], n["numbers"].sum(dtype=float))),
        ("prefix_sum", lambda n: np.allclose(n["running"], n["numbers"].cumsum(dtype=float))),
        ("matmul", lambda n: np.allclose(n["c"], n["a"] @ n["b"])),
    ],
)
def test_an_example_agrees_with_numpy(name, is_right, monkeypatch):
    monkeypatch.setenv("DAXA_VALIDATION", "1")
    with dk.default_device():
        assert is_right(runpy.run_path(str(EXAMPLES / f"{name}.py")))
