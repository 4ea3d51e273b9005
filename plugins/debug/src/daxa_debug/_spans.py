"""Sets of bytes or texels, as runs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Spans = NDArray[np.int64]
"""Two rows: where each span starts, and where it ends. They are in order, and do not overlap."""

NOWHERE: Spans = np.zeros((2, 0), np.int64)


def span(start: int, length: int) -> Spans:
    return np.array([[start], [start + length]], np.int64)


def spaced(start: int, length: int, count: int, stride: int) -> Spans:
    starts = start + stride * np.arange(count, dtype=np.int64)
    return np.stack([starts, starts + length])


def union(parts: Sequence[Spans]) -> Spans:
    """Spans that touch become one."""
    both = np.concatenate([NOWHERE, *parts], axis=1)
    if not both.size:
        return NOWHERE
    starts, ends = both[:, np.argsort(both[0], kind="stable")]
    ends = np.maximum.accumulate(ends)
    gaps = starts[1:] > ends[:-1]
    return np.stack([starts[np.append(True, gaps)], ends[np.append(gaps, True)]])


def _firsts(ours: Spans, theirs: Spans) -> NDArray[np.int64]:
    """For each of our spans that meets theirs, the first place that both have."""
    if not (ours.size and theirs.size):
        return np.zeros(0, np.int64)
    following = np.minimum(np.searchsorted(theirs[1], ours[0], "right"), theirs.shape[1] - 1)
    firsts: NDArray[np.int64] = np.maximum(ours[0], theirs[0, following])
    return np.compress(firsts < np.minimum(ours[1], theirs[1, following]), firsts)


def first_shared(one: Spans, other: Spans) -> int | None:
    firsts = _firsts(*sorted((one, other), key=np.size))
    return int(firsts[0]) if len(firsts) else None


def meets_each(ours: Spans, theirs: Spans) -> bool:
    """Whether theirs have a part of each of ours."""
    return len(_firsts(ours, theirs)) == len(ours[0])


def is_inside(ours: Spans, theirs: Spans) -> bool:
    """Whether theirs have all from our first place to our last."""
    starts, ends = union([theirs])
    return bool(((starts <= ours[0, 0]) & (ends >= ours[1, -1])).any())
