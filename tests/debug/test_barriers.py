"""Debug mode finds a missing barrier from what commands really touched, and nothing else."""

import itertools
import re

import numpy as np
import pytest

import daxa_core as daxa
from support.hazards import ADD, FETCH, FOLLOW, LOAD, READ, SAMPLE, SIDE, STORE, WRITE, barrier
from support.shaders import ADD as ADD_BY_INDEX
from support.shaders import add

Stage = daxa.PipelineStage


def test_the_report_names_both_commands_their_lines_and_the_place(bench):
    data = bench.buffer()
    with bench.device.record() as cmd:
        bench.run(cmd, WRITE, data, first=10, count=20)
        bench.run(cmd, READ, data, first=25, count=20)
    with pytest.raises(daxa.ShaderFaultError) as caught:
        bench.device.read_buffer(data)
    summary, written, read, remedy = str(caught.value).splitlines()
    dispatch = r"the dispatch at hazards\.py:\d+ \(\S+:\d+\)"
    assert re.fullmatch(
        rf"{dispatch} read offset 100 of buffer \d+ 'data', which {dispatch} wrote, "
        r"with no barrier between them\.",
        summary,
    )
    assert f"action == {WRITE})" in written and f"action == {READ})" in read
    assert remedy == "Put cmd.barrier() between the two."
    assert caught.value.diagnostics[0].line == int(read.split("|")[0])
    assert bench.device.read_buffer(data, np.uint32).sum() == 20


def test_all_pairs_of_reads_writes_and_atomics(bench):
    data = bench.buffer()
    for first, second in itertools.product((READ, WRITE, ADD), repeat=2):
        report = bench.report_of(bench.step(first, data, 5), bench.step(second, data, 5))
        assert bool(report) == (WRITE in (first, second) or first != second), (first, second)
        # Even words and odd ones.
        apart = bench.step(first, data, 0, 32, 2), bench.step(second, data, 1, 32, 2)
        assert bench.report_of(*apart) == ""


def test_a_pointer_that_was_read_from_a_buffer(bench):
    data = bench.buffer()
    write = bench.step(FOLLOW, bench.pointer_to(data), 3)
    assert "offset 12 of buffer" in bench.needs_barrier(write, bench.step(READ, data, 0, 64))


def test_a_buffer_that_is_named_and_not_touched_needs_no_barrier(bench):
    data = bench.buffer()
    assert bench.report_of(bench.step(WRITE, data), bench.step(READ, data, count=0)) == ""


def test_buffers_by_index_need_no_pointers(daxa_instance):
    with daxa_instance.create_device(debug=True) as device:
        pipeline, data = device.create_compute_pipeline(ADD_BY_INDEX), device.create_buffer(16)
        with device.record() as cmd:
            add(cmd, pipeline, data, 1, count=3)
            cmd.clear_buffer(data, offset=12)
        device.wait_idle()
        with device.record() as cmd:
            add(cmd, pipeline, data, 1, count=4)
            cmd.clear_buffer(data, offset=12)
        with pytest.raises(daxa.ShaderFaultError, match=r"clear_buffer .* wrote offset 12 "):
            device.wait_idle()


@pytest.mark.parametrize("read", [LOAD, FETCH, SAMPLE])
def test_texels(bench, read):
    picture = bench.image()
    store = bench.step(STORE, picture, 2 * SIDE + 3)
    report = bench.needs_barrier(store, bench.step(read, picture, 0, SIDE * SIDE))
    assert "read texel (3, 2) of image" in report and "'picture'" in report
    assert "wrote texel (3, 2)" in bench.needs_barrier(bench.step(read, picture, 16, 8), store)
    assert bench.report_of(store, bench.step(read, picture, 0, 2 * SIDE + 3)) == ""


def test_views_meet_in_their_image(bench):
    picture = bench.image(mip_levels=2, array_layers=2)

    def view(mips, layers):
        return bench.device.create_image_view(picture, type="REGULAR_2D", mips=mips, layers=layers)

    store = bench.step(STORE, view(1, 1), 5, mip=1)
    report = bench.needs_barrier(store, bench.step(FETCH, view((0, 2), 1), 0, 16, mip=1))
    assert "texel (1, 1) of layer 1 of mip level 1 of image" in report
    assert bench.report_of(store, bench.step(SAMPLE, view((0, 2), 1), 0, 64)) == ""
    assert bench.report_of(store, bench.step(STORE, view(1, 0), 0, 16, mip=1)) == ""


