"""What compiling made of a graph, as numbers, as text and as a drawing."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from daxa_core import Queue

from ._barriers import Barrier, Masks
from ._declarations import TaskHandle
from ._masks import AccessBit, Mode, StageBit, spell
from ._plan import Plan
from ._resources import TaskResource


class TransientInfo(NamedTuple):
    """A transient's size in bytes, its first and last batch, and its place in memory."""

    name: str
    size: int
    first_batch: int
    last_batch: int
    block: int
    offset: int


class Report:
    """What `TaskGraph.report()` returns. Printing it shows all of this.

    Attributes:
        name: The graph's name.
        batches: The names of the tasks of each batch, in the order in which they are recorded.
        queues: The queue of each task, by its name.
        barriers: For each batch, the parts of its queues' barrier commands before it, as text.
        barrier_count: The number of barrier commands that the graph adds.
        waits: For each batch before which one queue waits for another: which, as text.
        submission_count: The submissions of one execution. With one queue there is one.
        transients: Those that tasks use.
        transient_bytes: The memory that they take.
        saved_bytes: How much more they would take with no aliasing.
    """

    # For a pickle from before there were queues.
    queues: dict[str, str] = {}
    waits: dict[int, list[str]] = {}
    submission_count = 1

    def __init__(
        self, name: str, plan: Plan, tasks: Sequence[TaskHandle], resources: Sequence[TaskResource]
    ) -> None:
        self.name = name
        self._task_names = [task.name for task in tasks]
        self._resource_names = [resource.name for resource in resources]
        self._members, self._phases, self._after = plan.batches, plan.phases, plan.after
        self.queues = {task.name: task.queue.value for task in tasks}
        self.batches = [[tasks[task].name for task in members] for members in plan.batches]
        self.barriers: list[list[str]] = [[] for _ in plan.batches]
        for (batch, queue), barrier in plan.barriers.items():
            place = "" if queue is Queue.MAIN else f"on {queue.value}: "
            self.barriers[batch] += [place + line for line in self._lines(barrier)]
        self.waits = {}
        for run in plan.runs:
            for awaited in map(plan.runs.__getitem__, run.waits):
                if run.batches and awaited.batches:
                    line = f"{run.queue.value} waits for batch {awaited.batches[-1]} of "
                    self.waits.setdefault(run.batches[0], []).append(line + awaited.queue.value)
        self.submission_count = len(plan.runs)
        self.barrier_count = len(plan.barriers)
        self.transients = [
            TransientInfo(resources[number].name, size, *plan.lifetimes[number], block, offset)
            for number, (block, offset, size) in plan.places.items()
        ]
        self.transient_bytes = sum(block.size for block in plan.blocks)
        self.saved_bytes = max(sum(t.size for t in self.transients) - self.transient_bytes, 0)

    def _lines(self, barrier: Barrier) -> list[str]:
        discards = [f"discard {self._resource_names[image]}" for image, _ in barrier.discards]
        return [*map(_spell_masks, barrier.memory), *discards]

    def _label(self, task: str) -> str:
        queue = self.queues.get(task, "main")
        return task if queue == "main" else f"{task} (on {queue})"

    def __repr__(self) -> str:
        return (
            f"{self.name or 'graph'}: {_count(len(self._task_names), 'task', 'tasks')} in "
            f"{_count(len(self.batches), 'batch', 'batches')}, "
            f"{_count(self.barrier_count, 'barrier', 'barriers')}, "
            f"{self.transient_bytes:,} transient bytes ({self.saved_bytes:,} saved by aliasing)"
        )

    def __str__(self) -> str:
        lines = [repr(self)]
        for number, (tasks, barrier) in enumerate(zip(self.batches, self.barriers, strict=True)):
            lines += [f"    {part}" for part in (*self.waits.get(number, ()), *barrier)]
            lines.append(f"batch {number}: {', '.join(map(self._label, tasks))}")
        lines += [
            f"transient {name}: batches {first} to {last}, {size:,} bytes at {offset:,} of "
            f"block {block}"
            for name, size, first, last, block, offset in self.transients
        ]
        return "\n".join(lines)

    def _edges(self) -> list[tuple[int, int, str, bool]]:
        """Two tasks, what lies between them, and whether that is data or only an order."""
        found: dict[tuple[int, int, bool], dict[str, None]] = {}
        for (resource, _, _), history in self._phases.items():
            for earlier, later in itertools.pairwise(history):
                for pair in itertools.product(earlier.tasks, later.tasks):
                    labels = found.setdefault((*pair, earlier.mode != Mode.READ), {})
                    labels[self._resource_names[resource]] = None
        for task, awaited in enumerate(self._after):
            for each in awaited:
                found.setdefault((each, task, False), {})["after"] = None
        return [(a, b, ", ".join(found[a, b, is_data]), is_data) for a, b, is_data in sorted(found)]

    def to_mermaid(self) -> str:
        """A Mermaid flowchart, with a box around each batch of several tasks.

        An arrow leads from a write to the next use, and a dotted one from a read to the next write.
        """
        lines, labels = ["flowchart TD"], list(map(self._label, self._task_names))
        for number, members in enumerate(self._members):
            nodes = [f"  t{task}[{_for_mermaid(labels[task])}]" for task in members]
            if len(nodes) > 1:
                nodes = [
                    f'  subgraph b{number}["batch {number}"]',
                    *(f"  {n}" for n in nodes),
                    "  end",
                ]
            lines += nodes
        for a, b, label, is_data in self._edges():
            lines.append(f"  t{a} {'-->' if is_data else '-.->'}|{_for_mermaid(label)}| t{b}")
        return "\n".join(lines) + "\n"

    def to_dot(self) -> str:
        """The same drawing for Graphviz, with each batch as a row."""
        lines = [f"digraph {_for_dot(self.name or 'graph')} {{", "  node [shape=box];"]
        labels = list(map(self._label, self._task_names))
        for members in self._members:
            nodes = (f"t{task} [label={_for_dot(labels[task])}];" for task in members)
            lines.append(f"  {{ rank=same; {' '.join(nodes)} }}")
        for a, b, label, is_data in self._edges():
            style = "" if is_data else ", style=dotted"
            lines.append(f"  t{a} -> t{b} [label={_for_dot(label)}{style}];")
        return "\n".join(lines) + "\n}\n"


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"


def _spell_masks(masks: Masks) -> str:
    return " -> ".join(
        spell(stages, StageBit) + (f" ({spell(access, AccessBit)})" if access else "")
        for stages, access in (masks[:2], masks[2:])
    )


def _for_mermaid(text: str) -> str:
    return '"' + "".join(c if c.isalnum() or c in " ,._-" else f"#{ord(c)};" for c in text) + '"'


def _for_dot(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
