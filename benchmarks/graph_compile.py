"""How compiling a task graph, and executing one of static tasks, grow with its size."""

import gc
import random
import statistics
import time

import daxa_core as daxa
from daxa_taskgraph import TaskGraph


def _nothing(task):
    pass


def _tangle(device, count):
    """Each task writes a transient, and reads a few recent ones and one that all share."""
    choose, graph = random.Random(0), TaskGraph(device)
    common = graph.create_buffer(256)
    graph.add_task(_nothing, uses={common: "CS::WRITE"})
    recent = [common]
    for number in range(1, count):
        uses = dict.fromkeys([common, *choose.choices(recent[-16:], k=2)], "CS::READ")
        if number % 2:
            recent.append(graph.create_buffer(256 * choose.randint(1, 16)))
        uses[recent[-1]] = "CS::READ_WRITE" if recent[-1] in uses else "CS::WRITE"
        graph.add_task(_nothing, uses=uses)
    return graph


def _compile_seconds(device, count):
    with _tangle(device, count) as graph:
        gc.collect()
        start = time.thread_time()
        graph.compile()
        seconds = time.thread_time() - start
    device.collect_garbage()
    return seconds


def _execute_seconds(device, count, swap):
    """Of the host, for `count` static tasks with an outside buffer each.

    With `swap`, one more task gets a new buffer in each frame, as a swapchain's image does.
    """
    graph, times = TaskGraph(device), []
    buffers = [device.create_buffer(16) for _ in range(count + 1)]
    *handles, swapped = map(graph.add_buffer, buffers)
    for handle in handles:
        # The tasks record nothing: a software driver would run commands on the same cores.
        graph.add_task(_nothing, uses={handle: "CS::WRITE"}, static=True)
    graph.add_clear(swapped)
    for _ in range(200):
        if swap:
            device.destroy_buffer(buffers.pop())
            buffers.append(device.create_buffer(16))
        start = time.thread_time()
        swapped.set(buffers[-1])
        submission = graph.execute()
        times.append(time.thread_time() - start)
        submission.wait()
    graph.close()
    for buffer in buffers:
        device.destroy_buffer(buffer)
    return statistics.median(times)


def measure():
    """For each kind of work: the seconds of the small graph, those of the large, and the ratio."""
    with daxa.create_device() as device:
        # Ten small graphs take as long as one large, so other load falls on both alike.
        rounds = [
            (
                statistics.mean(_compile_seconds(device, 1_000) for _ in range(10)),
                _compile_seconds(device, 10_000),
            )
            for _ in range(4)
        ]
        pairs = {"compile 1,000 and 10,000 tasks": map(min, zip(*rounds, strict=True))}
        for swap, name in enumerate(("", ", with a swap")):
            pairs[f"execute 10 and 1,000 static tasks{name}"] = [
                _execute_seconds(device, count, swap) for count in (10, 1_000)
            ]
    return {name: (small, large, large / small) for name, (small, large) in pairs.items()}


if __name__ == "__main__":
    for name, (small, large, ratio) in measure().items():
        print(f"{name}: {small * 1e3:.3f} ms and {large * 1e3:.3f} ms, ratio {ratio:.2f}")
