"""From a number of threads or workgroups to dispatches."""

from __future__ import annotations

import functools
import itertools
import math
import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

import daxa_core as daxa
from daxa_core import checks

from . import _bounds
from ._axes import ignored_axes, may_stride_by_grid
from ._bounds import VECTOR_STRIDE, Vector

_MAX_INDEX = 2**32 - 1
_MAX_REMEMBERED = 64
# What the core's pipelines take at most, whatever the device allows.
_MAX_PUSH_SIZE = 256


class Dispatch(NamedTuple):
    """One dispatch. `bounds` follows the user's fields in the push constant."""

    pipeline: daxa.ComputePipeline
    bounds: bytes
    groups: Vector


class Launch(NamedTuple):
    """What one call runs: usually one dispatch, none for a count of 0, and more past the limit."""

    dispatches: tuple[Dispatch, ...]
    invocations: int

    def record(
        self,
        cmd: daxa.CommandRecorder,
        push: bytes,
        ids: Sequence[int],
        before: bytes | None = None,
    ) -> None:
        """`before` is the push of the last thing that `cmd` ran, if that was this same launch."""
        if ids:
            cmd.native.use(ids, "an argument of the kernel")
        if len(self.dispatches) > 1:
            before = None
        for pipeline, bounds, groups in self.dispatches:
            if before is None:
                cmd.set_pipeline(pipeline)
            if push != before:
                cmd.push_constant(push + bounds)
            cmd.dispatch(*groups)


class Launcher:
    """The pipelines of one compiled shader on one device, each made when a call first needs it.

    Threads that race here at worst make something twice.

    Attributes:
        _pipelines: By the number of vectors that they take after the user's fields. None stands
            for one that the push constant has no room for.
        _launches: The latest ones, by threads and groups.
    """

    def __init__(self, device: daxa.Device, compiled: daxa.CompiledShader, name: str) -> None:
        self._device, self._compiled, self._name = device, compiled, name
        reflection = compiled.reflect()
        self._local_size, self._push_size = reflection.local_size, reflection.push_constant_size
        self._padding = -self._push_size % VECTOR_STRIDE
        self._pipelines: dict[int, daxa.ComputePipeline | None] = {}
        self._launches: dict[tuple[Any, Any], Launch] = {}

    def launch(self, threads: Any, groups: Any) -> Launch:
        if (threads is None) == (groups is None):
            raise daxa.UsageError(
                f"{self._name} needs either threads=, the number of invocations, or groups=, "
                f"the number of its workgroups of {self._local_size}."
            )
        key: tuple[Any, Any]
        if groups is None:
            key = threads if type(threads) is int else _counts(threads, "threads"), None
        else:
            key = None, groups if type(groups) is int else _counts(groups, "groups")
        if (found := self._launches.get(key)) is None:
            if len(self._launches) >= _MAX_REMEMBERED:
                self._launches.clear()
            found = self._launches[key] = self._plan(*key)
        return found

    def _plan(self, threads: Any, groups: Any) -> Launch:
        sides = self._local_size
        if groups is None:
            threads = _counts(threads, "threads")
            groups = tuple(-(-count // side) for count, side in zip(threads, sides, strict=True))
        groups = _counts(groups, "groups")
        whole = tuple(count * side for count, side in zip(groups, sides, strict=True))
        threads = threads or whole
        if not all(groups):
            return Launch((), 0)
        if max(whole) > _MAX_INDEX:
            raise daxa.UsageError(
                f"{self._name} cannot run {whole} invocations, since a shader counts them in 32 "
                "bits. Spread them over more axes."
            )
        if threads != whole and self._cooperation:
            raise daxa.UsageError(
                f"{self._name} has {self._cooperation}, so whole workgroups of {sides} must run, "
                f"and threads={_short(threads)} would become {_short(whole)}. Pass "
                f"groups={_short(groups)}, and have the shader test its index before it reads "
                "or writes."
            )
        if threads != whole and self._may_stride_by_grid:
            self._device.native.warn(
                f"{self._name} has a loop and reads the number of workgroups. If it steps by the "
                f"whole launch, {_short(whole)}, then threads={_short(threads)} leaves gaps. Pass "
                f"groups={_short(groups)}."
            )
        self._warn_of_repeats(threads, groups)
        most = self._device.limits.max_compute_work_group_count
        firsts = list(itertools.product(*map(range, (0, 0, 0), groups, most)))
        dispatches = []
        for first in firsts:
            vectors = [threads] if threads != whole else []
            part = tuple(min(n - at, m) for n, at, m in zip(groups, first, most, strict=True))
            dispatches.append(
                self._dispatch([threads, first, groups] if firsts[1:] else vectors, part)
            )
        return Launch(tuple(dispatches), math.prod(threads))

    def _warn_of_repeats(self, threads: Vector, groups: Vector) -> None:
        """The usual cause is an array's shape, given to a shader that has one flat index."""
        for axis, name in (1, "y"), (2, "z"):
            if groups[axis] > 1 and axis in self._ignored_axes:
                self._device.native.warn(
                    f"{self._name} got {_short(threads)} threads, and never reads its position "
                    f"along {name}, so it does the same work {groups[axis]:,} times. For one flat "
                    "index, pass one number, such as an array's size."
                )
                return

    @functools.cached_property
    def _may_stride_by_grid(self) -> bool:
        return may_stride_by_grid(self._compiled.spirv)

    @functools.cached_property
    def _ignored_axes(self) -> frozenset[int]:
        return ignored_axes(self._compiled.spirv)

    @functools.cached_property
    def _cooperation(self) -> str:
        return _bounds.cooperation(self._compiled.spirv)

    def _dispatch(self, vectors: list[Vector], groups: Vector) -> Dispatch:
        """With the vectors in the push constant, or else in a pipeline of their own."""
        # The last vector needs no fourth word.
        words = b"".join(struct.pack("=3I4x", *each) for each in vectors)[:-4]
        bounds = bytes(self._padding) + words if vectors else b""
        if len(vectors) not in self._pipelines:
            self._pipelines[len(vectors)] = self._pipeline_that_takes(len(vectors), len(bounds))
        if pipeline := self._pipelines[len(vectors)]:
            return Dispatch(pipeline, bounds, groups)
        spirv = _bounds.with_fixed_bounds(self._compiled, vectors)
        return Dispatch(self._create(spirv), b"", groups)

    def _pipeline_that_takes(self, vectors: int, size: int) -> daxa.ComputePipeline | None:
        if not vectors:
            return self._create(self._compiled.spirv)
        if self._push_size + size > min(
            self._device.limits.max_push_constants_size, _MAX_PUSH_SIZE
        ):
            return None
        offset = self._push_size + self._padding
        spirv = _bounds.with_pushed_bounds(self._compiled, offset, vectors)
        return None if spirv is None else self._create(spirv)

    def _create(self, spirv: bytes) -> daxa.ComputePipeline:
        # A new record has no `origin`, so nothing compiles the source again, without the bounds.
        shader = daxa.CompiledShader(spirv, *self._compiled[1:])
        return self._device.create_compute_pipeline(shader, name=self._name)


def _counts(value: Any, what: str) -> Vector:
    counts = checks.items(value, what, 1, 3) if np.iterable(value) else (value,)
    return (*(checks.integer(count, what) for count in counts), 1, 1)[:3]


def _short(counts: Vector) -> object:
    """As a user would write them."""
    return counts if counts[2] > 1 else counts[:2] if counts[1] > 1 else counts[0]
