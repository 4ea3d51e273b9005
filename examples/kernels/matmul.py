"""A tiled matrix product on numpy arrays, with two sizes of tile."""

import math
from pathlib import Path

import numpy as np

import daxa_kernels as dk

multiply = dk.Kernel(Path(__file__).with_name("matmul.glsl"), defines={"TILE": 16})
rows, inner, columns = 200, 150, 100
random = np.random.default_rng(0)
a, b = random.random((rows, inner), np.float32), random.random((inner, columns), np.float32)

for tile in (8, 16):
    c = np.zeros((rows, columns), np.float32)
    groups = math.ceil(columns / tile), math.ceil(rows / tile)
    sizes = {"rows": rows, "inner": inner, "columns": columns}
    multiply(a=a, b=b, c=c, **sizes, groups=groups, defines={"TILE": tile})
    print(f"tiles of {tile}: {c.sum()}")
    np.testing.assert_allclose(c, a @ b, rtol=1e-5)