def test_copies_and_clears_of_buffers(bench):
    data, other = bench.buffer(), bench.buffer("other")

    def copy(cmd):
        cmd.copy_buffer_to_buffer(other, data, src_offset=8, dst_offset=16, size=5)

    def clear(cmd):
        cmd.clear_buffer(data, offset=20, size=8)

    assert "which the copy at test_barriers.py" in bench.needs_barrier(
        copy, bench.step(READ, data, 5)
    )
    assert "offset 8 of buffer" in bench.needs_barrier(bench.step(WRITE, other, 0, 64), copy)
    assert "the clear_buffer at" in bench.needs_barrier(bench.step(ADD, data, 6), clear)
    assert "offset 20 of" in bench.needs_barrier(clear, copy)
    beside = bench.step(WRITE, data, 0, 4), bench.step(WRITE, data, 6), bench.step(READ, other, 2)
    assert bench.report_of(copy, *beside) == ""


def test_copies_clears_and_blits_of_images(glsl_bench):
    bench = glsl_bench
    picture, other, data = bench.image(), bench.image("other"), bench.buffer()
    box = {"size": (2, 2, 1)}
    boxes = {"src_offset": (4, 4, 0), "dst_offset": (4, 4, 0)}
    writers = (
        lambda cmd: cmd.copy_buffer_to_image(data, picture, offset=(4, 4, 0), **box),
        lambda cmd: cmd.copy_image_to_image(other, picture, **boxes, **box),
        lambda cmd: cmd.blit_image_to_image(other, picture, **boxes, dst_size=(2, 2, 1)),
    )
    readers = (
        lambda cmd: cmd.copy_image_to_buffer(picture, data, offset=(4, 4, 0), **box),
        lambda cmd: cmd.copy_image_to_image(picture, other, **boxes, **box),
    )
    inside, beside = bench.step(STORE, picture, 5 * SIDE + 5), bench.step(STORE, picture, 38, 6)
    for transfer in (*writers, *readers):
        assert "texel (5, 5)" in bench.needs_barrier(transfer, inside)
        assert bench.report_of(transfer, beside) == ""
    assert "clear_image" in bench.needs_barrier(lambda cmd: cmd.clear_image(picture), inside)
    assert "offset 12 of" in bench.needs_barrier(readers[0], bench.step(READ, data, 3, 9))


def test_generate_mips_brings_its_own_barriers(glsl_bench):
    picture = glsl_bench.image(mip_levels=3)
    clear, read = lambda cmd: cmd.clear_image(picture), glsl_bench.step(FETCH, picture, mip=2)
    assert glsl_bench.report_of(clear, lambda cmd: cmd.generate_mips(picture), read) == ""


def test_both_aspects_of_a_depth_image(glsl_bench):
    device = glsl_bench.device
    depth = device.create_image(format="D32_SFLOAT_S8_UINT", size=(4, 4))
    data = glsl_bench.buffer()

    def upload(aspect):
        return lambda cmd: cmd.copy_buffer_to_image(data, depth, aspect=aspect)

    for aspect in ("depth", "stencil"):
        glsl_bench.needs_barrier(lambda cmd: cmd.clear_image(depth), upload(aspect))
        glsl_bench.needs_barrier(upload(aspect), lambda cmd: cmd.render_pass(depth=depth).end())
    assert glsl_bench.report_of(upload("depth"), upload("stencil")) == ""


def test_a_narrow_barrier_must_name_both_stages(bench):
    data = bench.buffer()
    write, read = bench.step(WRITE, data), bench.step(READ, data)
    compute, transfer = Stage.COMPUTE_SHADER, Stage.TRANSFER

    def report(*pairs, steps=(write, read)):
        barriers = (barrier(src=src, dst=dst) for src, dst in pairs)
        return bench.report_of(steps[0], *barriers, steps[1])

    assert report((compute, compute)) == ""
    assert report((compute, transfer), (transfer, compute)) == ""
    assert "Widen src= and dst=" in report((compute, transfer))
    assert "covers their stages" in report((transfer, compute))
    assert "covers their stages" in report((transfer, compute), (compute, transfer))
    # The dispatch starts after this stage, but its caches are not told of the write.
    assert "covers their stages" in report((compute, Stage.DRAW_INDIRECT))
    assert report((compute, Stage.DRAW_INDIRECT), steps=(read, write)) == ""


def test_a_barrier_does_nothing_for_the_commands_after_it(glsl_bench):
    data, narrow = glsl_bench.buffer(), barrier(src="compute_shader", dst="compute_shader")
    writes = glsl_bench.step(WRITE, data, 0), narrow, glsl_bench.step(WRITE, data, 1)
    report = glsl_bench.report_of(*writes, glsl_bench.step(READ, data, 0, 2))
    assert "offset 4 of" in report and "with no barrier between them" in report


