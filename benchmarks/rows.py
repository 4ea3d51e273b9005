"""The rows of the benchmark, and the ratio that each one reports."""

from statistics import median
from typing import NamedTuple

PEERS = ("wgpu", "slangpy")
# Samples by contender and way.
Results = dict[tuple[str, str], list[float]]
# How far the ratio of two medians may be from the median of the rounds' ratios.
_TOLERANCE = 1.1
_CORES = ("two cores", "one core")


class Row(NamedTuple):
    """The peers that do the row over Daxa; or with `ways`, the second of its own over the first."""

    title: str
    ways: tuple[str, str] | None = None


ROWS = {
    "dispatches": Row("Record a dispatch"),
    "draws": Row("Record a draw"),
    "structs": Row("Record a dispatch, building its struct"),
    "graph": Row("Execute 500 tasks that are not static; peers only record the dispatches"),
    "round trip": Row("Record, submit, wait and read"),
    "kernel calls": Row("Each of 1,000 kernel calls on device arrays, with the final wait"),
    "kernel numpy": Row("A kernel call on numpy arrays"),
    "create": Row("Create and destroy a buffer"),
    "create new": Row("The same, of a new size each time"),
    "start": Row("Start of process to first result"),
    "cold glsl": Row("The same with empty caches, so with a compile: GLSL in Daxa"),
    "cold hlsl": Row("The same with empty caches: HLSL in Daxa"),
    "small buffers": Row("Create 500 buffers of 1 KiB with data, staged"),
    "small images": Row("Create 500 images of 32 by 32 with data, staged"),
    "small writes": Row("A frame of 100 small writes and a dispatch, staged"),
    "staged": Row("256 MiB up and back, staged"),
    "upload": Row("Upload 256 MiB, to shared memory"),
    "read back": Row("Read back 256 MiB, from shared memory"),
    "arithmetic": Row("Arithmetic-heavy kernel"),
    "memory": Row("Memory-heavy kernel"),
    "memory pointers": Row("The same, by pointers in Daxa"),
    "debug arithmetic": Row("The arithmetic-heavy kernel in debug mode", ("plain", "debug")),
    "debug arithmetic live": Row("The same, among 10,000 live buffers", ("plain", "debug")),
    "debug memory": Row("The memory-heavy kernel, by pointers, in debug mode", ("plain", "debug")),
    "debug memory live": Row("The same, among 10,000 live buffers", ("plain", "debug")),
    "layer arithmetic": Row(
        "The arithmetic-heavy kernel under GPU-assisted validation", ("debug", "layer")
    ),
    "layer arithmetic live": Row("The same, among 10,000 live buffers", ("debug", "layer")),
    "layer memory": Row("The memory-heavy kernel under it", ("debug", "layer")),
    "layer memory live": Row("The same, among 10,000 live buffers", ("debug", "layer")),
    "graph growth": Row(
        "Execute static tasks, at a cost that does not grow", ("10 tasks", "10,000 tasks")
    ),
    "tasks growth": Row("A task that is not static", ("among 500", "among 5,000")),
    "live": Row("Create, record and destroy", ("1,000 live", "100,000 live")),
    "buffers growth": Row("Create buffers with data, staged", ("500 buffers", "5,000 buffers")),
    "images growth": Row("Create images with data, staged", ("500 images", "5,000 images")),
    "writes growth": Row("A frame of small writes, staged", ("100 writes", "1,000 writes")),
    "staged growth": Row("Up and back, staged", ("64 MiB", "640 MiB")),
    "cores glsl": Row("Compile 32 GLSL shaders, with the start of the workers", _CORES),
    "cores hlsl": Row("The same in HLSL", _CORES),
    "cores running": Row("32 GLSL shaders on workers that are running, as in hot reload", _CORES),
}
# The device is idle while these are timed, so all contenders can have the very same core.
ON_ONE_CORE = {"dispatches", "draws", "structs", "create", "create new"}


def best(results: Results, *contenders: str) -> list[float]:
    """The samples of the way with the lowest median, among these contenders'."""
    theirs = [samples for (who, _), samples in results.items() if who in contenders]
    return min(theirs, key=median, default=[])


def ratio(slow: list[float], fast: list[float]) -> float:
    """The median over rounds, since samples of one round share the machine's mood."""
    return median(a / b for a, b in zip(slow, fast, strict=True))


def compared(name: str, results: Results) -> tuple[list[float], list[float]]:
    """The two series whose ratio the row reports: the faster peer's and Daxa's, or its two ways."""
    if ways := ROWS[name].ways:
        return results["daxa", ways[1]], results["daxa", ways[0]]
    return best(results, *PEERS), best(results, "daxa")


def is_steady(name: str, results: Results) -> bool:
    """Whether the times that the row shows agree with its ratio."""
    slow, fast = compared(name, results)
    return 1 / _TOLERANCE <= median(slow) / median(fast) / ratio(slow, fast) <= _TOLERANCE
