"""Transients, outside resources, scratch memory and the ready-made tasks."""

import concurrent.futures
import itertools

import numpy as np
import pytest

import daxa_core as daxa
from daxa_taskgraph import TaskGraph
from support import graph_checker as checker
from support.shaders import ADD, add, held_back

WORDS = np.arange(64 * 64, dtype=np.uint32)


def read(device, handle):
    return device.read_buffer(handle.id, np.uint32)


@pytest.mark.parametrize("kinds", ["b", "i", "bi"])
def test_a_chain_of_20_transients_takes_the_memory_of_at_most_3(traced, kinds):
    device, trace = traced
    graph = TaskGraph(device)
    first, last = (graph.add_buffer(device.create_buffer(data=each)) for each in (WORDS, 0 * WORDS))
    chain = [
        graph.create_image(format="R32_UINT", size=(64, 64))
        if kinds[n % len(kinds)] == "i"
        else graph.create_buffer(WORDS.nbytes)
        for n in range(20)
    ]
    for src, dst in itertools.pairwise([first, *chain, last]):
        graph.add_copy(src, dst)
    device.wait_idle()
    device.collect_garbage()
    before = device.memory_report().used_bytes
    graph.compile()
    taken, report = device.memory_report().used_bytes - before, graph.report()
    one = max(each.size for each in report.transients)
    assert 2 * WORDS.nbytes <= report.transient_bytes <= taken <= 3 * one
    assert report.saved_bytes >= 17 * WORDS.nbytes
    graph.execute()
    graph.execute()
    np.testing.assert_array_equal(read(device, last), WORDS)
    assert checker.find_faults(trace.events) == []


def test_clears_wait_so_that_their_targets_can_share_memory(device, graph):
    out = graph.add_buffer(device.create_buffer(1024))
    for value in range(10):
        transient = graph.create_buffer(1024)
        graph.add_clear(transient, value=value)
        graph.add_copy(transient, out)
    report = graph.report()
    assert (len(report.batches), report.transient_bytes) == (11, 2 * report.transients[0].size)


def test_unused_resources_are_harmless(device, graph):
    graph.create_buffer(1 << 20)
    graph.create_image(format="R8_UNORM", size=(512, 512))
    graph.add_image()
    device.destroy_buffer(graph.add_buffer(device.create_buffer(4)).id)
    graph.execute().wait()
    assert (graph.report().transient_bytes, graph.report().transients) == (0, [])


def test_a_resize_swaps_the_outside_and_resizes_the_transients(device, graph):
    src, dst, sizes = graph.add_image(), graph.add_image(), []
    image = graph.create_image(format="R32_UINT", size=(1, 1))
    buffer = graph.create_buffer(4)
    for a, b in itertools.pairwise([src, image, buffer, dst]):
        graph.add_copy(a, b)
    graph.add_task(
        lambda task: sizes.append((task.size(image), task.size(buffer))),
        uses=dict.fromkeys([image, buffer], "READ"),
        static=True,
    )
    for width, height in ((4, 2), (16, 8), (16, 8)):
        pixels = WORDS[: width * height].reshape(height, width, 1) + len(sizes)
        src.set(device.create_image(format="R32_UINT", data=pixels))
        dst.set(device.create_image(format="R32_UINT", size=(width, height)))
        image.resize((width, height))
        buffer.resize(pixels.nbytes)
        graph.execute()
        np.testing.assert_array_equal(device.read_image(dst.id), pixels)
        assert sizes[-1] == ((width, height, 1), pixels.nbytes)


def test_a_swap_to_other_mip_levels_compiles_again(device, graph):
    image = graph.add_image()
    graph.add_clear(image.view(mips=0), value=1)
    graph.add_clear(image.view(mips=slice(1, None)), value=2)
    graph.add_task(lambda task: None, uses={image: "TRANSFER::READ"})
    for levels in (2, 4, 3):
        image.set(device.create_image(format="R32_UINT", size=(8, 8), mip_levels=levels))
        graph.execute()
        found = [device.read_image(image.id, mip=mip).min() for mip in range(levels)]
        assert found == [1] + [2] * (levels - 1)


def test_two_handles_for_one_resource_hide_no_hazard(device, graph):
    one, two = device.create_buffer(4), device.create_buffer(4)
    a, b = graph.add_buffer(one), graph.add_buffer(two)
    graph.add_clear(a, value=1)
    graph.add_clear(b, value=2)
    for ids, batches in [((one, two), 1), ((one, one), 2), ((two, two), 2), ((one, two), 1)]:
        a.set(ids[0])
        b.set(ids[1])
        graph.execute()
        assert len(graph.report().batches) == batches
        assert (read(device, a), read(device, b)) == (batches, 2)


