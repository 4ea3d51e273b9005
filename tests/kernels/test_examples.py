"""The examples, and arrays from another library."""

import runpy
import sys

import numpy as np
import pytest

import daxa_kernels as dk
from support.programs import ROOT, run

EXAMPLES = ROOT / "examples/kernels"
pytestmark = [
    pytest.mark.once,
    pytest.mark.usefixtures("device"),
    pytest.mark.daxa_features("shader_int64"),
]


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


def test_arrays_of_jax():
    # In a process of its own, since JAX objects to the forks of other tests.
    program = """
import types, jax.numpy as jnp, numpy as np, pytest
import daxa_core as daxa, daxa_kernels as dk
from support.kernels import SAXPY, kernel

device, numbers = dk.default_device(), np.arange(6, dtype=np.float32).reshape(2, 3)
saxpy, x, y = kernel(device, *SAXPY), jnp.asarray(numbers), np.zeros((2, 3), np.float32)
saxpy(x=x, y=y, a=jnp.float32(2), threads=6)
assert np.array_equal(y, 2 * numbers)
with pytest.raises(daxa.UsageError, match="'y' of k is read-only"):
    saxpy(x=x, y=x, a=1, threads=6)
assert np.array_equal(jnp.asarray(dk.array(x)), numbers)

narrow = x.astype(jnp.bfloat16)
for data in (narrow, types.SimpleNamespace(__dlpack__=narrow.__dlpack__)):
    assert dk.array(data).dtype == jnp.bfloat16 and np.array_equal(dk.array(data), numbers)
    assert np.array_equal(dk.image(data), numbers)
    assert np.array_equal(device.read_image(device.create_image(data=data))[..., 0], numbers)
"""
    run(sys.executable, "-c", program, cwd=ROOT / "tests", DAXA_VALIDATION=1, JAX_PLATFORMS="cpu")
