"""Two queues that touch one resource need an order, also where they share one real queue."""

import re
import time

import pytest

from support.hazards import ADD, LOAD, READ, WRITE


def submit(bench, queue, step, **options):
    with bench.device.record(queue=queue, **options) as cmd:
        step(cmd)
    return cmd.submission


@pytest.fixture
def pair(glsl_bench):
    """Two commands that conflict."""
    data = glsl_bench.buffer()
    return (lambda cmd: cmd.clear_buffer(data)), glsl_bench.step(READ, data, 7)


def test_the_report_names_both_queues(bench):
    data = bench.buffer()
    submit(bench, "compute", bench.step(WRITE, data, 4, 8))
    submit(bench, "main", bench.step(READ, data, 6, 8))
    report = bench.report()
    assert re.match(
        r"the dispatch at .* on the main queue read offset 24 of buffer \d+ 'data', which the "
        r"dispatch at .* on the compute queue wrote, with no order between the two queues\.",
        report,
    )
    assert "wait=" in report


def test_what_needs_no_order(bench):
    data = bench.buffer()
    for first, second, word in ((READ, READ, 0), (ADD, ADD, 0), (WRITE, WRITE, 1)):
        submit(bench, "main", bench.step(first, data, 0, 32, 2))
        submit(bench, "compute", bench.step(second, data, word, 32, 2))
        assert bench.report() == ""


def test_one_word_of_a_large_buffer(glsl_bench):
    data = glsl_bench.buffer(words=1 << 18)
    submit(glsl_bench, "compute", glsl_bench.step(WRITE, data, 200_001, 100))
    submit(glsl_bench, "main", glsl_bench.step(READ, data, 200_100))
    assert "read offset 800,400 of" in glsl_bench.report()
    glsl_bench.device.destroy_buffer(data)


def test_an_upload_beside_a_shader(glsl_bench):
    picture, data = glsl_bench.image(), glsl_bench.buffer()
    submit(glsl_bench, "transfer", lambda cmd: cmd.copy_buffer_to_image(data, picture))
    submit(glsl_bench, "compute", glsl_bench.step(LOAD, picture, 10))
    assert re.search(r"texel \(2, 1\) .* on the transfer queue wrote", glsl_bench.report())


def test_a_barrier_is_no_order_between_queues(glsl_bench, pair):
    submit(glsl_bench, "transfer", lambda cmd: (pair[0](cmd), cmd.barrier()))
    submit(glsl_bench, "main", lambda cmd: (cmd.barrier(), pair[1](cmd)))
    assert "no order between the two queues" in glsl_bench.report()


def test_a_wait_orders_also_what_comes_after_it(glsl_bench, pair):
    device = glsl_bench.device
    first = submit(glsl_bench, "transfer", pair[0])
    between = device.submit(wait=first, queue="compute")
    device.submit(wait=between)
    submit(glsl_bench, "main", pair[1])
    assert glsl_bench.report() == ""


def test_a_wait_for_an_earlier_submission_is_not_enough(glsl_bench, pair):
    early = submit(glsl_bench, "transfer", lambda cmd: cmd.barrier())
    submit(glsl_bench, "transfer", pair[0])
    submit(glsl_bench, "main", pair[1], wait=early)
    assert "no order" in glsl_bench.report()


def test_semaphores(glsl_bench, pair):
    device = glsl_bench.device
    binary = device.create_binary_semaphore()
    for _ in range(3):
        # A new semaphore is likely to get the handle of the last.
        timeline = device.create_timeline_semaphore()
        for signal, wait in ((binary, binary), [(timeline, 1)] * 2, ((timeline, 5), (timeline, 3))):
            submit(glsl_bench, "transfer", pair[0], signal=signal)
            submit(glsl_bench, "main", pair[1], wait=wait)
            assert glsl_bench.report() == ""
        submit(glsl_bench, "transfer", pair[0], signal=(timeline, 6))
        submit(glsl_bench, "main", pair[1], wait=(timeline, 5))
        assert "no order" in glsl_bench.report()
        del timeline, signal, wait
        device.collect_garbage()


def test_the_host_can_order_them(glsl_bench, pair):
    bench, timeline = glsl_bench, glsl_bench.device.create_timeline_semaphore()
    submit(bench, "transfer", pair[0]).wait()
    submit(bench, "main", pair[1])
    assert bench.report() == ""

    submit(bench, "transfer", pair[0], signal=(timeline, 5))
    timeline.wait(2)
    submit(bench, "main", pair[1])
    assert bench.report() == ""


@pytest.mark.daxa_features("execution")
@pytest.mark.usefixtures("device")
@pytest.mark.parametrize("waits", [True, False])
def test_the_host_can_pass_an_order_on(glsl_bench, pair, waits):
    gate = glsl_bench.device.create_timeline_semaphore()
    first = submit(glsl_bench, "transfer", pair[0])
    glsl_bench.device.submit(wait=(gate, 1))
    submit(glsl_bench, "main", pair[1])
    if waits:
        first.wait()
    gate.signal(1)
    assert ("no order" not in glsl_bench.report()) == waits


@pytest.mark.parametrize("pause", [0, 0.05], ids=["staged", "in place"])
def test_a_write_by_the_device_orders_all_queues(glsl_bench, pause):
    data = glsl_bench.buffer()
    submit(glsl_bench, "compute", lambda cmd: cmd.clear_buffer(data))
    time.sleep(pause)
    glsl_bench.device.write_buffer(data, bytes(4))
    submit(glsl_bench, "transfer", lambda cmd: cmd.clear_buffer(data))
    assert glsl_bench.report() == ""


def test_a_wait_that_comes_too_late(glsl_bench, pair):
    first = submit(glsl_bench, "transfer", pair[0])
    submit(glsl_bench, "main", pair[1])
    first.wait()
    for _ in range(100):
        submit(glsl_bench, "transfer", lambda cmd: cmd.barrier()).wait()
    assert "no order" in glsl_bench.report()
