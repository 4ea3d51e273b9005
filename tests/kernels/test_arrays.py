"""Arrays on a device."""

import array
import copy
import ctypes

import ml_dtypes
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import daxa_core as daxa
import daxa_kernels as dk
from support.shaders import struct

Pair = struct("daxa_f32 weight; daxa_u32vec2 ends;")


def test_an_array_keeps_its_shape_and_dtype(device):
    for data in (
        np.arange(24, dtype=">i2").reshape(2, 3, 4).T,
        np.float64(3),
        np.zeros((0, 3), np.float16),
        np.array([True, False]),
        np.arange(3).astype(ml_dtypes.bfloat16),
        array.array("H", [1, 2, 3]),
        (ctypes.c_float * 2 * 3)((1, 2), (3, 4)),
        bytearray(b"abc"),
    ):
        expected, made = np.asarray(data), dk.array(data, device=device)
        assert (made.shape, made.dtype) == (expected.shape, expected.dtype.newbyteorder("="))
        assert np.array_equal(made.numpy(), expected) and np.asarray(made).dtype == made.dtype
    pairs = dk.array([Pair(weight=1), Pair(ends=(2, 3))], device=device, name="pairs")
    assert pairs.dtype == Pair.dtype and pairs.numpy()["ends"].tolist() == [[0, 0], [2, 3]]
    pairs[0] = Pair(weight=5)
    assert pairs[0]["weight"] == 5
    assert dk.zeros(3, ("f4", 2), device=device).shape == (3, 2)
    assert list(dk.array([1, 2], np.uint8, device=device)) == [1, 2]
    part = dk.zeros((3, 2), device=device, name="grid")[1:]
    assert (
        repr(part)
        == f"Array('grid', shape=(2, 2), dtype=float32, buffer={part.id.index}, offset=8)"
    )


def test_a_part_is_numpys_part_or_is_refused(device):
    bounds = st.none() | st.integers(-5, 5)
    keys = st.integers(-4, 4) | st.builds(slice, bounds, bounds, st.sampled_from([None, 1, 2, -1]))

    @settings(max_examples=100)
    @given(st.lists(keys, max_size=3).map(tuple))
    def check(key):
        expected = np.arange(24, dtype=np.int32).reshape(4, 3, 2)
        whole = dk.array(expected, device=device)
        try:
            is_whole_run = expected[key].flags.c_contiguous
        except IndexError:
            is_whole_run = False
        if not is_whole_run:
            with pytest.raises(IndexError):
                whole[key]
            return
        assert np.array_equal(whole[key], expected[key])
        whole[key] = expected[key] = -expected[key]
        assert np.array_equal(whole, expected)

    check()


def test_assignment_converts_broadcasts_and_copies(device):
    grid, row = dk.zeros((3, 2), device=device), dk.array([1, 2], np.float32, device=device)
    grid[...] = [7, 8]
    grid[0] = row
    grid[1:] = grid[:-1]
    grid[2, 1] = np.float64(0.5)
    assert grid.numpy().tolist() == [[1, 2], [1, 2], [7, 0.5]]


def test_mistakes(device):
    counts = dk.zeros(4, np.uint8, device=device)
    for attempt, text in [
        (lambda: dk.array([1.0], device=device), "state the type"),
        (lambda: dk.array(np.array([None]), device=device), "not plain data"),
        (lambda: dk.zeros((2, -1), device=device), "each length of shape"),
        (lambda: dk.zeros(1 << 60, device=device), "limit"),
        (lambda: dk.zeros(1, device="gpu"), "must be a Device"),
        (lambda: counts.__setitem__(..., 256), "cannot become uint8"),
        (lambda: counts.__setitem__(..., 1.5), "cannot become uint8"),
        (lambda: counts.__setitem__(..., [1, 2]), r"shape \(2,\) do not fit"),
        (lambda: counts[[0, 1]], "integers and slices"),
        (lambda: counts[::2], "not a contiguous part"),
        (lambda: copy.copy(counts), "Take its numpy"),
    ]:
        with pytest.raises(daxa.DaxaError, match=text):
            attempt()
    assert not counts.numpy().any()
