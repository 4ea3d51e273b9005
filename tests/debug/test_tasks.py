"""A task that does more than it declared."""

import re

import numpy as np
import pytest

import daxa_core as daxa
from daxa_kernels import Kernel, array
from daxa_taskgraph import TaskGraph
from support.hazards import ADD, FETCH, FOLLOW, READ, SAMPLE, STORE, WRITE
from support.shaders import kernel


def shade(bench, action, target, *numbers, **options):
    """A task's callback. `target` is an id, or a handle that the task declares."""

    def callback(task):
        id = target if isinstance(target, daxa.Id) else task.id(target)
        bench.run(task.cmd, action, id, *numbers, **options)

    return callback


def report_of(bench, graph):
    graph.execute()
    return bench.report()


@pytest.mark.parametrize("action", [WRITE, ADD])
def test_a_write_to_what_was_declared_as_read(bench, action):
    graph = TaskGraph(bench.device)
    data = graph.add_buffer(bench.buffer(), name="heights")
    graph.add_task(shade(bench, action, data, 3), uses={data: "CS::READ"}, name="blur")
    summary, line, who, remedy = report_of(bench, graph).splitlines()
    assert re.fullmatch(
        r"\S+:\d+ wrote the graph's 'heights' \(buffer \d+ 'data'\), which task 'blur' declared "
        r"only as read\.",
        summary,
    )
    assert f"action == {action})" in line
    assert who.startswith(
        "It was invocation (0, 0, 0) of the dispatch of task 'blur' at hazards.py"
    )
    assert "Declare it as written" in remedy


def test_a_resource_that_is_reached_through_a_buffer(bench):
    graph, outside = TaskGraph(bench.device), bench.buffer("outside")
    data = graph.add_buffer(bench.buffer(), name="heights")
    graph.add_task(shade(bench, READ, data), uses={data: "CS::READ"})
    # What is not the graph's needs no declaration.
    graph.add_task(shade(bench, FOLLOW, bench.pointer_to(outside)))
    assert report_of(bench, graph) == ""
    graph.add_task(shade(bench, FOLLOW, bench.pointer_to(data.id)), name="sneak")
    assert re.search(
        r"wrote the graph's 'heights' .* 'sneak' did not declare", report_of(bench, graph)
    )


def test_images_and_their_parts(bench):
    picture = bench.image(mip_levels=2, array_layers=2)

    def report(action, access, mip, layer, **declared):
        graph = TaskGraph(bench.device)
        handle = graph.add_image(picture, name="chain")
        view = bench.device.create_image_view(picture, type="REGULAR_2D", mips=mip, layers=layer)
        graph.add_task(shade(bench, action, view), uses={handle.view(**declared): access})
        return report_of(bench, graph)

    assert report(STORE, "CS::WRITE", 1, 1, mips=1, layers=1) == ""
    assert report(SAMPLE, "CS::SAMPLE", 0, 1, mips=0) == ""
    assert "declared only as read" in report(STORE, "CS::READ", 0, 0, mips=0)
    assert "layer 1 of mip level 0 of" in report(STORE, "CS::WRITE", 0, 1, layers=0)
    assert "Declare those mip levels" in report(FETCH, "CS::SAMPLE", 1, 0, mips=0)


def test_copies_and_render_targets_are_held_to_it_too(glsl_bench):
    bench = glsl_bench
    graph = TaskGraph(bench.device)
    data, target = graph.add_buffer(bench.buffer()), graph.add_image(bench.image())
    depth = graph.add_image(bench.device.create_image(format="D32_SFLOAT", size=(8, 8)))
    graph.add_task(
        lambda task: task.cmd.render_pass(depth=depth.id).end(),
        uses={depth: "DEPTH_ATTACHMENT_READ"},
    )
    assert report_of(bench, graph) == ""
    graph.add_task(lambda task: task.cmd.clear_buffer(data.id), uses={data: "TF::READ"}, name="a")
    graph.add_task(lambda task: bench.draw(task.cmd, target.id), uses={target: "FS::S"}, name="b")
    report = report_of(bench, graph)
    assert re.search(r"the clear_buffer at test_tasks.py:\d+ wrote .* 'a' declared only", report)
    assert re.search(r"the render pass at .* 'b' declared only as read", report)


def test_the_wrong_stage_shows_as_a_missing_barrier(glsl_bench):
    graph = TaskGraph(glsl_bench.device)
    data = graph.add_buffer(glsl_bench.buffer())
    graph.add_task(shade(glsl_bench, WRITE, data), uses={data: "TRANSFER::WRITE"}, name="fill")
    graph.add_task(shade(glsl_bench, READ, data), uses={data: "CS::READ"}, name="use")
    report = report_of(glsl_bench, graph)
    assert re.search(r"of task 'use' .* of task 'fill' .* covers their stages", report)
    assert "with the stages and the access that they use" in report


@pytest.mark.parametrize(("action", "word", "fine"), [(ADD, 0, 1), (WRITE, 1, 1), (WRITE, 0, 0)])
def test_concurrent_writes(glsl_bench, action, word, fine):
    graph = TaskGraph(glsl_bench.device)
    data = graph.add_buffer(glsl_bench.buffer())
    for first in (0, word):
        graph.add_task(shade(glsl_bench, action, data, first), uses={data: "CS::WRITE_CONCURRENT"})
    report = report_of(glsl_bench, graph)
    assert report == "" if fine else "Concurrent writes must be atomic" in report


