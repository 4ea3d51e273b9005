"""The work that every contender does, and its right answers.

A contender is a module in `contenders/`. Each of its ways to do a row is a generator: it sets up,
and then for each sample does the work, checks the result and yields the seconds per operation.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

HERE = Path(__file__).parent
SHADERS = HERE / "shaders"
ADAPTER = os.environ.get("BENCH_ADAPTER", "")

SIDE = 100
CALLS = SIDE * SIDE
TRIPS = 200
# Daxa keeps small destroyed buffers for the next of about their size. NEW_SIZES never repeat.
ONE_SIZE, NEW_SIZES = [256] * 2_000, list(range(16, 8_016, 4))
LARGE = 256 << 20
TASKS = 500
UPLOADS = 500
WRITES, FRAMES = 100, 20
SUBMITS = 9
# Elements of four floats, for each kernel.
ELEMENTS = {"arithmetic": 1 << 16, "memory": 1 << 22}
STEPS = 256
# Calls of y += a * x in a sample, on device arrays and on numpy arrays, and the arrays' length.
DEVICE_CALLS, NUMPY_CALLS, SAXPY_LENGTH = 1_000, 100, 1_000

Samples = Iterator[float]
WAYS: dict[tuple[str, str], Callable[[], Samples]] = {}


def way(row: str, name: str = "", *arguments: Any) -> Callable[[Any], Any]:
    """Register a generator, called with `arguments`, as one way to do a row."""

    def register(function: Any) -> Any:
        WAYS[row, name] = lambda: function(*arguments)
        return function

    return register


class Clock:
    """Adds up the time that is spent in its `with` blocks."""

    seconds = 0.0

    def __enter__(self) -> "Clock":
        self._start = time.perf_counter()
        return self

    def __exit__(self, *exception: object) -> None:
        self.seconds += time.perf_counter() - self._start


def check(got: Any, expected: Any) -> None:
    if not np.array_equal(got, expected):
        raise AssertionError(f"wrong result: {got}, where {expected} was due")


def items(count: int = CALLS) -> np.ndarray:
    """One row for each call's buffer: a total, what a dispatch adds to it, and a draw's pixel."""
    index = np.arange(count, dtype=np.uint32)
    return np.stack([0 * index, index + 1, index % SIDE, index // SIDE], axis=1)


def totals(runs: int, extra: bool, count: int = CALLS) -> np.ndarray:
    """The totals after `runs` dispatches each. With `extra`, call i also pushed the number i."""
    return runs * (items(count)[:, 1] + extra * np.arange(count))


def picture() -> np.ndarray:
    return items()[:, 1].reshape(SIDE, SIDE)


def large_array(size: int = LARGE) -> np.ndarray:
    return np.arange(size // 4, dtype=np.uint32)


def small_arrays(kind: str, count: int = UPLOADS) -> list[np.ndarray]:
    """The data of buffers of 1 KiB, or of RGBA images of 32 by 32."""
    shape = (1024,) if kind == "buffers" else (32, 32, 4)
    return list(np.random.default_rng(0).integers(0, 256, (count, *shape), np.uint8))


def written(run: int, count: int = WRITES) -> list[np.ndarray]:
    """What each frame of a run writes, to a buffer each. Its dispatch adds to the first."""
    return list(items(count) + np.uint32(run))


def check_written(got: list[np.ndarray], data: list[np.ndarray]) -> None:
    expected = np.array(data)
    expected[0, 0] += expected[0, 1]
    check(np.array(got), expected)


def kernel_input(kernel: str) -> np.ndarray:
    return np.random.default_rng(0).random((ELEMENTS[kernel], 4), np.float32)


def check_kernel(kernel: str, got: np.ndarray) -> None:
    x = expected = kernel_input(kernel)
    for _ in range(STEPS if kernel == "arithmetic" else 1):
        expected = expected * expected * np.float32(0.125) + x
    np.testing.assert_allclose(got.reshape(-1, 4)[::61], expected[::61], rtol=1e-5)


def saxpy_samples(
    calls: int, upload: Callable[[np.ndarray], Any], run: Callable[[Any, Any], np.ndarray]
) -> Samples:
    """`run(x, y)` makes `calls` calls of y += 2 * x, and returns y as a numpy array."""
    numbers = np.arange(SAXPY_LENGTH, dtype=np.float32)
    while True:
        x, y = upload(numbers), upload(np.zeros_like(numbers))
        with Clock() as clock:
            result = run(x, y)
        check(result, 2 * calls * numbers)
        yield clock.seconds / calls


def first_results(program: str, expected: str = "7", *arguments: str) -> Samples:
    """From the start of a process to the line that it prints."""
    command = [sys.executable, HERE / "first_result" / program, *arguments]
    while True:
        with Clock() as clock:
            process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
            line = process.stdout.readline()
        process.communicate()
        check(line.strip(), expected)
        yield clock.seconds


def cold_results(program: str, *arguments: str) -> Samples:
    """The same with an empty cache for the library. The driver's own stays."""
    samples = first_results(program, "7", *arguments)
    while True:
        with (
            tempfile.TemporaryDirectory() as empty,
            mock.patch.dict(os.environ, BENCH_CACHE=empty, DAXA_CACHE_DIR=empty),
        ):
            seconds = next(samples)
        yield seconds


def submit_time(submit: Callable[[], object], wait: Callable[[], object]) -> float:
    """The median time of `submit`, called again and again with earlier work still in flight."""
    times = []
    for _ in range(SUBMITS):
        start = time.perf_counter()
        submit()
        times.append(time.perf_counter() - start)
    wait()
    return float(np.median(times))
