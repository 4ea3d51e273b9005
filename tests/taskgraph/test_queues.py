"""Graphs over three queues, against numpy, the hazard checker and synchronisation validation."""

import math
import os

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core._gpu.queue.device_queue import DeviceQueue
from daxa_taskgraph import TaskGraph, _queues
from support import graph_checker as checker
from support import graph_model as model
from support.graph_runner import Runner, World, run_random_graphs
from support.no_execution import ON_RADV

SEEDS = int(os.environ.get("DAXA_TEST_GRAPHS", "8"))
IMAGE = {"format": "R32_UINT", "size": (4, 4)}


def test_results_equal_numpy_and_every_hazard_is_ordered(traced):
    device, trace = traced
    saved, queues = 0, set()
    for seed in range(SEEDS):
        for runner in run_random_graphs(device, seed, model.ALL_KINDS, trace, True, not ON_RADV):
            report = runner.graph.report()
            assert len(report.batches) == model.fewest_batches(runner.program, runner.homes), seed
            saved += report.saved_bytes
        assert checker.find_faults(trace.events) == [], seed
        queues |= {event.queue for event in trace.events if isinstance(event, checker.Submit)}
        trace.events.clear()
    assert saved > 0 and len(queues) == 3


def test_the_checker_fails_when_any_wait_is_removed(traced):
    device, trace = traced
    whole = [model.Part(handle, range(1), range(1)) for handle in range(3)]
    # Each needs the one before it, and the first needs the last of the execution before.
    ops = [
        model.Op("copy", whole[(n + 1) % 3], whole[n % 3], 0, True, queue=queue)
        for n, queue in enumerate(["transfer", "compute", "main", "compute"])
    ]
    runner = Runner(World(device, np.random.default_rng(0)), model.Program(model.OUTSIDE, ops))
    device.wait_idle()
    runner.execute()
    trace.events.clear()
    runner.execute()
    runner.execute()
    events = trace.events
    assert checker.find_faults(events) == []
    waiting = [n for n, each in enumerate(events) if type(each) is checker.Submit and each.waits]
    assert len(waiting) == 10
    # The first and the last order the two executions with what is not here.
    for n in waiting[1:-1]:
        assert checker.find_faults([*events[:n], events[n]._replace(waits=[]), *events[n + 1 :]])


def two_chains(device, second_queue):
    """Two chains of copies through transients. By batches alone, all could share memory."""
    graph = TaskGraph(device)
    for queue in ("main", second_queue):
        last = graph.add_buffer(device.create_buffer(256))
        for _ in range(5):
            graph.add_copy(last, last := graph.create_buffer(256, name=queue), queue=queue)
    return graph


def places(graph, name):
    return {(each.block, each.offset) for each in graph.report().transients if each.name == name}


def test_transients_that_can_be_alive_at_once_share_no_memory(device):
    graph = two_chains(device, "compute")
    assert len(places(graph, "main")) == len(places(graph, "compute")) == 2
    assert not places(graph, "main") & places(graph, "compute")
    # The main queue waits for the first of these at once, and for the second only at the end.
    early, slow = graph.create_buffer(256, name="early"), graph.create_buffer(256, name="slow")
    filled = [graph.add_clear(each) for each in (early, slow)]
    read = graph.add_task(print, uses={early: "CS::READ"}, queue="compute")
    graph.add_task(print, uses={slow: "TRANSFER::READ"}, queue="transfer", after=filled[0])
    for _ in range(3):
        read = graph.add_clear(graph.create_buffer(256, name="later"), after=read)
    assert not places(graph, "slow") & (places(graph, "main") | places(graph, "later"))
    assert places(graph, "early") & (places(graph, "main") | places(graph, "later"))


def test_the_checker_fails_when_queues_share_memory_by_their_batches(traced, monkeypatch):
    device, trace = traced
    two_chains(device, "compute").execute()
    assert checker.find_faults(trace.events) == []
    monkeypatch.setattr(_queues.Waits, "pools", lambda _, u, alive, i: {daxa.Queue.MAIN: alive})
    two_chains(device, "compute").execute()
    assert checker.find_faults(trace.events)


@pytest.fixture
def sync_traced(monkeypatch, request):
    monkeypatch.setenv("VK_KHRONOS_VALIDATION_VALIDATE_SYNC", "1")
    # With no GPU, asking for a timeline's value makes the layer forget all submitted work.
    monkeypatch.setattr(DeviceQueue, "poll", DeviceQueue.release_completed)
    return request.getfixturevalue("traced")


@pytest.mark.radv
def test_they_pass_synchronisation_validation_on_real_queues(sync_traced):
    device, trace = sync_traced
    handles = set()
    watch = trace.spy.watchers["vkQueueSubmit2"]
    trace.spy.watchers["vkQueueSubmit2"] = lambda q, *rest: (handles.add(q), watch(q, *rest))
    # The first graphs' outside images are older than the queues, and so are handed over.
    for seed in range(SEEDS):
        kinds = model.ALL_KINDS if seed % 2 else model.TRANSFERS
        run_random_graphs(device, seed, kinds, trace, True, False)
    assert len(handles) == 3