def test_a_static_task_is_judged_at_each_replay(bench):
    device, graph, calls = bench.device, TaskGraph(bench.device), []
    first, second, outside = (bench.buffer(name) for name in ("first", "second", "outside"))
    data, pointer = graph.add_buffer(first, name="heights"), bench.pointer_to(outside)

    def follow(task):
        calls.append(task)
        bench.run(task.cmd, FOLLOW, pointer)

    graph.add_task(follow, static=True)
    graph.add_task(lambda task: None, uses={data: "CS::READ"})
    assert report_of(bench, graph) == report_of(bench, graph) == ""
    device.write_buffer(pointer, np.uint64(device.get_buffer_device_address(first)))
    assert "did not declare" in report_of(bench, graph)
    assert "did not declare" in report_of(bench, graph)
    data.set(second)
    assert report_of(bench, graph) == ""
    assert len(calls) == 1


def test_static_tasks_that_swap_their_resources(glsl_bench):
    graph, ids = TaskGraph(glsl_bench.device), [glsl_bench.buffer(), glsl_bench.buffer()]
    old, new = map(graph.add_buffer, ids)
    graph.add_task(shade(glsl_bench, READ, old), uses={old: "CS::READ"}, static=True)
    graph.add_task(shade(glsl_bench, WRITE, new), uses={new: "CS::WRITE"}, static=True)
    for _ in range(5):
        graph.execute()
        ids.reverse()
        old.set(ids[0])
        new.set(ids[1])
    assert glsl_bench.report() == ""


@pytest.mark.parametrize("static", [False, True])
def test_transients_that_share_memory_are_told_apart(bench, static):
    def chain(liar):
        graph, last = TaskGraph(bench.device), []
        for n, words in enumerate((256, 64, 512, 64, 128)):
            made = graph.create_buffer(4 * words, name=f"step {n}")
            for action, access in (
                (WRITE, "CS::WRITE"),
                (WRITE if n == liar else READ, "CS::READ"),
            ):
                callback = shade(bench, action, made, 0, 64)
                last = [graph.add_task(callback, uses={made: access}, after=last, static=static)]
        assert graph.report().saved_bytes
        graph.execute()
        return report_of(bench, graph)

    assert chain(liar=None) == ""
    assert set(re.findall(r"graph's '(.*?)'", chain(liar=3))) == {"step 3"}


def test_an_image_that_takes_over_memory_is_not_laid_to_the_task_before(glsl_bench):
    graph, last = TaskGraph(glsl_bench.device), []
    for _ in range(3):
        made = graph.create_image(format="R32_UINT", size=(8, 8))
        for action, access in ((STORE, "CS::WRITE"), (FETCH, "CS::SAMPLE")):
            callback = shade(glsl_bench, action, made, 0, 64)
            last = [graph.add_task(callback, uses={made: access}, after=last)]
    assert graph.report().saved_bytes
    assert report_of(glsl_bench, graph) == ""


def test_a_graph_orders_its_queues(glsl_bench):
    graph = TaskGraph(glsl_bench.device)
    data = graph.add_buffer(glsl_bench.buffer())
    graph.add_clear(data, queue="transfer")
    graph.add_task(shade(glsl_bench, ADD, data), uses={data: "CS::RW"}, queue="compute")
    graph.add_task(shade(glsl_bench, READ, data), uses={data: "CS::READ"})
    graph.execute()
    assert report_of(glsl_bench, graph) == ""


def test_kernels_bring_their_barriers_unless_told_not_to(glsl_bench):
    device = glsl_bench.device
    double = Kernel(
        kernel("daxa_RWBufferPtr(daxa_u32) x;", "deref_i(push.x, i) *= 2;"), device=device
    )
    numbers = array(np.arange(4, dtype=np.uint32), device=device)
    for _ in range(3):
        double(x=numbers, threads=4)
    assert numbers.numpy().tolist() == [0, 8, 16, 24]
    with device.record() as cmd:
        for _ in range(2):
            double.record(cmd, x=numbers, threads=4)
    assert glsl_bench.report() == ""
    with device.record() as cmd:
        for _ in range(2):
            double.record(cmd, x=numbers, threads=4, barrier=False)
    with pytest.raises(daxa.ShaderFaultError, match=r"test_tasks.py:\d+ .* no barrier between"):
        numbers.numpy()


@pytest.mark.parametrize("queue", ["main", "compute"])
def test_what_is_dropped_before_its_commands_are_submitted_still_serves_them(glsl_bench, queue):
    device, total = glsl_bench.device, glsl_bench.buffer()
    with device.record(queue=queue) as cmd:
        data = glsl_bench.buffer()
        owner = device.native.own_id(data)
        glsl_bench.run(cmd, WRITE, data, 0, 64)
        cmd.barrier()
        cmd.copy_buffer_to_buffer(data, total)
        del owner
    assert not device.is_id_valid(data)
    assert device.read_buffer(total, np.uint32).sum() == 64


def test_a_task_may_show_a_snapshot_that_is_being_overwritten(glsl_bench):
    graph, shown = TaskGraph(glsl_bench.device), []
    picture = graph.add_image(glsl_bench.image())
    snapshot = graph.add_snapshot(picture, after=graph.add_clear(picture))

    def show(task):
        for copy in shown:
            glsl_bench.run(task.cmd, FETCH, copy)

    graph.add_task(show, uses={picture: "CS::SAMPLE"})
    for _ in range(4):
        assert report_of(glsl_bench, graph) == ""
        shown.append(snapshot.id)
