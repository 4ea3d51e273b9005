"""Random graphs against numpy, the hazard checker and synchronisation validation."""

import os

import numpy as np
import pytest

import daxa_core as daxa
from daxa_core.native import Section
from daxa_taskgraph import TaskGraph, _recording
from support import graph_checker as checker
from support import graph_model as model
from support.graph_runner import Runner, World, run_random_graphs

SEEDS = int(os.environ.get("DAXA_TEST_GRAPHS", "8"))


def test_results_equal_numpy_and_every_hazard_is_ordered(traced):
    device, trace = traced
    saved = 0
    for seed in range(SEEDS):
        for runner in run_random_graphs(device, seed, model.ALL_KINDS, trace):
            report = runner.graph.report()
            assert len(report.batches) == model.fewest_batches(runner.program, runner.homes), seed
            saved += report.saved_bytes
        assert checker.find_faults(trace.events) == [], seed
        trace.events.clear()
    assert saved > 0


def test_the_driver_gets_the_reported_barriers_and_one_at_the_end(traced):
    device, trace = traced
    rng = np.random.default_rng(1)
    runner = Runner(World(device, rng, trace), model.random_program(rng, model.ALL_KINDS, 30))
    runner.execute()
    trace.events.clear()
    trace.spy.calls.clear()
    runner.execute()
    report = runner.graph.report()
    assert {op.static for op in runner.program.ops} == {True, False}
    assert len(trace.barriers()) == report.barrier_count + 1 <= len(report.batches) + 1
    assert trace.spy.calls.count("vkQueueSubmit2") == 1


def part(handle):
    return model.Part(handle, range(1), range(1))


# Each task needs the one before it: by its data, or because it takes over memory or overwrites.
CHAIN = model.Program(
    [*model.OUTSIDE, *[model.Shape()] * 3],
    [
        model.Op("write", part(5), part(0), 1, False),
        model.Op("draw", part(6), part(5), 2, True, sampled=True),
        model.Op("write", part(7), part(6), 3, True),
        model.Op("update", part(1), part(7), 4, False),
        model.Op("clear", part(1), None, 5, True),
        model.Op("add", part(2), part(1), 6, False),
        model.Op("clear", part(1), None, 7, True),
    ],
)


def faults_with(traced, monkeypatch, change):
    """Execute CHAIN twice, with `change(number, memory, discards)` between graph and recorder."""
    device, trace = traced
    seen = []

    def section(name, memory, discards):
        if memory or discards:
            seen.append(name)
            memory, discards = change(len(seen) - 1, memory, discards) or ((), ())
        return Section(name, memory, discards)

    trace.events.clear()
    runner = Runner(World(device, np.random.default_rng(0), trace), CHAIN)
    with monkeypatch.context() as patch:
        patch.setattr(_recording, "Section", section)
        runner.execute()
        runner.execute()
    assert len(seen) == runner.graph.report().barrier_count == 7
    return checker.find_faults(trace.events)


def test_the_checker_fails_when_any_barrier_is_removed(traced, monkeypatch):
    assert faults_with(traced, monkeypatch, lambda n, *barrier: barrier) == []
    for removed in range(7):
        assert faults_with(traced, monkeypatch, lambda n, *b, r=removed: n != r and b), removed


def test_the_checker_fails_when_a_mask_or_a_discard_is_lost(traced, monkeypatch):
    for lost in range(4):

        def narrowed(number, memory, discards, lost=lost):
            # Access bits need their stages, so losing a stage loses both.
            gone = {lost, lost | 1}
            return [tuple(m * (at not in gone) for at, m in enumerate(e)) for e in memory], discards

        assert "not ordered" in faults_with(traced, monkeypatch, narrowed)[0]
    assert "not discarded" in faults_with(traced, monkeypatch, lambda n, memory, _: (memory, []))[0]


@pytest.fixture
def sync_device(monkeypatch):
    monkeypatch.setenv("VK_KHRONOS_VALIDATION_VALIDATE_SYNC", "1")
    with daxa.create_device(validation=True) as device:
        yield device


def test_graphs_of_transfers_pass_synchronisation_validation(sync_device):
    for seed in range(SEEDS // 2):
        run_random_graphs(sync_device, seed, model.TRANSFERS)


def test_a_write_follows_the_last_write_also_where_a_read_between_took_only_a_part(sync_device):
    graph = TaskGraph(sync_device)
    whole, corner = graph.create_buffer(64), graph.create_image(format="R32_UINT", size=(1, 1))
    graph.add_clear(whole)
    graph.add_copy(whole, corner)
    graph.add_clear(whole)
    graph.execute()
    assert "TRANSFER (TRANSFER_WRITE) -> TRANSFER (TRANSFER_WRITE)" in graph.report().barriers[2]


def test_synchronisation_validation_is_on(sync_device, monkeypatch):
    monkeypatch.setattr(_recording, "Section", lambda name, *_: Section(name))
    graph = TaskGraph(sync_device)
    buffer = graph.create_buffer(16)
    graph.add_clear(buffer)
    graph.add_clear(buffer)
    with pytest.raises(daxa.ValidationError, match=r"WRITE.AFTER.WRITE"):
        graph.execute()
