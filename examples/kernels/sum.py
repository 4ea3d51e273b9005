"""Add up a million floats: each pass leaves one sum for every 256 values."""

import math
from pathlib import Path

import numpy as np

import daxa_kernels as dk

add_up = dk.Kernel(Path(__file__).with_name("sum.glsl"))
numbers = np.random.default_rng(0).random(1_000_000, np.float32)

values = dk.array(numbers)
while len(values) > 1:
    sums = dk.zeros(math.ceil(len(values) / 256), np.float32)
    add_up(values=values, sums=sums, count=len(values), groups=len(sums))
    values = sums

print(values[0])
np.testing.assert_allclose(values[0], numbers.sum(dtype=np.float64), rtol=1e-5)
