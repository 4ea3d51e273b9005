"""An image as it is in the middle of an execution, and what a graph tells of its tasks."""

import pytest

import daxa_core as daxa
from daxa_taskgraph import TaskGraph
from support import graph_checker as checker

OPTIONS = {"format": "R32_UINT", "size": (4, 4), "mip_levels": 2, "array_layers": 2}


def corners(device, image):
    return [int(device.read_image(image, mip=m, layer=n).flat[0]) for m in (0, 1) for n in (0, 1)]


def test_it_has_what_the_tasks_up_to_its_own_wrote_and_is_ordered(traced):
    device, trace = traced
    graph = TaskGraph(device)
    image, other = graph.create_image(**OPTIONS), graph.create_image(**OPTIONS)
    first = graph.add_clear(image.view(mips=1), value=1)
    graph.add_clear(image.view(mips=1, layers=1), value=2)
    unrelated = graph.add_clear(other, value=9, after=first)
    last = graph.add_clear(image, value=3, after=unrelated)
    tasks = graph.tasks
    snapshots = [graph.add_snapshot(image, after=task) for task in (last, unrelated, first)]
    assert graph.tasks == tasks and graph.images == (image, other) and snapshots[0].id is None
    assert (last.reads, last.writes, snapshots[1].latest_part) == ((), (image,), (1, 1))
    graph.execute()
    assert checker.find_faults(trace.events) == []
    found = [corners(device, each.id) for each in snapshots]
    assert found == [[3, 3, 3, 3], [0, 0, 1, 2], [0, 0, 1, 1]]
    copy = snapshots[0].id
    for each in (*snapshots, *snapshots):
        each.close()
    graph.execute()
    assert not device.is_id_valid(copy) and len(graph.report().queues) == 4


def test_it_follows_swaps_and_keeps_the_last_copy_for_one_more_execution(graph):
    device, image, seen = graph.device, graph.add_image(), []
    snapshot = graph.add_snapshot(image, after=graph.add_task(lambda task: None))
    for value, side in enumerate((4, 4, 4, 2), 1):
        image.set(device.create_image(**{**OPTIONS, "size": (side, side)}))
        with device.record() as cmd:
            cmd.clear_image(image.id, value=value)
        graph.execute()
        seen.append(snapshot.id)
        assert [corners(device, id)[3] for id in seen[-2:]] == [value - 1, value][-len(seen) :]
    assert seen[0] == seen[2] and device.info_image(snapshot.id).size == (2, 2, 1)
    image.set(device.create_image(**OPTIONS, usage=daxa.ImageUsage.SHADER_SAMPLED))
    graph.execute()
    assert snapshot.id is None


def test_a_transient_with_no_content_yet_is_refused(graph):
    image, early = graph.create_image(**OPTIONS, name="late"), graph.add_task(print)
    graph.add_clear(image)
    with pytest.raises(daxa.UsageError, match=r"no task up to 'print' writes .*'late'"):
        graph.add_snapshot(image, after=early)


@pytest.mark.daxa_features("timestamps", "execution")
def test_timing_can_be_turned_on_later(graph):
    graph.add_clear(graph.create_buffer(16), name="fill")
    graph.execute()
    graph.timed = True
    graph.execute()
    assert list(graph.timings()) == ["fill"]