def test_graphs_and_the_devices_transfers_are_ordered_with_each_other(traced):
    device, trace = traced
    source, between, result = (device.create_buffer(4) for _ in range(3))
    graphs = TaskGraph(device), TaskGraph(device)
    for graph, ids in zip(graphs, [(source, between), (between, result)], strict=True):
        graph.add_copy(*map(graph.add_buffer, ids))
    release = held_back(device)
    for value in range(4):
        with device.record() as cmd:
            cmd.clear_buffer(source, value=value)
        for graph in graphs:
            graph.execute()
    release()
    assert device.read_buffer(result, np.uint32) == [3]
    device.write_buffer(between, np.uint32([8]))
    graphs[1].execute()
    assert device.read_buffer(result, np.uint32) == [8]
    assert checker.find_faults(trace.events) == []


def test_each_execution_in_flight_has_its_own_scratch(device, graph):
    log, frames, scratch = graph.add_buffer(device.create_buffer(40)), itertools.count(), []

    def upload(task):
        frame = next(frames)
        scratch.append(task.scratch(np.uint32([frame**2])))
        task.cmd.copy_buffer_to_buffer(scratch[-1], task.id(log), dst_offset=4 * frame)

    graph.add_task(upload, uses={log: "TRANSFER::WRITE"})
    release = held_back(device)
    for _ in range(10):
        last = graph.execute()
    assert not last.wait(timeout=0) and not any(map(device.is_id_valid, scratch))
    graph.close()
    release()
    np.testing.assert_array_equal(read(device, log), np.arange(10) ** 2)


def test_a_static_tasks_scratch_lasts_as_long_as_its_commands(device, graph):
    out = graph.add_buffer(device.create_buffer(8))
    graph.add_task(
        lambda task: task.cmd.copy_buffer_to_buffer(task.scratch(np.uint32([4, 5])), task.id(out)),
        uses={out: "TRANSFER::WRITE"},
        static=True,
    )
    for _ in range(3):
        device.write_buffer(out.id, bytes(8))
        graph.execute()
        assert read(device, out).tolist() == [4, 5]
        device.collect_garbage()


def test_execute_waits_for_and_signals_semaphores(device, graph):
    gate, done = device.create_timeline_semaphore(), device.create_timeline_semaphore()
    graph.add_clear(graph.create_buffer(4))
    submission = graph.execute(wait=[(gate, 1)], signal=[(done, 5)])
    assert not submission.wait(timeout=0.01) and done.value == 0
    gate.signal(1)
    assert submission.wait() and done.value == 5


def test_threads_can_share_a_graph(device, graph):
    pipeline, total = device.create_compute_pipeline(ADD), device.create_buffer(data=bytes(4))
    handle = graph.add_buffer(total)
    graph.add_task(lambda task: add(task.cmd, pipeline, total, 1), uses={handle: "CS::RW"})
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: graph.execute(), range(40)))
    assert read(device, handle) == [40]


def test_a_copy_scales_down_a_mip_chain(device, graph):
    pixels = np.random.default_rng(0).integers(0, 256, (4, 4, 4), np.uint8)
    image = graph.add_image(device.create_image(format="R8G8B8A8_UNORM", data=pixels, mip_levels=3))
    for mip in (0, 1):
        graph.add_copy(image.view(mips=mip), image.view(mips=mip + 1))
    graph.execute()
    np.testing.assert_allclose(
        device.read_image(image.id, mip=2)[0, 0], pixels.mean((0, 1)), atol=2
    )


def test_copies_that_cannot_be_made(device, graph):
    def levels(count):
        return graph.add_image(
            device.create_image(format="R8_UNORM", size=(4, 4), mip_levels=count)
        )

    with pytest.raises(daxa.UsageError, match="to itself"):
        graph.add_copy(*[levels(1)] * 2)
    graph.add_copy(levels(2), levels(3), name="uneven")
    with pytest.raises(daxa.UsageError, match=r"task 'uneven': .* Choose as many on each side"):
        graph.execute()


def test_a_transient_can_be_viewed_in_any_format_or_in_those_it_lists(graph):
    def view(image, task):
        graph.device.create_image_view(task.id(image), format="R32_UINT")

    for formats in (None, iter(["R32_UINT"]), ()):
        image = graph.create_image(format="R8G8B8A8_UNORM", size=(4, 4), view_formats=formats)
        graph.execute()
        graph.add_task(lambda task, image=image: view(image, task), uses={image: "CS::WRITE"})
    with pytest.raises(daxa.UsageError, match=r"task 'task 3'.*view_formats"):
        graph.execute()
