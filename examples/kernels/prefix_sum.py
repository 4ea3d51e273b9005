"""The running sums of a million floats, in place."""

import math
from pathlib import Path

import numpy as np

import daxa_kernels as dk

scan = dk.Kernel(Path(__file__).with_name("prefix_sum.glsl"))


def prefix_sum(values: dk.Array) -> None:
    count = len(values)
    totals = dk.zeros(math.ceil(count / 256), np.float32)
    scan(values=values, totals=totals, count=count, groups=len(totals))
    if len(totals) > 1:
        prefix_sum(totals)
        scan(values=values, totals=totals, count=count, threads=count, defines={"ADD_EARLIER": 1})


numbers = np.random.default_rng(0).random(1_000_000, np.float32)
running = dk.array(numbers)
prefix_sum(running)

print(running[-1])
np.testing.assert_allclose(running, numbers.cumsum(dtype=np.float64), rtol=1e-5)