def test_the_two_commands_may_be_far_apart(glsl_bench):
    data = glsl_bench.buffer(words=1000)
    writes = [glsl_bench.step(WRITE, data, 2 * n) for n in range(500)]
    assert glsl_bench.report_of(*writes, glsl_bench.step(READ, data, 1, 500, 2)) == ""
    assert "offset 8 of" in glsl_bench.report_of(*writes, glsl_bench.step(READ, data, 2))


def test_a_few_words_of_a_large_buffer(glsl_bench):
    bench, words = glsl_bench, 1 << 23
    data = bench.buffer(words=words)
    for word in (words - 17, words - 1):
        read = bench.step(READ, data, word)
        bench.needs_barrier(lambda cmd: cmd.clear_buffer(data), read)
        bench.needs_barrier(read, lambda cmd: cmd.clear_buffer(data))
        assert bench.report_of(lambda cmd: cmd.clear_buffer(data, size=4 * words - 80), read) == ""
    bench.device.destroy_buffer(data)


def test_lists_and_submissions_of_one_queue_are_in_order(glsl_bench):
    device, data = glsl_bench.device, glsl_bench.buffer()
    cmd = device.create_command_recorder()
    glsl_bench.run(cmd, WRITE, data)
    commands = cmd.complete()
    device.submit(commands, commands)
    device.submit(commands)
    assert glsl_bench.report() == ""

    cmd = device.create_command_recorder()
    cmd.clear_buffer(data)
    cmd.native.omit_closing_barrier()
    device.submit(cmd.complete(), commands)
    assert "with no barrier between them" in glsl_bench.report()


def test_a_list_is_judged_anew_each_time(glsl_bench):
    device, data, other = glsl_bench.device, glsl_bench.buffer(), glsl_bench.buffer("other")
    pointer, cmd = glsl_bench.pointer_to(other), device.create_command_recorder()
    glsl_bench.run(cmd, FOLLOW, pointer)
    glsl_bench.run(cmd, READ, data)
    commands = cmd.complete()
    for target in (other, data, other):
        device.write_buffer(pointer, np.uint64(device.get_buffer_device_address(target)))
        device.submit(commands)
        assert bool(glsl_bench.report()) == (target == data)


def test_a_resource_that_is_destroyed_before_the_wait_keeps_its_name(glsl_bench):
    data = glsl_bench.buffer("short-lived")
    with glsl_bench.device.record() as cmd:
        cmd.clear_buffer(data)
        glsl_bench.run(cmd, READ, data)
        glsl_bench.device.destroy_buffer(data)
    glsl_bench.buffer("successor")
    assert "'short-lived'" in glsl_bench.report()


def test_closing_reports_what_no_wait_has(daxa_instance):
    device = daxa_instance.create_device(debug=True)
    data = device.create_buffer(8, name="twice")
    with device.record() as cmd:
        cmd.clear_buffer(data)
        cmd.clear_buffer(data, offset=4)
    with pytest.raises(daxa.ShaderFaultError, match="wrote offset 4 of buffer 1 'twice'"):
        device.close()
    assert not device.native.is_open


def test_a_command_that_was_refused_does_not_count(glsl_bench):
    picture = glsl_bench.image()
    with glsl_bench.device.record() as cmd:
        with pytest.raises(daxa.UsageError):
            cmd.clear_image(picture, value="red")
        cmd.clear_image(picture)
    assert glsl_bench.report() == ""


def test_resources_that_share_memory(glsl_bench):
    bench, device = glsl_bench, glsl_bench.device
    of_image = device.image_memory_requirements(format="R32_UINT", size=(SIDE, SIDE))
    of_buffer = device.buffer_memory_requirements(256)
    half = max(*of_image[:2], *of_buffer[:2])
    types = of_image.memory_types & of_buffer.memory_types
    block = device.create_memory_block(daxa.MemoryRequirements(2 * half, half, types))
    whole = bench.buffer("whole", half // 2, block=block)
    back = bench.buffer("back", block=block, offset=half)
    front = bench.image("front", block=block)

    write = bench.step(WRITE, back, 3)
    report = bench.needs_barrier(write, bench.step(WRITE, whole, half // 4 + 3))
    assert re.search(r"'whole', which shares memory with buffer \d+ 'back'", report)
    assert bench.report_of(write, bench.step(WRITE, whole, 0, half // 4 + 3)) == ""

    def clear(cmd):
        cmd.clear_image(front)

    assert "shares memory with image" in bench.needs_barrier(clear, bench.step(WRITE, whole))
    assert "shares memory with buffer" in bench.needs_barrier(bench.step(READ, whole), clear)
    assert bench.report_of(clear, write, bench.step(WRITE, whole, half // 4)) == ""
    device.destroy_image(front)
    for buffer in (whole, back):
        device.destroy_buffer(buffer)