@pytest.mark.radv
def test_synchronisation_validation_sees_a_lost_wait(sync_traced, monkeypatch):
    device, submit = sync_traced[0], daxa.Device.submit
    monkeypatch.setattr(daxa.Device, "submit", lambda *a, wait=(), **k: submit(*a, **k))
    graph = TaskGraph(device)
    buffer = graph.create_buffer(16)
    for queue in ("main", "compute"):
        graph.add_clear(buffer, queue=queue)
    with pytest.raises(daxa.ValidationError, match="RACING"):
        graph.execute()


def frame(device, calls):
    """A simulation on the compute queue, beside three passes that do not need it."""
    graph = TaskGraph(device, timed=device.features.timestamps)
    state, scene = graph.add_buffer(device.create_buffer(16)), graph.create_image(**IMAGE)
    drawn = graph.add_buffer(device.create_buffer(16))

    def simulate(task):
        calls.append(task.cmd.queue)
        task.cmd.clear_buffer(task.id(state), value=7)

    graph.add_task(simulate, uses={state: "TRANSFER::WRITE"}, static=True, queue="compute")
    graph.add_copy(state, drawn, name="show")
    graph.add_clear(graph.create_buffer(16), queue=daxa.Queue.TRANSFER, name="upload")
    for number in range(3):
        graph.add_clear(scene, name=f"pass {number}")
    return graph, drawn


def test_the_report_shows_the_queues_and_what_waits_comes_late(device):
    report = frame(device, [])[0].report()
    assert report.batches == [["simulate", "upload", "pass 0"], ["pass 1"], ["show", "pass 2"]]
    assert report.waits == {2: ["main waits for batch 0 of compute"]}
    assert (report.queues["simulate"], report.queues["show"]) == ("compute", "main")
    assert "batch 0: simulate (on compute), upload (on transfer), pass 0" in str(report)
    assert "    main waits for batch 0 of compute\nbatch 2" in str(report)
    assert "simulate (on compute)" in report.to_dot() and "on compute" in report.to_mermaid()


def test_static_tasks_replay_and_semaphores_stand_for_all_queues(traced):
    (device, trace), calls = traced, []
    graph, drawn = frame(device, calls)
    graph.execute().wait()
    device.write_buffer(drawn.id, bytes(16))
    device.wait_idle()
    gate, done = device.create_timeline_semaphore(), device.create_timeline_semaphore()
    trace.spy.calls.clear()
    submission = graph.execute(wait=[(gate, 1)], signal=[(done, 1)])
    assert trace.spy.calls.count("vkQueueSubmit2") == graph.report().submission_count
    assert calls == [daxa.Queue.COMPUTE] and submission.queue is daxa.Queue.MAIN
    assert done.value == 0 and not submission.done
    gate.signal(1)
    done.wait(1)
    assert device.read_buffer(drawn.id, np.uint32).tolist() == [7] * 4
    if graph.timed:
        assert [name for name, each in graph.timings().items() if math.isnan(each)] == ["upload"]


def test_a_refused_signal_leaves_later_work_ordered(traced):
    device, trace = traced
    graph, _ = frame(device, [])
    with pytest.raises(daxa.UsageError):
        graph.execute(signal="nonsense")
    graph.execute()
    assert checker.find_faults(trace.events) == []


def test_what_a_queue_cannot_do_is_refused_with_the_task(graph):
    image, buffer = graph.create_image(**IMAGE), graph.create_buffer(4)
    for uses, queue, message in [
        ({image: "COLOR_ATTACHMENT"}, "compute", 'with queue="main"\\.'),
        ({buffer: "CS::WRITE | FS::READ"}, "compute", "compute queue cannot do"),
        ({buffer: "CS::WRITE"}, "transfer", '"main" or "compute"'),
        ({}, "graphics", "queue"),
    ]:
        with pytest.raises(daxa.UsageError, match=f"task 'print'.*{message}"):
            graph.add_task(print, uses=uses, queue=queue)
    for _ in range(2):
        graph.add_task(lambda task: None, uses={buffer: "SHADER::WRITE"}, queue="compute")
    graph.execute()
    assert graph.report().barriers[1][0].startswith("on compute: COMPUTE_SHADER")
    graph.add_clear(image, queue="transfer", name="wipe")
    with pytest.raises(daxa.UsageError, match=r"task 'wipe'.*transfer queue"):
        graph.execute()


def test_a_wrong_signal_is_refused_before_any_queue_gets_work(device):
    graph, buffer = TaskGraph(device), device.create_buffer(4)
    handle = graph.add_buffer(buffer)
    graph.add_task(
        lambda task: task.cmd.clear_buffer(buffer, value=1), uses={handle: "TF::W"}, queue="compute"
    )
    semaphore = device.create_timeline_semaphore(5)
    with pytest.raises(daxa.UsageError, match="only grows"):
        graph.execute(signal=[(semaphore, 5)])
    assert not device.read_buffer(buffer).any()
    graph.execute(signal=iter([(semaphore, 6)])).wait()
    assert semaphore.value == 6
