"""The rows of the benchmark, and how each is judged."""

from statistics import median
from typing import NamedTuple

PEERS = ("wgpu", "slangpy")
# Samples by contender and way.
Results = dict[tuple[str, str], list[float]]


class Row(NamedTuple):
    """Met if the faster peer takes `lead` times as long, and Daxa at most `slack` floors.

    A row with `growth` compares two of Daxa's own ways instead: the second may take that many
    times as long as the first.
    """

    title: str
    lead: float = 1
    slack: float | None = None
    growth: tuple[str, str, float] | None = None


ROWS = {
    "dispatches": Row("Record a dispatch", 3),
    "draws": Row("Record a draw", 3),
    "structs": Row("Record a dispatch, building its struct", 1.5),
    "round trip": Row("Record, submit, wait and read", 1, 1.25),
    "create": Row("Create and destroy a buffer"),
    "create new": Row("The same, of a new size each time"),
    "start": Row("Start of process to first result", 1 / 0.7),
    "upload": Row("Upload 256 MiB", 1, 1.2),
    "read back": Row("Read back 256 MiB", 1, 1.2),
    "graph": Row("Execute 1,000 static tasks", 100),
    "arithmetic": Row("Arithmetic-heavy kernel", 1 / 1.1),
    "memory": Row("Memory-heavy kernel", 1 / 1.1),
    "memory pointers": Row("The same, by pointers in Daxa", 1 / 1.1),
    "graph growth": Row("Execute static tasks", growth=("10 tasks", "10,000 tasks", 1.5)),
    "live": Row("Create, record and destroy", growth=("1,000 live", "100,000 live", 1.5)),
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


def lead(results: Results) -> float:
    return min(ratio(best(results, peer), best(results, "daxa")) for peer in PEERS)
