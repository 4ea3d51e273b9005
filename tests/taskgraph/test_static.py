"""Static tasks are recorded once, and again only when what they use has changed."""

import collections
import sys

import numpy as np
import pytest

import daxa_core as daxa
from daxa_hot_reload import PipelineManager
from daxa_taskgraph import TaskGraph
from support.shaders import ADD, ADD_MEMBERS, add, kernel


class Adders:
    """Adds tasks that add 1 to a buffer, and counts the calls of each."""

    def __init__(self, graph, pipeline=None):
        self.graph, self.calls = graph, collections.Counter()
        self.pipeline = pipeline or graph.device.create_compute_pipeline(ADD)

    def add(self, name, buffer=None, static=True):
        buffer = buffer or self.graph.add_buffer(self.zero())

        def run(task):
            self.calls[name] += 1
            add(task.cmd, self.pipeline, task.id(buffer), 1)

        self.graph.add_task(run, uses={buffer: "CS::READ_WRITE"}, static=static)
        return buffer

    def zero(self):
        return self.graph.device.create_buffer(data=bytes(4))

    def read(self, *ids):
        return [self.graph.device.read_buffer(id, np.uint32).item() for id in ids]


def test_only_other_tasks_run_in_each_execution(graph):
    adders = Adders(graph)
    buffer = adders.add("before")
    adders.add("each time", buffer, static=False)
    adders.add("after", buffer)
    graph.compile()
    assert not adders.calls
    for _ in range(4):
        graph.execute()
    assert adders.calls == {"before": 1, "each time": 4, "after": 1}
    adders.add("late", buffer)
    graph.execute()
    assert adders.read(buffer.id) == [4 * 3 + 4]


def test_ping_pong_records_each_side_once(graph):
    adders = Adders(graph)
    fixed, swapped = adders.add("fixed"), adders.add("swapped")
    sides = swapped.id, adders.zero()
    for turn in range(7):
        swapped.set(sides[turn % 2])
        graph.execute()
    assert adders.calls == {"fixed": 1, "swapped": 2}
    assert adders.read(fixed.id, *sides) == [7, 4, 3]


def test_a_new_id_in_each_frame_records_only_its_users(device, graph):
    adders = Adders(graph)
    fixed = [adders.add("fixed") for _ in range(30)]
    swapped = adders.add("swapped")
    for turn in range(40):
        if turn == 2:
            adders.calls.clear()
        graph.execute()
        assert adders.read(swapped.id) == [1]
        device.destroy_buffer(swapped.id)
        swapped.set(adders.zero())
    assert adders.calls == {"swapped": 38}
    assert adders.read(*(each.id for each in fixed)) == [40] * 30


def test_more_sides_than_are_remembered(graph):
    adders = Adders(graph)
    handle, sides = adders.add("ring"), [adders.zero() for _ in range(40)]
    for side in sides * 2:
        handle.set(side)
        graph.execute()
    assert adders.read(*sides) == [2] * 40


def test_a_reloaded_pipeline_is_recorded_again(device, graph):
    def source(factor):
        return kernel(ADD_MEMBERS, f"buffers[push.target].words[i] += {factor};").source

    manager = PipelineManager(device)
    manager.add_virtual_file("add.comp", source(1))
    reloading, steady = Adders(graph, manager.add_compute_pipeline("add.comp")), Adders(graph)
    changed, same = reloading.add("task"), steady.add("task")
    graph.execute()
    manager.add_virtual_file("add.comp", source(10))
    assert [each.error for each in manager.reload_all()] == [None]
    graph.execute()
    graph.execute()
    assert steady.read(changed.id, same.id) == [21, 3]
    assert (reloading.calls["task"], steady.calls["task"]) == (2, 1)


def test_a_task_is_recorded_again_when_an_undeclared_id_of_it_dies(device, graph):
    sources = [device.create_buffer(data=np.uint32([n])) for n in (1, 2)]
    target = graph.add_buffer(device.create_buffer(4))
    graph.add_task(
        lambda task: task.cmd.copy_buffer_to_buffer(sources[0], task.id(target)),
        uses={target: "TRANSFER::WRITE"},
        static=True,
    )
    graph.execute()
    device.destroy_buffer(sources.pop(0))
    graph.execute()
    assert device.read_buffer(target.id, np.uint32) == [2]


def lines_run(function):
    count, before = 0, sys.gettrace()

    def trace(frame, event, argument):
        nonlocal count
        count += 1
        return trace

    sys.settrace(trace)
    try:
        function()
    finally:
        sys.settrace(before)
    return count


@pytest.mark.parametrize("swaps", [False, True])
def test_executing_runs_no_python_for_each_task_or_resource(daxa_instance, swaps):
    def cost(count):
        with daxa_instance.create_device() as device:
            adders = Adders(graph := TaskGraph(device))
            for _ in range(count):
                handle = graph.add_buffer()
                handle.set(adders.zero())
                adders.add("fixed", handle)
            swapped, costs = adders.add("swapped"), []
            for _ in range(5):
                if swaps:
                    device.destroy_buffer(swapped.id)
                    swapped.set(adders.zero())
                device.wait_idle()
                costs.append(lines_run(graph.execute))
            return min(costs)

    assert cost(200) == cost(10) > 0


def test_a_static_graph_is_one_submit_and_no_command(traced):
    device, trace = traced
    graph = TaskGraph(device)
    buffers = [graph.create_buffer(4) for _ in range(50)]
    for buffer in buffers * 2:
        graph.add_clear(buffer)
    graph.execute()
    trace.spy.calls.clear()
    graph.execute()
    assert [name for name in trace.spy.calls if "Semaphore" not in name] == ["vkQueueSubmit2"]


def test_a_destroyed_transient_is_made_anew(device, graph):
    ids, transient, out = [], graph.create_buffer(4), graph.add_buffer(device.create_buffer(4))
    graph.add_clear(transient, value=6)
    graph.add_task(lambda task: ids.append(task.id(transient)), uses={transient: "TF::READ"})
    graph.add_copy(transient, out)
    graph.execute()
    device.destroy_buffer(ids[0])
    with pytest.raises(daxa.InvalidIdError, match="destroyed"):
        graph.execute()
    device.write_buffer(out.id, bytes(4))
    graph.execute()
    assert device.read_buffer(out.id, np.uint32) == [6]
